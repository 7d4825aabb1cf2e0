"""The rate of each built-in closure, for du_k/dt = symbol_k u_k + coupling_k (u²)_k.

As in `dynamics/quadratic.py`, the grids hold a, the part of u that has positive wavenumbers.
"""

from typing import NamedTuple

import numpy as np

from mzlib.dynamics.quadratic import Grids, fill_grids, read_grids
from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled, compiled_callee
from mzlib.numerics.simd.lanes import conjugate, envelope, load, store, times_real_part, zero

GALERKIN, T_MODEL, TAU, FINITE_MEMORY, DYNAMIC_TAU, SMAGORINSKY, DAMPED = range(7)


class Model(NamedTuple):
    kind: int
    m: int
    symbol: Array
    coupling: Array
    """Both reach as far as the modes that the model computes."""
    numbers: Array
    """Complex: each mode's τ, 2/τ, weighted derivative or damping, or (τ̄/τ, the longest τ)."""
    grids: Grids
    field: Array
    product: Array
    """Room for values on the grids, twice."""
    terms: Array
    """Room for five terms as long as `symbol`."""


@compiled
def rate(model: Model, t: float, state: Array, out: Array) -> None:
    m, kind, numbers = model.m, model.kind, model.numbers
    u, wide, k0 = state[:m], model.terms[0], model.terms[1]
    if kind in (GALERKIN, SMAGORINSKY, DAMPED):
        _galerkin(model, u, out)
        if kind == DAMPED:
            _add_damping(model, u, out)
        if kind == SMAGORINSKY:
            _add_eddy_viscosity(model, u, out)
        return
    _galerkin_and_k0(model, u, wide, k0)
    tau = _dynamic_tau(model, u) if kind == DYNAMIC_TAU else t
    for k in range(m):
        if kind == FINITE_MEMORY:
            out[k] = wide[k] + state[m + k]
            out[m + k] = 2 * k0[k] - numbers[k] * state[m + k]
        else:
            out[k] = wide[k] + (numbers[k].real if kind == TAU else tau) * k0[k]


@compiled_callee
def _galerkin(model: Model, u: Array, out: Array) -> None:
    """R(φ̂) for as many modes as `out` holds. The values of u stay in `field`."""
    field, product, scale = model.field, model.product, _per_point(model)
    fill_grids(u, model.grids, field)
    for row in range(len(field)):
        a = load(field, row)
        store(product, row, conjugate(a) * (conjugate(a) + a + a) * scale)
    read_grids(product, model.grids, out)
    for k in range(len(out)):
        out[k] *= model.coupling[k]
    for k in range(len(u)):
        out[k] += model.symbol[k] * u[k]


@compiled_callee
def _galerkin_and_k0(model: Model, u: Array, wide: Array, k0: Array) -> None:
    """R(φ̂) up to twice the modes of u, and K₀ = J₁₂ R̃(φ̂)."""
    m, product, scale = len(u), model.product, 2 * _per_point(model)
    _galerkin(model, u, wide[: 2 * m])
    unresolved = model.terms[4, : 2 * m]
    for k in range(len(unresolved)):
        unresolved[k] = 0 if k < m else wide[k]
    fill_grids(unresolved, model.grids, product)
    # Only an unresolved mode times a negative resolved one reaches the modes 1..m.
    for row in range(len(product)):
        store(product, row, conjugate(load(product, row)) * load(model.field, row) * scale)
    read_grids(product, model.grids, k0[:m])
    for k in range(m):
        k0[k] *= model.coupling[k]


@compiled_callee
def _dynamic_tau(model: Model, u: Array) -> float:
    """From R(φ̂) and K₀ in the first two terms."""
    terms, stretch, longest = model.terms, model.numbers[0].real, model.numbers[1].real
    _galerkin_and_k0(model, u[: len(u) // 2], terms[2], terms[3])
    resolved = modelled = 0.0
    for k in range(len(u) // 2):
        resolved += (u[k].conjugate() * (terms[0, k] - terms[2, k])).real
        modelled += (u[k].conjugate() * (stretch * terms[3, k] - terms[1, k])).real
    if resolved * modelled <= 0:
        return 0.0
    return min(resolved / modelled, longest**2 * modelled / resolved)


@compiled_callee
def _add_eddy_viscosity(model: Model, u: Array, out: Array) -> None:
    term, flux, scale = model.terms[0, : len(u)], model.product, _per_point(model)
    for k in range(len(u)):
        term[k] = model.numbers[k] * u[k]
    fill_grids(term, model.grids, flux)
    for row in range(len(flux)):
        slope = load(flux, row) + conjugate(load(flux, row))
        store(flux, row, times_real_part(slope, envelope(zero(flux), slope)) * scale)
    read_grids(flux, model.grids, term)
    for k in range(len(u)):
        out[k] += model.numbers[k] * term[k]


@compiled_callee
def _add_damping(model: Model, u: Array, out: Array) -> None:
    rms = 2**0.5 * norm(u)
    for k in range(len(u)):
        out[k] -= scaled(rms * model.numbers[k].real, u[k])


@compiled_callee
def _per_point(model: Model) -> float:
    return 1 / (len(model.field) * model.field.shape[2])


@compiled_callee
def scaled(factor: float, value: complex) -> complex:
    """Half the work of `factor * value`, which makes the factor complex first."""
    return complex(factor * value.real, factor * value.imag)


@compiled_callee
def norm(values: Array) -> float:
    total = 0.0
    for value in values:
        total += value.real**2 + value.imag**2
    return np.sqrt(total)
