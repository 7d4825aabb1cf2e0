# The memory length of forced 2-D turbulence against m, in about ten minutes on two cores.

run: [large]                 # `small` takes a few minutes

cases:
  flow:
    system: navier-stokes
    dimension: 2
    n: 100
    m: 32
    nu: 8e-4
    drag: 0.1
    forcing: {kolmogorov: 4, amplitude: 1}
    initial: random
    initial_shells: 6        # the same flow for every m
    dt: 0.006
    t_final: 6
    quadrature: trapezoid
    kernel: {stride: 4, tolerance: 1e-3, shards: 2}

sweeps:
  large:
    case: flow
    vary:
      m: [14, 19, 26, 35]
      phase_seed: [1]        # more starts give an interval that covers the spread between flows
  small:
    case: flow
    set: {n: 63, nu: 0.002, dt: 0.01, kernel.shards: 1}
    vary: {m: [8, 11, 16, 22, 30]}
