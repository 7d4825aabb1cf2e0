"""`system: linear`, and the ways to say which variables are resolved."""

import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite, savemat
from scipy.linalg import expm, null_space, subspace_angles

import mzlib
from mzlib.dynamics import pod
from mzlib.errors import InputError
from tests.cases import full_run, kernels, miss

pytestmark = pytest.mark.filterwarnings("ignore::mzlib.errors.MzlibWarning")

RANDOM = np.random.default_rng(5)
MATRIX = RANDOM.normal(size=(6, 6)) - 2.5 * np.eye(6)
START = RANDOM.normal(size=6)
VECTORS = np.linalg.qr(RANDOM.normal(size=(6, 3))).Q
CASE = {"system": "linear", "matrix": MATRIX, "initial": START, "dt": 0.02, "t_final": 2}
SPLITS = {
    "first": {"m": 2},
    "list": {"resolved": [5, 2]},
    "pod": {"basis": "pod", "m": 2},
    "basis": {"basis": VECTORS, "m": 2},
}


def rod(size, drift=0.0):
    stencil = [1 + drift, -2, 1 - drift]
    return (size + 1) ** 2 * sparse.diags_array(stencil, offsets=[-1, 0, 1], shape=(size, size))


@pytest.mark.parametrize("turn", [1, 1 + 0.5j], ids=["real", "complex"])
@pytest.mark.parametrize("split", SPLITS)
@pytest.mark.parametrize(("quadrature", "order"), [("rectangle", 1), ("trapezoid", 2)])
def test_memory_and_noise_add_up_to_the_order_of_the_quadrature(split, quadrature, order, turn):
    settings = CASE | SPLITS[split] | {"matrix": turn * MATRIX, "quadrature": quadrature}
    coarse, fine = (mzlib.estimate(**settings | {"dt": dt}) for dt in (0.02, 0.01))
    assert np.log2(coarse.error / fine.error) == pytest.approx(order, abs=0.1)
    assert miss(fine.memory, fine.subgrid) > 10 * fine.error


@pytest.mark.parametrize("method", ["tangent", "finite-difference"])
@pytest.mark.parametrize("dt", [1e-4, 4e-3], ids=["mild", "stiff"])
@pytest.mark.parametrize("split", [{"resolved": [40, 41, 90]}, {"basis": "pod", "m": 3}], ids=str)
def test_a_sparse_system_matches_the_dense_exponential(split, dt, method):
    matrix, start = rod(130, drift=0.05), np.sin(np.linspace(0, 3, 130) ** 2)
    settings = CASE | split | {"matrix": matrix, "initial": start, "dt": dt, "t_final": 30 * dt}
    settings |= {"kernel": {"method": method}}
    run, (values, *_) = kernels(settings, [0, 1, 2, 3])
    inside = run.split.lift(np.eye(3)).T
    outside = null_space(inside.T)
    step = expm(dt * outside.T @ (matrix @ outside))
    reads = np.array(
        [inside.T @ matrix @ outside @ np.linalg.matrix_power(step, k) for k in range(31)]
    )
    assert miss(run.u[-1], inside.T @ expm(30 * dt * matrix.toarray()) @ start) < 1e-8
    assert miss(mzlib.estimate(**settings).noise, reads @ outside.T @ start) < 1e-5
    exact = reads @ (outside.T @ matrix @ inside @ run.u[0])
    assert miss(values, exact) < (1e-4 if method == "tangent" else 1e-3)


def test_ten_thousand_unknowns_are_never_dense(tmp_path):
    x = np.linspace(0, 1, 10_002)[1:-1]
    mmwrite(tmp_path / "rod.mtx", rod(10_000))
    settings = {
        "matrix": tmp_path / "rod.mtx",
        "initial": np.sin(np.pi * x) * np.exp(2 * np.cos(np.pi * x)),
        "basis": "pod",
    }
    settings |= {"m": 2, "dt": 5e-4, "t_final": 0.05, "quadrature": "trapezoid"}
    tracemalloc.start()
    result = mzlib.estimate(system="linear", **settings)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 10_000**2 / 8
    assert result.error < 1e-3


def test_a_list_equals_reordering_the_variables():
    order = [1, 4, 0, 2, 3, 5]
    moved = {"matrix": MATRIX[np.ix_(order, order)], "initial": START[order], "m": 2}
    listed = mzlib.estimate(**CASE, resolved=[5, 2, 3], m=2)
    assert listed.mode.values.tolist() == [2, 5]
    assert miss(listed.memory, mzlib.estimate(**CASE | moved).memory.values) < 1e-10


def test_the_pod_basis_is_that_of_the_snapshots_even_when_folded(monkeypatch):
    matrix, start = rod(150), np.sign(np.linspace(-1, 2, 150))
    step, states = expm(1e-4 * matrix.toarray()), [start]
    for _ in range(400):
        states.append(step @ states[-1])
    exact = np.linalg.svd(np.array(states).T).U[:, :4]
    monkeypatch.setattr(pod, "VALUES_AT_ONCE", 1)
    settings = {"matrix": matrix, "initial": start, "dt": 1e-4, "t_final": 0.04}
    vectors = full_run(CASE | settings | {"basis": "pod", "m": 4})[2].split.vectors
    assert miss(abs(vectors.T @ exact), np.eye(4)) < 1e-7


def test_a_basis_from_a_file_in_either_order(tmp_path):
    savemat(tmp_path / "model.mat", {"A": MATRIX, "x0": START, "V": VECTORS, "W": VECTORS.T})
    files = {"matrix": f"{tmp_path}/model.mat:A", "initial": f"{tmp_path}/model.mat:x0"}
    for name in "VW":
        run = full_run(CASE | files | {"basis": f"{tmp_path}/model.mat:{name}"})[2]
        assert miss(run.u[0], START @ VECTORS) < 1e-14
        assert not run.warnings


def test_a_doubtful_basis_is_used_with_a_warning():
    skew = VECTORS @ np.triu(np.ones((3, 3)))
    run = full_run(CASE | {"basis": skew, "m": 2})[2]
    assert subspace_angles(run.split.vectors, skew[:, :2]).max() < 1e-12
    assert "not orthonormal" in run.warnings[0]
    assert "is square" in full_run(CASE | {"basis": np.eye(6), "m": 2})[2].warnings[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({}, "`m`: it is missing"),
        ({"m": 6}, "m: it leaves none of the 6"),
        ({"resolved": [0, 1]}, r"`resolved\[1\]`"),
        ({"resolved": [1, 7]}, "no variable 7"),
        ({"resolved": [1, 1]}, "twice"),
        ({"resolved": [1], "m": 2}, "lists only 1"),
        ({"resolved": [1], "basis": "pod"}, "Keep one"),
        ({"basis": VECTORS, "m": 4}, "only 3 vectors"),
        ({"basis": VECTORS[:5]}, "need 6 entries"),
        ({"basis": VECTORS[:, [0, 1, 0]]}, "vector 3 is a combination"),
        ({"basis": "pod", "m": 2, "matrix": -np.eye(6)}, "only 1 directions"),
        ({"m": 1, "matrix": MATRIX[:5]}, "5 × 6, but must be square"),
        ({"m": 1, "initial": START[:5]}, "initial: it has 5 numbers"),
        ({"m": 1, "initial": [1, "a"]}, "`initial`: must be a number"),
        ({"m": 1, "initial": None}, "`initial`: it is missing"),
    ],
)
def test_bad_settings_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        mzlib.estimate(**CASE | changes)
