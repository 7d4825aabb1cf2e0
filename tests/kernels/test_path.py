import numpy as np
import pytest
import scipy

import mzlib
from mzlib.kernels.path import sweep
from mzlib.kernels.seeds import Seeds
from mzlib.stages.kernel import method_for
from tests.cases import BRUSSELATOR, KS, full_run, miss
from tests.workspace import SMALL_BURGERS, SMALL_LINEAR

pytestmark = pytest.mark.filterwarnings("ignore:The kernel of:mzlib.MzlibWarning")

PATH = {"quadrature": "trapezoid", "kernel": {"method": "path"}}
ALLEN_CAHN = {
    "system": "pde",
    "derivatives": {2: 0.05},
    "reaction": {1: 1, 3: -1},
    "initial": "0.3 + sin(x) + 0.2*cos(4*x)",
    "m": 2,
    "n": 24,
    "dt": 0.04,
    "t_final": 1.2,
}


def pendulum(x):
    return np.array([x[1] + np.tanh(x[2]), -np.sin(x[0]), np.cos(x[1] + x[2]) - 2 * x[2]])


def rotors(z):
    return np.array([1j * z[0] - z[0] * abs(z[1]) ** 2, z[0].conj() ** 2 - z[1]])


def function(rhs, initial, **more):
    return {"system": "python", "rhs": rhs, "initial": initial, "m": 1, "dt": 0.04} | more


def path_kernels(settings, which=slice(None), **kernel):
    case, system, run = full_run(settings | {"kernel": {"method": "path", **kernel}}, True)
    seeds = Seeds.of(run, max_lag=case.kernel.max_lag)[which]
    found = {k.snapshot: k.values for k in method_for(system, run, case.kernel).kernels(seeds)}
    pads = zip(seeds.snapshot, seeds.lag_counts, strict=True)
    return system, run, [np.pad(found[s], ((0, n - len(found[s])), (0, 0))) for s, n in pads]


def plain_kernel(system, run, snapshot):
    """The definition, with φ and v solved together by SciPy, and Gauss's rule over θ."""
    split, like = run.split, run.start.dtype
    nodes, weights = np.polynomial.legendre.leggauss(3)

    def secant(state, v):
        between = (state - (1 - node) / 2 * split.unresolved(state) for node in nodes)
        return weights / 2 @ np.array([system.linearize(point)(v) for point in between])

    def both(_, joined):
        state, v = joined.reshape(2, -1)
        return np.concatenate([system.rhs(state), split.unresolved(secant(state, v))])

    state, times = run.states[snapshot], run.time[snapshot:]
    start = np.concatenate([state, split.unresolved(system.rhs(split.truncate(state)))], dtype=like)
    solved = scipy.integrate.solve_ivp(
        both, times[[0, -1]], start, "DOP853", times, rtol=1e-9, atol=1e-12
    )
    return np.array([split.resolved(secant(*y.reshape(2, -1))) for y in solved.y.T])


@pytest.mark.parametrize(
    ("case", "tolerance"),
    [
        (BRUSSELATOR | {"dt": 0.005, "t_final": 3}, 1e-7),
        (SMALL_BURGERS | {"nu": 0.03, "dt": 0.005, "t_final": 0.6}, 1e-4),
        (SMALL_BURGERS | {"dt": 0.002, "t_final": 0.2}, 1e-7),
        (KS | {"n": 32, "t_final": 0.04}, 1e-4),
        (ALLEN_CAHN, 1e-5),
    ],
    ids=["brusselator", "burgers", "burgers-tight", "ks", "allen-cahn"],
)
def test_kernels_meet_the_tolerance_against_the_definition(case, tolerance):
    system, run, found = path_kernels(case, tolerance=tolerance)
    for snapshot in (0, 21):
        assert miss(found[snapshot], plain_kernel(system, run, snapshot)) < tolerance


@pytest.mark.parametrize(
    "case",
    [
        BRUSSELATOR | {"t_final": 4},
        SMALL_BURGERS | {"t_final": 0.5},
        KS | {"t_final": 0.03},
        ALLEN_CAHN,
        function(pendulum, [1, 0.5, -1], t_final=1.2),
        function(rotors, [1 + 0.5j, 0.3j], t_final=1.2),
        function(pendulum, [1, 0.5, -1], t_final=1.2, basis="pod"),
    ],
    ids=["brusselator", "burgers", "ks", "allen-cahn", "not-polynomial", "complex", "pod"],
)
def test_memory_and_noise_return_w_to_second_order(case):
    coarse, fine = (mzlib.estimate(**case | PATH | {"dt": case["dt"] / k}) for k in (1, 2))
    assert coarse.error / fine.error == pytest.approx(4, rel=0.08)
    assert fine.error_assumption.max() < fine.error_quadrature.max() / 5


