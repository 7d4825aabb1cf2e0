"""`estimate` refuses what cannot fit, and announces what will take long, before it starts."""

import tracemalloc
import warnings

import numpy as np
import pytest

import mzlib
from mzlib.inputs.settings.checking import check_case
from mzlib.stages import admission
from tests.workspace import SMALL_BURGERS, SMALL_LINEAR

PDE = {"system": "pde", "derivatives": {2: 0.1}, "advection": 1, "initial": "sin(x)", "m": 4}
PDE |= {"dt": 0.01, "t_final": 1}
WIDE = {"system": "python", "rhs": np.negative, "initial": np.ones(3000), "m": 1, "dt": 1e-3}


@pytest.fixture(autouse=True)
def small_machine(monkeypatch):
    monkeypatch.setattr(admission, "memory_limit", lambda: 2e9)


@pytest.mark.parametrize(
    ("case", "advice", "mended"),
    [
        (SMALL_BURGERS | {"n": 10**7}, "`n`", {"n": 10**4}),
        (PDE | {"n": 10**7}, "`n`", {"n": 10**3}),
        (WIDE | {"m": 2000, "t_final": 20}, "`m`", {"m": 20}),
        (WIDE | {"m": 2000, "t_final": 20}, "`t_final`", {"t_final": 2}),
        (WIDE | {"t_final": 90, "kernel": {"method": "path"}}, "`kernel.method`", {"kernel": {}}),
    ],
)
def test_a_case_too_large_is_refused_before_it_allocates_and_the_advice_works(case, advice, mended):
    admission.admitted(check_case(case | mended))
    tracemalloc.start()
    try:
        with pytest.raises(mzlib.MzlibError, match=f"GB of memory.*{advice}"):
            mzlib.estimate(**case)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def test_a_case_of_hours_is_announced_before_it_runs_and_the_advice_works():
    slow = SMALL_BURGERS | {"m": 64, "n": 256, "dt": 1e-4}
    slow |= {"kernel": {"method": "finite-difference"}}
    with warnings.catch_warnings():
        warnings.simplefilter("error", mzlib.MzlibWarning)
        with pytest.raises(mzlib.MzlibWarning, match=r"may take [\d.]+ hours.*`kernel.stride`"):
            mzlib.estimate(**slow)
    case = check_case(slow | {"kernel": slow["kernel"] | {"stride": 10}})
    assert not admission.time_warning(case, case.size(), workers=1)


def test_a_small_case_runs_however_little_memory_there_is(monkeypatch):
    monkeypatch.setattr(admission, "memory_limit", lambda: 1e8)
    assert mzlib.estimate(**SMALL_LINEAR).length.item() == pytest.approx(4.6, rel=0.1)
