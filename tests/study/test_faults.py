"""Interrupted runs, damaged files and failed cases, on the real workflow."""

import os
import resource
import shutil
import signal
import subprocess
import time

import netCDF4
import numpy as np
import pandas as pd
import pytest

import mzlib
from tests.cases import BRUSSELATOR
from tests.workspace import MZLIB, REPO, SMALL_LINEAR, SNAKEMAKE, Workspace

CASE = BRUSSELATOR | {"kernel": {"shards": 3}}
CONFIG = {"cases": {"cycle": CASE}}
MEMORY = "results/cycle/memory.nc"
COMMAND = [*MZLIB, "run", "config.yaml", MEMORY, "--cores", "1"]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    other = CASE | {"parameters": {"A": 1, "B": 2}}
    space = Workspace(tmp_path_factory.mktemp("built"), {"cases": {"cycle": CASE, "other": other}})
    space.run(MEMORY, "results/other/memory.nc")
    return space


@pytest.fixture
def space(built, tmp_path):
    return Workspace(shutil.copytree(built.folder, tmp_path / "copy"))


def same_memory(space, built):
    ours, theirs = (mzlib.load(each.folder / MEMORY).memory for each in (space, built))
    return np.array_equal(ours, theirs)


def heed_ctrl_c():
    # A test runner in the background ignores Ctrl-C, and would hand that on.
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def wait_for(space, process, pattern):
    while not list(space.results.glob(pattern)):
        assert process.poll() is None, process.stdout.read()
        time.sleep(0.005)


@pytest.mark.parametrize(
    ("stop", "moment"),
    [
        (signal.SIGINT, "cycle/kernel/shard*.nc"),
        (signal.SIGKILL, "cycle/logs/full_order.log"),
        (signal.SIGKILL, "cycle/kernel/shard*.nc"),
        (signal.SIGKILL, "cycle/logs/assembly.log"),
    ],
    ids=["ctrl-c", "kill in full order", "kill among shards", "kill in assembly"],
)
def test_the_same_command_finishes_a_stopped_run(built, tmp_path, stop, moment):
    space = Workspace(tmp_path, CONFIG)
    process = space.start(COMMAND, start_new_session=True, preexec_fn=heed_ctrl_c)
    wait_for(space, process, moment)
    os.killpg(process.pid, stop)
    assert "Traceback" not in process.communicate()[0]
    assert process.returncode != 0
    kept = {name: stamp for name, stamp in space.stamps().items() if name.endswith("-of-3.nc")}
    assert kept or "full_order" in moment
    space.call(COMMAND)
    assert kept.items() <= space.stamps().items()
    assert not list(space.results.rglob("*.part"))
    assert same_memory(space, built)


def test_ctrl_c_quietly_ends_a_job_whose_python_is_still_starting(tmp_path):
    space = Workspace(tmp_path, CONFIG)
    (tmp_path / "sitecustomize.py").write_text(
        "import sys, time\n"
        "if 'mzlib.study' in sys.orig_argv:\n"
        "    open('results/starting', 'w').close()\n"
        "    time.sleep(600)\n"
    )
    space.environment["PYTHONPATH"] += f"{os.pathsep}{tmp_path}"
    space.environment["MZLIB_NO_FORK"] = "1"
    process = space.start(COMMAND, start_new_session=True, preexec_fn=heed_ctrl_c)
    wait_for(space, process, "starting")
    os.killpg(process.pid, signal.SIGINT)
    output = process.communicate(timeout=120)[0]
    assert "Traceback" not in output
    assert "The same command finishes it" in output


@pytest.mark.parametrize("first", ["mzlib", "mzlib with a database", "snakemake"])
def test_a_live_run_is_left_alone_and_a_dead_one_is_not(built, tmp_path, first):
    space = Workspace(tmp_path, CONFIG)
    plain = [*SNAKEMAKE, MEMORY, "-s", REPO / "Snakefile", "--configfile", "config.yaml", "-c1"]
    ours = [*COMMAND, "--persistence-backend", "db"] if "database" in first else COMMAND
    process = space.start(plain if first == "snakemake" else ours, start_new_session=True)
    try:
        wait_for(space, process, "cycle/logs/full_order.log")
        os.killpg(process.pid, signal.SIGSTOP)
        assert "another run is alive" in space.call(ours, status=2)
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
    if first == "snakemake":
        # What the manual tells a user of plain Snakemake to type.
        space.call([*plain, "--unlock"])
        space.call([*plain, "--rerun-incomplete"])
    else:
        space.call(ours)
    assert same_memory(space, built)


