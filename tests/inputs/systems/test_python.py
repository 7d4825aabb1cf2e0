"""`system: python`, against closed forms and against Jacobians written by hand."""

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import expm

import mzlib
from mzlib.closures.models.general.none import Galerkin
from mzlib.closures.stepping import follow
from mzlib.closures.trial import course_of
from mzlib.errors import BlowUpError, InputError
from tests.cases import BRUSSELATOR, full_run, kernels, miss
from tests.closures.calibrated import reduced

pytestmark = pytest.mark.filterwarnings("ignore::mzlib.errors.MzlibWarning")


def case(rhs, initial, **settings):
    usual = {"m": 1, "dt": 0.05, "t_final": 2}
    return {"system": "python", "rhs": rhs, "initial": initial, **usual, **settings}


def exact_kernel(rhs, jacobian, seed, size, dt, count):
    """J₁₂ exp(s J₂₂) R̃ for real variables, of which the first are resolved."""
    m = len(seed)
    state = np.pad(seed, (0, size - m))
    matrix = sparse.csr_array(jacobian(state)).toarray()
    step, vector, values = expm(dt * matrix[m:, m:]), rhs(state)[m:], []
    for _ in range(count):
        values.append(matrix[:m, m:] @ vector)
        vector = step @ vector
    return np.array(values)


def assert_kernels_are_exact(settings, rhs, jacobian, tolerance=1e-4, units=1.0):
    run, found = kernels(settings, [0, 7])
    size, m = run.start.size, run.u.shape[1]
    units = np.broadcast_to(units, size)[:m]
    for seed, values in zip(run.u[[0, 7]] / units, found, strict=True):
        exact = exact_kernel(rhs, jacobian, seed, size, run.lag_step, len(values))
        assert miss(values / units, exact) < tolerance


def brusselator(x, A, B):
    return [A - (B + 1) * x[0] + x[0] ** 2 * x[1], B * x[0] - x[0] ** 2 * x[1]]


def curved(x):
    a, b, c = x
    return np.array(
        [np.sin(3 * b) + a * np.expm1(c) - a, a - 2 * np.tanh(b) + c, a * a - c - c * abs(c)]
    )


def curved_jacobian(x):
    a, b, c = x
    return [
        [np.expm1(c) - 1, 3 * np.cos(3 * b), a * np.exp(c)],
        [1, -2 / np.cosh(b) ** 2, 1],
        [2 * a, 0, -1 - 2 * abs(c)],
    ]


def rod(size, conduction):
    """A nonlinear heat equation, heated in the middle."""
    stencil = conduction * sparse.diags_array([1.0, -2, 1], offsets=[-1, 0, 1], shape=(size, size))
    source = np.exp(-(np.linspace(-3, 3, size) ** 2))
    return (
        lambda u: stencil @ u + source - u - np.sin(u) ** 2,
        lambda u: stencil - sparse.diags_array(1 + np.sin(2 * u)),
    )


@pytest.mark.parametrize("method", ["tangent", "finite-difference"])
def test_the_brusselator_equals_the_built_in_one(method):
    shared = BRUSSELATOR | {"dt": 0.01, "kernel": {"method": method, "stride": 20}}
    built_in = mzlib.estimate(**shared)
    own = mzlib.estimate(**shared | {"system": "python"}, rhs=brusselator, initial=[1, 0], m=1)
    for name in ("subgrid", "memory", "length"):
        assert miss(own[name], built_in[name]) < 2e-5


@pytest.mark.parametrize(
    "units", [1, 1e-12, 1e12, (1e8, 1e-8, 1), (1e-9, 1e3, 1e9)], ids=lambda units: str(units)
)
def test_no_jacobian_is_needed_at_any_scale(units):
    units = np.broadcast_to(units, 3).astype(float)
    settings = case(lambda x: units * curved(x / units), units * [0.5, 0, 0])
    assert_kernels_are_exact(settings, curved, curved_jacobian, 1e-5, units)
    plain = full_run(case(curved, [0.5, 0, 0]))[2]
    assert miss(full_run(settings)[2].u / units[0], plain.u) < 1e-7


