"""What can be known to go wrong before the first job."""

import shutil
from collections.abc import Iterable

import numpy as np

from mzlib.errors import InputError, MzlibError
from mzlib.inputs import systems
from mzlib.inputs.settings.study import Study
from mzlib.outputs.files.layout import RESULTS
from mzlib.stages.admission import require_memory
from mzlib.stages.cost import in_bytes
from mzlib.study.planning.job import Job


def try_system(study: Study, name: str) -> None:
    """Build a case's system, reading the user's files, and evaluate it once."""
    try:
        problem = systems.build(study.case(name))
        with np.errstate(all="ignore"):
            velocity = problem.system.at(problem.begins).rhs(problem.start)
        if not np.isfinite(velocity).all():
            raise InputError(
                "the right-hand side is not finite at the first state. "
                "Check `initial` and the parameters."
            )
    except MzlibError as error:
        raise InputError(f"{study.source}: case `{name}`: {error}") from None


def require_room(study: Study, name: str) -> None:
    """Refuse a case that cannot fit in this machine's memory."""
    case = study.case(name)
    try:
        require_memory(case, case.size())
    except InputError as error:
        raise InputError(f"{study.source}: case `{name}`: {error}") from None


def disk_warning(jobs: Iterable[Job]) -> str:
    """A warning if these jobs may fill the disk, or nothing."""
    jobs = list(jobs)
    replaced = sum(path.stat().st_size for job in jobs for path in job.outputs if path.exists())
    needed = sum(job.cost.disk for job in jobs) - replaced
    free = shutil.disk_usage(RESULTS if RESULTS.exists() else ".").free
    if needed <= free:
        return ""
    return (
        f"the results may not fit on the disk: up to {in_bytes(needed)} (less if the kernels "
        f"decay early), and {in_bytes(free)} is free. Lower `kernel.keep_mb` or raise "
        "`kernel.stride`."
    )
