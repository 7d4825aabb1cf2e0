"""The exponential of a given matrix, by the method that suits its size and its spectrum."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse

from mzlib.numerics.arrays import Array
from mzlib.numerics.pencil import Pencil
from mzlib.numerics.propagation.arnoldi import Arnoldi, Operator
from mzlib.numerics.propagation.dense import propagator, repeated
from mzlib.numerics.propagation.krylov import Polynomial, Space, TooStiffError, krylov_orbit
from mzlib.numerics.propagation.shift_invert import ShiftInvert
from mzlib.numerics.scales import LIKE_UNITS, MISFIT, balanced_scales, bounded_scales, fastest_rate

# Rows up to which a dense exponential is taken at once, and beyond which it does not fit.
ALWAYS_DENSE = 200
NEVER_DENSE = 4000
# Rows up to which it is also taken if the units are in doubt, since it needs no scales.
DENSE_IN_DOUBT = 500
# Below this ‖A‖ · step, products are cheaper than factors, which may fill in.
STIFF_NORM = 30
_TAIL = 1e-8
_TRIAL_STATES = 16
_RESPONSE_SIZES = (8, 14, 22, 32, 44, 58, 76, 100, 130, 170, 220, 280)


class Complement(Protocol):
    """The complement of some variables, or of the span of some `vectors` (n, m)."""

    def unresolved(self, state: Array) -> Array:
        """The projection Q onto it."""

    def frame(self) -> tuple[Array, Array]:
        """Columns V and D with Q = I − V Dᴴ."""


class Reduction(NamedTuple):
    """dz/dt = `matrix` z + `source` u, where the state is z @ `vectors`()."""

    vectors: Callable[[], Array]
    matrix: Array
    source: Array
    is_exact: bool


class Exponential:
    """Of A, or with a `split` of Q A Q, on states in the range of Q. A may be a `Pencil`.

    Krylov spaces are tried until they have cost as much as a dense exponential, which then takes
    over. Factors and propagators are kept for the next orbit.
    """

    def __init__(self, matrix: Any, split: Complement | None = None, energy: Any = None) -> None:
        """`energy` is the matrix of a norm that A is not expected to let grow."""
        self._energy = energy
        self._size = matrix.shape[0]
        self._basis, self._duals = getattr(split, "vectors", None), getattr(split, "duals", None)
        is_pencil = isinstance(matrix, Pencil)
        self._matrix, self._split = matrix, split
        # Of all of A: parts that meet only in a resolved variable may still differ in units.
        self._links = abs(matrix)
        if (
            split is not None
            and self._basis is None
            and self._size > ALWAYS_DENSE
            and not is_pencil
        ):
            keep = sparse.diags_array(split.unresolved(np.ones(self._size)))
            self._matrix = keep @ matrix @ keep
        self._entries = matrix.lumped if is_pencil else self._matrix
        self._is_dense = self._size <= ALWAYS_DENSE
        self._leap = np.nan, np.empty(0)

    def orbit(
        self, start: Array, observe: Operator | None, step: float, count: int, tolerance: float
    ) -> Array:
        """(count, output), or whole states without `observe`. An overflow is not finite."""
        if not self._is_dense and self._size <= min(DENSE_IN_DOUBT, NEVER_DENSE):
            self._is_dense = self._contradicts(np.ones(self._size), step, LIKE_UNITS)
        if not self._is_dense:
            if not start.any():
                return np.tile(observe(start) if observe else start, (count, 1))
            try:
                scales = self._scales(start, step, count)
                return self._krylov_orbit(start, observe, step, count, tolerance, scales)
            except TooStiffError:
                if self._size > NEVER_DENSE:
                    raise
                self._is_dense = True
        if not np.isclose(step, self._leap[0], 1e-12, 0):
            self._leap = step, propagator(step * self.dense)
        states = repeated(self._leap[1], start, count)
        with np.errstate(all="ignore"):
            return observe(states) if observe else states

    @property
    def dense(self) -> Array:
        return self._product(np.eye(self._size)).T

    def spaces_of(self, source: Array, step: float, steps: int) -> Iterator[Reduction]:
        """Ever larger models of the response to `source` times a signal, for so many steps."""
        if not source.any():
            yield Reduction(source[np.newaxis].copy, np.zeros((1, 1)), np.zeros(1), True)
            return
        # This shift is as far from the quickest motion that matters as from the slowest.
        middle, scales = step * np.sqrt(steps), self._balanced(abs(source), step)
        first = (
            self._shift_invert.in_scales(scales, False).operator(middle)(source / scales) * scales
        )
        # One implicit step has spread the source, and shows the sizes of the response.
        scales = self._balanced(abs(first), step)
        space, first = self._shift_invert.in_scales(scales, False), first / scales
        operator = space.operator(middle)
        basis, norm = Arnoldi(operator, first, _RESPONSE_SIZES[-1]), np.linalg.norm(first)
        for size in _RESPONSE_SIZES:
            basis.grow_to(size)
            matrix, unit = space.reduced(basis, middle, self._energy)
            yield Reduction(
                lambda: basis.vectors[:-1] * scales, matrix, norm * unit, basis.is_invariant
            )

    def _scales(self, start: Array, step: float, count: int) -> Array:
        scales = self._balanced(abs(start), step)
        # Far from the start, only the rows of the matrix betray other units.
        rates = np.maximum(self._links @ scales / scales, 1 / step)
        if (
            count == 1
            or max(scales.max() / scales.min(), rates.max() / np.median(rates)) <= LIKE_UNITS
        ):
            return scales
        # Unlike scales are taken from a trial of the orbit itself.
        longer = step * max(1, (count - 1) / _TRIAL_STATES)
        trial = self._krylov_orbit(start, None, longer, min(count, _TRIAL_STATES + 1), 1e-3, scales)
        return self._balanced(abs(trial[np.isfinite(trial).all(axis=1)]).max(axis=0), step)

    def _balanced(self, sizes: Array, step: float) -> Array:
        if self._basis is not None:
            # The projection spreads each variable over those that share a vector with it.
            # Weighted vectors may each have a unit of their own.
            duals = self._duals
            reach = sizes.max() if duals is None else np.linalg.norm(duals.T * sizes, axis=1)
            sizes = np.maximum(sizes, (abs(self._basis) * reach).max(axis=1))
        spread = self._links.__matmul__
        scales = balanced_scales(spread, sizes, step)
        if self._contradicts(scales, step, MISFIT):
            # No floor fits, so take one that lies below the smallest unit that the entries betray.
            rate = max(self._own_rate, 1 / step)
            floor = (
                _TAIL * sizes.max() * rate / max(fastest_rate(spread, np.ones(self._size)), rate)
            )
            scales = bounded_scales(spread, np.maximum(sizes, floor), rate)
        return scales / scales.max()

    def _contradicts(self, scales: Array, step: float, factor: float) -> bool:
        """Whether the matrix is so many times larger in these scales than it has to be."""
        return fastest_rate(self._links.__matmul__, scales) > factor * max(self._own_rate, 1 / step)

    @cached_property
    def _own_rate(self) -> float:
        """A norm that no unit changes: of the geometric means of opposite entries."""
        roots = (
            sparse.csr_array(self._links) if sparse.issparse(self._links) else self._links
        ) ** 0.5
        return float((roots * roots.T).sum(axis=1).max())

    def _krylov_orbit(
        self,
        start: Array,
        observe: Operator | None,
        step: float,
        count: int,
        tolerance: float,
        scales: Array,
    ) -> Array:
        def read(scaled: Array) -> Array:
            return observe(scaled * scales) if observe else scaled.copy()

        for space, most_products in self._spaces(scales, step, count):
            with suppress(TooStiffError):
                arguments = start / scales, read, step, count, tolerance, most_products
                found = krylov_orbit(space, *arguments, each_output=observe is not None)
                # A small space can grow where the matrix does not, so a dense one must confirm it.
                if np.isfinite(found).all() or self._size > NEVER_DENSE:
                    return found if observe else found * scales
        raise TooStiffError(
            f"the matrix is too stiff for steps of {step:g}, and too large for a dense exponential."
            " Lower `dt` and `t_final`, or remove its fastest modes."
        )

    def _spaces(self, scales: Array, step: float, count: int) -> Iterator[tuple[Space, float]]:
        """In the order in which to try them, each with the products that it may take."""
        size, norm = self._size, step * fastest_rate(self._magnitudes.__matmul__, scales)
        # Multiplications: some twenty dense products, against one step of Arnoldi's process.
        entries = self._entries.nnz if sparse.issparse(self._entries) else size**2
        affordable = 20 * size**3 / (3e6 + 1e3 * size + 10 * entries)
        if size > NEVER_DENSE:
            affordable = 1e7
        # A product with a pencil takes a solve anyway, so factors pay for a mild decay too.
        is_long = isinstance(self._matrix, Pencil) and count > 2 and norm * count > STIFF_NORM
        turn = step * _fastest_wave(self._entries, scales) if is_long or norm > STIFF_NORM else 0
        if norm > STIFF_NORM or (is_long and turn < 0.1 * norm):
            may_ring = turn > STIFF_NORM
            # Fast waves that last defeat it, while a polynomial takes a product for each radian.
            most = min(affordable, 5e3 + norm * count) / 10 if may_ring else affordable
            yield self._shift_invert.in_scales(scales, may_ring, 1 / max(turn, 1e-9)), most
        if norm * count < affordable or norm <= STIFF_NORM:
            yield Polynomial(lambda scaled: self._product(scaled * scales) / scales), affordable

    def _product(self, states: Array) -> Array:
        if self._split is None:
            return (self._matrix @ states.T).T
        return self._split.unresolved((self._matrix @ self._split.unresolved(states).T).T)

    @cached_property
    def _magnitudes(self) -> Any:
        return abs(self._matrix)

    @cached_property
    def _shift_invert(self) -> ShiftInvert:
        if self._split is None or (self._basis is None and not isinstance(self._matrix, Pencil)):
            return ShiftInvert(self._matrix)
        return ShiftInvert(self._matrix, *self._split.frame())


def _fastest_wave(matrix: Any, scales: Array) -> float:
    """About the largest frequency: of two variables that turn each other, or of one-way links."""
    scaled = sparse.diags_array(1 / scales) @ sparse.csr_array(matrix) @ sparse.diags_array(scales)
    pairs = scaled.multiply(scaled.T)
    one_way = abs(scaled) - abs(scaled).multiply(pairs != 0)
    return float((abs(pairs.astype(complex).sqrt().imag) + one_way).sum(axis=1).max())
