"""Propagation in Krylov spaces, each of which covers as many lags as the tolerance allows."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mzlib.errors import MzlibError
from mzlib.numerics.arrays import Array
from mzlib.numerics.propagation.arnoldi import Arnoldi, Operator
from mzlib.numerics.propagation.dense import dense_orbit

_SIZES = (6, 12, 20, 30, 44, 60)
# Errors are estimates, and a non-normal operator amplifies them.
_SAFETY = 0.03
_VANISHED = 1e-17
_MOST_SUBSTEPS = 2**24
# An output that stays this far below what the state could give it is zero, or has yet to arrive.
_WEAKEST = 1e-7
# Norms square their entries.
_OVERFLOW = 1e140
# Variables that outgrow their scales would hide the errors of all others. So a space is left when
# the state has grown by the first factor, and scales are widened when it has by the second.
_MOST_GROWTH = 1e4
_OUTGROWN = 1e2


class Space(Protocol):
    """A kind of Krylov space for the generator A."""

    @property
    def rounding(self) -> float:
        """The error, relative to the state, below which no space of this kind can get."""

    def widened(self, factors: Array) -> "Space":
        """The same for states whose scales are these `factors` (n,) larger."""

    def midway(self, done: int, left: int) -> "Space":
        """The kind that suits an orbit with so many steps behind it and before it."""

    def operator(self, step: float) -> Operator:
        """What spans the space."""

    def orbit(self, basis: Arnoldi, step: float, count: int) -> tuple[Array, Array]:
        """The first vector's orbit in the basis, (count, size), and its error at each lag."""


class TooStiffError(MzlibError):
    """An orbit would take more products than were allowed."""


@dataclass(frozen=True)
class Polynomial:
    """Needs only products with A; their number grows with its norm."""

    product: Operator
    rounding: float = 1e-14

    def widened(self, factors: Array) -> "Polynomial":
        return Polynomial(lambda vector: self.product(vector * factors) / factors, self.rounding)

    def midway(self, done: int, left: int) -> "Polynomial":
        return self

    def operator(self, step: float) -> Operator:
        return self.product

    def orbit(self, basis: Arnoldi, step: float, count: int) -> tuple[Array, Array]:
        states = dense_orbit(basis.hessenberg, np.eye(basis.size + 1)[0], step, count)
        # The last component is the integral of the residual.
        return states[:, :-1], abs(states[:, -1])


