"""A calibrated closure, from a case's results."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from mzlib.closures.catalogue import closure_of
from mzlib.closures.closure import UncalibratedError
from mzlib.closures.model import ClosedModel
from mzlib.closures.reduced import Reduced
from mzlib.dynamics.full_order import sized_like
from mzlib.errors import InputError, ResultError
from mzlib.inputs import systems
from mzlib.inputs.building.own_closure import model_named
from mzlib.inputs.settings.checking import check_case
from mzlib.inputs.settings.trials import changed_case, checked_name
from mzlib.outputs.files.closures import coefficients_file, read_coefficients
from mzlib.outputs.files.full_order import read_run, run_id
from mzlib.outputs.files.netcdf import read_header
from mzlib.stages.closures import check_alike
from mzlib.stages.measurement import warn


def load_closure(
    case: str | os.PathLike[str], model: str | Callable[..., Any], **changes: Any
) -> ClosedModel:
    """The closed model of this name, with the coefficients calibrated in a case's folder.

    `model` is any name that `closures.models` takes, or your own function. The result is a
    right-hand side:

        closed = mzlib.load_closure("results/burgers", "memory-band")
        solution = scipy.integrate.solve_ivp(closed, (0, 2), closed.state(u0), rtol=1e-6)
        u = closed.resolved(solution.y)  # (time, mode)

    `changes` are settings that differ from the case's, as in `closures.test`: `nu=1e-4`, or
    `initial="mine.nc"`. `closed.state()` is the start that they give. No full-order run is made.

    A Python file that the case or `model` names is run.
    """
    results = Path(case).expanduser()
    path = coefficients_file(results)
    if not path.is_file():
        raise ResultError(
            f"{results}: there is no {path.relative_to(results)}. Name a case's folder, such as "
            "results/burgers, once the target `closures` has been built."
        )
    header = read_header(path)
    folder = results / header["config_folder"]
    settings = check_case(json.loads(header["settings"]), folder)
    name = model if callable(model) else checked_name(model, settings)
    run = read_run(results / "full_order.nc")
    if run_id(run) != header["run_id"]:
        raise ResultError(
            f"{path}: it comes from an earlier run of the case. Build the target `closures` again."
        )
    problem = systems.build(changed_case(settings, changes) if changes else settings)
    check_alike(problem, run, "load_closure")
    warn(*problem.warnings if changes else ())
    reduced = Reduced.of(sized_like(problem.system, run), run.split, problem.begins)
    start = problem.start if run.split.origin is None else problem.start - run.split.origin
    try:
        closure = closure_of(model_named(name, settings), reduced, read_coefficients(path))
    except UncalibratedError as reason:
        label = getattr(name, "__name__", name)
        raise InputError(f"{results}: `{label}` is not calibrated: {reason}.") from None
    return ClosedModel(closure, np.iscomplexobj(run.u), start)
