# A forced structure: a tower from finite elements, with a damper, pushed at its top.

cases:
  tower:
    system: second-order      # M q'' + D q' + K q = B u(t), from rest
    mass: tower.mat:M         # sparse, and kept so; `python make_tower.py` writes them
    damping: tower.mat:D
    stiffness: tower.mat:K
    input:
      matrix: tower.mat:B
      signal: sin(2 * t) * (1 - exp(-t))   # or a table of t and u, or file.py:function
    basis: pod                # of the displacements, orthonormal in M
    m: 2                      # modes 1 and 2 are displacements, and 3 and 4 their velocities
    dt: 0.005
    t_final: 10
    quadrature: trapezoid     # for a linear system, `error` is only that of this rule
    # closures: {test: {input.signal: ["sin(3 * t)"]}}   # ranks closed models on an unseen run
