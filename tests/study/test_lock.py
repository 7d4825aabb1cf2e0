"""Only a lock that is known to be dead is cleared, whatever `flock` does."""

import errno
import json
import subprocess
import sys
from pathlib import Path

import pytest

from mzlib.errors import MzlibError
from mzlib.study.driver import lock

RECORD = Path(".snakemake/mzlib.owner")


def failing_flock(*_):
    raise OSError(errno.ENOLCK, "No locks available")


@pytest.fixture(autouse=True, params=[lambda *_: None, failing_flock], ids=["local", "none"])
def disk(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(lock.fcntl, "flock", request.param)
    RECORD.parent.mkdir()


def left_by(**changes):
    RECORD.write_text(json.dumps(lock.Owner.this()._replace(**changes)._asdict()))


def clears():
    cleared = []
    lock.hold(lambda: cleared.append(True))
    return bool(cleared)


def test_a_lock_of_no_known_owner_is_left_to_snakemake():
    assert not clears()


def test_a_live_run_on_this_host_is_left_alone_even_by_unlock():
    left_by()
    for action in (clears, lock.unlock):
        with pytest.raises(MzlibError, match="another run is alive"):
            action()
    assert RECORD.exists()


def test_a_dead_run_on_this_host_is_cleared_even_if_its_number_is_in_use_again():
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as ended:
        pass
    for changes in ({"process": ended.pid}, {"started": -1000.0}):
        left_by(**changes)
        assert clears()


def test_a_run_on_another_host_is_cleared_only_on_the_users_word():
    left_by(host="node-17", process=1 << 30)
    with pytest.raises(MzlibError, match=r"node-17.*--unlock"):
        clears()
    lock.unlock()
    assert not clears()
