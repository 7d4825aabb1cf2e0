"""One contract for every form and route: all agree with a dense exponential, in any units."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import mzlib
from mzlib.kernels.seeds import Seeds
from mzlib.stages.kernel import method_for
from tests.cases import full_run
from tests.contract.examples import KINDS, MULTIPLE, draw
from tests.contract.forms import (
    FORMS,
    ROUTES,
    settings_of,
    sparse_matrix,
    with_jacobian,
    with_sparse_jacobian,
)
from tests.contract.truth import WEAKEST, Truth, states_of

TOLERANCE = 1e-4
EXAMPLES = {"small": len(KINDS), "medium": 2, "never dense": len(KINDS)}
# Kinds and forms come in turn. Their numbers share no factor, so every kind meets every form.
CASES = [
    (route, seed, FORMS[(seed + offset) % len(FORMS)])
    for turn in range(MULTIPLE)
    for offset, (route, count) in enumerate(EXAMPLES.items())
    for seed in range(7000 * offset + turn * count, 7000 * offset + (turn + 1) * count)
]
# What larger draws have caught.
CAUGHT = [
    ("small", 16, with_sparse_jacobian),
    ("small", 51, with_jacobian),
    ("never dense", 14059, with_jacobian),
    ("never dense", 14117, sparse_matrix),
]
FALSE_ALARMS = ("fails its own test", "do not satisfy")


def assert_close(found, true, peaks=None):
    """In each mode, against its own peak."""
    peaks = abs(true).max(axis=0) if peaks is None else peaks
    allowed = TOLERANCE * np.maximum(peaks, WEAKEST * peaks.max())
    assert (abs(found - true).max(axis=0) <= allowed).all(), abs(found - true).max(axis=0) / allowed


def estimate(settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = mzlib.estimate(**settings)
    said = " ".join(str(each.message) for each in caught)
    assert not any(alarm in said for alarm in FALSE_ALARMS), said
    return result


def assert_contract(example, form, folder):
    print(example)
    settings = settings_of(example, form, folder)
    case, system, run = full_run(settings)
    truth = Truth(example, run.split)
    assert_close(run.u / truth.units, truth.u, np.full(1, 0.01 * abs(states_of(example)).max()))
    if isinstance(example.split.get("basis"), str):
        strengths = np.linalg.svd(states_of(example), compute_uv=False)
        assert_close(np.linalg.norm(truth.u, axis=0), strengths[: run.u.shape[1]], strengths[:1])

    # Any seeds, in several calls, with lags that reach past the end of the run.
    method, seeds = method_for(system, run, case.kernel), Seeds.of(run)
    for snapshot, lags in ((example.steps // 2, 5), (example.steps, 2 * example.steps)):
        (kernel,) = method.kernels(replace(seeds[[snapshot]], lag_counts=np.array([lags])))
        found = np.pad(kernel.values, ((0, lags - len(kernel.values)), (0, 0))) / truth.units
        assert_close(found, truth.kernel(run.u[snapshot] / truth.units, run.lag_step, lags))

    result = estimate(settings)
    assert_close(result.memory.values / truth.units, *truth.memory())
    noise, subgrid = truth.noise(), abs(run.subgrid / truth.units).max(axis=0)
    peaks = np.maximum(abs(noise).max(axis=0), WEAKEST * subgrid)
    assert_close(result.noise.values / truth.units, noise, peaks)


@pytest.mark.parametrize(("route", "seed", "form"), list(dict.fromkeys(CASES + CAUGHT)))
def test_runs_kernels_memory_and_noise_are_the_dense_exponentials(
    route, seed, form, tmp_path, monkeypatch
):
    sizes, limits = ROUTES[route]
    for module, values in limits.items():
        for name, value in values.items():
            monkeypatch.setattr(module, name, value)
    example = draw(seed, sizes)
    # The truth does not depend on the order of the variables, so neither may the answer.
    random = np.random.default_rng(seed)
    assert_contract(example.shuffled(random) if random.random() < 0.5 else example, form, tmp_path)


@pytest.mark.parametrize("seed", range(len(FORMS) * MULTIPLE))
def test_a_kernel_of_one_shape_has_one_length_whatever_the_run(seed, tmp_path):
    """With one variable on each side of the split, every seed's kernel is a multiple of exp(−s)."""
    random, form = np.random.default_rng(seed), FORMS[seed % len(FORMS)]
    matrix = np.array([[random.uniform(-1.5, 0.3), random.uniform(0.1, 1)], [0.5, -1]])
    shape = {"matrix": matrix, "start": np.array([1.0, 0]), "split": {"m": 1}, "stride": 10}
    example = replace(draw(seed, [3]), **shape, units=10 ** random.uniform(-14, 14, 2), dt=0.1)
    for steps in (70, 10 * int(random.integers(8, 20))):
        result = estimate(settings_of(replace(example, steps=steps), form, tmp_path))
        assert result.length.item() == pytest.approx(np.log(100), rel=1e-3)
