"""`kernel_at`, `plot` and `closure`, against closed forms and against the workflow's files."""

import pydoc
import re
import subprocess
import sys

import numpy as np
import pytest
from scipy.linalg import expm

import mzlib
from mzlib.outputs.figures.catalogue import CASE_FIGURES
from tests.cases import miss
from tests.in_process import NUMBERS, build
from tests.workspace import REPO

pytestmark = pytest.mark.filterwarnings("ignore::mzlib.MzlibWarning")

A = np.array([[-0.3, 1, 1, 0], [-1, -0.2, 0, 2], [1, 0.5, -3, 4], [0, -1, -4, -2]])
START = np.array([1, 0.5, 0.2, 0])
LINEAR = {"system": "linear", "matrix": A.tolist(), "initial": START.tolist(), "m": 2}
LINEAR |= {"dt": 0.05, "t_final": 4}
WAVES = {"system": "pde", "derivatives": {2: 0.1}, "advection": 1, "reaction": {3: -0.1}}
WAVES |= {"initial": "sin(x) + cos(2*x) / 2", "m": 3, "n": 12, "dt": 0.05, "t_final": 1}
CASES = {"linear": LINEAR, "waves": WAVES}


def true_kernel(time, lags):
    seed = (expm(time * A) @ START)[:2]
    return np.array([A[:2, 2:] @ expm(lag * A[2:, 2:]) @ A[2:, :2] @ seed for lag in lags])


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    closures = {"closures": {"test": {"initial": [[0, 1, 0, 0]]}}}
    build(folder, {"cases": CASES | {"linear": LINEAR | closures}}, (*NUMBERS, "calibration"))
    return folder / "results"


@pytest.mark.parametrize("kernel", [{}, {"stride": 2, "max_lag": 6}, {"max_lag": 1}], ids=str)
def test_kernels_span_every_lag_in_the_order_asked(kernel):
    result = mzlib.estimate(**LINEAR, kernel=kernel, kernel_at=[4, 0.3, 0, 0.3])
    assert result.kernel.dims == ("seed_time", "lag", "mode")
    assert result.seed_time.values.tolist() == [4, 0.3, 0]
    assert result.lag[-1] == pytest.approx(kernel.get("max_lag", 4))
    for time in (4, 0.3, 0):
        assert miss(result.kernel.sel(seed_time=time), true_kernel(time, result.lag.values)) < 2e-4


def test_a_kernel_that_cannot_be_continued_is_unknown_and_not_zero():
    function = {"system": "python", "rhs": lambda x: A @ x, "kernel": {"method": "path"}}
    run = {key: LINEAR[key] for key in ("initial", "m", "dt", "t_final")}
    kernel = mzlib.estimate(**function, **run, kernel_at=3.5).kernel[0]
    assert miss(kernel[:11], true_kernel(3.5, kernel.lag.values[:11])) < 2e-4
    assert kernel[11:].isnull().all()


def test_a_complex_kernel_is_the_one_that_a_study_stores(results):
    stored = mzlib.load_kernel(results / "waves", 0.5)
    kernel = mzlib.estimate(**WAVES, kernel_at=[0.5]).kernel[0]
    assert miss(kernel[: len(stored)], stored) < 2e-4


def test_a_time_without_a_seed_is_refused_as_by_load_kernel(results):
    with pytest.raises(mzlib.MzlibError) as from_files:
        mzlib.load_kernel(results / "linear", 0.52)
    with pytest.raises(mzlib.MzlibError, match=r"`kernel_at`.* 0\.5 and 0\.55") as in_memory:
        mzlib.estimate(**LINEAR, kernel_at=[1, 0.52])
    assert str(from_files.value).endswith(str(in_memory.value).partition(":")[2])


@pytest.mark.parametrize("times", ["end", True, [[1, 2]], [1, [2]], [np.nan], [1j], {1: 2}])
def test_what_is_no_list_of_times_is_refused(times):
    with pytest.raises(mzlib.MzlibError, match="`kernel_at`: must be a time"):
        mzlib.estimate(**LINEAR, kernel_at=times)


def drawn(figure):
    lines = [line.get_xydata() for panel in figure.axes for line in panel.lines]
    return lines + [image.get_array() for panel in figure.axes for image in panel.images]


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_an_estimate_draws_what_its_folder_does(results, case):
    result = mzlib.estimate(**CASES[case])
    for name in CASE_FIGURES:
        ours, theirs = (drawn(mzlib.plot(source, name)) for source in (result, results / case))
        assert ours
        for one, other in zip(ours, theirs, strict=True):
            np.testing.assert_allclose(one, other, rtol=1e-6, atol=1e-9)


