"""Sums over seeds → how far each mode's memory can be trusted."""

import numpy as np

from mzlib.inputs.settings.case import Case
from mzlib.memory.metrics import mode_norms, mode_shares, whole_share
from mzlib.memory.sums import Sums, quadrature_weights
from mzlib.numerics.arrays import Array
from mzlib.stages.table import Variable
from mzlib.stages.terms import Terms

REPRODUCED_WITHIN = 1 / 3
MOST_STRIDE_ERROR = 1 / 3
# No memory at all has an error of 1.
USELESS = 0.9
_ADVICE = {
    "error_quadrature": "Most of that is the quadrature's: lower `dt`.",
    "error_stride": "Most of that is the stride's: lower `kernel.stride`.",
    "error_max_lag": "Most of that is the memory that was cut off: raise `kernel.max_lag`.",
    "error_assumption": "Most of that is the kernel's own, so its memory lengths may not be the "
    "system's. The target `trust` compares it with other kernels.",
}


def budget_variables(rule: str, sums: Sums, terms: Terms) -> dict[str, Variable]:
    """Each mode's error against w, and its causes. They add as functions of time, not as norms."""
    subgrid, estimate = terms.sizes(terms.subgrid), terms.memory + terms.noise
    stride = int(sums.seeds.snapshot[1] - sums.seeds.snapshot[0])
    with np.errstate(all="ignore"):
        quadrature, of_stride = sums.discretisation.errors(rule, stride)
        tail, grows = sums.tail.memory(quadrature_weights(sums.seeds.time, rule)[1])
        grows, miss = sums.seeds.sizes(grows) > 0, estimate - terms.subgrid
        error = mode_shares(terms.sizes(miss), subgrid)
        times = sums.discretisation.checked
        parts = quadrature, of_stride, tail, miss - quadrature - of_stride + tail
        causes = np.array([mode_shares(terms.sizes(each[times]), subgrid[times]) for each in parts])
    # A tail that has not begun to decay cannot be guessed. Nor is a large guess believed if it
    # far exceeds the error that it should explain.
    overshoots = causes[2] > np.maximum(1.5 * (error + causes[0] + causes[1]), REPRODUCED_WITHIN)
    causes[2:, overshoots | (grows & (causes[2] > error / 10))] = np.nan
    if len(subgrid[times]) < 2:
        causes[:] = np.nan
    size_ratio = np.where(error > 0, mode_shares(terms.sizes(estimate), subgrid), 1.0)
    columns = {
        "mode_error": (error, "‖memory + noise − w‖ / ‖w‖"),
        "error_quadrature": (causes[0], "the error that the rule makes with every snapshot a seed"),
        "error_stride": (causes[1], "what `stride` adds to that"),
        "error_max_lag": (causes[2], "the memory beyond `max_lag`, extrapolated"),
        "error_assumption": (causes[3], "what remains: the error of the kernel itself"),
        "size_ratio": (size_ratio, "‖memory + noise‖ / ‖w‖"),
        "reproduced": ((error <= REPRODUCED_WITHIN).astype(np.int8), "1 if mode_error ≤ 1/3"),
    }
    return {name: Variable(("mode",), *column) for name, column in columns.items()}


def budget_warnings(
    case: Case,
    budget: dict[str, Variable],
    subgrid: Array,
    error: float,
    grows: bool,
    earlier: list[str],
) -> list[str]:
    share, rest = (budget[name].values[-1] for name in ("error_stride", "error_assumption"))
    # Beside a far larger error of the kernel itself, the stride is not what to mend.
    if share > MOST_STRIDE_ERROR and not rest > 3 * share and not grows:
        return [
            f"The seeds lie too far apart for the memory integral: the stride alone costs the "
            f"cut-off mode an error of {share:.2g}. `memory` and `error` are coarse, but memory "
            "lengths are not. Lower `kernel.stride`."
        ]
    if error < USELESS:
        return []
    if grows:
        return [f"The memory misses w, since the kernel grows: the error is {error:.3g}."]
    sizes = mode_norms(subgrid)
    shares = {cause: whole_share(budget[cause].values, sizes) for cause in _ADVICE}
    # The remainder also holds what the other estimates miss, which is as much again if coarse.
    is_exact = not budget["slope_difference"].values.any() or case.kernel.method in (
        "path",
        "exact",
    )
    is_coarse = shares["error_quadrature"] + shares["error_stride"] > 0.5
    if is_coarse and (is_exact or shares["error_assumption"] < 3 * sum(list(shares.values())[:2])):
        del shares["error_assumption"]
    known = all(np.isfinite(budget[cause].values).all() for cause in _ADVICE)
    advice = _ADVICE[max(shares, key=shares.__getitem__)] if known else "See the error budget."
    if any("derivative of `rhs`" in text or "kink" in text for text in earlier):
        advice = advice.replace(_ADVICE["error_assumption"], "Mend the derivative first.")
    if getattr(case, "snapshots", None):
        advice = advice.replace("lower `dt`", "save snapshots more often")
    how = "more than" if error > 1 else "nearly"
    return [f"The memory misses w by {how} w's own size: the error is {error:.3g}. {advice}"]


def slope_variables(terms: Terms, time: Array, slopes: Array) -> dict[str, Variable]:
    """The slope check, which is the same for every method."""
    by_seed, by_mode = ("slope_time", "mode"), ("mode",)
    tangent, drift, interaction = slopes
    true = tangent + drift + interaction
    difference = mode_shares(terms.sizes(drift + interaction), terms.sizes(true))
    of_drift = mode_shares(terms.sizes(drift), terms.sizes(true))
    tangent, true = terms.by_mode(tangent), terms.by_mode(true)
    return {
        "slope_time": Variable(("slope_time",), time, "the seeds of the slope check"),
        "slope_tangent": Variable(by_seed, tangent, "∂K/∂s of the paper's kernel at lag 0"),
        "slope_true": Variable(by_seed, true, "∂K/∂s of the true kernel at lag 0"),
        "slope_difference": Variable(by_mode, difference, "their difference, over the true slope"),
        "slope_drift": Variable(by_mode, of_drift, "that of (R̂·∇J₁₂) R̃ alone"),
    }
