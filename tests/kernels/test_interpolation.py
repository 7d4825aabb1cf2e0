"""Kernels between the seeds that were solved, against a dense exponential."""

import os

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import expm

from mzlib.kernels.tangent.banded.plain import dense_kernel
from tests.cases import KS, full_run, miss, summed_kernels
from tests.workspace import SMALL_BURGERS

DT, STEPS = 0.02, 240
EXAMPLES = int(os.environ.get("MZLIB_EXAMPLES", 1))


def blocks(x, kink):
    """J₁₂, J₂₂ and R̃ of a model that is linear in its two unresolved variables."""
    damping = 1.5 + x[0] ** 2 + kink * (x[1] > 0.9)
    return np.array([[1, x[1]], [0, 1e-9]]), np.array([[-damping, 3 * x[0]], [-2, -1]]), x**3 - x


def rhs(state, kink):
    j12, j22, forcing = blocks(state[:2], kink)
    return np.r_[j12 @ state[2:], j22 @ state[2:] + forcing]


def checked(tmp_path, states, time, kink=0.0, tolerance=1e-4):
    """The share of the seeds that were solved, once all are known to be right."""
    np.savez(tmp_path / "run.npz", t=time, u=np.pad(states, ((0, 0), (0, 2))))
    case = {"system": "python", "rhs": rhs, "parameters": {"kink": kink}, "m": 2, "dt": DT}
    case |= {"snapshots": tmp_path / "run.npz", "kernel": {"tolerance": tolerance, "max_lag": 1.5}}
    sums, found = summed_kernels(case)
    for seed, kernel in zip(states, found, strict=True):
        j12, j22, vector = blocks(seed, kink)
        step, truth = expm(sums.seeds.lag_step * j22), []
        for _ in kernel:
            truth.append(j12 @ vector)
            vector = step @ vector
        assert np.abs(kernel - truth).max() <= tolerance * np.abs(truth).max() + 1e-14
    return sums.solved / len(states)


def wave(time, speed=1.0):
    return np.c_[0.8 * np.sin(speed * time + 0.3), 0.2 + 0.71 * np.cos(0.7 * speed * time - 2)]


def test_a_smooth_run_needs_few_solves(tmp_path):
    time = np.arange(STEPS) * DT
    assert checked(tmp_path, wave(time, 0.5), time) < 0.25


@pytest.mark.parametrize("flaw", ["noise", "glitch", "jump", "kink", "uneven", "burst"])
@pytest.mark.parametrize("seed", range(EXAMPLES))
def test_a_rough_run_is_still_within_tolerance(tmp_path, flaw, seed):
    random = np.random.default_rng(seed)
    time = np.cumsum(DT * (random.uniform(0.3, 1.7, STEPS) if flaw == "uneven" else np.ones(STEPS)))
    states, at = wave(time, random.uniform(0.7, 2)), random.integers(30, STEPS - 30)
    size = 10 ** random.uniform(-4.5, -2)
    if flaw == "noise":
        states += size * random.normal(size=states.shape)
    elif flaw == "glitch":
        states[at] += size
    elif flaw == "jump":
        states[at:] += size
    elif flaw == "burst":
        states[:, 0] += 30 * size * np.exp(-(((time - time[at]) / (1.5 * DT)) ** 2))
    checked(tmp_path, states, time, kink=0.5 * (flaw == "kink"))


@pytest.mark.parametrize(
    ("case", "tolerance"),
    [
        (SMALL_BURGERS | {"dt": 0.004}, 1e-4),
        (SMALL_BURGERS | {"dt": 0.004}, 1e-7),
        (KS | {"dt": 2e-4, "t_final": 0.06}, 1e-3),
    ],
)
def test_a_pde_is_within_tolerance_between_its_nodes(case, tolerance):
    sums, found = summed_kernels(case | {"kernel": {"tolerance": tolerance}})
    system, seeds = full_run(case)[1], sums.seeds
    assert sums.solved < len(seeds) / 2
    for seed in range(1, len(seeds), 9):
        arguments = seeds.state[seed], 0, seeds.range_lags, seeds.lag_step
        assert (
            miss(found[seed], dense_kernel(system.symbol, system.coupling, *arguments)) < tolerance
        )


def test_a_profile_from_some_seeds_of_each_gap_is_that_of_all(monkeypatch):
    monkeypatch.setattr("mzlib.memory.sums.SAMPLED_FROM", 0)
    sums, found = summed_kernels(SMALL_BURGERS | {"dt": 0.002})
    sampled, whole = sums.magnitudes.sums.sum(axis=0), np.abs(found).sum(axis=0)
    assert 1e-7 < np.abs(sampled / whole.max(axis=0) - whole / whole.max(axis=0)).max() < 1e-4


def pulse(t):
    return 1.0 * (3.005 <= t < 3.045)


@pytest.mark.parametrize("heater", [30, 31])
def test_a_pulse_in_any_row_of_a_large_system_is_seen(heater):
    """Heat takes so long to reach the resolved cells that their run shows no kink."""
    size, m = 2048, 20
    rod = sparse.diags_array([2.0, -4.0, 2.0], offsets=[-1, 0, 1], shape=(size, size)).tocsr()
    case = {"system": "linear", "matrix": rod, "initial": 1.0 * (np.arange(size) < m), "m": m}
    case["input"] = {"matrix": 100.0 * (np.arange(size) == heater), "signal": pulse}
    case |= {"dt": DT, "t_final": DT * STEPS}
    run, (_, found) = full_run(case)[2], summed_kernels(case)
    response = 2 * expm(200 * DT * rod[m:100, m:100].toarray())[0]
    for t, u, kernel in zip(run.time, run.u, found, strict=True):
        true = 2 * response[0] * u[-1] + 100 * response[heater - m] * pulse(t)
        assert kernel[200, -1] == pytest.approx(true, abs=1e-3)


def test_a_pulse_in_a_weak_coupling_is_seen():
    def coupled(t, x):
        return np.array([np.sin(t) - x[0] + 1e-6 * (1 + pulse(t)) * x[1], 2 + x[0] - 3 * x[1]])

    case = {"system": "python", "rhs": coupled, "initial": [1, 0], "m": 1, "dt": DT}
    case |= {"t_final": DT * STEPS}
    run, (sums, found) = full_run(case)[2], summed_kernels(case)
    assert sums.solved < STEPS / 2
    for t, u, kernel in zip(run.time, run.u, found, strict=True):
        assert kernel[0] == pytest.approx(1e-6 * (1 + pulse(t)) * (2 + u), rel=1e-3)
