"""From settings to a problem. Each file here is one value of `system`.

Such a file defines `Settings`, a subclass of `Case`, and `build(case) -> Problem`. It is imported
whenever a config is checked, so it reaches SciPy through `import scipy`, which loads lazily.
"""

import os
from dataclasses import dataclass, field, replace
from importlib import import_module

import numpy as np
from pydantic_core import PydanticSerializationError

from mzlib.dynamics.split import Split
from mzlib.dynamics.system import System
from mzlib.dynamics.weights import Weights
from mzlib.errors import InputError
from mzlib.inputs.building.observed import Observed
from mzlib.inputs.readers.notes import taking_notes
from mzlib.inputs.settings.case import Case, Size
from mzlib.inputs.settings.choices import module_name
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Problem:
    """A system, its resolved part, and the run to make of it."""

    system: System
    split: Split
    start: Array
    dt: float
    steps: int
    observed: Observed | None = None
    """The user's snapshots. `dt` is then only the longest lag step."""
    warnings: list[str] = field(default_factory=list)
    notes: dict[str, str] = field(default_factory=dict)
    """What was read from each of the user's files, by setting. `build` fills it in."""
    begins: float = 0.0
    """The time of `start`."""
    weights: Weights | None = None
    """The inner product of the split, in each of the `blocks` of variables that it splits alike."""
    blocks: int = 1
    has_columns: bool = False
    """Whether the user's function is said to take many states at once."""

    @property
    def is_timed(self) -> bool:
        return not self.system.is_autonomous and self.system.constant_jacobian() is None

    def size(self) -> Size:
        system, m = self.system, len(self.split.modes)
        size = Size(
            self.steps, self.start.size, m, np.iscomplexobj(self.start), is_timed=self.is_timed
        )
        if form := system.quadratic_form() or system.quadratic_form_about_mean():
            near, far = self.dt * form.symbol.take([m, 3 * m], mode="clip")
            return replace(size, is_quadratic=True, turning=abs(far.imag), damping=-near.real)
        return replace(size, is_linear=system.constant_jacobian() is not None)

    def stepped(self) -> "Problem":
        """With a run of our solver's in place of any snapshots, as long and with as many times."""
        if not self.observed:
            return self
        return replace(self, observed=None, dt=self.observed.spacing)

    @classmethod
    def of_snapshots(
        cls, system: System, split: Split, observed: Observed, dt: float | None, warnings: list[str]
    ) -> "Problem":
        dt, steps = dt or observed.spacing, len(observed.time) - 1
        start, begins = observed.states[0], float(observed.time[0])
        return cls(system, split, start, dt, steps, observed, warnings, begins=begins)


_measured: dict[tuple[str, str], tuple[Size, dict[str, str]]] = {}


def settings_class(name: str) -> type[Case]:
    return import_module(module_name(__name__, name)).Settings


def build(case: Case) -> Problem:
    with taking_notes() as notes:
        problem = import_module(module_name(__name__, case.system)).build(case)
    # As the config names them, so that a study can move.
    folder = f"{case.folder}{os.sep}"
    return replace(problem, notes={key: note.removeprefix(folder) for key, note in notes.items()})


def measured_size(case: Case) -> Size:
    """The size of a case that only its files can tell."""
    return _measure(case)[0]


def file_notes(case: Case) -> dict[str, str]:
    """The notes of its problem, which is not built again for them."""
    return _measure(case)[1] if case.files() else {}


def _measure(case: Case) -> tuple[Size, dict[str, str]]:
    try:
        key = str(case.folder), case.model_dump_json(exclude={"kernel", "quadrature"})
    except PydanticSerializationError:
        # An array or a function given in Python may change between calls.
        return _size_and_notes(case)
    if key not in _measured:
        _measured[key] = _size_and_notes(case)
    return _measured[key]


def _size_and_notes(case: Case) -> tuple[Size, dict[str, str]]:
    try:
        problem = build(case)
    except InputError:
        # Every such case is tried before its first job, and refused there under its name.
        return Size(steps=1, unknowns=2, resolved=1), {}
    return problem.size(), problem.notes
