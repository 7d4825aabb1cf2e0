"""Mass matrices, inputs, structures and quadratic operators, against closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.interpolate import interp1d
from scipy.linalg import eigh, expm

import mzlib
from mzlib.errors import InputError
from mzlib.inputs import systems
from mzlib.inputs.settings.checking import check_case
from mzlib.numerics.propagation import exponential
from tests.cases import full_run, kernels, miss
from tests.contract.examples import chain

pytestmark = pytest.mark.filterwarnings("ignore::mzlib.errors.MzlibWarning")

PAIR = {"system": "linear", "matrix": [[-1, 1], [0, -2]], "m": 1, "dt": 0.1, "t_final": 2}
SPRINGS = {"system": "second-order", "mass": np.eye(2), "stiffness": chain(2, -1, 2, -1)}
SPRINGS |= {"initial": [1, 0], "m": 1, "dt": 0.1, "t_final": 2}
SQUARES = {"system": "quadratic", "initial": [1, 0, 0], "m": 1, "dt": 0.1, "t_final": 1}


def driven(signal, **settings):
    """w is the second variable, which obeys y′ = u − 2y."""
    return PAIR | {"input": {"matrix": [0, 1], "signal": signal}} | settings


def after(time, start):
    return -np.expm1(-2 * np.maximum(time - start, 0)) / 2


@pytest.mark.parametrize(
    "signal",
    [
        "(sign(t - 0.537) - sign(t - 1.2)) / 2",
        lambda t: 0.537 < t < 1.2,
        [[0, 0], [0.537, 0], [0.537, 1], [1.2, 1], [1.2, 0], [2, 0]],
        "pulse.csv",
        "pulse.py:pulse",
    ],
    ids=["formula", "function", "rows", "table", "file"],
)
def test_a_signal_may_jump_within_a_step(signal, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pulse.csv").write_text("t,u\n0,0\n0.537,0\n0.537,1\n1.2,1\n1.2,0\n2,0\n")
    (tmp_path / "pulse.py").write_text("def pulse(t): return [float(0.537 < t < 1.2)]\n")
    run = full_run(driven(signal))[2]
    assert miss(run.subgrid[:, 0], after(run.time, 0.537) - after(run.time, 1.2)) < 1e-8


def test_a_spike_of_a_table_between_all_samples_is_felt():
    spike = [[0, 0], [0.5232, 0], [0.5233, 1e4], [0.5234, 0], [2, 0]]
    run = full_run(driven(spike))[2]
    assert miss(run.subgrid[:, 0], np.exp(-2 * (run.time - 0.5233)) * (run.time > 0.55)) < 1e-6


@pytest.mark.parametrize("most_vectors", [280, 22], ids=["one space", "a space for each step"])
def test_a_large_matrix_follows_a_wave_from_its_input(most_vectors, monkeypatch):
    sizes = tuple(size for size in exponential._RESPONSE_SIZES if size <= most_vectors)
    monkeypatch.setattr(exponential, "_RESPONSE_SIZES", sizes)
    monkeypatch.setattr(exponential, "NEVER_DENSE", 0)
    matrix, source = sparse.csr_array(chain(250, 1, -0.1, -1)), np.eye(250)[0]
    inputs = {"matrix": source, "signal": "sin(t)"}
    settings = {"system": "linear", "matrix": matrix, "input": inputs, "m": 3, "dt": 0.5}
    run = full_run(settings | {"t_final": 20}, keep_states=True)[2]
    true = solve_ivp(
        lambda t, x: matrix @ x + source * np.sin(t),
        *((0, 20), 0 * source, "DOP853", run.time),
        rtol=1e-11,
        atol=1e-12,
    )
    assert miss(run.states, true.y.T) < 1e-7


def test_a_mass_matrix_may_order_its_equations_in_any_way():
    mass, stiffness = chain(110, 1, 4, 1), 1e3 * chain(110, -1, 2, -1)
    start = np.r_[np.sin(np.linspace(0, 3, 110)), np.zeros(110)]
    # The symmetric first-order form of a structure has zeros on its diagonal.
    left = sparse.block_array([[0.1 * stiffness, mass], [mass, None]]).tocsr()
    right = sparse.block_array([[-stiffness, None], [None, mass]]).tocsr()
    settings = {"system": "linear", "mass": left, "matrix": right, "initial": start, "m": 2}
    run = full_run(settings | {"dt": 0.5, "t_final": 2}, keep_states=True)[2]
    true = expm(2 * np.linalg.solve(left.toarray(), right.toarray())) @ start
    assert miss(run.states[-1], true) < 1e-7


def test_the_units_of_a_mass_matrix_are_free():
    mass, matrix, units = chain(3, 1, 4, 1), chain(3, 1, -2, 1), np.array([1, 1e-9, 1e9])
    settings = {"system": "linear", "basis": "pod", "m": 1, "dt": 0.1, "t_final": 2}
    plain = mzlib.estimate(**settings, mass=mass, matrix=matrix, initial=[1, 0, 0])
    scaled = (units[:, None] * each * units for each in (mass, matrix))
    other = mzlib.estimate(**settings, mass=next(scaled), matrix=next(scaled), initial=[1, 0, 0])
    assert miss(abs(other.memory), abs(plain.memory)) < 1e-8


def test_a_spring_is_resolved_with_its_velocity():
    # The other mass swings at √2 from a velocity that grows by the first one's displacement.
    run, [kernel] = kernels(SPRINGS, [0])
    assert run.split.modes.tolist() == [1, 3]
    assert miss(kernel[:, 1], np.sin(2**0.5 * run.time) / 2**0.5) < 1e-8
    assert not kernel[:, 0].any()


def test_a_stiff_sparse_structure_follows_its_modes(monkeypatch):
    monkeypatch.setattr(exponential, "NEVER_DENSE", 0)
    size, root = 150, 2e3 * chain(150, -1, 2, -1)
    mass, stiffness, load = chain(size, 1, 4, 1) / 6, root @ root, np.eye(size)[40]
    operators = {"mass": mass, "stiffness": stiffness, "damping": 1e-3 * stiffness}
    settings = SPRINGS | {name: sparse.csr_array(each) for name, each in operators.items()}
    run = full_run(settings | {"initial": None, "input": {"matrix": load, "signal": 1}}, True)[2]
    squares, modes = eigh(stiffness, mass)
    swings = [expm(2 * np.array([[0, 1], [-each, -1e-3 * each]]))[0, 0] for each in squares]
    assert (
        miss(run.states[-1, :size], modes @ (load @ modes / squares * (1 - np.array(swings))))
        < 1e-6
    )


@pytest.mark.parametrize("system", ["linear", "python"])
def test_a_pulse_between_two_nodes_reaches_the_kernels(system):
    # The pulse drives only the last variable, which the resolved ones do not feel at once.
    size, m = 19, 17
    matrix, source = chain(size, 0.3, -1, 0.3), np.eye(size)[-1]

    def pulse(t):
        return 1.0 * (abs(t - 1.37) < 0.004)

    settings = {"initial": np.r_[np.ones(m), 0, 0], "m": m, "dt": 0.01, "t_final": 2.5}
    if system == "linear":
        settings |= {"matrix": matrix, "input": {"matrix": 1e-2 * source, "signal": pulse}}
    else:
        settings |= {"rhs": lambda t, x: matrix @ x + 1e-2 * source * pulse(t)}
    result = mzlib.estimate(system=system, **settings)
    assert result.seeds_solved < 150
    run, found = kernels(settings | {"system": system}, range(251))
    memory = np.zeros_like(run.u)
    for seed in range(1, 251):
        memory[seed:] += 0.01 * found[seed]
    assert miss(found[137][:99], found[136][:99]) > 1e-3
    assert (
        abs(result.memory - memory).max()
        < 0.01 * 0.02 * abs(found[137][:99] - found[136][:99]).max()
    )


@pytest.mark.parametrize("form", ["cube", "kronecker", "compressed", "sparse"])
def test_every_form_of_a_quadratic_term_gives_the_functions_kernel(form):
    random = np.random.default_rng(0)
    cube, matrix, constant = (0.3 * random.normal(size=(4,) * rank) for rank in (3, 2, 1))
    pairs = [cube[:, j, k] + cube[:, k, j] * (k < j) for j in range(4) for k in range(j + 1)]
    terms = {"cube": cube, "kronecker": cube.reshape(4, 16), "compressed": np.transpose(pairs)}
    terms["sparse"] = sparse.csr_array(terms["compressed"])
    shared = {"initial": [1, 0.5, 0.2, 0], "m": 2, "dt": 0.1, "t_final": 1}
    operators = {"constant": constant, "matrix": matrix, "quadratic": terms[form]}
    run, [kernel] = kernels({"system": "quadratic", **operators, **shared}, [4])
    state = np.pad(run.u[4], (0, 2))
    rate, jacobian = constant + matrix @ state + cube @ state @ state, matrix + cube @ state
    jacobian += cube.swapaxes(1, 2) @ state
    true = [jacobian[:2, 2:] @ expm(s * jacobian[2:, 2:]) @ rate[2:] for s in run.time[:7]]
    assert miss(kernel, true) < 1e-9


def test_a_large_sparse_quadratic_system_has_a_sparse_jacobian():
    n, rows = 200, np.arange(200)
    terms = sparse.csr_array((np.ones(n), (rows, rows * n + np.roll(rows, 1))), (n, n * n))
    state = np.linspace(1, 2, n)
    settings = SQUARES | {"quadratic": terms, "initial": state}
    jacobian = systems.build(check_case(settings)).system.sparse_jacobian(state)
    true = np.diag(np.roll(state, 1)) + state[:, None] * np.roll(np.eye(n), 1, axis=0)
    assert miss(jacobian.toarray(), true) < 1e-15


def test_late_snapshots_are_held_to_the_input_of_their_own_time():
    time = 5 + np.linspace(0, 1, 30) ** 1.2
    hidden = (2 * np.sin(time) - np.cos(time)) / 5
    states = np.c_[(np.sin(time) - 3 * np.cos(time)) / 10, hidden]
    snapshots = {"snapshots": {"values": states, "time": time}, "dt": None, "t_final": None}
    result = mzlib.estimate(**driven("sin(t)", **snapshots), quadrature="trapezoid")
    assert result.error < 1e-3
    assert not full_run(driven("sin(t)", **snapshots))[2].warnings
    assert "do not satisfy" in full_run(driven("sin(t - 5)", **snapshots))[2].warnings[0]


def test_the_exact_kernel_of_a_driven_linear_system_is_the_tangent_one():
    exact = mzlib.estimate(**driven("sin(t)", initial=[1, 1]), kernel={"method": "exact"})
    lags = exact.time.values[:, None] - exact.time.values[1:]
    memory = 0.1 * (np.exp(-2 * lags) * (lags > -1e-9)) @ np.sin(exact.time.values[1:])
    assert miss(exact.memory[:, 0], memory) < 1e-6
    assert miss(exact.noise[:, 0], np.exp(-2 * exact.time)) < 1e-8


NEARLY_SINGULAR = chain(300, -1, 2, -1) - np.diag([1.0, *[0] * 298, 1])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (driven(1, mass=[[1, 0], [0, 0]]), "mass: it is singular.* Row 2 is zero"),
        (driven(1, mass=[[0.1, 0.2], [0.3, 0.6]]), "mass: it is singular"),
        (PAIR | {"matrix": np.eye(300), "mass": 0.3 * NEARLY_SINGULAR, "initial": [1]}, "singular"),
        (SPRINGS | {"mass": np.ones((2, 2))}, "mass: it is singular"),
        (driven(1, mass=np.float32([[0.1, 0.7], [0.3, 2.1]])), "mass: it is singular"),
        (driven(1, mass=[[1, 0.333333], [3, 1]]), "mass: it is singular to the digits given"),
        (driven(1, mass=np.eye(3)), "mass: it is 3 × 3, but must be 2 × 2"),
        (SPRINGS | {"damping": [[1, 2]]}, "damping: it is 1 × 2, but must be 2 × 2"),
        (SPRINGS | {"initial": [1, 2, 3]}, "initial: it has 3 numbers"),
        (SPRINGS | {"m": 2}, "m: it leaves none"),
        (driven(1, weights=[1, 0]), "weights: .*entry 2 of its diagonal is not positive"),
        (driven(1, weights=[[1, 2], [2, 1]]), "weights: .*eigenvalue that is negative"),
        (driven(1, weights=[[1, 0.5], [0, 1]]), "weights: .*not symmetric"),
        (driven(1, weights=[1, 2, 3]), "weights: it has 3 numbers"),
        (driven(1, reference=[1, 2, 3]), "reference: it has 3 numbers"),
        (driven(1, reference="average"), "reference: .*mean, initial"),
        (driven(1) | {"input": {"matrix": [1, 2, 3], "signal": 1}}, "input.matrix: it is 3 × 1"),
        (driven(["1", "t"]), "input.signal: it has 2 entries"),
        (driven("sin(x)"), "input.signal.*'x' is not allowed"),
        (driven("1 / (t - 2)"), "input.signal: .* not finite at t = 2"),
        (driven([[0, 1], [1.9, 1]]), "input.signal: it ends at t = 1.9"),
        (driven([[0.5, 1], [2, 1]]), "input.signal: it starts at t = 0.5"),
        (driven([[0, 1], [3, 1], [2, 1]]), "input.signal: .* goes back after 3"),
        (driven(np.ones(21)), "input.signal: the table is 21 × 1"),
        (driven(lambda t: [t, t]), "input.signal: .* must return 1 finite real"),
        (SQUARES | {"quadratic": np.ones((9, 3))}, "quadratic: it is 9 × 3. For 3 variables"),
        (SQUARES | {"quadratic": np.ones((3, 6)), "constant": [1]}, "constant: it has 1 numbers"),
        (SQUARES | {"quadratic": np.ones((3, 6)), "matrix": np.eye(2)}, "matrix: it is 2 × 2"),
        (PAIR, "initial.*it is missing"),
    ],
)
def test_bad_operators_are_refused_by_name_before_anything_is_solved(settings, message):
    with pytest.raises(InputError, match=message):
        systems.build(check_case(settings))


@pytest.mark.parametrize("begins", [0.5, 0.5232, 0.5471])
@pytest.mark.parametrize("first", [0, 1])
def test_a_quadratic_system_feels_a_spike_of_a_table_too(begins, first):
    ends = begins + 1e-4
    spike = [[0, 0], [begins, 0], [begins, 1e4], [ends, 1e4], [ends, 0], [2, 0]]
    settings = driven(spike, system="quadratic", quadratic=np.zeros((2, 4)), initial=[first, first])
    run = full_run(settings)[2]
    kick = 1e4 * (after(run.time, begins) - after(run.time, ends))
    assert miss(run.subgrid[:, 0], first * np.exp(-2 * run.time) + kick) < 1e-6


def test_a_table_whose_time_is_not_first_is_refused(tmp_path):
    frame = pd.DataFrame({"load": [0, 4.0, 9], "t": [0, 1.5, 2]})
    frame.to_csv(tmp_path / "load.csv", index=False)
    for signal in (frame, tmp_path / "load.csv"):
        with pytest.raises(InputError, match="headed `load`, and a later one `t`"):
            full_run(driven(signal))
    run = full_run(driven(pd.DataFrame({"s": [0, 2], "T (K)": [1, 1]})))[2]
    assert miss(run.subgrid[:, 0], after(run.time, 0)) < 1e-8


def test_an_interpolant_that_ends_with_the_run_will_do():
    load = interp1d([0, 0.3], [1, 1])
    function = {"system": "python", "rhs": lambda t, x: [x[1] - x[0], load(t) - 2 * x[1]]}
    for settings in (driven(load), function | {"initial": [0, 0], "m": 1, "dt": 0.1}):
        run = full_run(settings | {"t_final": 0.3})[2]
        assert miss(run.subgrid[:, 0], after(run.time, 0)) < 1e-8