def test_a_large_offset_hides_no_curvature():
    def rhs(x):
        return np.array([np.sin(x[1]) - x[0], x[0] + np.sin(1e3 - x[1]) + np.sin(x[1] / 3)])

    def jacobian(x):
        return [[-1, np.cos(x[1])], [1, np.cos(x[1] / 3) / 3 - np.cos(1e3 - x[1])]]

    assert_kernels_are_exact(case(rhs, [1, 1e3]), rhs, jacobian, 1e-5)


@pytest.mark.parametrize(("size", "conduction"), [(12, 1e6), (120, 3), (120, 1e5)])
@pytest.mark.parametrize("given", [None, "jacobian", "jvp"])
def test_every_route_meets_the_tolerance(size, conduction, given):
    rhs, jacobian = rod(size, conduction)
    derivative = {"jacobian": jacobian, "jvp": lambda u, v: jacobian(u) @ v}
    settings = case(rhs, np.linspace(1, 0, size), m=size // 2, dt=0.1 / conduction**0.5)
    settings |= {"t_final": 20 * settings["dt"]} | ({given: derivative[given]} if given else {})
    assert_kernels_are_exact(settings, rhs, jacobian)


def test_a_spectral_model_whose_high_modes_are_rounding_error():
    burgers = {"system": "burgers", "m": 3, "n": 18, "nu": 3, "dt": 0.002, "t_final": 0.2}
    _, system, run = full_run(burgers)
    own = case(system.rhs, run.start, m=3, dt=0.002, t_final=0.2)
    assert miss(kernels(own, [50])[1], kernels(burgers, [50])[1]) < 2e-4


def test_robertsons_stiff_reactions_by_both_methods():
    def rhs(x):
        slow, middle, fast = 0.04 * x[0], 1e4 * x[1] * x[2], 3e7 * x[1] ** 2
        return np.array([middle - slow, slow - middle - fast, fast])

    settings = case(rhs, [1, 0, 0], m=None, resolved=[1, 3], dt=1, t_final=40)
    run = full_run(settings)[2]
    assert run.u[-1] == pytest.approx([0.7158270687, 0.2841637457], rel=1e-7)
    settings |= {"dt": 1e-4, "t_final": 4e-3, "initial": [0.7, 0, 0.3]}
    run, (tangent,) = kernels(settings, [0])
    rate = 1e4 * 0.3
    exact = rate * 0.04 * 0.7 * np.exp(-rate * 1e-4 * np.arange(41))
    assert miss(tangent[:, 0], exact) < 1e-4
    (recipe,) = kernels(settings | {"kernel": {"method": "finite-difference"}}, [0])[1]
    assert miss(recipe[:, 0], exact) < 1e-3


def test_a_run_at_its_stability_limit_is_as_accurate_at_every_snapshot():
    matrix = 100 * sparse.diags_array([1.0, -2, 1], offsets=[-1, 0, 1], shape=(90, 90)).toarray()
    start = np.random.default_rng(0).normal(size=90)
    run = full_run(case(matrix.dot, start, m=45, dt=0.5, t_final=6))[2]
    assert miss(run.u, [(expm(t * matrix) @ start)[:45] for t in run.time]) < 1e-7


def test_the_recipe_follows_a_stiff_system():
    rhs, jacobian = rod(12, 1e3)
    stiff = case(rhs, np.ones(12), dt=0.01, m=2)
    assert_kernels_are_exact(stiff | {"kernel": {"method": "finite-difference"}}, rhs, jacobian)


def test_the_recipe_says_when_its_nudge_is_lost():
    settings = case(lambda x: 1e9 * curved(x / 1e9), [5e8, 0, 0], t_final=0.2)
    with pytest.warns(mzlib.MzlibWarning, match="does not suit the scale"):
        mzlib.estimate(**settings, kernel={"method": "finite-difference"})


def test_a_complex_system_that_conjugates_equals_its_real_form():
    def rhs(z):
        return np.array(
            [1j * z[0] + z[1].conj() * z[0], z[0] ** 2 - (1 + 2j) * z[1] + z[1].real / 2]
        )

    whole = mzlib.estimate(**case(rhs, [1, "0.5-0.2i"]))
    parts = mzlib.estimate(
        **case(lambda x: rhs(x.view(complex)).view(float), [1, 0, 0.5, -0.2], m=2)
    )
    for name in ("subgrid", "memory", "noise"):
        assert miss(whole[name].values.view(float), parts[name].values) < 1e-6


def test_a_real_start_becomes_complex_if_the_function_is():
    run = full_run(case(lambda z: 1j * z[::-1], [1, 0]))[2]
    assert miss(run.subgrid[:, 0], -np.sin(run.time)) < 1e-7
    assert np.iscomplexobj(run.u)


def test_the_noise_follows_the_pseudo_orthogonal_equation():
    # There dx/dt = x y and dy/dt = −y, so F = x y is known in closed form.
    result = mzlib.estimate(**case(lambda s: [s[0] * s[1] - s[0], s[0] - s[1]], [2, 0.5]))
    y = 0.5 * np.exp(-result.time.values)
    assert miss(result.noise[:, 0], 2 * np.exp(0.5 - y) * y) < 1e-5


def test_a_function_may_reuse_its_arrays_and_take_lists():
    out = np.empty(2)

    def rhs(x, rates):
        x *= -rates
        out[:] = x[0] - x[1], x[1] - x[0]
        return out

    run = full_run(case(rhs, [1, 0], parameters={"rates": [1, "1e0"]}))[2]
    assert miss(run.u[:, 0], (1 + np.exp(-2 * run.time)) / 2) < 1e-7


def test_workers_load_the_file_for_themselves(tmp_path):
    (tmp_path / "own_rates.py").write_text("RATE = 3\n")
    (tmp_path / "model.py").write_text(
        "from own_rates import RATE\ndef rhs(x): return [x[1], x[0] - RATE * x[1]]\n"
    )
    # So few seeds are all solved, whatever the shards.
    kernel = {"stride": 10}
    result = mzlib.estimate(**case(f"{tmp_path}/model.py:rhs", [1, 0]), kernel=kernel, workers=2)
    alone = mzlib.estimate(**case(f"{tmp_path}/model.py", [1, 0]), kernel=kernel)
    assert miss(result.memory, alone.memory) < 1e-12


def wrong_where_zero(x):
    return np.array(curved_jacobian(x)) + np.diag([0, 0, x[2]])


def fails_later(x):
    return [1, [0][int(x[0])]]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"jacobian": wrong_where_zero}, "jacobian: its row 3 differs"),
        ({"jvp": lambda x, v: v @ curved_jacobian(x)}, "jvp: its row 1 differs"),
        ({"jacobian": curved}, r"jacobian: .*shape \(3, 3\), but it returned the shape \(3,\)"),
        ({"rhs": lambda s, x: x}, "could be read in two ways"),
        ({"parameters": {"rate": 1}}, "unexpected keyword argument 'rate'"),
        ({"rhs": lambda x: None}, "it returned `None`"),
        ({"rhs": np.float32}, "double precision"),
        ({"rhs": np.log}, "component 2 is not finite"),
        ({"rhs": fails_later, "initial": [0, 0]}, r"test_python.py, line \d+: IndexError"),
        ({"rhs": lambda x: [np.sqrt(x[1]), 1], "initial": [0, 1]}, "not finite on both sides"),
        (
            {"rhs": lambda x: [1, 1 / x[1] if x[1] else np.inf], "initial": [0, 1]},
            "unresolved variables are zero",
        ),
    ],
)
def test_a_slip_in_a_function_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        mzlib.estimate(**case(curved, [0.5, 0, 0]) | changes)


