"""K = J₁₂ exp(s J₂₂) R̃ for each seed of a flow, within a tolerance.

Strain makes states grow, so an early error may outgrow the kernel. The end of a series cannot: it
is a function of J₂₂, and stays in proportion to the state. Rounding and dropped shells can, above
all if they break a symmetry of the seed. Unless the bound on growth rules that out, a random state
is marched on a small grid to see what becomes of an error. If the errors that were made would then
pass the tolerance, the seed is solved again, in double precision and with every shell.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.errors import BlowUpError
from mzlib.kernels.tangent.flow.march import March
from mzlib.kernels.tangent.flow.probe import Probe
from mzlib.kernels.tangent.flow.seed import ROUNDING, Seed
from mzlib.kernels.tangent.flow.trimming import ladder
from mzlib.numerics.arrays import Array

# Below this tolerance, single precision is not worth a try.
_SINGLE = 5e-6


class FlowKernel(NamedTuple):
    values: Array
    """K (lag, M). Beyond its last lag it is zero, within the tolerance."""
    error: float
    """An estimate of the largest error of a shell, as a share of the largest norm of a shell."""


def flow_kernels(
    flow: NavierStokes, seeds: Array, lag_counts: Array, lag_step: float, tolerance: float
) -> Iterator[FlowKernel]:
    """The kernels of the seeds (seed, M), in their order. None depends on another."""
    for state, count in zip(seeds, lag_counts, strict=True):
        yield _kernel(Seed(flow, np.asarray(state, complex)), int(count), lag_step, tolerance)


def _kernel(seed: Seed, count: int, lag_step: float, tolerance: float) -> FlowKernel:
    if not np.isfinite(seed.state).all():
        raise BlowUpError("a seed of the flow is not finite. Lower `dt`.")
    start, nothing = seed.start(), FlowKernel(np.zeros((1, len(seed.state)), complex), 0.0)
    scale = seed.gain * np.linalg.norm(start)
    if scale == 0:
        return nothing
    values, probe = np.empty((count, len(seed.state)), complex), Probe(seed, count, lag_step)
    for careful in (False, True) if tolerance >= _SINGLE else (True,):
        tops, done = [seed.flow.n] if careful else ladder(seed), 0
        march = March(seed, tops, count, lag_step, tolerance, careful, probe.stays_below)
        for stretch in march.stretches(start):
            values[done : done + len(stretch)] = stretch
            done += len(stretch)
        if march.overflowed:
            continue
        if careful and march.peak <= ROUNDING * scale:
            return nothing
        if (error := _error(march, probe, done)) <= tolerance or careful:
            return FlowKernel(values[:done], error)
    raise BlowUpError(
        f"the kernel outgrows double precision at lag {done * lag_step:.4g}. "
        "Set `kernel.max_lag` below that, or resolve more shells."
    )


def _error(march: March, probe: Probe, count: int) -> float:
    """What the errors of the steps make of K, as a share of its peak."""
    rate = max(march.seed.growth, 0) * march.lag_step
    with np.errstate(all="ignore"):
        error = _carried(march, march.seed.largest_gain * np.exp(rate * np.arange(count)))
        if error <= march.tolerance:
            return error
        return float(np.fmin(error, _carried(march, probe.response[:count])))


def _carried(march: March, response: Array) -> float:
    """The errors are independent, and each may have been made at any time in its step."""
    squares = np.zeros(len(response))
    for lag, error in march.errors:
        squares[lag:] += (error * response[: len(response) - lag]) ** 2
    return march.left_out + float((np.sqrt(squares.max()) + march.drift) / march.peak)
