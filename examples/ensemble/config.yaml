# Burgers' memory length against m, for three viscosities and five initial conditions.

run: [ensemble]

cases:
  burgers:
    system: burgers
    m: 64
    n: 1048
    nu: 1e-3
    dt: 1e-3
    t_final: 2

sweeps:
  ensemble:
    case: burgers
    vary:
      m: [16, 32, 64, 128]
      nu: [1e-3, 2e-3, 4e-3]
      phase_seed: [1, 2, 3, 4, 5]   # an ensemble: results give the spread over these
