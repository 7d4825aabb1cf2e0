# A small Burgers case, and how its memory changes with m.
#
#   mzlib check config.yaml    says what it will cost
#   mzlib run config.yaml      builds results/report.html
#   mzlib init --help          lists examples for your own equation or data

cases:
  burgers:                  # the name of its folder under results/
    system: burgers
    m: 16                   # resolved modes
    n: 256                  # modes of the full-order run
    nu: 0.01
    dt: 0.002
    t_final: 2
    phase_seed: 1           # draws the initial condition
    quadrature: rectangle   # or trapezoid
    kernel:
      method: tangent       # or finite-difference, the paper's recipe
      tolerance: 1e-4
      stride: 1             # every snapshot is a seed

sweeps:
  scaling:
    case: burgers
    vary: {m: [16, 24, 32, 48]}   # several keys give every combination
