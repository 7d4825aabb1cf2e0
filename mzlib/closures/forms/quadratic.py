"""A quadratic system's R̂ and K₀ are polynomials in u, whose coefficients are found once."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mzlib.closures.reduced import Reduced
from mzlib.dynamics.split import Split
from mzlib.dynamics.system import QuadraticParts
from mzlib.numerics.arrays import Array, real_view
from mzlib.numerics.steppers import Map

# The whole right-hand side is called instead if it is quicker: it costs about as much as this many
# coefficients, and so many more for each unknown. Beyond the most, they take too much memory.
_CALL, _EACH_UNKNOWN, MOST_COEFFICIENTS = 2**19, 256, 2**24
# J is linear in the state, so its slope is exact over any distance. A long one loses no digits.
_FAR = 2.0**60


class QuadraticOperators(Reduced):
    @cached_property
    def _by_type(self) -> dict[np.dtype, "_Polynomials"]:
        """Only a state tells whether the system is complex."""
        return {}

    def _polynomials(self, u: Array) -> "_Polynomials":
        if u.dtype not in self._by_type:
            parts, size = self.system.quadratic_parts(), len(real_view(u))
            assert parts
            self._by_type[u.dtype] = _Polynomials(parts, self.split, np.eye(size).view(u.dtype))
        return self._by_type[u.dtype]

    def galerkin(self, u: Array, t: float = 0.0) -> Array:
        known = self._polynomials(u)
        if not known.pays(3):
            return super().galerkin(u, t)
        return (known.terms(u, self.begins + t) @ known.rate).view(u.dtype)

    def galerkin_and_k0(self, u: Array, t: float = 0.0) -> tuple[Array, Array]:
        known = self._polynomials(u)
        if not known.pays(4):
            return super().galerkin_and_k0(u, t)
        terms, size = known.terms(u, self.begins + t), len(known.units)
        k0 = terms[: size + 1] @ (terms @ known.k0).reshape(-1, size)
        return (terms @ known.rate).view(u.dtype), k0.view(u.dtype)


@dataclass(frozen=True, eq=False)
class _Polynomials:
    """With ξ = (1, u) in real numbers, R is linear in the *terms*: each ξ_a ξ_b, and the inputs."""

    parts: QuadraticParts
    split: Split
    units: Array
    """The resolved state of each real number of u."""

    def pays(self, axes: int) -> bool:
        """Whether to use a tensor with this many axes, two of which are symmetric."""
        return len(self.units) ** axes / 2 <= min(self._whole_cost, MOST_COEFFICIENTS)

    @cached_property
    def _whole_cost(self) -> int:
        return _CALL + _EACH_UNKNOWN * self.split.lift(self.units[0]).size

    def terms(self, u: Array, time: float) -> Array:
        """The first are ξ itself."""
        factors = np.concatenate([[1.0], real_view(u)])
        products = factors[self._pairs[0]] * factors[self._pairs[1]]
        if self.parts.signal is None:
            return products
        return np.concatenate([products, self.parts.signal.values(np.array([time]))[0]])

    @cached_property
    def rate(self) -> Array:
        """(term, m)"""
        return np.vstack([real_view(self.split.resolved(rows)) for rows in self._sources()])

    @cached_property
    def k0(self) -> Array:
        """(term, ξ × m), since J₁₂ is linear in ξ."""
        slopes, split = list(self._slopes()), self.split
        return np.vstack(
            [
                np.hstack([real_view(split.resolved(slope(hidden))) for slope in slopes])
                for hidden in map(split.unresolved, self._sources())
            ]
        )

    @cached_property
    def _pairs(self) -> tuple[Array, ...]:
        return np.triu_indices(len(self.units) + 1)

    def _slopes(self) -> Iterator[Map]:
        """The Jacobian's part for each ξ_a."""
        system, vectors = self.parts.unforced, self.split.lift(self.units)
        yield (at_rest := system.linearize(0 * vectors[0]))
        for far in map(system.linearize, _FAR * vectors):
            yield lambda v, far=far: (far(v) - at_rest(v)) / _FAR  # type: ignore[misc]

    def _sources(self) -> Iterator[Array]:
        """What each term adds to R, a few at a time: (term, n)."""
        vectors, slopes = self.split.lift(self.units), self._slopes()
        yield np.vstack([self.parts.unforced.rhs(0 * vectors[0]), next(slopes)(vectors)])
        for index, slope in enumerate(slopes):
            rows = slope(vectors[index:])
            rows[0] /= 2
            yield rows
        if self.parts.inputs is not None:
            yield self.parts.inputs.T + 0 * vectors[0]