@pytest.mark.parametrize(("b", "dt", "t_final"), [(1.7, 0.015, 30), (3, 0.01, 20)])
def test_the_papers_brusselators(b, dt, t_final):
    case = BRUSSELATOR | {"parameters": {"A": 1, "B": b}, "dt": dt, "t_final": t_final}
    assert mzlib.estimate(**case | PATH).error < 1e-3


@pytest.mark.parametrize("n", [5, 70], ids=["dense", "products"])
def test_a_linear_system_has_the_tangent_kernel(n):
    rng = np.random.default_rng(1)
    a = rng.normal(size=(n, n)) / np.sqrt(n) - np.eye(n)
    case = SMALL_LINEAR | {"initial": rng.normal(size=n), "m": 2, "t_final": 2}
    tangent = mzlib.estimate(**case | {"matrix": a}, kernel={"tolerance": 1e-8})
    del case["matrix"]
    # As a function, it cannot be recognised as linear.
    for given in ({"matrix": a}, {"system": "python", "rhs": a.dot, "jacobian": lambda x: a}):
        path = mzlib.estimate(**case | given, kernel={"method": "path", "tolerance": 1e-6})
        # Its profile then comes from the chain ladder, which is exact only for one shape.
        for name in ("memory", "noise", "profile")[: 3 if "matrix" in given else 2]:
            assert miss(path[name], tangent[name]) < 1e-6


def test_a_stiff_system_takes_the_steps_of_its_slow_part():
    def rhs(x):
        return np.array([x[1] - x[0], x[2] - x[1] - x[0] ** 3, 1e5 * (x[1] ** 2 / 4 - x[2])])

    assert mzlib.estimate(**function(rhs, [1, 0, 0], t_final=1) | PATH).error < 2e-3


def test_a_kernel_does_not_depend_on_the_seeds_beside_it(monkeypatch):
    case = SMALL_BURGERS | {"t_final": 0.7}
    together = path_kernels(case, max_lag=0.3)[2]
    assert (
        max(map(miss, path_kernels(case, slice(3, None, 33), max_lag=0.3)[2], together[3::33]))
        < 1e-4
    )
    monkeypatch.setattr(sweep, "MOST_BYTES", 0)
    assert max(map(miss, path_kernels(case, max_lag=0.3)[2], together)) < 1e-4


def observed(folder, times, rhs):
    states = scipy.integrate.solve_ivp(
        lambda _, x: rhs(x), times[[0, -1]], [1, 0.5, -1], t_eval=times, rtol=1e-11, atol=1e-12
    ).y.T
    np.savez(folder / "run.npz", x=states.astype(np.float32), t=times)
    snapshots = {"file": str(folder / "run.npz"), "values": "x", "time": "t"}
    return {"system": "python", "rhs": rhs, "m": 1, "snapshots": snapshots} | PATH


def test_uneven_snapshots_are_followed(tmp_path):
    times = 5 + np.cumsum(np.random.default_rng(0).uniform(0.01, 0.05, 50))
    result = mzlib.estimate(**observed(tmp_path, times, pendulum))
    assert result.error < 1e-3
    assert result.error_assumption < 1e-4


@pytest.mark.filterwarnings("ignore::mzlib.MzlibWarning")
def test_snapshots_too_sparse_to_follow_are_refused(tmp_path):
    def lorenz(x):
        return np.array([10 * (x[1] - x[0]), x[0] * (28 - x[2]) - x[1], x[0] * x[1] - 8 / 3 * x[2]])

    states = np.array([[1, 0.5, 20], [-8, -9, 25], [5, 7, 18], [-3, -1, 24]])
    np.save(tmp_path / "run.npy", states)
    case = {"system": "python", "rhs": lorenz, "m": 1, "dt": 1}
    with pytest.raises(mzlib.MzlibError, match="too sparse for `path` to follow"):
        mzlib.estimate(**case | PATH, snapshots={"file": str(tmp_path / "run.npy")})


def test_a_kink_between_the_states_is_reported():
    case = function(lambda x: np.array([abs(x[1] - 0.1) - x[0], x[0] - x[1]]), [1, 0], t_final=0.8)
    with pytest.warns(mzlib.MzlibWarning, match="not smooth"):
        mzlib.estimate(**case | PATH)
