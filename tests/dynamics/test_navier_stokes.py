"""Navier-Stokes against exact solutions and conservation, and compiled against plain."""

import numpy as np
import pytest

from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.dynamics.navier_stokes.fast import CompiledNavierStokes
from mzlib.dynamics.navier_stokes.shells import shells_up_to
from mzlib.dynamics.navier_stokes.starts import (
    from_velocity,
    from_vorticity,
    random_field,
    taylor_green,
)
from mzlib.dynamics.system import System

both = pytest.mark.parametrize("kind", [NavierStokes, CompiledNavierStokes])
dimensions = pytest.mark.parametrize("dimension", [2, 3])


def grid(*points):
    return np.meshgrid(*(2 * np.pi * np.arange(count) / count for count in points), indexing="ij")


def after(flow, state, dt, steps):
    step = flow.stepper(dt)
    for _ in range(steps):
        state = step(state)
    return state


@dimensions
def test_shells_hold_each_wavevector_or_its_opposite_once(dimension):
    shells = shells_up_to(dimension, 5)
    every = np.mgrid[(slice(-6, 7),) * dimension].reshape(dimension, -1).T
    inside = [tuple(k) for k in every if 1 <= round(np.linalg.norm(k)) <= 5]
    assert sorted(map(tuple, [*shells.wavevectors, *-shells.wavevectors])) == sorted(inside)
    np.testing.assert_array_equal(shells.labels, np.rint(np.sqrt(shells.squares)))
    fewer = shells_up_to(dimension, 3).wavevectors
    np.testing.assert_array_equal(shells.wavevectors[: len(fewer)], fewer)
    assert set(shells.split(3).modes) == {1, 2, 3}


@dimensions
def test_sums_over_a_state_are_means_over_the_box(dimension):
    flow = NavierStokes(dimension, 5, nu=0.3, length=1.7)
    a, b = random_field(flow, 5, 1), random_field(flow, 4, 2)
    points = 12**dimension
    assert np.vdot(a, b).real == pytest.approx(np.vdot(*flow.velocity(np.array([a, b]))) / points)
    assert flow.energy(a) == pytest.approx((flow.velocity(a) ** 2).sum() / 2 / points)
    assert flow.dissipation(a) == pytest.approx(0.3 * (flow.vorticity(a) ** 2).sum() / points)
    np.testing.assert_allclose(flow.spectrum(b), [*[5 ** (-5 / 3)] * 4, 0])


@both
def test_the_plane_taylor_green_vortex_decays_exactly(kind):
    flow = kind(2, 6, nu=0.05, drag=0.2, length=np.pi)
    x, y = grid(14, 14)
    decay = np.exp(-(0.05 * 8 + 0.2) * 2)
    state = after(flow, taylor_green(flow), 0.1, 20)
    exact = decay * np.array([np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y)])
    np.testing.assert_allclose(flow.velocity(state), exact, atol=1e-13)
    np.testing.assert_allclose(flow.vorticity(state), 4 * decay * np.sin(x) * np.sin(y), atol=1e-12)


@both
def test_a_beltrami_flow_decays_exactly(kind):
    flow = kind(3, 5, nu=0.03)
    x, y, z = 2 * np.array(grid(12, 12, 12))
    abc = np.array(
        [
            np.sin(z) + 0.4 * np.cos(y),
            0.7 * np.sin(x) + np.cos(z),
            0.4 * np.sin(y) + 0.7 * np.cos(x),
        ]
    )
    state = after(flow, from_velocity(flow, abc).state, 0.05, 10)
    np.testing.assert_allclose(flow.velocity(state), np.exp(-0.06) * abc, atol=1e-13)
    np.testing.assert_allclose(flow.vorticity(state), 2 * np.exp(-0.06) * abc, atol=1e-12)


@both
def test_taylor_green_first_moves_as_its_authors_found(kind):
    flow = kind(3, 4, nu=0, length=np.pi)
    x, y, z = 2 * np.array(grid(10, 10, 10))
    exact = [-np.sin(x) * np.cos(z), -np.sin(y) * np.cos(z), (np.cos(x) + np.cos(y)) * np.sin(z)]
    rate = flow.velocity(flow.rhs(taylor_green(flow)))
    np.testing.assert_allclose(rate, 2 * np.array(exact) / 8, atol=1e-14)


