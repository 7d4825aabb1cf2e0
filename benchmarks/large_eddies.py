"""`python -m benchmarks.large_eddies`: closures of a flow on unseen runs, and at Re = 1600."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.page import table
from mzlib.closures import scores
from mzlib.closures.catalogue import calibrate, closure_of
from mzlib.closures.closure import Coefficients
from mzlib.closures.measured import Measured
from mzlib.closures.model import follow
from mzlib.closures.reduced import Reduced
from mzlib.closures.stepping import Ending
from mzlib.closures.trial import course_of, timed
from mzlib.inputs import systems
from mzlib.inputs.settings.checking import check_case
from mzlib.inputs.settings.trials import built_in_models
from mzlib.memory.metrics import relative_error
from mzlib.outputs.figures import style
from mzlib.outputs.figures.closures import LOOKS
from mzlib.outputs.figures.panels import letter
from mzlib.stages.closures import compare, measured_run
from mzlib.stages.measurement import Measurement

VORTEX = {"system": "navier-stokes", "dimension": 3, "initial": "taylor-green", "t_final": 12}
VORTEX |= {"quadrature": "trapezoid"}
COARSE = VORTEX | {"m": 6, "n": 21, "nu": 1 / 200, "dt": 0.05}
RANDOM = COARSE | {"initial": "random", "nu": 0.01, "t_final": 4}
FINE = VORTEX | {"m": 16, "n": 40, "nu": 1 / 500, "dt": 0.03}
# None of these reads the kernel, so it is hardly measured.
AT_1600 = ("none", "tau", "dynamic-tau", "smagorinsky", "dynamic-smagorinsky", "hyperviscosity")


def calibrated(settings, kernel, names=None) -> tuple[Measured, Coefficients, dict[str, str]]:
    whole = Measurement(check_case(settings | {"kernel": kernel}), 1)
    variables, models = whole.table.variables, built_in_models(whole.case)
    measured = measured_run(whole.case, whole.problem, whole.run, lambda key: variables[key].values)
    models = {name: models[name] for name in names or models}
    known = calibrate(measured, models.values())
    print({name: value for name, value in known.items() if np.ndim(value) < 2})
    return measured, known, models


def unseen_runs() -> str:
    measured, known, models = calibrated(COARSE, {"stride": 8, "tolerance": 1e-3})
    random = systems.build(check_case(RANDOM))
    weaker = random.start * (0.125 / random.system.energy(random.start)) ** 0.5
    tests = COARSE | {"nu": 1 / 300}, RANDOM, RANDOM | {"initial": random.system.velocity(weaker)}
    found = [compare(check_case(test), measured.run, known, list(models), False) for test in tests]
    rows = [
        [f"`{runs[0]['model']}`"]
        + [f"{run['energy_error']:.3f}, {run['state_error']:.2f}" for run in runs]
        + [f"{runs[0]['cost']:.3f}", f"{np.mean([run['gain'] for run in runs]):.1f}"]
        for runs in zip(*(each.rows for each in found), strict=True)
    ]
    return table(["Model", "Re = 300", "Random", "Weaker", "Cost", "Gain"], rows)


def beyond_reach(data: Path, picture: Path) -> str:
    time, energy, loss = np.loadtxt(data, usecols=(0, 1, 2), unpack=True)
    measured, known, models = calibrated(FINE, {"stride": 200, "max_lag": 0.1}, AT_1600)
    flow = systems.build(check_case(FINE | {"nu": 1 / 1600})).system
    reduced, course = Reduced.of(flow, measured.run.split), course_of(measured.run)
    course = replace(course, time=time[::5] - time[0])
    figure, panels = style.new_figure(columns=2, height=3.2)
    for panel, values, name in zip(panels, (energy, loss), ("E", "−dE/dt"), strict=True):
        panel.plot(time, values, label="512³ simulation", **style.EXACT)
        panel.set(xlabel="t", ylabel=name)
    rows = [["512³ simulation", "", "", f"{loss.max():.4f}", f"{time[loss.argmax()]:.1f}", ""]]
    for name, model in models.items():
        closure = closure_of(model, reduced, known)
        run, seconds = timed(lambda closure=closure: follow(closure, course))
        assert run.ending == Ending.FINISHED
        own = scores.energy(run.u)
        own_loss = -np.gradient(own, course.time)
        colour, dashes, _ = LOOKS[name]
        for panel, values in zip(panels, (own, own_loss), strict=True):
            panel.plot(course.time, values, label=name, color=colour, linestyle=dashes, linewidth=1)
        errors = relative_error(own, energy[::5]), relative_error(own_loss, loss[::5])
        peak = f"{own_loss.max():.4f}", f"{course.time[own_loss.argmax()]:.1f}"
        rows.append([f"`{name}`", *(f"{each:.3f}" for each in errors), *peak, f"{seconds:.0f} s"])
    letter(panels, ["energy", "its rate of loss"])
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    style.save(figure, picture)
    return table(["Model", "Error of E", "Of −dE/dt", "Its peak", "At t", "Time"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="TGV_Re1600.dat of Incompact3d")
    parser.add_argument("--picture", type=Path, default="large-eddies.png")
    given = parser.parse_args()
    print(beyond_reach(given.data, given.picture) if given.data else unseen_runs())
