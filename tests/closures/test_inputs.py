"""Settings of closures, the user's own function, and what each builds."""

import numpy as np
import pytest
import yaml
from scipy.integrate import solve_ivp

import mzlib
from mzlib.cli.check import check
from mzlib.closures.catalogue import closure_of
from mzlib.errors import InputError
from mzlib.inputs.building.own_closure import model_named
from mzlib.inputs.settings.checking import check_case
from mzlib.inputs.settings.closures import FAMILIES
from mzlib.inputs.settings.document import Document, read_document
from mzlib.inputs.settings.study import check_study
from mzlib.study.closures import plan
from mzlib.study.planning import goals
from mzlib.study.planning.fingerprint import PACKAGE, code_digest, sources
from tests.cases import miss
from tests.closures.calibrated import Calibrated, reduced
from tests.workspace import REPO, SMALL_BURGERS, SMALL_LINEAR

SEEDS = {"phase_seed": [2]}
OWN = """
def scaled(tau, k0, strength=1):
    k0 *= tau * strength
    return k0

def strange(x): ...
def silent(u): ...
def imaginary(u): return 1j * u
def broken(u): return u[7]
"""


def study(**config):
    return check_study(Document("config.yaml", config))


def modules(built):
    return {(job.name, job.module) for job in goals.everything(built)}


@pytest.mark.parametrize(
    ("case", "closures", "message"),
    [
        (SMALL_BURGERS, {"models": ["tau"]}, "`closures.test`: it is missing"),
        (SMALL_BURGERS, {"test": {}}, "`closures.test`: it is empty"),
        (SMALL_BURGERS, {"tests": SEEDS}, "Did you mean `test`"),
        (SMALL_BURGERS, {"models": ["tmodel"], "test": SEEDS}, "Did you mean `t-model`"),
        (SMALL_BURGERS, {"models": ["tau", "tau"], "test": SEEDS}, "`tau` is listed twice"),
        (SMALL_BURGERS, {"models": [], "test": SEEDS}, "`closures.models`: list from 1"),
        (SMALL_BURGERS, {"models": ["gone.py:f"], "test": SEEDS}, "there is no file"),
        (SMALL_BURGERS, {"models": ["own.py:scale"], "test": SEEDS}, "no function 'scale'"),
        (SMALL_BURGERS, {"models": ["own.py:strange"], "test": SEEDS}, "takes `x`.*t, u, k0"),
        (SMALL_BURGERS, {"test": {"phase_seed": 2}}, "test.phase_seed`: must be a list"),
        (SMALL_BURGERS, {"test": {"phase_seed": [2, "2"]}}, "phase_seed = 2 is listed twice"),
        (SMALL_BURGERS, {"test": {"phase_seed": [2, 1]}}, "phase_seed = 1 repeats the run"),
        (SMALL_BURGERS, {"test": {"t_final": [0.5]}}, "repeats the run"),
        (SMALL_BURGERS, {"test": {"phase_sed": [2]}}, "Did you mean `phase_seed`"),
        (SMALL_BURGERS, {"test": {"nu": [-1]}}, "`closures.test.nu`: must be"),
        (SMALL_BURGERS, {"test": {"m": [4]}}, "`closures.test.m`: a test run must keep"),
        (SMALL_LINEAR, {"test": {"initial": [2, 0]}}, "needs a whole list"),
        (SMALL_LINEAR, {"test": {"initial": ["gone.csv"]}}, "gone.csv"),
        (SMALL_LINEAR, {"models": ["smagorinsky"], "test": {"initial": [[2, 0]]}}, "of a PDE"),
    ],
)
def test_bad_input_is_refused_before_any_job(tmp_path, case, closures, message):
    (tmp_path / "own.py").write_text(OWN)
    config = tmp_path / "config.yaml"
    config.write_text(yaml.safe_dump({"cases": {"mine": case | {"closures": closures}}}))
    with pytest.raises(InputError, match=f"case `mine`: .*{message}"):
        check(config)


def test_the_paper_leaves_closures_to_their_own_target():
    paper = check_study(read_document(REPO / "config.yaml"))
    assert not [module for _, module in modules(paper) if "closure" in module]
    assert {job.name for job in goals.jobs_for(paper, "closures")} == {"burgers", "ks"}


def test_no_measurement_depends_on_the_code_of_closures():
    jobs = [f"mzlib.study.{job}.job" for job in ("full_order", "kernel", "assembly")]
    assert not [file for file in sources(jobs) if file.is_relative_to(PACKAGE / "closures")]
    assert PACKAGE / "closures/fast/rates.py" in sources(["mzlib.study.closures.closure_test"])


