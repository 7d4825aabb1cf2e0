"""Closures of a case, calibrated in memory."""

from functools import cached_property
from pathlib import Path

import mzlib
from mzlib.closures.calibration import calibrate
from mzlib.closures.reduced import Reduced
from mzlib.inputs import systems
from mzlib.inputs.building.own_closure import closure_named
from mzlib.inputs.settings.checking import check_case
from mzlib.stages.closures import compare
from tests.cases import full_run


def problem(settings):
    return systems.build(check_case(settings))


def reduced(settings):
    built = problem(settings)
    return Reduced.of(built.system, built.split)


class Calibrated:
    def __init__(self, settings, stride=1):
        self.settings, self._stride = settings, stride
        _, self.system, self.run = full_run(settings)

    @cached_property
    def known(self):
        length = mzlib.estimate(**self.settings, kernel={"stride": self._stride}).length.values
        return calibrate(self.system, self.run, length)[0]

    def closure(self, name):
        return closure_named(name, Reduced.of(self.system, self.run.split), self.known, Path())

    def rows(self, models, **changes):
        """What each model scores on the run with these changes, by its name."""
        found = compare(problem(self.settings | changes), self.run, self.known, models, Path())
        return {row["model"]: row for row in found.rows}
