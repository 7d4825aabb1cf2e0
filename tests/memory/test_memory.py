import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mzlib
from mzlib.kernels.block import Block
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.kernels.tangent import Kernel
from mzlib.memory.metrics import energy_transfer, relative_error
from mzlib.memory.sums import Sums
from tests.cases import BRUSSELATOR, full_run, kernels, miss
from tests.workspace import SMALL_BURGERS, SMALL_LINEAR

pytestmark = pytest.mark.filterwarnings("ignore::mzlib.MzlibWarning")


@pytest.mark.parametrize(("rule", "order"), [("rectangle", 1), ("trapezoid", 2)])
def test_linear_memory_converges_to_the_subgrid_term(rule, order):
    case = SMALL_LINEAR | {"quadrature": rule, "kernel": {"tolerance": 1e-10}}
    errors = [mzlib.estimate(**case | {"dt": dt}).error for dt in (0.04, 0.02, 0.01)]
    assert -np.diff(np.log2(errors)) == pytest.approx(order, abs=0.05)


@pytest.mark.parametrize(("stride", "max_lag"), [(1, None), (3, None), (1, 0.2), (7, 0.3)])
def test_memory_and_profile_equal_their_definitions(stride, max_lag):
    case = SMALL_BURGERS | {"t_final": 0.5, "kernel": {"stride": stride, "max_lag": max_lag}}
    case["kernel"]["tolerance"] = 1e-10
    seeds = list(range(0, 51, stride))
    found = dict(zip(seeds, kernels(case, seeds)[1], strict=True))
    memory = [
        sum((found[n][t - n] for n in seeds if 0 < n <= t and t - n < len(found[n])), np.zeros(8))
        for t in seeds
    ]
    _, system, run = full_run(case)
    whole = Seeds.of(run)[np.array(seeds)].reaching(round((max_lag or 0.5) / 0.01) + 1)
    mean = sum(abs(kernel.values) for kernel in Kernel(system, run, 1e-10).kernels(whole))
    result = mzlib.estimate(**case)
    assert result.time.values == pytest.approx(np.array(seeds) * 0.01)
    assert miss(result.memory, np.array(memory) * 0.01 * stride) < 1e-9
    assert miss(result.profile, mean / mean.max(axis=0)) < 1e-9


def test_a_stride_too_wide_for_the_integral_draws_a_warning():
    def warned(stride):
        return "kernel.stride" in mzlib.estimate(**SMALL_LINEAR, kernel={"stride": stride}).warnings

    assert (warned(2), warned(30)) == (False, True)


def test_seeds_between_lags_are_interpolated():
    time = 3 + np.cumsum(np.random.default_rng(0).uniform(0.005, 0.015, 200))
    counts = ((time[-1] - time) / 0.02).astype(int) + 1
    sums = Sums(Seeds(np.arange(200), time, np.ones((200, 1)), counts, 0.02, 0, counts[0]))
    for seed, count in enumerate(counts):
        sums.add(Block.of([SeedKernel(seed, np.exp(-0.02 * np.arange(count))[:, None])]))
    assert miss(sums.memory("trapezoid")[:-5, 0], -np.expm1(time[0] - time[:-5])) < 1e-4


@pytest.mark.parametrize("case", [SMALL_BURGERS, BRUSSELATOR], ids=["threads", "processes"])
def test_workers_change_nothing_beyond_the_tolerance(case):
    one, three = mzlib.estimate(**case), mzlib.estimate(**case, workers=3)
    assert miss(three.memory, one.memory) < 1e-4
    assert miss(three.profile, one.profile) < 1e-4


@given(count=st.integers(1, 5000), shards=st.integers(1, 40))
def test_shards_share_out_every_seed_and_the_cost(count, shards):
    index = np.arange(count)
    seeds = Seeds(index, index * 1.0, np.zeros((count, 1)), count - index, 1.0)
    parts = [seeds.shard(shard, shards) for shard in range(shards)]
    assert sorted(np.concatenate([part.snapshot for part in parts])) == list(index)
    if count >= 8 * shards:
        costs = [part.lag_counts.sum() for part in parts]
        assert max(costs) < 1.1 * min(costs)


def test_energy_transfer_closes_the_resolved_energy_budget():
    _, _, run = full_run(SMALL_BURGERS | {"dt": 1e-3, "t_final": 0.3})
    energy = (np.abs(run.u) ** 2).sum(axis=1) / 2
    viscous = (0.1 * np.arange(1, 9) ** 2 * np.abs(run.u) ** 2).sum(axis=1)
    drained = -np.gradient(energy, run.time, edge_order=2) - viscous
    assert miss(energy_transfer(run.u, run.subgrid), drained) < 1e-3


def test_relative_error_survives_huge_and_zero_terms():
    assert relative_error(np.full(4, 3e200), np.full(4, 1e200)) == pytest.approx(2)
    assert relative_error(np.zeros(3), np.zeros(3)) == 0


def test_estimate_writes_no_files_and_refuses_bad_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert mzlib.estimate(**SMALL_LINEAR).length.item() == pytest.approx(np.log(100), rel=0.1)
    assert not list(tmp_path.iterdir())
    with pytest.raises(mzlib.MzlibError, match=r"`t_fianl`.*Did you mean `t_final`"):
        mzlib.estimate(**SMALL_LINEAR, t_fianl=3)
    with pytest.raises(ValueError, match="workers"):
        mzlib.estimate(**SMALL_LINEAR, workers=0)
