"""The compiled kernel of a flow, against dense exponentials, the recipe and reference values."""

import numpy as np
import pytest
import xarray as xr
from scipy.linalg import expm

from mzlib.dynamics.full_order import solve
from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.dynamics.navier_stokes.fast import CompiledNavierStokes
from mzlib.dynamics.navier_stokes.starts import from_velocity, random_field, taylor_green
from mzlib.errors import BlowUpError
from mzlib.kernels import finite_difference
from mzlib.kernels.seeds import Seeds
from mzlib.kernels.tangent.flow import march
from mzlib.kernels.tangent.flow.kernels import flow_kernels
from mzlib.numerics.arrays import real_matrix


def kernel_of(flow, seed, count, lag_step, tolerance=1e-4):
    (kernel,) = flow_kernels(flow, seed[None], np.array([count]), lag_step, tolerance)
    return kernel


def dense_kernel(flow, seed, count, lag_step):
    state, size = flow.shells.padded(seed), 2 * len(seed)
    jacobian = real_matrix(flow.linearize(state), state)[size:]
    propagator, states = expm(lag_step * jacobian[:, size:]), [flow.rhs(state).view(float)[size:]]
    while len(states) < count:
        states.append(states[-1] @ propagator)
    return (np.array(states) @ jacobian[:, :size]).view(complex)


def error_of(flow, values, truth):
    difference = truth.copy()
    difference[: len(values)] -= values
    return flow.shells.norms(difference).max() / flow.shells.norms(truth).max()


def random_seed(flow, m, phase_seed, slope=0.0):
    state = random_field(flow, m, phase_seed) * flow.shells.labels**-slope
    return state[: flow.shells.ends[m]]


def in_space(plane, space, state):
    """The same flow, with a third dimension along which nothing moves or varies."""
    u, m = plane.velocity(state, 14), plane.shells.holding(len(state)).n
    u = np.repeat(u[..., None], 14, axis=-1)
    return from_velocity(space, np.array([*u, 0 * u[0]])).state[: space.shells.ends[m]]


@pytest.fixture
def steppers(monkeypatch):
    """The last shell of each stepper that is made, and whether it is careful."""
    made, original = [], march.Stepper

    def record(seed, top, lag_step, careful):
        made.append((top, careful))
        return original(seed, top, lag_step, careful)

    monkeypatch.setattr(march, "Stepper", record)
    return made


@pytest.mark.parametrize("number", range(20))
def test_any_small_flow_matches_a_dense_exponential(number):
    random = np.random.default_rng(number)
    dimension = 3 if number % 5 == 0 else 2
    n = int(random.integers(3, 5 if dimension == 3 else 13))
    m, length, speed = int(random.integers(2, n)), *10 ** random.uniform(-3, 3, 2)
    rate = speed * 2 * np.pi / length
    nu = random.choice([0, 1e-3, 0.02, 0.3]) * speed * length / (2 * np.pi)
    drag, wave = random.choice([0, 0.3]) * rate, int(random.integers(0, n + 1))
    flow = NavierStokes(dimension, n, nu, drag, wave, random.normal() * speed * rate, length)
    seed = speed * random_seed(flow, m, number, random.uniform(0, 2))
    count, lag_step = int(random.integers(2, 120)), 10 ** random.uniform(-2, 0) / rate
    truth = dense_kernel(flow, seed, count, lag_step)
    for tolerance in (1e-2, 1e-4, 1e-9):
        kernel = kernel_of(flow, seed, count, lag_step, tolerance)
        assert error_of(flow, kernel.values, truth) < tolerance


def test_lags_that_take_several_steps_each():
    flow = NavierStokes(2, 8, nu=0.002)
    seed = random_seed(flow, 3, 1)
    assert (
        error_of(flow, kernel_of(flow, seed, 4, 15).values, dense_kernel(flow, seed, 4, 15)) < 1e-4
    )


@pytest.mark.parametrize(("dimension", "n", "nu"), [(2, 60, 0.02), (2, 90, 0.004), (3, 18, 0.1)])
def test_dropping_shells_keeps_the_tolerance(dimension, n, nu, steppers):
    flow = NavierStokes(dimension, n, nu)
    seed = random_seed(flow, 3, 2, slope=1.0)
    kernel = kernel_of(flow, seed, 60, 0.05)
    assert min(top for top, _ in steppers) > 3
    assert steppers[0][0] < n
    assert not any(careful for _, careful in steppers)
    assert error_of(flow, kernel.values, kernel_of(flow, seed, 60, 0.05, 1e-7).values) < 1e-4


@pytest.mark.parametrize(("nu", "lag_step"), [(0.5, 0.02), (0.03, 0.2)])
def test_a_kernel_stops_once_it_has_died_out(nu, lag_step):
    """At the lower viscosity, the bound on growth alone would never allow it."""
    flow = NavierStokes(2, 8, nu)
    seed = random_seed(flow, 3, 0)
    kernel = kernel_of(flow, seed, 1000, lag_step)
    assert len(kernel.values) < 400
    assert error_of(flow, kernel.values, dense_kernel(flow, seed, 1000, lag_step)) < 1e-4