def krylov_orbit(
    space: Space,
    start: Array,
    observe: Operator,
    step: float,
    count: int,
    tolerance: float,
    most_products: float = 1e7,
    each_output: bool = True,
) -> Array:
    """`observe`(exp(sA) `start`) at s = 0, `step`, …, as (count, output).

    `observe` is linear over the reals. The error of each output is within `tolerance` of its own
    peak, or without `each_output` of the largest. From where the state overflows, they are NaN.
    """
    first = observe(start)
    outputs = np.zeros((count, first.size), np.result_type(first, start))
    outputs[0] = first
    march = _March(space, observe, tolerance, each_output, np.asarray(start, outputs.dtype))
    substeps, done = 1, 0
    while done < (total := (count - 1) * substeps) and not march.has_vanished():
        with np.errstate(all="ignore"):
            reached = march.advance(step / substeps, total - done, total)
        if not np.isfinite(reached).all():
            outputs[done // substeps + 1 :] = np.nan
            break
        is_done = done + len(reached) == total
        if substeps > _MOST_SUBSTEPS or (march.products > most_products and not is_done):
            raise TooStiffError(
                f"the system is too stiff for steps of {step:g}. Lower `dt` and `kernel.max_lag`, "
                "or give a function a `jacobian` that is sparse."
            )
        if len(reached) == 0:
            substeps, done = 2 * substeps, 2 * done
            continue
        on_lags = reached[-(done + 1) % substeps :: substeps]
        outputs[done // substeps + 1 :][: len(on_lags)] = on_lags
        done += len(reached)
        # Once a quick transient is over, longer steps will do.
        if len(reached) >= 8 and substeps > 1 and done % 2 == 0:
            substeps, done = substeps // 2, done // 2
    return outputs


@dataclass
class _March:
    space: Space
    observe: Operator
    tolerance: float
    each_output: bool
    state: Array
    largest_state: float = 0.0
    peaks: Array | float = 0.0
    # The most that each output has made of a unit vector.
    gains: Array | float = 0.0
    products: int = 0
    reach: int = 256
    # How far each variable's scale has been widened. `state` is in the wider ones.
    widths: Array | None = None
    first_norm: float = 0.0

    def has_vanished(self) -> bool:
        return bool(abs(self.state).max() <= _VANISHED * self.largest_state)

    def advance(self, step: float, left: int, total: int) -> Array:
        """Move on as far as one space allows, and return the outputs at the steps passed."""
        norm = np.linalg.norm(self.state)
        self.first_norm = self.first_norm or float(norm)
        widths = 1.0 if self.widths is None else self.widths
        space = self.space if self.widths is None else self.space.widened(self.widths)
        space = space.midway(total - left, left)
        basis = Arnoldi(space.operator(step), self.state, _SIZES[-1])
        wanted = min(left, 4 * self.reach)
        observed: list[Array] = []
        for size in _SIZES:
            basis.grow_to(size)
            if not (norm * np.max(widths) < _OVERFLOW and np.isfinite(basis.hessenberg).all()):
                return np.array([np.nan])
            observed += [
                self.observe(widths * each) for each in basis.vectors[len(observed) : size]
            ]
            self.gains = np.maximum(self.gains, self._sizes(np.array(observed)).max(axis=0))
            weights, errors = (norm * each for each in space.orbit(basis, step, wanted + 1))
            outputs = weights @ np.array(observed[: basis.size])
            states = np.maximum.accumulate(np.linalg.norm(weights, axis=1))
            peaks = np.maximum(np.maximum.accumulate(self._sizes(outputs)), self.peaks)
            is_sound = (errors <= self._allowed(states, peaks, total)) & np.isfinite(states)
            passed = int(np.logical_and.accumulate(is_sound[1:]).sum())
            within = int((states[1:] <= _MOST_GROWTH * max(float(norm), self.first_norm)).sum())
            is_outgrown, passed = passed > within, min(passed, within)
            if passed == wanted or basis.is_invariant or is_outgrown:
                break
        self.products += basis.size
        if passed == 0 and basis.is_invariant and not np.isfinite(states[1]):
            return np.array([np.nan])
        if passed:
            self.state = weights[passed] @ basis.vectors[:-1]
            self.largest_state = max(self.largest_state, states[passed])
            self.peaks = peaks[passed]
            self.reach = max(passed, 8)
            if states[passed] > _OUTGROWN * self.first_norm:
                # Several lags, since one may find a variable on a node.
                some = np.unique(np.linspace(1, passed, 8).astype(int))
                self._widen(abs(weights[some] @ basis.vectors[:-1]).max(axis=0))
        return outputs[1 : passed + 1]

    def _widen(self, reached: Array) -> None:
        factors = np.maximum(reached * np.sqrt(reached.size) / self.first_norm, 1)
        self.widths = factors if self.widths is None else self.widths * factors
        self.state, self.gains, self.largest_state = self.state / factors, 0.0, self.first_norm

    def _sizes(self, outputs: Array) -> Array:
        return abs(outputs) if self.each_output else abs(outputs).max(axis=1, keepdims=True)

    def _allowed(self, states: Array, peaks: Array, total: int) -> Array:
        """Each step has an equal share of the tolerance, as an error in the state."""
        states = np.maximum(states, self.largest_state)
        scale, is_seen = states, np.asarray(self.gains) > 0
        if is_seen.any():
            # The state that would give each output its peak, which no unit of an output changes.
            needs = (peaks / self.gains)[:, is_seen]
            scale = np.minimum(states, np.maximum(needs.min(axis=1), _WEAKEST * needs.max(axis=1)))
        share = np.arange(states.size) / total
        return np.maximum(_SAFETY * self.tolerance * share * scale, self.space.rounding * states)
