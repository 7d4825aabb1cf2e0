"""What larger draws of the contract, and systems in unlike units, have caught."""

import warnings

import numpy as np
import pytest
from scipy import sparse

import mzlib
from mzlib.dynamics.full_order import sized_like
from mzlib.kernels.seeds import Seeds
from mzlib.kernels.tangent.frozen import Frozen
from mzlib.numerics.propagation import exponential
from mzlib.numerics.propagation.exponential import Exponential
from mzlib.stages.kernel import method_for
from tests.cases import full_run, miss
from tests.contract.examples import KINDS, chain, draw
from tests.contract.forms import ROUTES, function, settings_of, snapshots
from tests.contract.test_contract import assert_close, assert_contract
from tests.contract.truth import Truth, stepped

SIZES = ROUTES["never dense"][0]
SCATTER = np.random.default_rng(2).uniform(-1, 1, 300)


def as_drawn(seed):
    example, random = draw(seed, SIZES), np.random.default_rng(seed)
    return example.shuffled(random) if random.random() < 0.5 else example


@pytest.mark.slow
@pytest.mark.parametrize("seed", [14496, 14640])
def test_a_functions_kernel_may_spread_where_the_run_never_went(seed):
    example = as_drawn(seed)
    _, system, run = full_run(settings_of(example, function, None))
    truth, frozen = Truth(example, run.split), Frozen(sized_like(system, run), run.split, run.u[-1])
    found = frozen.krylov_kernel(example.dt, 24, 1e-5, 1e5) / truth.units
    assert_close(found, truth.kernel(run.u[-1] / truth.units, example.dt, 24))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [14277, 14691])
def test_a_matrixs_responses_may_spread_among_other_units(seed, tmp_path, monkeypatch):
    for name, value in ROUTES["never dense"][1][exponential].items():
        monkeypatch.setattr(exponential, name, value)
    assert_contract(as_drawn(seed), snapshots, tmp_path)


@pytest.mark.parametrize("never_dense", [0, exponential.NEVER_DENSE])
@pytest.mark.parametrize("rate", [0.2, 200])
@pytest.mark.parametrize(
    "powers",
    [10 * SCATTER, 14 * SCATTER, 13 * (np.arange(300) % 2), -13 * (np.arange(300) % 2)],
    ids=["scattered", "widely scattered", "alternately large", "alternately small"],
)
def test_no_unit_moves_the_orbit_of_a_long_chain(powers, rate, never_dense, monkeypatch):
    monkeypatch.setattr(exponential, "NEVER_DENSE", never_dense)
    matrix, start, units = rate * chain(300, 1, -2.001, 1), np.eye(300)[0], 10.0**powers
    stated = sparse.csr_array(units[:, None] * matrix / units)
    found = Exponential(stated).orbit(units * start, None, 1, 100, 1e-8)
    assert miss(found / units, stepped(matrix, start, 1, 100)) < 1e-8


@pytest.mark.parametrize("seed", [5, 6, 13, 17, 38])
def test_factors_follow_the_scales_as_an_orbit_spreads(seed, monkeypatch):
    monkeypatch.setattr(exponential, "NEVER_DENSE", 0)
    random = np.random.default_rng(seed)
    matrix = list(KINDS.values())[seed % len(KINDS)](random, 260)
    units = 10 ** (14 * random.uniform(-1, 1, 260))
    start = np.eye(260, dtype=matrix.dtype)[random.integers(260)]
    stated = sparse.csr_array(units[:, None] * matrix / units)
    found = Exponential(stated).orbit(units * start, None, 1, 30, 1e-8)
    assert miss(found / units, stepped(matrix, start, 1, 30)) < 1e-8


def estimate(**settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = mzlib.estimate(**settings)
    return result, " ".join(str(each.message) for each in caught)


def clipped(x):
    x = np.maximum(x, 0)
    return np.array([-x[0] + 0.2 * x[1], x[0] - 2 * x[1]])


CLIPPED = {"system": "python", "rhs": clipped, "initial": [1, 0], "m": 1, "dt": 0.05, "t_final": 6}


def test_a_kink_is_named():
    assert "has a kink" in estimate(**CLIPPED)[1]


@pytest.mark.parametrize(
    "advice",
    [
        {"kernel": {"method": "finite-difference"}},
        {"kernel": {"method": "path"}},
        {"reference": [0, 0.1]},
    ],
    ids=["finite-difference", "path", "reference"],
)
def test_the_advice_on_a_kink_gives_the_length_of_the_side_that_the_run_is_on(advice):
    result, said = estimate(**CLIPPED | advice)
    # The run starts on the kink, so the first step of `path` still takes the mean slope.
    within = 1e-2 if advice == {"kernel": {"method": "path"}} else 1e-3
    assert result.length.item() == pytest.approx(np.log(100) / 2, rel=within)
    assert "kernel.method: tangent" not in said
    assert "reference" not in advice or "kink" not in said


@pytest.mark.parametrize(
    "term", [lambda y: y**3, lambda y: y * abs(y), lambda y: 1e4 * y**2, lambda y: np.cos(y)]
)
@pytest.mark.parametrize("unit", [1, 1e-12])
def test_curvature_is_no_kink(term, unit):
    def rhs(x):
        return np.array([1e-4 * term(x[1] / unit) - x[0], unit * x[0] - x[1]])

    assert not full_run(CLIPPED | {"rhs": rhs, "t_final": 1})[2].warnings


def test_a_first_seed_without_a_kernel_does_not_discredit_the_nudge():
    burgers = {"system": "pde", "derivatives": {2: 0.1}, "advection": 1, "initial": "sin(2*x)"}
    steps = {"n": 24, "m": 6, "dt": 0.02, "t_final": 0.6}
    case, system, run = full_run(burgers | steps | {"kernel": {"method": "finite-difference"}})
    (first,) = method_for(system, run, case.kernel).kernels(Seeds.of(run)[[0]])
    assert not first.warning
