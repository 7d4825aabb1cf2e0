"""A whole case in memory, from its settings to its tables. The Python interface builds on it."""

import numbers
import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from mzlib.dynamics.full_order import Run
from mzlib.errors import InputError, MzlibWarning
from mzlib.inputs.settings.case import Case
from mzlib.inputs.settings.checking import check_case
from mzlib.kernels import method_named
from mzlib.kernels.method import Method
from mzlib.kernels.seeds import Seeds
from mzlib.stages.admission import admitted, time_warning
from mzlib.stages.assembly import assemble
from mzlib.stages.full_order import run_full_order
from mzlib.stages.kernel import method_for, sum_kernels, whole_run
from mzlib.stages.table import Table


def case_of(settings: dict[str, Any], workers: int) -> Case:
    if not isinstance(workers, numbers.Integral) or workers < 1:
        raise InputError(f"`workers`: must be a whole number of at least 1, not `{workers}`.")
    return check_case(settings)


def warn(*doubts: str) -> None:
    """Call it from a public function, so that each warning points at the user's line."""
    for doubt in filter(None, doubts):
        warnings.warn(doubt, MzlibWarning, stacklevel=3)


@dataclass(eq=False)
class Measurement:
    """Each stage runs when it is first needed. A case that cannot fit is refused at once."""

    case: Case
    workers: int

    def __post_init__(self) -> None:
        self.problem, size = admitted(self.case)
        self.announcement = time_warning(self.case, size, self.workers)

    @cached_property
    def run(self) -> Run:
        keep_states = method_named(self.case.kernel.method).NEEDS_STATES
        return run_full_order(self.problem, keep_states, self.workers)

    @cached_property
    def method(self) -> Method:
        return method_for(self.problem.system, self.run, self.case.kernel)

    @cached_property
    def seeds(self) -> Seeds:
        return Seeds.of(self.run, self.case.kernel.stride, self.case.kernel.max_lag)

    @cached_property
    def table(self) -> Table:
        """The contents of memory.nc and decay.nc."""
        sums = sum_kernels(self.method, self.seeds, self.workers)
        once = whole_run(self.method, self.case.kernel, sums)
        sums.warnings.update(once.warnings)
        values = {name: variable.values for name, variable in once.variables.items()}
        memory, decay = assemble(self.case, self.run, sums, values)
        return memory | decay
