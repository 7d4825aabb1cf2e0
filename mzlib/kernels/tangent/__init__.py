"""The limit ε → 0 of the paper's recipe: K = J₁₂ exp(s J₂₂) R̃(φ̂), with J frozen at (φ̂, 0)."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from mzlib.dynamics.system import QuadraticForm, System
from mzlib.errors import BlowUpError, MzlibError
from mzlib.kernels.method import Method
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.kernels.tangent.flow import route as flow_route
from mzlib.kernels.tangent.frozen import Frozen
from mzlib.numerics.arrays import Array, without_tail
from mzlib.numerics.propagation.krylov import TooStiffError

if TYPE_CHECKING:
    from mzlib.numerics.propagation.exponential import Exponential

# Real unknowns up to which a dense exponential always wins, and beyond which it does not fit.
ALWAYS_DENSE = 40
NEVER_DENSE = 2500
MOST_RESPONSE_VALUES = 2**24
# Scales further apart may hold a tail beside a small unit. A dense exponential needs no scales.
WIDEST_RANGE = 1e10
# Products with a Jacobian that one seed may take, where there is no other route.
MOST_PRODUCTS = 1e5
# Of the tolerance, what a kernel may miss if others are interpolated from it.
NODE_SHARE = 0.35
WITNESSES = 1024
_OWN = ("_exponential", "_routers")


Indexed = Iterator[tuple[int, Array]]


class Kernel(Method):
    _is_stiff = False
    _seeds_solved = 0
    # Of a linear system: the lag step, and the kernels (m, lag, m) of the unit seeds.
    _responses = np.nan, np.empty((0, 0, 0))

    def __getstate__(self) -> dict[str, Any]:
        """Factors and work space stay behind when it is copied for another worker."""
        return {name: value for name, value in vars(self).items() if name not in _OWN}

    @staticmethod
    def is_compiled(system: System) -> bool:
        form = system.quadratic_form() or system.quadratic_form_about_mean()
        return (form or system.incompressible_form()) is not None

    @property
    def seeds_at_once(self) -> int:
        """A linear system's few responses are quicker to combine than nodes are, and exact."""
        if self.system.incompressible_form():
            return flow_route.nodes_at_once(self.run)
        is_linear = self.system.constant_jacobian() is not None
        return 0 if is_linear and self.run.u.shape[1] <= 16 else 16

    def witness(self, seeds: Seeds) -> Array:
        """R a little off the seeds, which shows a kink in it or a jump in J. A PDE has none."""
        run, split, size = self.run, self.run.split, self.run.start.size
        if self.system.field(run.start) is not None or run.envelope is None:
            return seeds.state
        picked = np.unique(np.linspace(0, size - 1, min(size, WITNESSES)).astype(int))
        # A function need not have a value there.
        for offset in (0.1 * split.unresolved(run.envelope), 0):
            with np.errstate(all="ignore"), suppress(MzlibError):
                states = (split.lift(seed) + offset for seed in seeds.state)
                rates = np.array([self.system.rhs(state)[picked] for state in states])
                if np.isfinite(rates).all():
                    return np.hstack([seeds.state, rates])
        return seeds.state

    def kernels(self, seeds: Seeds) -> Iterator[SeedKernel]:
        system, tolerance = self.system, self.tolerance
        if self.seeds_at_once:
            tolerance *= NODE_SHARE
        if system.incompressible_form():
            yield from flow_route.seed_kernels(system, self.run, seeds, tolerance)
            return
        if form := system.quadratic_form() or system.quadratic_form_about_mean():
            found = self._banded(form, seeds, tolerance)
        else:
            route = self._general if system.constant_jacobian() is None else self._linear
            found = enumerate(
                _trimmed(route(seed, int(lags), seeds), seeds.lag_step, tolerance)
                for seed, lags in zip(seeds.state, seeds.lag_counts, strict=True)
            )
        for index, values in found:
            yield SeedKernel(int(seeds.snapshot[index]), values)

    def _banded(self, form: QuadraticForm, seeds: Seeds, tolerance: float) -> Indexed:
        """A mean has no kernel: no resolved wave times an unresolved one has a mean."""
        from mzlib.kernels.tangent.banded.kernels import banded_kernels

        has_mean = self.system.quadratic_form() is None
        waves, means = seeds.state[:, has_mean:], seeds.state[:, 0].real if has_mean else None
        lags, routers = (seeds.lag_counts, seeds.lag_step), self._routers[seeds.lag_step]
        for index, values in banded_kernels(
            form.symbol, form.coupling, waves, *lags, tolerance, means, routers
        ):
            yield index, np.pad(values, ((0, 0), (1, 0))) if has_mean else values

    @cached_property
    def _routers(self) -> dict[float, Any]:
        return defaultdict(dict)

    def _linear(self, seed: Array, lags: int, seeds: Seeds) -> Array:
        """K is linear in the seed, so the responses to the m unit seeds serve for all."""
        step, responses = self._responses
        if step != seeds.lag_step or responses.shape[1] < lags:
            m, step, most = seed.size, seeds.lag_step, int(seeds.lag_counts.max())
            if m >= len(seeds) + self._seeds_solved or most * m * m > MOST_RESPONSE_VALUES:
                self._seeds_solved += 1
                return self._response(seed, step, lags)
            units = np.eye(m, dtype=seed.dtype)
            responses = np.stack([self._response(unit, step, most) for unit in units])
            self._responses, self._seeds_solved = (step, responses), 0
        with np.errstate(all="ignore"):
            return (seed @ responses[:, :lags].reshape(seed.size, -1)).reshape(lags, -1)

    def _response(self, seed: Array, lag_step: float, lags: int) -> Array:
        system, split = self.system, self.run.split
        forcing = split.unresolved(system.rhs(split.lift(seed)))
        # The margin is for responses that cancel in their sum.
        return self._exponential.orbit(
            forcing, lambda v: system.subgrid(v, split), lag_step, lags, 1e-4 * self.tolerance
        )

    @cached_property
    def _exponential(self) -> "Exponential":
        from mzlib.numerics.propagation.exponential import Exponential

        return Exponential(self.system.constant_jacobian(), self.run.split)

    def _general(self, seed: Array, lags: int, seeds: Seeds) -> Array:
        """Krylov spaces, until one seed proves so stiff that a dense exponential is cheaper."""
        frozen = Frozen(self.system, self.run.split, seed)
        size = frozen.state.view(float).size
        arguments = seeds.lag_step, lags, self.tolerance / 10
        if size > ALWAYS_DENSE and self._has_sparse_jacobian:
            return frozen.sparse_kernel(*arguments)
        if size > NEVER_DENSE:
            return frozen.krylov_kernel(*arguments, MOST_PRODUCTS)
        if size > ALWAYS_DENSE and not self._is_stiff and frozen.scale_range < WIDEST_RANGE:
            # The dense route takes a product for each column, and then its exponential.
            with suppress(TooStiffError):
                values = frozen.krylov_kernel(*arguments, size + size**3 / 50_000)
                if np.isfinite(values).all():
                    return values
            self._is_stiff = True
        return frozen.dense_kernel(*arguments)

    @cached_property
    def _has_sparse_jacobian(self) -> bool:
        return self.system.sparse_jacobian(self.run.split.lift(self.run.u[0])) is not None


def _trimmed(values: Array, lag_step: float, tolerance: float) -> Array:
    """Without the last lags, if they are negligible in every mode."""
    finite = np.isfinite(values).all(axis=1)
    if not finite.all():
        raise BlowUpError(
            f"the kernel outgrows double precision at lag {finite.argmin() * lag_step:.4g}. "
            "Set `kernel.max_lag` below that, or resolve more variables."
        )
    return without_tail(values, tolerance / 10)
