"""The limit ε → 0 of the paper's recipe: K = J₁₂ exp(s J₂₂) R̃(φ̂), with J frozen at (φ̂, 0)."""

from collections.abc import Iterator

import numpy as np

from mzlib.dynamics.split import Split
from mzlib.dynamics.system import QuadraticForm, System
from mzlib.errors import BlowUpError
from mzlib.kernels.method import Method
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.kernels.tangent.frozen import Frozen
from mzlib.numerics.arrays import Array, without_tail
from mzlib.numerics.propagation.krylov import TooStiffError

# Real unknowns up to which a dense exponential always wins, and beyond which it does not fit.
ALWAYS_DENSE = 40
NEVER_DENSE = 2500
MOST_RESPONSE_VALUES = 2**24


Indexed = Iterator[tuple[int, Array]]


class Kernel(Method):
    @staticmethod
    def is_compiled(system: System) -> bool:
        return (system.quadratic_form() or system.quadratic_form_about_mean()) is not None

    def kernels(self, seeds: Seeds) -> Iterator[SeedKernel]:
        system, run, tolerance = self.system, self.run, self.tolerance
        if form := system.quadratic_form():
            found = _banded(form, seeds, tolerance)
        elif form := system.quadratic_form_about_mean():
            found = _banded_about_mean(form, seeds, tolerance)
        else:
            route = _general if system.constant_jacobian() is None else _linear
            found = enumerate(
                _trimmed(values, seeds.lag_step, tolerance)
                for values in route(system, run.split, seeds, tolerance)
            )
        for index, values in found:
            yield SeedKernel(int(seeds.snapshot[index]), values)


def _banded(
    form: QuadraticForm, seeds: Seeds, tolerance: float, means: Array | None = None
) -> Indexed:
    from mzlib.kernels.tangent.banded.kernels import banded_kernels

    waves = seeds.state if means is None else seeds.state[:, 1:]
    return banded_kernels(
        form.symbol, form.coupling, waves, seeds.lag_counts, seeds.lag_step, tolerance, means
    )


def _banded_about_mean(form: QuadraticForm, seeds: Seeds, tolerance: float) -> Indexed:
    """The mean has no kernel: no resolved wave times an unresolved one has a mean."""
    for index, values in _banded(form, seeds, tolerance, seeds.state[:, 0].real):
        yield index, np.pad(values, ((0, 0), (1, 0)))


def _linear(system: System, split: Split, seeds: Seeds, tolerance: float) -> Iterator[Array]:
    """K is linear in the seed, so the responses to the m unit seeds serve for all."""
    from mzlib.numerics.propagation.exponential import Exponential

    exponential = Exponential(system.constant_jacobian(), split)

    def response(seed: Array, lags: int) -> Array:
        forcing = split.unresolved(system.rhs(split.lift(seed)))
        # The margin is for responses that cancel in their sum.
        return exponential.orbit(
            forcing, lambda v: system.subgrid(v, split), seeds.lag_step, lags, 1e-4 * tolerance
        )

    m, most_lags = seeds.state.shape[1], int(seeds.lag_counts.max())
    if m >= len(seeds) or most_lags * m * m > MOST_RESPONSE_VALUES:
        yield from map(response, seeds.state, seeds.lag_counts)
        return
    responses = np.stack([response(unit, most_lags) for unit in np.eye(m, dtype=seeds.state.dtype)])
    for seed, lags in zip(seeds.state, seeds.lag_counts, strict=True):
        with np.errstate(all="ignore"):
            values = np.tensordot(seed, responses[:, :lags], 1)
        yield values


def _general(system: System, split: Split, seeds: Seeds, tolerance: float) -> Iterator[Array]:
    """Krylov spaces, until one seed proves so stiff that a dense exponential is cheaper."""
    first = split.lift(seeds.state[0])
    size = first.view(float).size
    is_dense = size <= ALWAYS_DENSE
    is_sparse = not is_dense and system.sparse_jacobian(first) is not None
    # The dense route takes a product for each column, and then its exponential.
    most_products = size + size**3 / 50_000 if size <= NEVER_DENSE else np.inf
    for seed, lags in zip(seeds.state, seeds.lag_counts, strict=True):
        frozen = Frozen(system, split, seed)
        # The margin is for weak modes, whose memory lengths are read against their own peaks.
        arguments = seeds.lag_step, int(lags), tolerance / 10
        if is_sparse:
            yield frozen.sparse_kernel(*arguments)
            continue
        if not is_dense:
            try:
                yield frozen.krylov_kernel(*arguments, most_products)
                continue
            except TooStiffError:
                if size > NEVER_DENSE:
                    raise
                is_dense = True
        yield frozen.dense_kernel(*arguments)


def _trimmed(values: Array, lag_step: float, tolerance: float) -> Array:
    """Without the last lags, if they are negligible in every mode."""
    finite = np.isfinite(values).all(axis=1)
    if not finite.all():
        raise BlowUpError(
            f"the kernel outgrows double precision at lag {finite.argmin() * lag_step:.4g}. "
            "Set `kernel.max_lag` below that, or resolve more variables."
        )
    return without_tail(values, tolerance / 10)
