"""`load_kernel` gives any seed's kernel, whether it was stored, interpolated or neither."""

import numpy as np
import pytest

import mzlib
from mzlib.outputs.figures.case_results import CaseResults
from mzlib.outputs.files.history import read_histories
from tests.cases import miss
from tests.in_process import USERS_MODEL, build

MODEL = "def rhs(x):\n    return [-0.4 * x[0] + x[0] * x[1], x[0] - (%s + x[0] ** 2) * x[1]]\n"


def built(folder, **kernel):
    (folder / "model.py").write_text(MODEL % 2)
    case = USERS_MODEL | {"initial": [0.5, 0], "dt": 0.02, "t_final": 4, "kernel": kernel}
    build(folder, {"cases": {"a": case}})
    return folder / "results/a"


@pytest.mark.parametrize("keep_mb", [8, 0.004, 0])
def test_every_seed_has_its_closed_form(tmp_path, keep_mb):
    folder = built(tmp_path, keep_mb=keep_mb, shards=2)
    run, stored = mzlib.load(folder / "full_order.nc"), 0
    for path in folder.glob("kernel/*.nc"):
        stored += mzlib.load(path).kernel.nbytes
    assert (stored > 0) == (keep_mb > 0)
    assert stored <= 1e6 * keep_mb
    assert mzlib.load(folder / "memory.nc").seeds_solved < 100
    for time, x in zip(run.time.values[::19], run.u.values[::19, 0], strict=True):
        kernel = mzlib.load_kernel(folder, time)
        assert kernel.lag[-1] == pytest.approx(4 - time)
        assert miss(kernel[:, 0], x**2 * np.exp(-(2 + x**2) * kernel.lag.values)) < 1e-4


def test_the_history_in_memory_nc_is_that_of_the_shards(tmp_path):
    case = CaseResults(built(tmp_path))
    rows = case.rows_at([0.25, 0.5, 0.75, 1])
    for (_, held), whole in zip(
        case.histories(rows), read_histories(case.folder, rows), strict=True
    ):
        assert miss(held, whole[: len(held)]) < 1e-5


def test_a_changed_model_is_not_passed_off_as_the_one_that_was_run(tmp_path):
    folder = built(tmp_path, keep_mb=0)
    (tmp_path / "model.py").write_text(MODEL % 2.1)
    with pytest.raises(mzlib.MzlibError, match="model has changed"):
        mzlib.load_kernel(folder, 1)
    (tmp_path / "model.py").unlink()
    with pytest.raises(mzlib.MzlibError, match=r"needs the case's files.*model\.py"):
        mzlib.load_kernel(folder, 1)