@pytest.mark.slow
def test_a_folder_of_format_1_draws_every_figure():
    folder = REPO / "tests/fixtures/format-1/wave"
    assert all(drawn(mzlib.plot(str(folder), name)) for name in CASE_FIGURES)


@pytest.mark.slow
def test_a_figure_keeps_its_style_and_the_user_theirs(results):
    """In a process of its own, which has not yet imported any figure."""
    program = f"""
import sys, matplotlib, mzlib
matplotlib.rcParams.update({{"font.size": 30, "ytick.labelsize": 30, "text.usetex": True}})
before = matplotlib.rcParams.copy()
figure = mzlib.plot({str(results / "linear")!r}, "decay")
assert figure._repr_png_().startswith(b"\\x89PNG")
assert dict.__eq__(before, matplotlib.rcParams) and "matplotlib.pyplot" not in sys.modules
assert max(text.get_fontsize() for text in figure.findobj(matplotlib.text.Text)) < 12
"""
    subprocess.run([sys.executable, "-c", program], check=True, timeout=120)


def test_what_cannot_be_drawn_is_named(results):
    result = mzlib.estimate(**LINEAR)
    for source, name, message in [
        (result, "decya", "no figure `decya`.*decay"),
        (results, "decay", "no memory.nc"),
        (result.length, "decay", "not a DataArray"),
        (result.sel(mode=1), "decay", "not a whole result"),
        (result.sel(time=slice(1, 3)), "kernel", "times have been left out"),
        (mzlib.load(results / "linear/memory.nc"), "decay", "lacks `lag`"),
    ]:
        with pytest.raises(mzlib.MzlibError, match=message):
            mzlib.plot(source, name)


@pytest.mark.parametrize("name", ["none", "t-model", "tau", "tau-per-mode", "finite-memory"])
def test_a_closure_is_the_one_that_a_study_calibrates(results, name):
    ours, theirs = mzlib.closure(name, **LINEAR), mzlib.load_closure(results / "linear", name)
    state = ours.state([1.0, -2.0]) + 0.3
    np.testing.assert_allclose(ours(0.7, state), theirs(0.7, state), rtol=1e-9)


def test_a_closed_model_names_the_argument_that_holds_no_numbers():
    model = mzlib.closure("t-model", **LINEAR)
    for call, argument in (
        (lambda: model.state([1, [2, 3]]), "u"),
        (lambda: model.resolved([None, 1]), "y"),
        (lambda: model(None, [1, 2]), "t"),
        (lambda: model([1, 2], [1, 2]), "t"),
    ):
        with pytest.raises(mzlib.MzlibError, match=f"`{argument}`: must be"):
            call()


def test_a_closure_may_be_a_function():
    model, u = mzlib.closure(lambda k0, length: length * k0, **LINEAR), np.array([1.0, -2.0])
    subgrid = mzlib.estimate(**LINEAR).length.values * (A[:2, 2:] @ A[2:, :2] @ u)
    np.testing.assert_allclose(model(0, model.state(u)), A[:2, :2] @ u + subgrid)


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("tua", {}, "no model `tua`"),
        ("smagorinsky", {}, "needs the wavenumbers of a PDE"),
        (lambda speed: 0, {}, "takes `speed`"),
        ("finite-memory", {"matrix": (A - A.T).tolist()}, "not calibrated: the kernel does not"),
    ],
)
def test_a_closure_that_cannot_be_had_says_why(name, changes, message):
    with pytest.raises(mzlib.MzlibError, match=message):
        mzlib.closure(name, **LINEAR | changes)


@pytest.mark.parametrize("function", ["estimate", "closure"])
def test_help_lists_every_key_of_the_settings_page(function):
    page = (REPO / "docs/settings.md").read_text(encoding="utf-8")
    page = page.partition("## Every case")[2].partition("## A sweep")[0]
    keys = set(re.findall(r"^\| `(?!closures|kernel.shards|kernel.keep_mb)([\w.]+)`", page, re.M))
    shown = pydoc.render_doc(getattr(mzlib, function))
    assert {"nu", "kernel.max_lag"} <= keys <= set(re.findall(r"^ +([\w.]+)[: ]", shown, re.M))


def test_help_lists_every_figure():
    assert tuple(re.findall(r"^ +(\w+)  +\w", mzlib.plot.__doc__, re.M)) == CASE_FIGURES
