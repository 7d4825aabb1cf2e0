"""The cases that are measured, and their stages up to the seeds."""

from dataclasses import dataclass
from typing import Any

from mzlib.dynamics.full_order import Run
from mzlib.dynamics.spectral import SpectralPDE
from mzlib.inputs import systems
from mzlib.inputs.settings.case import Case
from mzlib.inputs.settings.checking import check_case
from mzlib.kernels.method import Method
from mzlib.kernels.seeds import Seeds
from mzlib.stages.full_order import run_full_order
from mzlib.stages.kernel import method_for

Settings = dict[str, Any]

BURGERS: Settings = {"system": "burgers", "m": 64, "n": 1048, "nu": 1e-3, "dt": 1e-3, "t_final": 2}
KS: Settings = BURGERS | {"system": "kuramoto-sivashinsky", "m": 32, "dt": 1e-4, "t_final": 0.4}

PAPER = {"Burgers": BURGERS, "K-S": KS}
# Never tune on these: they show whether a gain is general.
UNTUNED = {
    "Burgers, untuned": BURGERS | {"m": 90, "nu": 7e-4, "phase_seed": 7},
    "K-S, untuned": KS | {"m": 44, "nu": 6e-4, "phase_seed": 5},
}


@dataclass(frozen=True)
class Prepared:
    case: Case
    system: SpectralPDE
    run: Run
    seeds: Seeds
    method: Method

    @classmethod
    def of(cls, settings: Settings) -> "Prepared":
        case = check_case(settings)
        problem = systems.build(case)
        assert isinstance(problem.system, SpectralPDE)
        run = run_full_order(problem, keep_states=False)
        return cls(
            case, problem.system, run, Seeds.of(run), method_for(problem.system, run, case.kernel)
        )


def recipe_steps(steps: int) -> int:
    """What the paper's recipe takes for a run of this many steps."""
    return steps * (steps - 1) // 2
