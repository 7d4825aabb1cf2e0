"""`make benchmark-scale`: cost against the size of a case, a large case, and more cores."""

import json
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks import page, peers
from benchmarks.cases import BURGERS, KS, Prepared, Settings, recipe_steps
from benchmarks.page import duration, megabytes, rounded, table
from benchmarks.timing import (
    Usage,
    bytes_in,
    estimate_in_new_process,
    on_cores,
    run_python,
    seconds_of,
)
from mzlib.inputs.settings.checking import check_case
from mzlib.kernels.seeds import Seeds
from mzlib.memory.sums import Sums
from mzlib.outputs.figures import style
from mzlib.outputs.files import logs
from mzlib.outputs.files.full_order import read_run
from mzlib.outputs.files.layout import shard_file
from mzlib.outputs.files.netcdf import opened
from mzlib.outputs.files.shards import add_shard
from mzlib.stages.assembly import assemble
from mzlib.study.planning.cost import JOB_START_SECONDS, shard_count

PICTURE = page.PAGE.parent / "images" / "cost.png"
FACTORS = (1, 3, 10)
# The name of each series, its case, and the setting that it multiplies. The K-S kernel dies out
# early in the paper's run, and its stepper is stable at any n.
SERIES = {
    "steps (K-S)": (KS, "t_final"),
    "steps (Burgers)": (BURGERS, "t_final"),
    "n (K-S)": (KS, "n"),
    "m (Burgers)": (BURGERS, "m"),
}
# ν times m is the paper's, and dt keeps RK4 stable.
LARGE = BURGERS | {"m": 512, "n": 16384, "nu": 1.25e-4, "dt": 5e-5, "t_final": 0.15}
DEAR = {"system": "pde", "length": 40, "derivatives": {2: 0.002, 3: -1}, "advection": 6, "n": 256}
DEAR |= {"initial": "2 * sech(x - 10)^2 + 0.5 * sech((x - 18) / 2)^2", "m": 40, "dt": 0.004}
DEAR |= {"t_final": 100, "kernel": {"max_lag": 27}}
CORES = (16, 256)


@dataclass(frozen=True)
class Build:
    """The workflow up to memory.nc, on one core. Each stage's seconds leave out start-up."""

    usage: Usage
    disk: int
    full_order: float
    shards: list[float]
    assembly: float

    @property
    def work(self) -> float:
        return self.full_order + sum(self.shards) + self.assembly


@cache
def _build(series: str, factor: int) -> Build:
    config = {"cases": {"case": _scaled(series, factor)}}
    with tempfile.TemporaryDirectory() as name, on_cores(1):
        folder, case = Path(name), Path(name, "results", "case")
        (folder / "config.yaml").write_text(json.dumps(config))
        command = ("-m", "mzlib", "run", "config.yaml", "results/case/memory.nc", "--cores", "1")
        usage = run_python(*command, folder=folder)
        seconds = {log.stem: logs.seconds(log) for log in case.glob("logs/*.log")}
        shards = [value for job, value in seconds.items() if job.startswith("shard")]
        return Build(usage, bytes_in(case), seconds["full_order"], shards, seconds["assembly"])


def _scaled(series: str, factor: int) -> Settings:
    case, key = SERIES[series]
    return case | {key: round(case[key] * factor, 9)}


def sizes() -> str:
    estimate_in_new_process(KS)
    rows = []
    for series, (_, key) in SERIES.items():
        for factor in FACTORS:
            build, first, case = _build(series, factor), _build(series, 1), _scaled(series, factor)
            with on_cores(1):
                alone = estimate_in_new_process(case)
            size = check_case(case).size().steps if key == "t_final" else case[key]
            rows.append(
                [
                    series,
                    f"{size:,}",
                    _grown(duration, build.usage.seconds, first.usage.seconds),
                    _grown(duration, build.work, first.work),
                    megabytes(build.usage.memory),
                    _grown(megabytes, build.disk, first.disk),
                    f"{duration(alone.seconds)}, {megabytes(alone.memory)}",
                ]
            )
    _draw()
    header = ["Varied", "Size", "Workflow", "Within jobs", "Largest process", "Disk", "`estimate`"]
    image = f"![Time, memory and disk against size](images/{PICTURE.name})"
    return f"{image}\n\n{table(header, rows)}"


def _grown(written: Callable[[float], str], value: float, first: float) -> str:
    return f"{written(value)} ({value / first:.1f}×)"


