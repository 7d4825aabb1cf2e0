"""The ways to state one example, and the routes that its solution can be made to take."""

import numpy as np
from scipy import sparse

from mzlib.kernels import tangent
from mzlib.numerics.propagation import exponential
from tests.contract.truth import states_of


def dense(example, folder):
    matrix, start = example.stated()
    stepping = {"initial": start, "dt": example.dt, "t_final": example.steps * example.dt}
    return {"system": "linear", "matrix": matrix, **stepping}


def sparse_matrix(example, folder):
    settings = dense(example, folder)
    return settings | {"matrix": sparse.csr_array(settings["matrix"])}


def function(example, folder):
    settings = dense(example, folder)
    matrix = settings.pop("matrix")
    return settings | {"system": "python", "rhs": lambda x: matrix @ x}


def with_jacobian(example, folder):
    matrix, _ = example.stated()
    return function(example, folder) | {"jacobian": lambda x: matrix}


def with_sparse_jacobian(example, folder):
    matrix = sparse.csr_array(example.stated()[0])
    return function(example, folder) | {"jacobian": lambda x: matrix}


def snapshots(example, folder):
    time = example.dt * np.arange(example.steps + 1)
    np.savez(folder / "run.npz", t=time, u=example.units * states_of(example))
    layout = {"file": str(folder / "run.npz"), "values": "u", "time": "t", "one_per": "row"}
    return {"system": "linear", "matrix": example.stated()[0], "snapshots": layout}


# Each gives the settings of an example, but for its split, and may write files in the folder.
FORMS = (dense, sparse_matrix, function, with_jacobian, with_sparse_jacobian, snapshots)

# The sizes that each route draws, and the limits that it lowers.
ROUTES = {
    "small": ([3, 4, 7, 20, 21, 40, 41, 64], {}),
    "medium": ([exponential.ALWAYS_DENSE, exponential.ALWAYS_DENSE + 1], {}),
    "never dense": (
        [66, 90],
        {module: {"ALWAYS_DENSE": 0, "NEVER_DENSE": 0} for module in (exponential, tangent)},
    ),
}


def settings_of(example, form, folder):
    return form(example, folder) | example.split | {"kernel": {"stride": example.stride}}