def truncate(shard):
    os.truncate(shard, shard.stat().st_size // 2)


def from_another_case(shard):
    shutil.copy(shard.parents[2] / "other/kernel" / shard.name, shard)


def from_another_place(shard):
    shutil.copy(shard.with_name("shard-1-of-3.nc"), shard)


@pytest.mark.parametrize(
    ("harm", "verdict"),
    [
        (truncate, "truncated"),
        (from_another_case, "foreign"),
        (from_another_place, "foreign"),
        (os.remove, "missing"),
    ],
)
def test_a_bad_shard_is_named_and_rebuilt(space, built, harm, verdict):
    shard = space.results / "cycle/kernel/shard-2-of-3.nc"
    harm(shard)
    with pytest.raises(mzlib.MzlibError, match=f"{shard.name}.*{verdict}"):
        mzlib.load_kernel(space.results / "cycle", time=0)
    (space.folder / MEMORY).unlink()
    output = space.run(MEMORY)
    assert shard.name in output
    assert verdict in output or harm is os.remove
    assert "shard-1-of-3.nc" not in output
    assert same_memory(space, built)


def flip_a_bit(shard, variable):
    data = bytearray(shard.read_bytes())
    data[data.index(mzlib.load(shard)[variable].values[:8].tobytes()) + 2] ^= 0x10
    shard.write_bytes(data)


def test_damage_inside_a_shard_is_never_assembled(space):
    shard = space.results / "cycle/kernel/shard-2-of-3.nc"
    flip_a_bit(shard, "sum_rectangle")
    (space.folder / MEMORY).unlink()
    assert f"{shard.name}: the file is truncated or damaged" in space.run(MEMORY, status=1)
    assert not (space.folder / MEMORY).exists()


def test_damage_inside_a_kept_kernel_is_never_loaded(space):
    shard = space.results / "cycle/kernel/shard-2-of-3.nc"
    seeds = mzlib.load(shard)
    time = seeds.seed_time.values[(seeds.rows > 0) & (seeds.first_row == 0)].item()
    flip_a_bit(shard, "kernel")
    with pytest.raises(mzlib.MzlibError, match=f"{shard.name}: the file is truncated or damaged"):
        mzlib.load_kernel(space.results / "cycle", time)


def test_a_file_from_a_newer_format_is_neither_read_nor_replaced(space):
    with netCDF4.Dataset(space.folder / MEMORY, "a") as file:
        file.format_version = 99
    with pytest.raises(mzlib.MzlibError, match=r"memory\.nc.*version 99.*Upgrade"):
        mzlib.load(space.folder / MEMORY)
    before = space.stamps()
    assert "Upgrade mzlib" in space.run(status=2)
    assert space.stamps() == before


def test_a_failed_case_costs_only_itself_and_leaves_nothing_stale(tmp_path):
    sweep = {"case": "toy", "vary": {"t_final": [8, 16]}}
    config = {"run": ["scan"], "cases": {"toy": SMALL_LINEAR}, "sweeps": {"scan": sweep}}
    space = Workspace(tmp_path, config)
    space.run("results/scan/t_final-16/memory.nc")
    # This one grows so fast that only the shorter run stays within double precision.
    config["cases"] = {"toy": SMALL_LINEAR | {"matrix": [[44.5, 1e-150], [1e-150, -1]]}}
    space.configure(config)
    output = space.run(status=1)
    assert "scan/t_final-16 failed: the full-order run blows up at t = 15" in output
    assert not list((space.results / "scan/t_final-16").rglob("*.nc"))
    for table in ("scan/scaling.csv", "summary.csv"):
        assert pd.read_csv(space.results / table).status.tolist() == ["ok", "failed"]
    assert "blows up" in (space.results / "report.html").read_text(encoding="utf-8")
    sweep["vary"]["t_final"] = [8]
    space.configure(config)
    space.run()
    assert pd.read_csv(space.results / "summary.csv").status.tolist() == ["ok"]


def test_a_file_that_cannot_be_written_is_named_and_leaves_no_part(built, tmp_path):
    space = Workspace(tmp_path, CONFIG)
    space.run("results/cycle/full_order.nc")
    process = space.start(
        COMMAND, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))
    )
    output = process.communicate()[0]
    assert "of-3.nc: cannot be written" in output
    assert "Traceback" not in output
    assert not list(space.results.glob("cycle/kernel/*"))
    space.call(COMMAND)
    assert same_memory(space, built)


def test_a_full_disk_is_foreseen_and_named(tmp_path):
    mount = "mount -t tmpfs -o size=1500k tmpfs disk"
    space = Workspace(tmp_path, {"cases": {"cycle": CASE | {"dt": 0.004}}})
    (tmp_path / "disk").mkdir()
    unshare = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if not shutil.which("unshare") or subprocess.run([*unshare, mount], cwd=tmp_path).returncode:
        pytest.skip("needs Linux namespaces, to mount a small disk")
    script = f'{mount} && cd disk && "$@"; status=$?; ls -A results/cycle; exit $status'
    output = space.call([*unshare, script, "sh", *MZLIB, "run", "../config.yaml"], status=1)
    assert "may not fit on the disk" in output
    assert "of-3.nc: cannot be written: the disk is full" in output
    assert "memory.nc" not in output
