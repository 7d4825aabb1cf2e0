"""The limit ε → 0 of the paper's recipe: K = J₁₂ exp(s J₂₂) R̃(φ̂), with J frozen at (φ̂, 0)."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from mzlib.dynamics.system import QuadraticForm, System
from mzlib.errors import BlowUpError
from mzlib.kernels.method import Method
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.kernels.tangent.batched import WIDEST_RANGE, Batched
from mzlib.kernels.tangent.flow import route as flow_route
from mzlib.kernels.tangent.frozen import Frozen
from mzlib.kernels.tangent.responses import Responses
from mzlib.kernels.tangent.witness import witness_of
from mzlib.numerics.arrays import Array, without_tail
from mzlib.numerics.propagation.krylov import TooStiffError

# Real unknowns up to which dense matrices win, and beyond which they do not fit.
ALWAYS_DENSE = 300
DENSE_BESIDE_SPARSE = 150
NEVER_DENSE = 2500
# Products with a Jacobian that one seed may take, where there is no other route.
MOST_PRODUCTS = 1e5
# Of the tolerance, what a kernel may miss if others are interpolated from it.
NODE_SHARE = 0.35
_OWN = ("_responses", "_routers", "_batched")


Indexed = Iterator[tuple[int, Array]]


class Kernel(Method):
    _is_stiff = False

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
        if is_linear and self.run.u.shape[1] <= 16:
            return 0
        return 32 if self.run.start.size <= 16 else 16

    def witness(self, seeds: Seeds) -> Array:
        return witness_of(self.system, self.run, seeds)

    def kernels(self, seeds: Seeds) -> Iterator[SeedKernel]:
        system, tolerance = self.system, self._own_tolerance
        if system.incompressible_form():
            yield from flow_route.seed_kernels(system, self.run, seeds, tolerance)
            return
        if form := system.quadratic_form() or system.quadratic_form_about_mean():
            found = self._banded(form, seeds, tolerance)
        else:
            is_linear = system.constant_jacobian() is not None
            route = self._responses.kernels if is_linear else self._general
            found = enumerate(
                _trimmed(values, seeds.lag_step, tolerance) for values in route(seeds)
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

    @property
    def _own_tolerance(self) -> float:
        return self.tolerance * (NODE_SHARE if self.seeds_at_once else 1)

    @cached_property
    def _responses(self) -> Responses:
        return Responses(self.system, self.run.split, self._own_tolerance)

    @cached_property
    def _batched(self) -> Batched:
        return Batched(self.system, self.run.split, self.run.start, self._own_tolerance)

    def _general(self, seeds: Seeds) -> Iterator[Array]:
        """A large system takes Krylov spaces, until one seed is so stiff that dense is cheaper."""
        size = self.run.start.view(float).size
        is_sparse = size > DENSE_BESIDE_SPARSE and self._has_sparse_jacobian
        for index, (time, seed) in enumerate(zip(seeds.time, seeds.state, strict=True)):
            if not is_sparse and (size <= ALWAYS_DENSE or self._is_stiff):
                yield from self._batched.kernels(seeds[index:])
                return
            frozen = Frozen(self.system.at(time), self.run.split, seed)
            arguments = (
                float(seeds.lag_step),
                int(seeds.lag_counts[index]),
                self._own_tolerance / 10,
            )
            if is_sparse:
                yield frozen.sparse_kernel(*arguments)
            elif size > NEVER_DENSE:
                yield frozen.krylov_kernel(*arguments, MOST_PRODUCTS)
            else:
                yield self._krylov_or_dense(frozen, seeds[index : index + 1], arguments)

    def _krylov_or_dense(
        self, frozen: Frozen, seed: Seeds, arguments: tuple[float, int, float]
    ) -> Array:
        size = frozen.state.view(float).size
        if frozen.scale_range < WIDEST_RANGE:
            # The dense route takes a product for each column, and then its factors.
            with suppress(TooStiffError):
                values = frozen.krylov_kernel(*arguments, size / 4 + size**3 / 1e6)
                if np.isfinite(values).all():
                    return values
        self._is_stiff = True
        return next(self._batched.kernels(seed))

    @cached_property
    def _has_sparse_jacobian(self) -> bool:
        return self.system.sparse_jacobian(self.run.split.lift(self.run.u[0])) is not None


def _trimmed(values: Array, lag_step: float, tolerance: float) -> Array:
    """Without the last lags, if they are negligible in every mode."""
    if not np.isfinite(values).all():
        finite = np.isfinite(values).all(axis=1)
        raise BlowUpError(
            f"the kernel outgrows double precision at lag {finite.argmin() * lag_step:.4g}. "
            "Set `kernel.max_lag` below that, or resolve more variables."
        )
    return without_tail(values, tolerance / 10)
