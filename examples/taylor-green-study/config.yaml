# Taylor-Green's memory length against m, in about an hour on two cores.

run: [large]                 # `small` takes a few minutes

cases:
  vortex:
    system: navier-stokes
    dimension: 3
    n: 38
    m: 12
    nu: 0.0021
    initial: taylor-green
    dt: 0.04
    t_final: 12
    quadrature: trapezoid
    kernel: {stride: 4, tolerance: 1e-3, shards: 2}

sweeps:
  large:
    case: vortex
    vary: {m: [8, 10, 12, 15, 18]}
  small:
    case: vortex
    set: {n: 20, nu: 0.005, dt: 0.05, kernel.shards: 1}
    vary: {m: [4, 6, 8, 10, 12]}