@both
@dimensions
def test_a_force_drives_kolmogorov_flow_from_rest(kind, dimension):
    flow = kind(dimension, 4, nu=0.1, drag=0.3, kolmogorov=3, amplitude=0.7, length=4 * np.pi)
    rate, y = 0.1 * 1.5**2 + 0.3, grid(*[10] * dimension)[1]
    u = flow.velocity(after(flow, np.zeros(flow.shells.size, complex), 0.25, 4))
    np.testing.assert_allclose(u[0], 0.7 * -np.expm1(-rate) / rate * np.sin(3 * y), atol=1e-13)
    np.testing.assert_allclose(u[1:], 0, atol=1e-13)


@both
@dimensions
def test_energy_is_conserved_without_viscosity(kind, dimension):
    flow = kind(dimension, 5, nu=0)
    start = random_field(flow, 5, 3)
    assert abs(np.vdot(start, flow.rhs(start)).real) < 1e-14
    end = after(flow, start, 0.01, 30)
    assert np.linalg.norm(end - start) > 0.1
    assert flow.energy(end) == pytest.approx(flow.energy(start), rel=1e-8)


@dimensions
def test_the_jacobian_and_the_subgrid_term_follow_from_the_rhs(dimension):
    flow = NavierStokes(dimension, 5, nu=0.1, drag=0.2, kolmogorov=2, length=3)
    u, *v = (random_field(flow, 5, phase_seed) for phase_seed in range(3))
    v, split = np.array(v), flow.shells.split(2)
    # A central difference of a quadratic is exact.
    difference = (flow.rhs(u + v) - flow.rhs(u - v)) / 2
    np.testing.assert_allclose(flow.linearize(u)(v), difference, atol=1e-13)
    np.testing.assert_allclose(flow.subgrid(v, split), System.subgrid(flow, v, split), atol=1e-13)


@pytest.mark.parametrize(
    ("dimension", "n"), [(2, 1), (2, 5), (2, 16), (2, 33), (2, 150), (3, 1), (3, 6), (3, 19)]
)
def test_compiled_advection_is_the_plain_one_on_any_number_of_threads(monkeypatch, dimension, n):
    monkeypatch.setattr("mzlib.dynamics.navier_stokes.packed.POINTS_PER_THREAD", 1000)
    plain = NavierStokes(dimension, n, nu=0, length=5)
    state = random_field(plain, n, n)
    one, three = (
        CompiledNavierStokes(dimension, n, nu=0, length=5, threads=threads).rhs(state)
        for threads in (1, 3)
    )
    np.testing.assert_allclose(one, plain.rhs(state), atol=1e-13)
    np.testing.assert_array_equal(one, three)


@dimensions
def test_the_compiled_step_is_the_plain_one(dimension):
    flows = [
        kind(dimension, 6, 0.05, 0.1, 2, 0.7, 5) for kind in (NavierStokes, CompiledNavierStokes)
    ]
    states = np.array([random_field(flows[0], 6, phase_seed) for phase_seed in range(2)])
    # A state that blew up leaves nothing behind in the work arrays.
    flows[1].stepper(0.05)(np.nan * states)
    np.testing.assert_allclose(*(after(flow, states, 0.05, 3) for flow in flows), atol=1e-14)


def test_a_field_on_any_grid_gives_its_state_and_what_that_leaves_out():
    flow = NavierStokes(2, 6, nu=0, length=3)
    x, y = grid(21, 8)
    vortex = np.array([np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y)])
    # A mean, a gradient, a wave beyond shell 6, and one at the Nyquist wavenumber.
    rest = [0.1 + 0.2 * np.sin(2 * x) + 0.4 * np.cos(4 * y), 0.3 * np.sin(8 * x)]
    state, *shares = from_velocity(flow, vortex + rest)
    np.testing.assert_allclose(state, taylor_green(flow), atol=1e-15)
    squares = np.array([0.01, 0.02, 0.16 + 0.045])
    np.testing.assert_allclose(shares, np.sqrt(squares / (0.5 + squares.sum())))
    state = random_field(flow, 6, 0)
    np.testing.assert_allclose(from_vorticity(flow, flow.vorticity(state)).state, state, atol=1e-15)


@pytest.mark.slow
def test_taylor_green_follows_a_published_simulation_while_it_is_resolved(shared):
    published = np.loadtxt(shared / "data" / "TGV_Re1600.dat")
    flow = CompiledNavierStokes(3, 21, nu=1 / 1600)
    state = after(flow, taylor_green(flow), 0.05, 40)
    _, energy, _, dissipation = published[abs(published[:, 0] - 2).argmin(), :4]
    assert flow.energy(state) == pytest.approx(energy, rel=1e-6)
    assert flow.dissipation(state) == pytest.approx(dissipation, rel=1e-3)
