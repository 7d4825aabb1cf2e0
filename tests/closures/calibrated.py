"""Closures of a case, calibrated in memory."""

from functools import cached_property

from mzlib.closures.catalogue import calibrate, closure_of
from mzlib.closures.reduced import Reduced
from mzlib.inputs import systems
from mzlib.inputs.building.own_closure import model_named
from mzlib.inputs.settings.checking import check_case
from mzlib.inputs.settings.trials import built_in_models
from mzlib.stages.closures import compare, measured_run
from mzlib.stages.measurement import Measurement


def problem(settings):
    return systems.build(check_case(settings))


def reduced(settings):
    built = problem(settings)
    return Reduced.of(built.system, built.split)


class Calibrated:
    def __init__(self, settings, stride=1, models=None):
        self.settings, self.case = settings, check_case(settings | {"kernel": {"stride": stride}})
        whole = Measurement(self.case, 1)
        self.measured = measured_run(
            self.case, whole.problem, whole.run, lambda name: whole.table.variables[name].values
        )
        self.run, self.models = whole.run, models or list(built_in_models(self.case))

    @cached_property
    def known(self):
        return calibrate(self.measured, [model_named(name, self.case) for name in self.models])

    def closure(self, name):
        return closure_of(model_named(name, self.case), self.measured.reduced, self.known)

    def comparison(self, models, **changes):
        test = check_case(self.settings | changes)
        return compare(test, self.run, self.known, models, self.measured.is_chaotic)

    def rows(self, models, **changes):
        """What each model scores on the run with these changes, by its name."""
        return {row["model"]: row for row in self.comparison(models, **changes).rows}
