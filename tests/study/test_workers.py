"""Local jobs share a few processes, but none that has run the user's code."""

import pytest
import xarray as xr

import mzlib
from tests.in_process import USERS_MODEL
from tests.workspace import SMALL_LINEAR, Workspace

# It leaves a mark in a library, and a file unflushed.
MODEL = """
import os, numpy
numpy.runs = getattr(numpy, "runs", 0) + 1
notes = open("notes.txt", "a")
print(os.getpid(), numpy.runs, file=notes)
def rhs(x):
    if os.path.exists("crash") and os.getpid() != int(open("crash").read()):
        os._exit(9)
    return [-0.8 * x[0] + x[1], x[0] - x[1]]
"""
CONFIG = {"cases": {"own": USERS_MODEL, "toy": SMALL_LINEAR}}
TARGETS = ["results/own/memory.nc", "results/toy/memory.nc", "--cores", "1"]


@pytest.mark.slow
def test_workers_give_what_fresh_processes_give_and_run_the_users_code_once(tmp_path):
    forked, fresh = (Workspace(tmp_path / name, CONFIG) for name in ("forked", "fresh"))
    fresh.environment["MZLIB_NO_FORK"] = "1"
    for space in (forked, fresh):
        (space.folder / "model.py").write_text(MODEL)
        space.run(*TARGETS)
    for target in TARGETS[:2]:
        xr.testing.assert_equal(*(mzlib.load(space.folder / target) for space in (forked, fresh)))
    notes = [line.split() for line in (forked.folder / "notes.txt").read_text().splitlines()]
    # The plan, the full-order run and the kernel.
    assert len({process for process, _ in notes}) == len(notes) == 3
    assert {runs for _, runs in notes} == {"1"}


@pytest.mark.slow
def test_a_worker_that_crashes_costs_only_its_case(tmp_path):
    space = Workspace(tmp_path, CONFIG)
    marking = "if not os.path.exists('crash'): open('crash', 'w').write(str(os.getpid()))\n"
    (tmp_path / "model.py").write_text(MODEL + marking)
    assert "own failed: its job was ended from outside" in space.run(*TARGETS, status=1)
    assert (space.folder / TARGETS[1]).exists()