def test_a_subgrid_term_without_a_value_is_not_stored():
    with pytest.raises(BlowUpError, match=r"not finite at t = 0.*unresolved variables are zero"):
        full_run(case(lambda x: [np.log(x[1]), 1], [0, 1]))


def test_a_solution_without_bound_says_when():
    with pytest.raises(BlowUpError, match=r"blows up at t = 1\b"):
        mzlib.estimate(**case(np.square, [1, 0]))


@pytest.mark.parametrize(("dt", "is_resolved"), [(1e-2, False), (1e-5, True)])
def test_a_dt_too_long_for_a_stiff_kernel_gets_the_one_that_would_do(dt, is_resolved):
    settings = case(lambda x: [x[1] - x[0], 1.5e4 * (x[0] ** 2 - x[1])], [0.5, 0], dt=dt)
    settings |= {"t_final": 500 * dt}
    assert ("Lower `dt` to about 1e-05" in " ".join(full_run(settings)[2].warnings)) != is_resolved
    if is_resolved:
        assert mzlib.estimate(**settings).length == pytest.approx(np.log(100) / 1.5e4, rel=1e-3)


@pytest.mark.parametrize("split", [{"m": 3}, {"basis": "pod", "m": 2}], ids=str)
def test_the_noise_of_a_stiff_sparse_function_equals_that_of_its_matrix(split):
    matrix = 1e4 * sparse.diags_array([1.0, -2, 1], offsets=[-1, 0, 1], shape=(60, 60))
    shared = split | {"initial": np.linspace(0, 1, 60) ** 2, "dt": 0.01, "t_final": 0.3}
    own = mzlib.estimate(system="python", rhs=matrix.dot, jacobian=lambda x: matrix, **shared)
    linear = mzlib.estimate(system="linear", matrix=matrix, **shared)
    assert miss(own.noise[1:], linear.noise[1:]) < 1e-3


