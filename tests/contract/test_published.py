"""The contract for mass, input, time, weights and reference, in every form that has them."""

import numpy as np
import pytest
from scipy import sparse

import mzlib
from mzlib.numerics import pencil
from mzlib.numerics.propagation import exponential
from tests.cases import kernels, miss
from tests.contract.examples import MULTIPLE, chain
from tests.contract.published import FORMS, Model, Truth, second_order, sparse_state_space
from tests.contract.test_contract import estimate

DT, STEPS = 0.05, 24
SPLITS = ("pod", "basis", "list")
WEIGHTS = ("matrix", None, "vector", "sparse", None)
REFERENCES = ("mean", "given", None, "initial", "given", "mean", None)


def drawn(seed, form, size):
    """The numbers of forms, splits, weights and references have them meet in turn."""
    random = np.random.default_rng(seed)
    model = Model.draw(random, size, 2 if form is second_order else 1)
    settings = form(model) | {"initial": model.start, "dt": DT, "t_final": DT * STEPS}
    settings |= {
        "pod": {"basis": "pod", "m": 2},
        "basis": {"basis": random.normal(size=(size, 2))},
        "list": {"resolved": [2, size - 1]},
    }[SPLITS[(seed + seed // 6) % 3]]
    stretch = random.uniform(0.3, 3, size)
    matrix = stretch[:, None] * chain(size, 0.4, 1, 0.4) * stretch
    weights = {"vector": stretch, "matrix": matrix, "sparse": sparse.csr_array(matrix)}
    if kind := WEIGHTS[seed % 5]:
        settings["weights"] = weights[kind]
    if kind := REFERENCES[seed % 7]:
        settings["reference"] = random.normal(size=len(model.start)) if kind == "given" else kind
    return model, settings


def assert_contract(model, settings):
    truth = Truth(model, settings, DT, STEPS)
    run, found = kernels(settings, [3, 17])
    assert miss(run.u, truth.u) < 1e-6
    assert miss(run.subgrid, truth.subgrid) < 1e-6
    for snapshot, kernel in zip((3, 17), found, strict=True):
        assert miss(kernel, truth.kernel(snapshot, len(kernel))) < 1e-4
    result = estimate(settings)
    memory = np.zeros_like(truth.u)
    for seed in range(1, STEPS + 1):
        memory[seed:] += DT * truth.kernel(seed, STEPS + 1 - seed)
    assert miss(result.memory, memory) < 1e-4
    assert abs(result.noise - truth.noise).max() < 1e-5 * abs(truth.subgrid).max()


@pytest.mark.parametrize("seed", range(18 * MULTIPLE))
def test_runs_kernels_memory_and_noise_are_the_dense_exponentials(seed):
    assert_contract(*drawn(seed, FORMS[seed % 6], 5 + seed % 4))


@pytest.mark.parametrize("seed", range(6 * MULTIPLE))
def test_so_are_those_of_operators_that_stay_sparse(seed, monkeypatch):
    monkeypatch.setattr(pencil, "ALWAYS_FORMED", 0)
    monkeypatch.setattr(exponential, "ALWAYS_DENSE", 0)
    monkeypatch.setattr(exponential, "NEVER_DENSE", 0)
    monkeypatch.setattr(exponential, "STIFF_NORM", 30 * (seed % 4 > 1))
    assert_contract(*drawn(seed, (sparse_state_space, second_order)[seed % 2], 40))


@pytest.mark.parametrize("method", ["finite-difference", "path"])
@pytest.mark.parametrize("seed", [0, 3, 4, 8])
def test_every_method_gives_that_kernel(method, seed):
    model, settings = drawn(seed, FORMS[seed % 6], 5)
    truth = Truth(model, settings, DT, STEPS)
    result = estimate(settings | {"kernel": {"method": method, "stride": 6}, "kernel_at": [6 * DT]})
    kernel = result.kernel.values[0, : STEPS - 5]
    assert miss(kernel, truth.kernel(6, len(kernel))) < 2e-4
    assert abs(result.noise - truth.noise[::6]).max() < 1e-4 * abs(truth.subgrid).max()


@pytest.mark.filterwarnings("ignore::mzlib.errors.MzlibWarning")
@pytest.mark.parametrize(("rule", "order"), [("rectangle", 1), ("trapezoid", 2)])
@pytest.mark.parametrize("seed", [0, 1, 8, 25])
def test_memory_and_noise_return_w_at_the_order_of_the_rule(seed, rule, order):
    _, settings = drawn(seed, FORMS[seed % 6], 6)
    coarse, fine = (
        mzlib.estimate(**settings | {"dt": dt, "quadrature": rule}).error for dt in (0.004, 0.002)
    )
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.05)
