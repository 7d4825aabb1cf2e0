"""Sums over seeds → memory and decay."""

import numpy as np

from mzlib.dynamics.full_order import Run
from mzlib.errors import BlowUpError
from mzlib.memory.bootstrap import length_intervals
from mzlib.memory.decay import decay_profile, memory_lengths
from mzlib.memory.metrics import energy_transfer, mean_real, relative_error
from mzlib.memory.slope import Slopes
from mzlib.memory.sums import Sums
from mzlib.numerics.arrays import Array
from mzlib.stages.budget import budget_variables, budget_warnings, slope_variables
from mzlib.stages.table import Table, Variable

# A memory length that spans fewer lags than this is mostly interpolation.
FEWEST_LAGS = 4


def memory_table(run: Run, sums: Sums, noise: Array, slopes: Slopes) -> Table:
    """The contents of memory.nc."""
    seeds = sums.seeds
    subgrid = run.subgrid[seeds.snapshot]
    terms = {
        "subgrid": (subgrid, "the exact subgrid term w"),
        "memory": (sums.memory, "the integral of the kernel"),
        "noise": (noise, "the noise F"),
    }
    variables = {
        "time": Variable(("time",), seeds.time, "the seeds' times"),
        "mode": Variable(("mode",), run.split.modes, "resolved mode"),
    }
    for name, (term, meaning) in terms.items():
        with np.errstate(all="ignore"):
            transfer = energy_transfer(seeds.state, term)
        if not np.isfinite(transfer).all():
            when = seeds.time[np.isfinite(transfer).argmin()]
            raise BlowUpError(
                f"{meaning} outgrows double precision at t = {when:.4g}. "
                "Lower `t_final`, or set `kernel.max_lag`."
            )
        variables[name] = Variable(("time", "mode"), term, meaning)
        variables[f"mean_{name}"] = Variable(("time",), mean_real(term), f"mean Re of {meaning}")
        variables[f"transfer_{name}"] = Variable(("time",), transfer, f"Ξ of {meaning}")
    error = relative_error(sums.memory + noise, subgrid)
    attributes = {
        "error": error,
        "full_order_substeps": run.substeps,
        "kernel_substeps": sums.substeps,
    }
    if not np.isnan(sums.kernel_error):
        attributes["kernel_error"] = float(sums.kernel_error)
    budget = budget_variables(run, sums, noise)
    variables |= budget | slope_variables(slopes)
    warnings = [*run.warnings, *sorted(sums.warnings), *budget_warnings(budget, subgrid, error)]
    return Table(variables, attributes, warnings)


def decay_table(run: Run, sums: Sums) -> Table:
    """The contents of decay.nc."""
    magnitude = sums.magnitude
    profile = decay_profile(magnitude, sums.seeds.lag_counts)
    lag = np.arange(len(profile)) * run.lag_step
    length = memory_lengths(lag, profile)
    # A profile also falls when the seeds that grow have all run out of lags, which is no decay.
    at_peak = magnitude[profile.argmax(axis=0), np.arange(len(length))]
    length[(length > 0) & (sums.cut_off > 0.9 * at_peak)] = np.nan
    ends = length_intervals(sums.magnitudes, sums.seeds.lag_counts, length / run.lag_step)
    # Thinned lags or rounding must not leave a length outside its own interval.
    low, high = (
        np.minimum(ends[0] * run.lag_step, length),
        np.maximum(ends[1] * run.lag_step, length),
    )
    variables = {
        "lag": Variable(("lag",), lag, "lag s"),
        "mode": Variable(("mode",), run.split.modes, "resolved mode"),
        "profile": Variable(("lag", "mode"), profile, "mean |K| over seeds, scaled to its peak"),
        "length": Variable(("mode",), length, "the lag where the profile last falls through 1%"),
        "length_low": Variable(("mode",), low, "start of a 90% interval, by a block bootstrap"),
        "length_high": Variable(("mode",), high, "its end"),
    }
    doubts = [
        (
            np.isnan(length),
            "does not decay to 1% within the lags computed, so its memory length is NaN. "
            "Raise `m`, `t_final` or `kernel.max_lag`.",
        ),
        (
            length > 0.9 * (run.time[-1] - run.time[0]),
            "decays only at the longest lags, which few seeds reach, so its memory length is "
            "uncertain. Raise `t_final`.",
        ),
        (
            (length > 0) & (length < FEWEST_LAGS * run.lag_step),
            f"decays within {FEWEST_LAGS} lags, so its memory and memory length are coarse. "
            "Lower `dt`.",
        ),
    ]
    warnings = [
        f"The kernel of {listed(run.split.modes[which])} {doubt}"
        for which, doubt in doubts
        if which.any()
    ]
    return Table(variables, warnings=warnings)


def listed(modes: Array) -> str:
    """mode 3, or modes 1-4, 7"""
    runs = np.split(modes, np.flatnonzero(np.diff(modes) != 1) + 1)
    spans = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    more = ", ..." if len(spans) > 8 else ""
    return f"mode{'s' if len(modes) > 1 else ''} {', '.join(spans[:8])}{more}"
