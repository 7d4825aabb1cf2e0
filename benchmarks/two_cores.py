"""What a second core gives: to the kernel stage, and to the whole paper through Snakemake."""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.cases import PAPER, Prepared
from benchmarks.page import duration, megabytes, table
from benchmarks.timing import bytes_in, on_cores, run_python, seconds_of
from mzlib.memory.summing import summing
from mzlib.memory.sums import Sums
from mzlib.stages.kernel import sum_kernels


def kernel_stage() -> str:
    rows = []
    spawning = multiprocessing.get_context("spawn")
    with on_cores(2), ProcessPoolExecutor(2, spawning) as pool:

        def in_processes(name: str, count: int) -> None:
            list(pool.map(partial(_compute_shard, name, count), range(count)))

        def in_threads(name: str, count: int) -> None:
            prepared = _prepared(name)
            sum_kernels(prepared.method, prepared.seeds, count)

        def copies(name: str, count: int) -> None:
            """Equal work that shares nothing: what the machine's second core can give at best."""
            for _ in range(2 // count):
                list(pool.map(partial(_compute_shard, name, 2), [0] * count))

        ways = {
            "Processes, as the workflow's shards": in_processes,
            "Threads, as `estimate(workers=2)`": in_threads,
            "Control: one shard, twice": copies,
        }
        for name in PAPER:
            works = [partial(stage, name, cores) for stage in ways.values() for cores in (1, 2)]
            # In turns, so that a slow spell of the machine falls on all. The first one warms up.
            turns = [[seconds_of(work, 1) for work in works] for _ in range(9)]
            least = list(map(min, zip(*turns[1:], strict=True)))
            for way, one, two in zip(ways, least[::2], least[1::2], strict=True):
                rows.append([name, way, duration(one), duration(two), f"{one / two:.2f}×"])
    return table(["Case", "Workers", "One core", "Two cores", "Speed-up"], rows)


def whole_paper() -> str:
    command = ("-m", "mzlib", "run", "paper", "all", "--cores", "2")
    rows = []
    with on_cores(2):
        for label, cold in (("First build, nothing compiled", True), ("Build", False)):
            with tempfile.TemporaryDirectory() as name:
                folder = Path(name)
                usage = run_python(*command, folder=folder, cold=cold)
                disk = megabytes(bytes_in(folder / "results"))
                rows.append([label, duration(usage.seconds), megabytes(usage.memory), disk])
                if not cold:
                    again = seconds_of(partial(run_python, *command, folder=folder))
                    rows.append(["Second run, with nothing to do", duration(again), "", ""])
    return table(["The whole paper, on two cores", "Time", "Largest process", "Results"], rows)


@cache
def _prepared(name: str) -> Prepared:
    return Prepared.of(PAPER[name])


def _compute_shard(name: str, count: int, index: int) -> None:
    prepared = _prepared(name)
    shard = prepared.seeds.shard(index, count)
    with threadpool_limits(1):
        for _ in summing(prepared.method, Sums(prepared.seeds), shard):
            pass
