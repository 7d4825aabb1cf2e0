"""`mzlib check`: what a config would do, and what that would cost."""

from pathlib import Path

from mzlib.errors import InputError
from mzlib.inputs.settings.document import read_document
from mzlib.inputs.settings.study import Study, check_study
from mzlib.study.closures import plan as closures
from mzlib.study.planning import goals
from mzlib.study.planning.job import Job
from mzlib.study.planning.preflight import disk_warning, in_bytes, require_room, try_system
from mzlib.study.report.plan import files_read


def check(config: Path) -> None:
    study = check_study(read_document(config))
    too_large = {}
    for name in study.cases:
        try:
            require_room(study, name)
        except InputError as error:
            # It may be meant for a cluster, so its costs are still of use.
            too_large[name] = f"{error} `mzlib run` refuses it on this machine."
            continue
        try_system(study, name)
        if study.cases[name].closures:
            closures.try_inputs(study, name)
    jobs = goals.everything(study)
    by_case: dict[str, list[Job]] = {}
    for job in jobs:
        by_case.setdefault(job.name, []).append(job)
    rows = [["case", "method", "steps", "unknowns", "m", "shards", "time", "memory", "disk"]]
    names = [*study.cases, *study.variant_names()]
    rows += [_case_row(study, name, by_case[name]) for name in names if name in by_case]
    rows += [[f"all {len(jobs)} jobs", *[""] * 5, *_costs(jobs)]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print(f"{config} is valid. It builds: {', '.join(study.run)}\n")
    for first, *rest in rows:
        cells = [cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True)]
        print("  ".join([first.ljust(widths[0]), *cells]))
    print(
        "\nRough estimates: time on one core, memory of the largest job. "
        "Kernels that never decay, or a rough run, take longer."
    )
    for warning in too_large.values():
        print(f"Warning: {warning}")
    names = [name for name in [*study.cases, *study.sweeps] if "/" not in name]
    if not too_large and (read := files_read(study, names)):
        print("\nRead from your files:")
        for name, setting, note in read:
            print(f"  {name}, {setting}: {note}")
    if warning := disk_warning(jobs):
        print(f"Warning: {warning}")


def _case_row(study: Study, name: str, jobs: list[Job]) -> list[str]:
    case = study.case(name)
    size, shards = case.size(), sum(job.module == "kernel" for job in jobs)
    counts = (size.steps, size.unknowns, size.modes, shards)
    return [name, case.kernel.method, *(f"{count:,}" for count in counts), *_costs(jobs)]


def _costs(jobs: list[Job]) -> list[str]:
    return [
        _in_seconds(sum(job.cost.seconds + 1 for job in jobs)),
        in_bytes(max(job.cost.memory for job in jobs)),
        in_bytes(sum(job.cost.disk for job in jobs)),
    ]


def _in_seconds(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.0f} s"