def _draw() -> None:
    figure, panels = style.new_figure(columns=3, height=2.5)
    measures = {
        "time (s)": lambda build: build.usage.seconds,
        "largest process (MB)": lambda build: build.usage.memory / 1e6,
        "disk (MB)": lambda build: build.disk / 1e6,
    }
    for panel, (label, measure) in zip(panels, measures.items(), strict=True):
        for series, marker in zip(SERIES, style.MARKERS, strict=False):
            values = [measure(_build(series, factor)) for factor in FACTORS]
            panel.plot(FACTORS, values, marker=marker, label=series, clip_on=False)
        panel.set(xlabel="size / the paper's", ylabel=label, xticks=FACTORS)
        panel.set_ylim(0, 1.1 * panel.get_ylim()[1])
    style.legend_above(figure, panels[0])
    style.save(figure, PICTURE)


def large_case() -> str:
    steps = check_case(LARGE).size().steps
    with on_cores(1):
        usage = estimate_in_new_process(LARGE)
        start = Prepared.of(LARGE | {"t_final": 3 * LARGE["dt"]})
        each_step, _ = peers.numpy_recipe(start.system, start.seeds.state, 30, LARGE["dt"])
    recipe = each_step * recipe_steps(steps)
    rows = [
        ["The recipe in NumPy, from a sample", duration(recipe), "", "1×"],
        [
            "`mzlib.estimate`, in a new process",
            duration(usage.seconds),
            megabytes(usage.memory),
            f"{rounded(recipe / usage.seconds)}×",
        ],
    ]
    return (
        f"Burgers with n = {LARGE['n']:,}, m = {LARGE['m']}, ν = {LARGE['nu']:g}, "
        f"dt = {LARGE['dt']:g} and {steps:,} steps, every snapshot a seed, on one core.\n\n"
        f"{table(['Method', 'Time', 'Peak memory', 'Speed-up'], rows)}"
    )


def projection() -> str:
    """Only a few shards are run. Assembly is timed on copies of their sums.

    The first shard also finds the noise. It may be the last to start, so that counts as serial.
    """
    count = shard_count(check_case(DEAR))
    picked = [count // 6, count // 2, 5 * count // 6]
    with tempfile.TemporaryDirectory() as name, on_cores(1):
        folder, case = Path(name), Path(name, "results", "case")
        (folder / "config.yaml").write_text(json.dumps({"cases": {"case": DEAR}}))

        def build(*targets: Path) -> float:
            words = [str(target.relative_to(folder)) for target in targets]
            return run_python("-m", "mzlib", "run", "config.yaml", *words, folder=folder).seconds

        estimate_in_new_process(DEAR | {"t_final": 30 * DEAR["dt"]})
        serial = build(case / "full_order.nc")
        paths = [shard_file(case, index, count) for index in picked]
        idle, shard = build(case / "full_order.nc"), build(*paths)
        shard = (shard - idle) / len(paths)
        serial += max(build(shard_file(case, 0, count)) - idle - shard, 0)
        run = read_run(case / "full_order.nc")
        sums = Sums(Seeds.of(run, max_lag=DEAR["kernel"]["max_lag"]))

        def assembly() -> None:
            for index in range(count):
                with opened(paths[index % len(paths)]) as file:
                    add_shard(sums, file)
            nothing = {
                "noise": 0 * run.u,
                "slope_time": run.time[:1],
                "slopes": 0 * run.u[:3, None],
            }
            nothing |= dict.fromkeys(["rounding", "outlook"], np.zeros(run.u.shape[1]))
            assemble(check_case(DEAR), run, sums, nothing)

        serial += seconds_of(assembly, 1) + JOB_START_SECONDS
    whole = serial + count * shard

    def row(cores: int) -> list[str]:
        seconds = serial + -(-count // cores) * shard
        return [f"{cores}, projected", duration(seconds), f"{whole / seconds:.1f}×"]

    return (
        f"KdV with little viscosity, n = {DEAR['n']}, m = {DEAR['m']}, {len(run.time) - 1:,} steps "
        f"and `max_lag: {DEAR['kernel']['max_lag']}`, has {count} shards of {duration(shard)} "
        f"each, and a serial part of {duration(serial)}. On one core that makes "
        f"{duration(whole)}.\n\n"
        f"{table(['Cores', 'Whole case', 'Speed-up'], map(row, CORES))}"
    )


if __name__ == "__main__":
    sections = {"sizes": sizes, "large": large_case, "projection": projection}
    page.main("python -m benchmarks.scale", sections)
