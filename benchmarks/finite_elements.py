"""A finite-element heat problem with a mass matrix, against its own time stepping."""

from collections import deque
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from benchmarks.page import duration, megabytes, table
from benchmarks.timing import on_cores, run_python, seconds_of
from mzlib.dynamics.full_order import solution
from mzlib.inputs import systems
from mzlib.inputs.settings.checking import check_case

POINTS, STEPS, DT = 224, 1000, 1e-4
CASES = {"cooling": "Cooling from a warm spot", "heated": "Heated from rest by two inputs"}


def plate(name: str, points: int = POINTS) -> dict[str, Any]:
    """Linear triangles on the unit square, whose edges are cold."""
    h = 1 / (points + 1)
    x, y = np.meshgrid(*[h * np.arange(1, points + 1)] * 2)
    one, up = sparse.eye_array(points), sparse.eye_array(points, k=1)
    sides = sparse.kron(one, up) + sparse.kron(up, one)
    edges, whole = sides + sparse.kron(up, up), sparse.eye_array(points**2)
    mass = (h**2 / 12 * (6 * whole + edges + edges.T)).tocsr()
    operators = {"mass": mass, "matrix": (sides + sides.T - 4 * whole).tocsr()}
    settings = {"system": "linear", **operators, "basis": "pod", "m": 10, "dt": DT}
    settings |= {"t_final": STEPS * DT, "quadrature": "trapezoid"}
    spots = [
        np.exp(-100 * ((x - a) ** 2 + (y - b) ** 2)).ravel() for a, b in ((0.4, 0.4), (0.6, 0.5))
    ]
    if name == "cooling":
        return settings | {"initial": spots[0]}
    loads = mass @ np.transpose(spots)
    return settings | {"input": {"matrix": loads, "signal": ["1", "sin(200 * t)"]}}


def crank_nicolson(settings: dict[str, Any]) -> np.ndarray:
    """The plainest stable stepping: one factorisation, and one solve for each step."""
    mass, half = settings["mass"], DT / 2 * settings["matrix"]
    factors, forward = splu((mass - half).tocsc(), "MMD_AT_PLUS_A"), mass + half
    state = settings.get("initial", np.zeros(mass.shape[0]))
    loads = settings["input"]["matrix"] if "input" in settings else np.zeros((len(state), 2))
    for step in range(STEPS):
        state = factors.solve(forward @ state + loads @ [DT, DT * np.sin(200 * DT * (step + 0.5))])
    return state


def _row(name: str) -> list[str]:
    settings = plate(name)
    problem = systems.build(check_case(settings))
    plain = seconds_of(lambda: crank_nicolson(settings), 1)
    own = seconds_of(lambda: deque(solution(problem.system, problem.start, DT, STEPS), 0), 1)
    whole = run_python("-c", f"import mzlib, {__name__} as p; mzlib.estimate(**p.plate({name!r}))")
    compared = (f"{duration(each)} ({whole.seconds / each:.1f}×)" for each in (plain, own))
    return [CASES[name], duration(whole.seconds), *compared, megabytes(whole.memory)]


def report() -> str:
    with on_cores(1):
        rows = [_row(name) for name in CASES]
    header = ["Case", "`estimate`", "Crank-Nicolson steps", "mzlib's run alone", "Peak memory"]
    return (
        f"Heat in a square plate: {POINTS**2:,} unknowns of linear finite elements, a mass matrix, "
        f"{STEPS:,} steps and 10 POD vectors, on one core. In brackets is how "
        f"many times as long `estimate` takes, in a new process.\n\n{table(header, rows)}"
    )
