"""A calibrated closure, from a case's results."""

import json
import os
from pathlib import Path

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
from mzlib.inputs.settings.trials import checked_name
from mzlib.outputs.files.closures import coefficients_file, read_coefficients
from mzlib.outputs.files.full_order import read_run, run_id
from mzlib.outputs.files.netcdf import read_header


def load_closure(case: str | os.PathLike[str], model: str) -> ClosedModel:
    """The closed model of this name, with the coefficients calibrated in a case's folder.

    `model` is any name that `closures.models` takes. The result is a right-hand side:

        closed = mzlib.load_closure("results/burgers", "memory-band")
        solution = scipy.integrate.solve_ivp(closed, (0, 2), closed.state(u0), rtol=1e-6)
        u = closed.resolved(solution.y)  # (time, mode)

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
    name = checked_name(model, settings)
    run = read_run(results / "full_order.nc")
    if run_id(run) != header["run_id"]:
        raise ResultError(
            f"{path}: it comes from an earlier run of the case. Build the target `closures` again."
        )
    system = sized_like(systems.build(settings).system, run)
    reduced = Reduced.of(system, run.split, float(run.time[0]))
    try:
        closure = closure_of(model_named(name, settings), reduced, read_coefficients(path))
    except UncalibratedError as reason:
        raise InputError(f"{results}: `{name}` is not calibrated: {reason}.") from None
    return ClosedModel(closure, np.iscomplexobj(run.u))
