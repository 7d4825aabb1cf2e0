# Two-dimensional turbulence, driven by Kolmogorov's force and slowed by drag.
# In two dimensions the memory follows the subgrid term only roughly, so expect a large `error`.

cases:
  kolmogorov:
    system: navier-stokes
    dimension: 2
    n: 42                    # the last shell of the run
    m: 12                    # the last resolved shell
    nu: 0.005
    drag: 0.1
    forcing: {kolmogorov: 4, amplitude: 1}
    initial: random          # or a file with your own velocity or vorticity
    dt: 0.01
    t_final: 5
    quadrature: trapezoid
    kernel: {stride: 4, shards: 2}
