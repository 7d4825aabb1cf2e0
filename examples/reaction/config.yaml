# Reaction and diffusion in two dimensions: a function of time and of a field of two species.
#
# mzlib runs the Python file that `rhs` names.

cases:
  reaction:
    system: python
    rhs: model.py:rhs         # rhs(t, y, ...) returns dy/dt, in the shape of `initial`
    parameters: {feed: 1, turnover: 1.5, diffusion: 0.02}
    vectorized: true          # it also takes many states, along a last axis
    initial: start.npy        # 2 × 10 × 10, written by `python model.py`
    reference: mean           # concentrations are measured from their means over the run
    basis: pod
    m: 3
    dt: 0.02
    t_final: 8
    quadrature: trapezoid