def test_kernels_that_grow_only_late_in_the_run_give_no_memory_length():
    # x is a clock, and y turns unstable at x = 3. The early seeds alone reach the longest lags.
    settings = case(lambda s: [1 + 1e-9 * s[1], 8 * (s[0] - 3) * s[1] + 1], [0, 0], t_final=5)
    with pytest.warns(mzlib.MzlibWarning, match="does not decay"):
        assert np.isnan(mzlib.estimate(**settings).length).all()


@pytest.mark.parametrize(
    ("text", "key"), [("0\n1\n0.5\n0.25\n", "headings"), ("0,1.5,0.5,0.25\n", "index")]
)
def test_a_leading_zero_that_nothing_settles_is_announced(tmp_path, text, key):
    file = tmp_path / "start.csv"
    file.write_text(text)

    def read(initial, rates=1.0):
        result = mzlib.estimate(**case(lambda x: np.roll(x, 1) / 2 - rates * x, initial))
        return result.sizes["variable"], f"{key}: true" in result.warnings

    assert read(str(file)) == (4, True)
    assert read({"file": str(file), key: True}) == (3, False)
    assert read({"file": str(file), key: False}) == (4, False)
    assert read(str(file), rates=np.ones(4)) == (4, False)


@pytest.mark.parametrize("begins", [31.01, 37.31, 43.77])
def test_neither_the_run_nor_a_closure_steps_over_a_pulse_on_a_clock_in_the_state(begins):
    def rhs(x):
        return np.array([1, begins < x[0] < begins + 0.25, 0.1 * (x[1] - x[2])])

    settings = case(rhs, [0, 0, 0], m=2, dt=0.1, t_final=50)
    run = full_run(settings)[2]
    closed = follow(Galerkin(reduced(settings)), course_of(run))
    assert [run.u[-1, 1], closed.u[-1, 1]] == pytest.approx([0.25, 0.25], rel=1e-3)
