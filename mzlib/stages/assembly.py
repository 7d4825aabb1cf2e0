"""Sums over seeds → memory and decay."""

import numpy as np

from mzlib.dynamics.full_order import Run
from mzlib.errors import BlowUpError
from mzlib.inputs.settings.case import Case
from mzlib.kernels.rounding import inert_modes
from mzlib.kernels.tangent.flow.route import FAINTEST, shares_of_subgrid
from mzlib.memory.metrics import energy_fed, energy_transfer, mean_real, share_of
from mzlib.memory.sums import Sums
from mzlib.numerics.arrays import Array
from mzlib.stages.budget import budget_variables, budget_warnings, slope_variables
from mzlib.stages.lengths import decay_table
from mzlib.stages.table import Table, Variable
from mzlib.stages.terms import Terms

ONCE = ("noise", "slope_time", "slopes", "rounding", "outlook")
"""What `whole_run` gives."""


def assemble(case: Case, run: Run, sums: Sums, once: dict[str, Array]) -> tuple[Table, Table]:
    """The contents of memory.nc and of decay.nc."""
    seeds = sums.seeds
    subgrid, memory = run.subgrid[seeds.snapshot], sums.memory(case.quadrature)
    most, rounding = sums.most, once["rounding"]
    is_inert = inert_modes(run, rounding) & (most <= np.maximum(1e6 * rounding, 1e-5 * most.max()))
    if sums.is_single:
        # A mode this weak, with far more memory than w, has only the rounding of the others.
        exact, found = (seeds.sizes(term).max(axis=0) for term in (subgrid, memory))
        is_inert |= (exact < 1e-7 * exact.max()) & (found > 10 * exact)
    modes = run.split.modes
    if seeds.mode_starts is not None:
        modes = modes[seeds.mode_starts]
        is_inert |= shares_of_subgrid(run) < FAINTEST
    terms = Terms(seeds, modes, subgrid, memory, once["noise"], is_inert)
    decay, grows = decay_table(case, sums, terms, rounding, once["outlook"])
    slopes = slope_variables(terms, once["slope_time"], once["slopes"])
    table = _memory_table(case, run, sums, terms, grows, slopes)
    return table, decay


def _memory_table(
    case: Case, run: Run, sums: Sums, terms: Terms, grows: bool, slopes: dict[str, Variable]
) -> Table:
    seeds = sums.seeds
    variables = {
        "time": Variable(("time",), seeds.time, "the seeds' times"),
        "mode": Variable(("mode",), terms.modes, "resolved mode"),
    }
    meanings = {
        "subgrid": "the exact subgrid term w",
        "memory": "the integral of the kernel",
        "noise": "the noise F",
    }
    for name, meaning in meanings.items():
        with np.errstate(all="ignore"):
            transfer = energy_transfer(seeds.state, getattr(terms, name))
        if not np.isfinite(transfer).all():
            when = seeds.time[np.isfinite(transfer).argmin()]
            raise BlowUpError(
                f"{meaning} outgrows double precision at t = {when:.4g}. "
                "Lower `t_final`, or set `kernel.max_lag`."
            )
        term, whole = terms.by_mode(getattr(terms, name)), meaning
        meaning = meaning if seeds.mode_starts is None else f"the norm of {meaning}"
        variables[name] = Variable(("time", "mode"), term, meaning)
        variables[f"mean_{name}"] = Variable(("time",), mean_real(term), f"mean Re of {meaning}")
        variables[f"transfer_{name}"] = Variable(("time",), transfer, f"Ξ of {whole}")
    exact = terms.sizes(terms.subgrid)
    misses = terms.sizes(terms.memory + terms.noise - terms.subgrid)
    error = share_of(misses, exact)
    attributes: dict[str, float | str] = {
        "error": error,
        "full_order_substeps": run.substeps,
        "kernel_substeps": sums.substeps,
        "seeds_solved": sums.solved,
    }
    if run.measures:
        attributes["measures"] = " ".join(run.measures)
    if not np.isnan(sums.kernel_error):
        attributes["kernel_error"] = float(sums.kernel_error)
    budget = budget_variables(case.quadrature, sums, terms) | slopes
    variables |= budget | _history_variables(sums, terms) | _shell_variables(terms)
    for name, (dims, values, meaning) in run.measures.items():
        at_seeds = values[seeds.snapshot] if dims[0] == "time" else values
        variables[name] = Variable(dims, at_seeds, meaning)
    warnings = [
        *run.warnings,
        *sorted(sums.warnings),
        *budget_warnings(case, budget, exact, error, grows, run.warnings),
    ]
    return Table(variables, attributes, warnings)


def _shell_variables(terms: Terms) -> dict[str, Variable]:
    """What cannot be had from the norms, where a mode has several coordinates."""
    seeds, dims = terms.seeds, ("time", "mode")
    if seeds.mode_starts is None:
        return {}
    estimate = terms.memory + terms.noise
    variables = {
        "estimate": Variable(dims, seeds.sizes(estimate), "the norm of memory + noise"),
        "miss": Variable(dims, seeds.sizes(estimate - terms.subgrid), "that of their miss of w"),
    }
    for name in ("subgrid", "memory", "noise"):
        fed = np.add.reduceat(energy_fed(seeds.state, getattr(terms, name)), seeds.mode_starts, 1)
        variables[f"mode_transfer_{name}"] = Variable(dims, -fed, f"Ξ of `{name}` in each mode")
    return variables


def _history_variables(sums: Sums, terms: Terms) -> dict[str, Variable]:
    time, rows, values = sums.seeds.time, sums.history.rows, sums.history.values
    is_kept = np.count_nonzero(values, axis=2) > 0
    is_kept[np.arange(len(rows)), rows] = True
    which, seeds = np.nonzero(is_kept)
    return {
        "history_time": Variable(("entry",), time[rows][which], "t, after a quarter of the run"),
        "history_past": Variable(("entry",), time[seeds], "s, where the kernel is not zero"),
        "history": Variable(("entry", "mode"), terms.by_mode(values[is_kept]), "K(φ̂(s), t − s)"),
    }
