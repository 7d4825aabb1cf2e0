"""No result is lost before its successor is whole, and none that is outdated stays in view."""

import errno
import json
import os
import resource
import shutil
import subprocess
from pathlib import Path

import pytest

import mzlib
from mzlib.inputs.settings.document import read_document
from mzlib.inputs.settings.layers import command_line_layer
from mzlib.inputs.settings.study import check_study
from mzlib.outputs.files import netcdf
from mzlib.outputs.files.atomic import UnreadableError
from mzlib.study import running, witness
from mzlib.study.assembly.plan import assembly
from mzlib.study.planning.fingerprint import file_digest
from mzlib.study.planning.job import with_needs
from tests.in_process import USERS_MODEL
from tests.workspace import MZLIB, Workspace, computed

MODEL = """
RATE = float(open("rate.txt").read())
def rhs(x):
    return [-0.8 * x[0] + x[1], x[0] - RATE * x[1]]
"""
CONFIG = {"cases": {"a": USERS_MODEL}, "run": ["a"]}
DECAY, SUMMARY = "results/a/decay.nc", "results/summary.csv"


def new_study(folder):
    space = Workspace(folder, CONFIG)
    (folder / "model.py").write_text(MODEL)
    (folder / "rate.txt").write_text("2")
    return space


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    space = new_study(tmp_path_factory.mktemp("built"))
    space.run()
    (space.results / "trust.html").symlink_to("report.html")
    return space


@pytest.fixture
def space(built, tmp_path):
    return Workspace(shutil.copytree(built.folder, tmp_path / "copy", symlinks=True))


def in_view(space):
    return {name for name in space.stamps() if not name.startswith(".")}


def rate(space):
    return pytest.approx(4.605 / mzlib.load(space.folder / DECAY).length.item(), rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("has_receipts", [True, False])
def test_what_came_from_a_rebuilt_result_leaves_with_it(space, has_receipts):
    if not has_receipts:
        for folder in list(space.results.rglob("receipts")):
            shutil.rmtree(folder)
    before = in_view(space)
    (space.folder / "rate.txt").write_text("3")
    shutil.copy(space.folder / "config.yaml", space.folder / "other.yaml")
    output = space.mzlib("run", "other.yaml", DECAY)
    assert rate(space) == 3
    assert ("replaces results of another config, config.yaml: a" in output) == has_receipts
    assert in_view(space) == computed(before)
    assert not os.path.lexists(space.results / "trust.html")


@pytest.mark.slow
def test_undoing_an_edit_that_failed_brings_the_results_back(space):
    before = {name: stamp for name, stamp in space.stamps().items() if name.endswith(".nc")}
    space.configure(CONFIG | {"cases": {"a": USERS_MODEL | {"initial": [1e308, -1e307]}}})
    assert "results/.outdated" in space.run(SUMMARY, status=1)
    assert not [name for name in in_view(space) if name.startswith("a/")]
    space.configure(CONFIG)
    space.run(SUMMARY)
    assert before.items() <= space.stamps().items()


@pytest.mark.slow
def test_a_forced_rerun_that_fails_loses_nothing(space):
    before = space.stamps()
    process = space.start(
        [*MZLIB, "run", "config.yaml", DECAY, "--forceall"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (12_000, 12_000)),
    )
    assert "full_order.nc: cannot be written" in process.communicate()[0]
    assert space.stamps() == before


@pytest.mark.slow
def test_a_disk_without_locks_is_read_and_written(space):
    source = space.folder / "flock.c"
    source.write_text("#include <errno.h>\nint flock(int f, int o) { errno = ENOLCK; return -1; }")
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler, to make flock fail")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", source.with_suffix(".so"), source], check=True)
    space.environment["LD_PRELOAD"] = str(source.with_suffix(".so"))
    (space.folder / DECAY).unlink()
    assert computed(space.rebuilt_by(DECAY)) == {"a/decay.nc", "a/memory.nc"}


@pytest.mark.slow
def test_a_table_or_picture_that_is_cut_off_is_named_and_rebuilt(space):
    for name in ("summary.csv", "a/figures/kernel.pdf"):
        os.truncate(space.results / name, 60)
    output = space.run("--dry-run")
    assert "summary.csv is cut off" in output
    assert "kernel.pdf is cut off" in output
    assert "rule kernel" not in output


def test_a_file_that_the_disk_will_not_give_is_not_called_damaged(built, monkeypatch):
    def failing(*_, **__):
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.chdir(built.folder)
    job = assembly(check_study(read_document(Path("config.yaml"))), "a")
    monkeypatch.setattr(netcdf.netCDF4, "Dataset", failing)
    monkeypatch.setattr(Path, "open", failing)
    with pytest.raises(UnreadableError, match=r"Input/output error.*left as it is"):
        job.fault(Path(DECAY), built.folder)


@pytest.mark.parametrize(
    ("edited", "after"), [("model.py", 0), ("model.py", 1), ("rate.txt", 1), ("mzlib", 1)]
)
def test_a_job_refuses_what_was_edited_since_the_plan(tmp_path, monkeypatch, edited, after):
    new_study(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(running.signal, "signal", lambda *_: None)
    monkeypatch.setenv(witness.CODE_VARIABLE, "")
    file_digest.cache_clear()
    config = tmp_path / "config.yaml"
    jobs = with_needs([assembly(check_study(read_document(config)), "a")])
    orders = [json.loads(job.order()) for job in jobs]
    assert [running.carry_out(order, config) for order in orders[:after]] == [0] * after
    if edited == "mzlib":
        monkeypatch.setenv(witness.CODE_VARIABLE, "the digests of other code")
    else:
        Path(edited).write_text(Path(edited).read_text() + "\n")
    assert running.carry_out(orders[after], config) == 1
    assert "changed during the run" in jobs[after].log.read_text()
    assert not jobs[after].outputs[0].exists()


def test_the_command_line_is_read_as_a_config_is():
    entries = ["cases={a: {fast: false, word: 'false', nu: 1e-3}}", "cases={a: {lag: null}}"]
    assert command_line_layer(entries).values == {
        "cases": {"a": {"fast": False, "word": "false", "nu": 1e-3, "lag": None}}
    }
