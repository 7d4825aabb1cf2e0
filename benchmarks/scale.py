"""`make benchmark-scale`: cost against the size of a case, a large case, and more cores."""

import json
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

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
from mzlib.outputs.figures import style
from mzlib.outputs.files import logs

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
    series = next(iter(SERIES))
    tiny = {"cases": {"case": KS | {"t_final": 20 * KS["dt"], "kernel": {"shards": 1}}}}
    estimate_in_new_process(KS)
    build = _build(series, FACTORS[-1])
    with tempfile.TemporaryDirectory() as name, on_cores(1):
        folder = Path(name)
        (folder / "config.yaml").write_text(json.dumps(tiny))
        command = ("-m", "mzlib", "run", "config.yaml", "results/case/memory.nc", "--cores", "1")
        run_python(*command, folder=folder)
        loading = logs.seconds(folder / "results/case/logs/shard-1-of-1.log")
        snakemake = seconds_of(lambda: run_python(*command, folder=folder), 2)
    jobs = len(build.shards) + 2
    launch = (build.usage.seconds - build.work - snakemake) / jobs
    kernel = sum(build.shards) - len(build.shards) * loading
    serial = snakemake + build.full_order + build.assembly + 2 * launch

    def row(cores: int) -> list[str]:
        stage = launch + loading + kernel / cores
        whole = serial + stage
        return [
            f"{cores}, projected",
            duration(stage),
            f"{(launch + loading + kernel) / stage:.1f}×",
            duration(whole),
            f"{build.usage.seconds / whole:.1f}×",
        ]

    header = ["Cores and shards", "Kernel stage", "Speed-up", "Whole case", "Speed-up"]
    return (
        f"K-S with {FACTORS[-1]} times the paper's steps takes {duration(build.usage.seconds)} "
        f"on one core. Its kernels take {duration(kernel)}, and a shard takes "
        f"{duration(launch + loading)} to start. The serial part is {duration(serial)}, of which "
        f"assembly takes {duration(build.assembly)}.\n\n"
        f"{table(header, map(row, CORES))}"
    )


if __name__ == "__main__":
    sections = {"sizes": sizes, "large": large_case, "projection": projection}
    page.main("python -m benchmarks.scale", sections)
