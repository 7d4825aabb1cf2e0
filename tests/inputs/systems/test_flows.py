"""`system: navier-stokes` from end to end, in memory."""

import json

import numpy as np
import pytest

import mzlib
from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.dynamics.navier_stokes.fast import CompiledNavierStokes
from mzlib.dynamics.navier_stokes.shells import coordinate_count, shells_up_to
from mzlib.dynamics.navier_stokes.starts import random_field
from mzlib.errors import InputError
from tests.flows import EQUATION, SMALL_FLOW, simulated

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::mzlib.MzlibWarning")]


def doubts(**settings):
    return " ".join(json.loads(mzlib.estimate(**settings).warnings))


def test_shells_memory_and_noise_match_dense_exponentials():
    from scipy.linalg import expm

    from mzlib.numerics.arrays import real_matrix

    settings = {"n": 5, "m": 2, "drag": 0.3, "length": 5, "forcing": {"kolmogorov": 3}}
    result = mzlib.estimate(**SMALL_FLOW | settings | {"initial_shells": 3}, kernel={"stride": 2})
    flow = NavierStokes(2, 5, 0.2, 0.3, 3, 1.0, 5.0)
    split, step, states = flow.shells.split(2), flow.stepper(0.025), [random_field(flow, 3, 1)]
    for _ in range(20):
        states.append(step(states[-1]))
    states, kernels = np.array(states[::2]), []
    for seed, state in enumerate(split.truncate(states)):
        jacobian = flow.linearize(state)
        matrix = real_matrix(lambda v, j=jacobian: split.unresolved(j(v)), state)
        v = split.unresolved(flow.rhs(state)).view(float) @ expm(0.05 * (10 - seed) * matrix)
        kernels.append(split.resolved(jacobian(v.view(complex))))
    memory, w = np.trapezoid(kernels, dx=0.05, axis=0), flow.subgrid(states[-1], split)
    orthogonal, state = flow.orthogonal(split).stepper(0.025), states[0]
    for _ in range(20):
        state = orthogonal(state)
    estimate, last = memory + flow.subgrid(state, split), result.isel(time=-1)

    assert result.mode.values.tolist() == [1, 2]
    for name, term in {"memory": memory, "estimate": estimate, "miss": estimate - w}.items():
        np.testing.assert_allclose(last[name], flow.shells.norms(term), rtol=1e-3)
    transfer = -np.vdot(split.resolved(states[-1]), memory).real
    assert last.transfer_memory == pytest.approx(transfer, rel=1e-3)
    assert last.mode_transfer_memory.sum() == pytest.approx(transfer, rel=1e-3)
    velocity = flow.velocity(states, 16)
    np.testing.assert_allclose(result.energy, (velocity**2).sum(1).mean((1, 2)) / 2)
    np.testing.assert_allclose(result.dissipation, 0.2 * (flow.vorticity(states) ** 2).mean((1, 2)))
    np.testing.assert_allclose(result.vorticity[-1], flow.vorticity(states[-1], 64), atol=1e-5)


def test_the_recipe_and_threads_give_the_same_result():
    tangent = mzlib.estimate(**SMALL_FLOW, kernel={"stride": 5})
    recipe = mzlib.estimate(**SMALL_FLOW, kernel={"stride": 5, "method": "finite-difference"})
    shared = mzlib.estimate(**SMALL_FLOW, kernel={"stride": 5}, workers=2)
    for name in ("memory", "profile"):
        np.testing.assert_allclose(recipe[name], tangent[name], atol=1e-4 * tangent[name].max())
        np.testing.assert_allclose(shared[name], tangent[name], rtol=1e-10)


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_compiled_jacobian_slices_and_counts(dimension):
    plain, fast = NavierStokes(dimension, 5, 0.1), CompiledNavierStokes(dimension, 5, 0.1)
    state, direction = random_field(plain, 3, 1), 1e-9 * random_field(plain, 5, 2)
    exact = plain.linearize(state)(direction)
    np.testing.assert_allclose(fast.linearize(state)(direction), exact, atol=1e-22)
    u, curl = plain.velocity(state), plain.vorticity(state)
    np.testing.assert_allclose(plain.field(state)[1], u[0].reshape(12, -1)[:, 0], atol=1e-13)
    about_z = curl[2, ..., 0] if dimension == 3 else curl
    np.testing.assert_allclose(plain.vorticity_slice(state, 4), about_z[::3, ::3], atol=1e-13)
    assert all(coordinate_count(dimension, n) == shells_up_to(dimension, n).size for n in (1, 7))


