"""A flow through the workflow's jobs."""

import csv

import numpy as np
import pytest

import mzlib
from mzlib.dynamics.navier_stokes.recording import Recording
from mzlib.inputs.settings.document import read_document
from mzlib.inputs.settings.study import check_study
from mzlib.outputs.files import checkpoint
from mzlib.study.full_order.plan import threads
from tests.flows import SMALL_FLOW
from tests.in_process import NUMBERS, build
from tests.workspace import REPO

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::mzlib.MzlibWarning")]


def test_shards_sweeps_and_kernels_agree_with_estimate(tmp_path):
    case = SMALL_FLOW | {"kernel": {"shards": 2, "stride": 2, "max_lag": 3}}
    cases = {"kept": case, "anew": case | {"kernel": case["kernel"] | {"keep_mb": 0}}}
    sweeps = {"s": {"case": "kept", "vary": {"m": [2, 4]}}}
    build(tmp_path, {"cases": cases, "sweeps": sweeps}, NUMBERS)
    expected, results = mzlib.estimate(**case, kernel_at=0.1), tmp_path / "results"
    found = mzlib.load(results / "kept/memory.nc").merge(mzlib.load(results / "kept/decay.nc"))
    for name in found:
        np.testing.assert_allclose(found[name], expected[name], rtol=1e-6, atol=1e-12, err_msg=name)
    for name in cases:
        kernel = mzlib.load_kernel(results / name, 0.1)
        assert kernel.mode.values.tolist() == [1, 2, 3]
        np.testing.assert_allclose(kernel, expected.kernel[0, : len(kernel)], atol=1e-4)
    with (results / "s/scaling.csv").open() as table:
        coarse, fine = (float(row["length"]) for row in csv.DictReader(table))
    assert coarse > expected.length[-1] > fine


def test_the_figures_show_a_flows_own_numbers():
    result = mzlib.estimate(**SMALL_FLOW | {"initial_shells": 4}, kernel={"stride": 4})
    drawn = {
        "solution": result.dissipation,
        "memory": result.mode_error,
        "modes": result.miss[:, -1],
    }
    for name, values in drawn.items():
        lines = [
            line.get_ydata() for panel in mzlib.plot(result, name).axes for line in panel.lines
        ]
        assert any(np.array_equal(line, values) for line in lines), name
    last = mzlib.plot(result, "kernel").axes[3].images[0].get_array()
    np.testing.assert_array_equal(last[:, -1], result.history[-1])


class KilledError(Exception):
    pass


def test_a_killed_run_resumes_and_ends_as_if_it_had_not_been(tmp_path, monkeypatch):
    config, added, add = {"cases": {"f": SMALL_FLOW | {"t_final": 3}}}, [], Recording.add
    saved, result = (tmp_path / f"results/f/full_order.{end}" for end in ("checkpoint", "nc"))

    def run(config=config, killed_at=None):
        def counted(recording, state):
            if recording.done == killed_at:
                raise KilledError
            added.append(recording.done)
            add(recording, state)

        added.clear()
        monkeypatch.setattr(Recording, "add", counted)
        build(tmp_path, config, ["full_order"])
        return mzlib.load(result)

    whole = run()
    monkeypatch.setattr(checkpoint, "SECONDS_APART", 0)
    with pytest.raises(KilledError):
        run(killed_at=70)
    left = saved.read_bytes()
    assert run().equals(whole)
    assert added[0] == 50
    assert not saved.exists()

    saved.write_bytes(left[:999] + bytes([left[999] ^ 1]) + left[1000:])
    assert run().equals(whole)
    assert added[0] == 0, "a damaged checkpoint is not used"
    saved.write_bytes(left)
    run({"cases": {"f": config["cases"]["f"] | {"nu": 0.3}}})
    assert added[0] == 0, "nor is one of other settings"


def test_only_a_long_run_asks_for_threads():
    small, large = (
        check_study(read_document(REPO / "examples" / name / "config.yaml"))
        for name in ("taylor-green", "taylor-green-study")
    )
    assert threads(small, "taylor-green") == 1 < threads(large, "vortex")
