"""The measured kernel, as a linear response to a model's drive: K(φ̂, s) ≈ G(s) x(φ̂).

For a linear system that is exact, and G is solved for. Otherwise it is a regression over seeds.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mzlib.closures.forms.linear import LinearOperators
from mzlib.closures.reduced import Reduced
from mzlib.dynamics.full_order import Run
from mzlib.errors import MzlibError
from mzlib.kernels import tangent
from mzlib.kernels.seeds import Seeds
from mzlib.kernels.tangent.responses import Responses
from mzlib.numerics.arrays import Array
from mzlib.numerics.realisation import Response

_TOLERANCE = 1e-4
_SEEDS, _SEEDS_PER_MODE = 64, 4
_MOST_VALUES = 2**22
# The first lags are solved again this much closer, until the kernel changes little in one.
_CLOSER, _REDONE, _LEVELS, _SMOOTH = 16, 4, 4, 0.2
# The weight of drives that the run does not hold, and what a regression takes them for.
_UNSEEN = 1e-2

Sampler = Callable[[float, int], Array]
"""From a step and a count of lags to G (lag, m, drive)."""


def measured_response(
    reduced: Reduced, run: Run, drive: Array, max_lag: float | None
) -> Response | None:
    """`drive` is that of the run, (time, drive). None if the kernel cannot be followed."""
    sizes = np.sqrt((abs(drive) ** 2).mean(axis=0))
    sizes = np.where(sizes > 0, sizes, sizes.max() * _UNSEEN or 1)
    is_linear = isinstance(reduced, LinearOperators)
    sample = _solved(reduced) if is_linear else _regressed(reduced, run, drive, sizes)
    # Like a square root of the drive's covariance.
    scatter = np.vstack([drive / sizes / len(drive) ** 0.5, _UNSEEN * np.eye(len(sizes))])
    spread = (np.linalg.qr(scatter)[1] * sizes).T
    count = min(
        Seeds.of(run, 1, max_lag).range_lags, _MOST_VALUES // drive[0].size // len(run.u[0])
    )
    try:
        with np.errstate(all="ignore"):
            lags, values = _refined(sample, run.lag_step, max(count, 2 * _REDONE), spread)
    except MzlibError:
        return None
    return Response(lags, values, spread) if np.isfinite(values).all() else None


def _refined(sample: Sampler, step: float, count: int, spread: Array) -> tuple[Array, Array]:
    lags, values = step * np.arange(count), sample(step, count)
    for _ in range(_LEVELS):
        sizes = np.linalg.norm(values @ spread, axis=(1, 2))
        if not np.linalg.norm((values[1] - values[0]) @ spread) > _SMOOTH * sizes.max():
            break
        step, count = step / _CLOSER, _CLOSER * _REDONE
        lags = np.r_[step * np.arange(count), lags[_REDONE:]]
        values = np.concatenate([sample(step, count), values[_REDONE:]])
    return lags, values


def _solved(reduced: Reduced) -> Sampler:
    responses = Responses(reduced.system, reduced.split, _TOLERANCE)
    return lambda step, count: responses.to_units(step, count).transpose(1, 2, 0)


def _regressed(reduced: Reduced, run: Run, drive: Array, sizes: Array) -> Sampler:
    method, wanted = tangent.Kernel(reduced.system, run, _TOLERANCE), _SEEDS_PER_MODE * len(sizes)
    seeds = Seeds.of(run, max(1, len(run.time) // max(_SEEDS, wanted)))
    scaled = drive[seeds.snapshot] / sizes
    moments = scaled.conj().T @ scaled + len(seeds) * _UNSEEN**2 * np.eye(len(sizes))
    weights = dict(
        zip(seeds.snapshot, np.linalg.solve(moments, scaled.conj().T).T / sizes, strict=True)
    )

    def sample(step: float, count: int) -> Array:
        values = np.zeros((count, run.u.shape[1], len(sizes)), run.u.dtype)
        for kernel in method.kernels(replace(seeds, lag_step=step).reaching(count)):
            values[: len(kernel.values)] += (
                kernel.values[..., np.newaxis] * weights[kernel.snapshot]
            )
        return values

    return sample