def test_weak_shells_are_right_against_their_own_peaks():
    smooth = {"n": 18, "m": 10, "nu": 0.05, "initial_shells": 2, "dt": 0.02, "t_final": 0.4}
    usual, fine = (
        mzlib.estimate(**SMALL_FLOW | smooth, kernel={"stride": 5, "max_lag": 2, "tolerance": each})
        for each in (1e-4, 1e-11)
    )
    weakest = usual.subgrid.max("time")
    assert weakest[1] < 1e-5 * weakest.max()
    assert (fine.length[1:] > 0).all()
    np.testing.assert_allclose(usual.profile, fine.profile, atol=2e-4)
    np.testing.assert_allclose(usual.length, fine.length, rtol=5e-3)


def test_a_shell_that_symmetry_empties_has_no_memory():
    settings = {"dimension": 3, "n": 6, "initial": "taylor-green", "dt": 0.1, "t_final": 1}
    result = mzlib.estimate(**SMALL_FLOW | settings, kernel={"stride": 5, "max_lag": 3})
    assert (result.length[0], result.mode_error[0]) == (0, 0)
    assert (result.length[1:] > 0).all()


def test_snapshots_give_the_result_of_the_run_that_made_them():
    flow, time, states = simulated()
    own = mzlib.estimate(**SMALL_FLOW)
    read = mzlib.estimate(**EQUATION, snapshots={"values": flow.velocity(states), "time": time + 7})
    for name in ("energy", "subgrid", "memory"):
        np.testing.assert_allclose(read[name], own[name], atol=1e-5 * own[name].max())
    assert "snapshots" not in read.warnings


@pytest.mark.parametrize("cut", [np.hypot, np.maximum])
def test_a_pile_up_is_found_at_the_round_or_square_cut_of_another_solver(cut):
    flow = NavierStokes(2, 14, EQUATION["nu"])
    radius = cut(*abs(flow.shells.wavevectors.T))
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(flow.shells.size))

    def said(decay):
        state = phases * (radius <= 9) * decay(np.sqrt(flow.shells.squares))
        values = flow.velocity(np.array([state] * 3), 30)
        return doubts(**EQUATION, snapshots={"values": values, "time": [0, 0.01, 0.02]})

    assert "k² E(k) at shell 9 is still" in said(lambda k: k**-2)
    assert "spectrum is not resolved" not in said(lambda k: np.exp(-k))


def test_bad_fields_are_named():
    flow, time, states = simulated()
    velocity, x = flow.velocity(states), np.linspace(0, 2 * np.pi, 18, endpoint=False)
    short = SMALL_FLOW | {"t_final": 0.05}
    gradient = np.array([np.sin(x)[:, None] + 0 * x, np.zeros((18, 18))])
    assert "not divergence-free" in doubts(**short | {"initial": velocity[0] + 0.1 * gradient})
    assert "mean flow" in doubts(**short | {"initial": velocity[0] + 0.1})
    assert "beyond shell 4" in doubts(**short | {"initial": np.sin(x + 6 * x[:, None]), "n": 4})
    assert "spectrum is not resolved" in doubts(**SMALL_FLOW | {"nu": 1e-4, "n": 5})
    assert "resolved" not in doubts(**SMALL_FLOW).replace("unresolved", "")
    coarse = {"values": velocity[::10], "time": 3 * time[::10]}
    said = doubts(**EQUATION, snapshots=coarse)
    assert "do not satisfy the stated equation" in said
    assert "too far apart" in said


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"dimension": 4}, "`dimension`"),
        ({"m": 8}, "nothing unresolved"),
        ({"initial": "taylor_green"}, "Did you mean `taylor-green`"),
        ({"initial": "absent.npy"}, "initial: absent.npy cannot be read"),
        ({"initial": np.zeros((3, 8, 8))}, "not one snapshot of a flow in 2 dimensions"),
        ({"initial_shells": 9}, "at most n"),
        ({"forcing": {"kolmogorov": 9}}, "beyond shell"),
        ({"kernel": {"method": "path"}}, "`tangent` or `finite-difference`"),
        ({"dimension": 3, "n": 100_000}, "needs about .* of memory.*lower `n`"),
    ],
)
def test_bad_settings_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        mzlib.estimate(**SMALL_FLOW | change)
