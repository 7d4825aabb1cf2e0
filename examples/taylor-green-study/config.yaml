# Taylor-Green's memory length against m, in about 45 minutes on two cores.

run: [large]                 # `small` takes a few minutes

cases:
  vortex:
    system: navier-stokes
    dimension: 3
    n: 40
    m: 12
    nu: 1/500
    initial: taylor-green
    dt: 0.03
    t_final: 12
    quadrature: trapezoid
    kernel: {stride: 5, tolerance: 1e-3, shards: 8}

sweeps:
  large:
    case: vortex
    set: {kernel.max_lag: 16}
    vary: {m: [10, 12, 14, 16]}
  small:
    case: vortex
    set: {n: 20, nu: 0.005, dt: 0.05, kernel: {stride: 4, shards: 1}}
    vary: {m: [4, 6, 8, 10, 12]}
