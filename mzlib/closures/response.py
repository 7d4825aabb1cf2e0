"""The measured kernel, as a linear response to a model's drive: K(φ̂, s) ≈ G(s) x(φ̂).

For a linear system that is exact, and G is solved for. Otherwise it is a regression over seeds.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mzlib.closures.forms.linear import LinearOperators
from mzlib.closures.reduced import Reduced
from mzlib.dynamics.full_order import Run
from mzlib.errors import BlowUpError
from mzlib.kernels import tangent
from mzlib.kernels.seeds import Seeds
from mzlib.kernels.tangent.responses import Responses
from mzlib.numerics.arrays import Array
from mzlib.numerics.propagation.krylov import TooStiffError
from mzlib.numerics.realisation import Response

_TOLERANCE = 1e-4
_SEEDS, _SEEDS_PER_MODE = 64, 4
_MOST_VALUES = 2**22
# The first lags are solved again this much closer, until the kernel changes little in one.
_CLOSER, _REDONE, _LEVELS, _SMOOTH = 16, 4, 8, 0.2
# The weight of drives that the run does not hold.
_UNSEEN = 1e-2
# How hard a regression is drawn towards one kernel for all modes, with no coupling.
_SHRINKAGES = (1e-1, 1e3, 1e-3)

Sampler = Callable[[float, int], Array]
"""From a step and a count of lags to values (lag, m, drive)."""


def measured_responses(
    reduced: Reduced, run: Run, drive: Array, max_lag: float | None
) -> list[Response]:
    """`drive` is that of the run, (time, drive). There is none if the kernel overflows."""
    sizes = np.sqrt((abs(drive) ** 2).mean(axis=0))
    is_linear = isinstance(reduced, LinearOperators)
    # In units of its own, a K₀ that this run hardly has would get a huge coefficient.
    sizes = np.where(is_linear & (sizes > 0), sizes, sizes.max() * _UNSEEN**is_linear or 1)
    # Like a square root of the drive's covariance.
    scatter = np.vstack([drive / sizes / len(drive) ** 0.5, _UNSEEN * np.eye(len(sizes))])
    spread = (np.linalg.qr(scatter)[1] * sizes).T
    most = _MOST_VALUES // (len(sizes) * run.u.shape[1])
    lagging = run.lag_step, max(min(Seeds.of(run, 1, max_lag).range_lags, most), 2 * _REDONE)
    try:
        with np.errstate(all="ignore"):
            if is_linear:
                lags, values = _refined(_solved(reduced), *lagging, spread)
                found = [values]
            else:
                wanted = max(_SEEDS, _SEEDS_PER_MODE * len(sizes))
                seeds = Seeds.of(run, max(1, len(run.time) // wanted))
                scaled = drive[seeds.snapshot] / sizes
                sample = _correlated(tangent.Kernel(reduced.system, run, _TOLERANCE), seeds, scaled)
                lags, values = _refined(sample, *lagging, np.eye(len(sizes)))
                found = [_regressed(values, scaled, each) / sizes for each in _SHRINKAGES]
    except (BlowUpError, TooStiffError):
        return []
    return [Response(lags, values, spread) for values in found if np.isfinite(values).all()]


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


def _correlated(method: tangent.Kernel, seeds: Seeds, drive: Array) -> Sampler:
    """The mean of K x* over the seeds, whose drives (seed, m) these are."""
    weights = dict(zip(seeds.snapshot, drive.conj() / len(seeds), strict=True))

    def sample(step: float, count: int) -> Array:
        means = np.zeros((count, drive.shape[1], drive.shape[1]), drive.dtype)
        for kernel in method.kernels(replace(seeds, lag_step=step).reaching(count)):
            means[: len(kernel.values)] += np.multiply.outer(
                kernel.values, weights[kernel.snapshot]
            )
        return means

    return sample


def _regressed(means: Array, drive: Array, shrinkage: float) -> Array:
    moments, units = drive.T @ drive.conj() / len(drive), np.eye(drive.shape[1])
    common = np.trace(means, axis1=1, axis2=2) / (moments.trace().real or np.inf)
    alone = np.multiply.outer(common, units)
    return (means + shrinkage * alone) @ np.linalg.inv(moments + shrinkage * units)
