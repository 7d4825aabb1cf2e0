# Three-dimensional turbulence: the Taylor-Green vortex at Re = 100.

cases:
  taylor-green:
    system: navier-stokes
    dimension: 3
    n: 14                    # the last shell of the run
    m: 6                     # the last resolved shell
    nu: 0.01                 # 1 / Re
    initial: taylor-green
    dt: 0.05
    t_final: 10
    quadrature: trapezoid
    kernel: {stride: 4, shards: 2}
    # closures: {test: {nu: [1/150]}}   # ranks closed models on an unseen run