@pytest.mark.parametrize(("case", "other"), [(SMALL_BURGERS, "projected"), (SMALL_LINEAR, "waves")])
def test_an_edit_to_any_model_is_in_the_fingerprint_of_the_calibration(case, other):
    built = study(cases={"base": case | {"closures": {"test": {"dt": [0.01]}}}})
    families = set(FAMILIES) - {"flow", other} - ({"spectral"} if other == "waves" else set())
    files = [f for f in PACKAGE.glob("closures/models/*/[a-z]*.py") if f.parent.name in families]
    names = [".".join(file.relative_to(REPO).with_suffix("").parts) for file in files]
    assert plan.calibration(built, "base").depends_on == code_digest(*names)


def test_a_sweep_has_closures_only_under_its_own_set():
    base = SMALL_BURGERS | {"closures": {"test": SEEDS}}
    scan = {"case": "base", "vary": {"m": [6]}}
    own = scan | {"set": {"closures": {"test": SEEDS}}}
    built = modules(study(cases={"base": base}, sweeps={"plain": scan, "closed": own}))
    assert {name for name, module in built if module == "closure_table"} == {"base", "closed/m-6"}


def test_the_goal_needs_a_case_with_closures():
    with pytest.raises(InputError, match="no case sets `closures`"):
        study(run=["closures"], cases={"base": SMALL_BURGERS})


def test_estimate_says_that_it_leaves_closures_out():
    with pytest.warns(mzlib.MzlibWarning, match="`closures` is left out"):
        mzlib.estimate(**SMALL_LINEAR, closures={"test": {"initial": [[2, 0]]}})


@pytest.fixture
def own(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    known = Calibrated(SMALL_LINEAR).known
    case = check_case(SMALL_LINEAR, tmp_path)
    return lambda name: closure_of(model_named(name, case), reduced(SMALL_LINEAR), known)


def test_an_own_function_gets_what_it_names(own):
    u = np.array([0.7])
    assert own("own.py:scaled").rate(0, u) == pytest.approx(own("tau").rate(0, u))
    assert own("tau").rate(0, u) != pytest.approx(own("none").rate(0, u))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("silent", "returned nothing"),
        ("imaginary", "returned complex128"),
        ("broken", r"own.py, line 9: IndexError"),
    ],
)
def test_a_fault_in_an_own_function_is_named(own, name, message):
    with pytest.raises(InputError, match=message):
        own(f"own.py:{name}").rate(0, np.ones(1))


@pytest.mark.filterwarnings("ignore::mzlib.MzlibWarning")
def test_a_model_without_its_coefficient_is_a_row_that_says_why():
    growing = Calibrated(SMALL_LINEAR | {"matrix": [[-1, 1], [-1, 0.1]]})
    rows = growing.rows(["finite-memory", "none"], initial=[2, 0])
    assert "no memory length" in rows["finite-memory"]["status"]
    assert rows["none"]["status"] == "ok"


@pytest.mark.filterwarnings("ignore::mzlib.MzlibWarning")
def test_a_test_run_keeps_the_calibrations_basis():
    rates = np.array([1.0, 2.0, 3.0])
    settings = SMALL_LINEAR | {"matrix": -np.diag(rates), "initial": [3, 1, 1], "basis": "pod"}
    measured = Calibrated(settings)
    found = measured.comparison(["none"], initial=[0, 1, 5])
    states = np.exp(-np.outer(found.time, rates))
    vector = np.linalg.svd(states * [3, 1, 1])[2][0]
    assert miss(found.true_energy, (states * [0, 1, 5] @ vector) ** 2 / 2) < 1e-6


def test_a_test_run_of_another_size_is_refused():
    larger = {"matrix": -np.eye(3), "initial": [1, 0, 0]}
    with pytest.raises(InputError, match="3 unknowns and the calibration 2"):
        Calibrated(SMALL_LINEAR).rows(["none"], **larger)


def test_errors_do_not_depend_on_the_scale_of_a_test_run():
    measured = Calibrated(SMALL_LINEAR)
    usual, tiny = (measured.rows(["tau"], initial=[size, 0])["tau"] for size in (2, 1e-30))
    assert tiny["state_error"] == pytest.approx(usual["state_error"], 1e-4)


def test_a_closed_models_time_counts_from_the_first_snapshot():
    matrix, time = np.array([[-1, 1], [0.5, -3]]), 1.3 + 0.05 * np.arange(41)
    run = solve_ivp(
        lambda t, x: matrix @ x + np.sin(3 * t), time[[0, -1]], [1, 0], t_eval=time, rtol=1e-10
    )
    closed = mzlib.closure(
        "t-model",
        system="linear",
        matrix=matrix,
        input={"matrix": [1, 1], "signal": "sin(3 * t)"},
        m=1,
        snapshots={"values": run.y.T, "time": time},
    )
    assert closed(0.5, [0.0]) == pytest.approx([1.5 * np.sin(3 * 1.8)])
