"""The number behind each claim."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from mzlib.memory.crossing import LEVEL
from mzlib.memory.metrics import relative_error
from mzlib.memory.scaling import fit_power_law
from mzlib.numerics.arrays import Array
from mzlib.outputs.claims.evidence import Results, kernel_pair, recipe_work
from mzlib.outputs.claims.verdict import Measured, NoEvidenceError
from mzlib.outputs.files.layout import RESULTS
from mzlib.outputs.files.outcome import read_outcome

RECIPE_STEPS = (24, 48)


def assumption_error(name: str) -> Measured:
    case = Results(name)
    value = case["error_assumption"].max()
    if np.isnan(value):
        raise NoEvidenceError(f"`kernel.max_lag` cuts the kernel of {name} before it decays.")
    whole = relative_error(case.estimate, case["subgrid"])
    return Measured(value, f"With the quadrature's part, the error is {whole:.2g}.")


def fit(name: str) -> Measured:
    case = Results(name)
    estimate, subgrid = case.estimate, case["subgrid"]
    with np.errstate(all="ignore"):
        correlation = np.corrcoef(estimate.real.ravel(), subgrid.real.ravel())[0, 1]
    return Measured(relative_error(estimate, subgrid), f"The correlation is {correlation:.2f}.")


def longest_memory(name: str) -> Measured:
    case = Results(name)
    longest, duration = case["length"].max(), np.ptp(case["time"])
    if not np.isnan(longest):
        return Measured(longest / duration, f"The longest memory length is {longest:.3g}.")
    if case["lag"][-1] < 0.9 * duration:
        raise NoEvidenceError(f"`kernel.max_lag` cuts the kernel of {name} before it decays.")
    return Measured(np.inf, "Some kernel does not fall to 1% within the run.")


def high_modes_error(name: str) -> Measured:
    case = Results(name)
    return Measured(relative_error(case.estimate[:, -4:], case["subgrid"][:, -4:]))


def low_modes_size(name: str) -> Measured:
    case = Results(name)
    count = max(1, len(case["mode"]) // 8)
    estimate, subgrid = (np.linalg.norm(x[:, :count]) for x in (case.estimate, case["subgrid"]))
    if not subgrid:
        raise NoEvidenceError(f"The lowest modes of {name} have no subgrid term.")
    return Measured(float(estimate / subgrid), f"That is up to mode {case['mode'][count - 1]}.")


def power_law_scatter(members: Iterable[str]) -> Measured:
    finished = [name for name in members if not read_outcome(RESULTS / name).failure]
    lengths = [Results(name)["length"] for name in finished]
    m, length = np.array([(len(x), x[-1]) for x in lengths if x[-1] > 0]).reshape(-1, 2).T
    law = fit_power_law(m, length)
    if law is None or np.unique(m).size < 3:
        raise NoEvidenceError("It takes memory lengths for three values of m.")
    note = f"The exponent is {law.exponent:.3g} ± {law.standard_error:.1g}, from {len(m)} cases."
    # A law that does not fall is not the one claimed.
    scatter = np.abs(length / (law.prefactor * m**law.exponent) - 1).max()
    return Measured(scatter if law.exponent < 0 else np.inf, note)


def typical_error_ratio(name: str, other: str) -> Measured:
    cases = Results(name), Results(other)
    ours, theirs = (np.median(case["mode_error"]) for case in cases)
    wholes = " and ".join(f"{relative_error(c.estimate, c['subgrid']):.3f}" for c in cases)
    note = f"The medians are {ours:.2f} and {theirs:.2f}. Over all modes together: {wholes}."
    return Measured(ours / theirs, note)


def length_ratio(name: str, other: str) -> Measured:
    ours, theirs = (Results(case)["length"].max() for case in (name, other))
    if not (ours > 0 and theirs > 0):
        raise NoEvidenceError("Some mode of the two cases has no memory length.")
    return Measured(ours / theirs, f"They are {ours:.3g} and {theirs:.3g}.")


def cost_exponent() -> Measured:
    runs, recipes = np.array([recipe_work(steps) for steps in RECIPE_STEPS]).T
    note = f"For {RECIPE_STEPS[-1]} steps the recipe costs {recipes[-1] / runs[-1]:.0f} runs."
    return Measured(_slope(np.array(RECIPE_STEPS), recipes), note)


def true_kernel_remainder(names: Iterable[str], config_folder: Path) -> Measured:
    shares = {}
    for name in names:
        pair = kernel_pair(name, config_folder)
        shares[name] = np.abs(pair.true[pair.lag > pair.decayed]).max() / np.abs(pair.true).max()
        if abs(shares[name] - LEVEL) <= pair.error:
            raise NoEvidenceError(f"The exact kernel of {name} is not accurate enough to tell.")
    listed = ", ".join(f"{share:.2f} for {name}" for name, share in shares.items())
    return Measured(max(shares.values()), f"It is {listed}.")


def _slope(x: Array, y: Array) -> float:
    return float(np.polyfit(np.log(x), np.log(y), 1)[0])