def test_a_kernel_that_dips_and_grows_again_is_followed():
    """A plane flow, with a trace of a third dimension that its strain makes grow."""
    plane, space = NavierStokes(2, 4, nu=0.0, drag=0.08), NavierStokes(3, 4, nu=0.0, drag=0.08)
    seed = in_space(plane, space, random_seed(plane, 2, 3)) + 1e-5 * random_seed(space, 2, 0)
    truth = dense_kernel(space, seed, 230, 1.0)
    sizes = np.linalg.norm(truth, axis=1)
    assert sizes.min() < 1e-4 * min(sizes[0], sizes[-1])
    assert error_of(space, kernel_of(space, seed, 230, 1.0).values, truth) < 1e-4


def test_rounding_that_breaks_a_symmetry_is_not_left_to_grow(steppers):
    """A plane flow keeps its plane kernel, though it is unstable across that plane."""
    plane, space = NavierStokes(2, 6, nu=0.002), NavierStokes(3, 6, nu=0.002)
    seed = random_seed(plane, 2, 3)
    for count in (10, 150):
        truth = np.array(
            [in_space(plane, space, each) for each in dense_kernel(plane, seed, count, 1.0)]
        )
        assert (
            error_of(
                space, kernel_of(space, in_space(plane, space, seed), count, 1.0).values, truth
            )
            < 1e-4
        )
        assert any(careful for _, careful in steppers) == (count == 150)


def test_a_rounded_rate_of_growth_does_not_add_up_over_many_lags():
    flow = NavierStokes(3, 2, nu=0.0108)
    seed = random_seed(flow, 1, 212)
    kernel, truth = kernel_of(flow, seed, 272, 1.92, 1e-5), dense_kernel(flow, seed, 272, 1.92)
    assert error_of(flow, kernel.values, truth) < 1e-5


def test_a_strong_unresolved_force_does_not_drown_the_first_lag():
    flow = NavierStokes(2, 11, nu=2.7, kolmogorov=4, amplitude=1000)
    seed = random_seed(flow, 1, 406)
    truth = dense_kernel(flow, seed, 5, 2.0)
    assert error_of(flow, kernel_of(flow, seed, 5, 2.0).values, truth) < 1e-4


def test_a_kernel_that_rounding_decides_says_so():
    plane, space = NavierStokes(2, 4, nu=0.0), NavierStokes(3, 4, nu=0.0)
    assert kernel_of(space, in_space(plane, space, random_seed(plane, 2, 3)), 300, 1.0).error > 1e-2


def test_a_kernel_that_outgrows_every_number_names_the_setting():
    flow = NavierStokes(3, 3, nu=0, drag=-5)
    with pytest.raises(BlowUpError, match="max_lag"):
        kernel_of(flow, random_seed(flow, 1, 0), 1000, 10.0, 1e-7)


def test_a_shear_beside_a_parallel_force_has_no_kernel():
    flow = NavierStokes(2, 8, nu=0.01, kolmogorov=5)
    seed = NavierStokes(2, 3, nu=0, kolmogorov=2).force
    assert not kernel_of(flow, seed, 20, 0.1).values.any()


def test_seeds_without_a_kernel_give_zeros():
    flow = NavierStokes(3, 8, nu=0.01, kolmogorov=2)
    seeds = np.array([taylor_green(flow), flow.force, 0 * flow.force])[:, : flow.shells.ends[3]]
    for kernel in flow_kernels(flow, seeds, np.array([9, 9, 9]), 0.1, 1e-4):
        np.testing.assert_array_equal(kernel.values, np.zeros((1, seeds.shape[1])))


@pytest.mark.parametrize(("kind", "dimension"), [(NavierStokes, 2), (CompiledNavierStokes, 3)])
def test_the_papers_recipe_gives_the_same_kernels(kind, dimension):
    flow = kind(dimension, 5, nu=0.05, drag=0.1, kolmogorov=4)
    run = solve(flow, flow.shells.split(2), random_field(flow, 2, 5), 0.05, 12)
    seeds = Seeds.of(run, stride=6)
    recipes = finite_difference.Kernel(flow, run, 1e-4).kernels(seeds)
    kernels = flow_kernels(flow, seeds.state, seeds.lag_counts, seeds.lag_step, 1e-4)
    for recipe, kernel in zip(recipes, kernels, strict=True):
        assert not recipe.warning
        assert error_of(flow, kernel.values, recipe.values) < 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("name", ["taylor-green", "vortices"])
def test_reference_values(name, shared):
    known = xr.load_dataset(shared / "reference" / f"{name}.nc")
    flow = CompiledNavierStokes(int(known.dimension), int(known.n), float(known.nu))
    state = from_velocity(flow, known.initial).state if "initial" in known else taylor_green(flow)
    step, states = flow.stepper(known.attrs["dt"]), []
    for _ in known.time:
        states.append(state)
        for _ in range(known.stride):
            state = step(state)
    states, split = np.array(states), flow.shells.split(int(known.m))
    np.testing.assert_allclose(flow.energy(states), known.energy, rtol=1e-5)
    np.testing.assert_allclose(flow.dissipation(states), known.dissipation, rtol=1e-5)
    seeds = split.resolved(states)
    transfer = -(seeds.conj() * flow.subgrid(states, split)).real.sum(axis=1)
    assert abs(transfer - known.transfer_subgrid).max() < 2e-3 * abs(transfer).max()
    for seed, norms in zip(seeds[1::7], known.kernel_norm.values[1::7], strict=True):
        found = flow.shells.norms(kernel_of(flow, seed, len(norms), float(known.lag[1])).values)
        # Each shell against its own peak. Symmetry leaves some with rounding alone.
        peaks = np.maximum(norms.max(axis=0), 1e-3 * norms.max())
        assert (abs(found - norms) < 2e-3 * peaks).all()
