"""Whether a case fits this machine, decided before anything large is allocated."""

import os
import resource
from contextlib import suppress
from pathlib import Path

from mzlib.errors import InputError
from mzlib.inputs import systems
from mzlib.inputs.settings.case import Case, Size
from mzlib.inputs.settings.flow import FlowSize
from mzlib.inputs.settings.variables import VariablesCase
from mzlib.inputs.systems import Problem
from mzlib.kernels import method_named
from mzlib.stages.cost import assembly_work, full_order_work, in_bytes, kernel_work

HOUR = 3600
_CONTROL_GROUPS = Path("/sys/fs/cgroup")


def admitted(case: Case) -> tuple[Problem, Size]:
    """The case's problem, unless it cannot fit in memory."""
    is_stated = not (isinstance(case, VariablesCase) or getattr(case, "snapshots", None))
    if is_stated or case.SIZES_ITSELF:
        require_memory(case, case.size())
        return systems.build(case), case.size()
    # Only `n` can make a problem far larger than the arrays that it is built from.
    require_memory(case, Size(1, getattr(case, "n", None) or 1, 1, is_complex=True))
    problem = systems.build(case)
    require_memory(case, size := problem.size())
    return problem, size


def require_memory(case: Case, size: Size) -> None:
    run = full_order_work(size, method_named(case.kernel.method).NEEDS_STATES).memory
    tables = assembly_work(case, size).memory
    needed, limit = max(kernel_work(case, size).memory, run, tables), memory_limit()
    # The kernel's fixed allowance is a ceiling, which a small case never reaches.
    if max(run, tables, needed * isinstance(size, FlowSize)) <= limit:
        return
    fewer_steps = "lower `t_final` or raise `dt`"
    fewer_unknowns = "lower `n`" if hasattr(case, "n") else "use a smaller system"
    if full_order_work(size, False).memory > max(limit, tables):
        advice = fewer_unknowns
    elif isinstance(size, FlowSize):
        advice = "lower `m`, `n`, `t_final` or `kernel.max_lag`, or raise `kernel.stride`"
    elif tables > run:
        advice = f"lower `m`, or {fewer_steps}"
    else:
        advice = f"set `kernel.method` to tangent, which keeps no whole state, or {fewer_steps}"
    raise InputError(
        f"the case needs about {in_bytes(needed)} of memory, and {in_bytes(limit)} is all that "
        f"this process may use. To make it fit, {advice}."
    )


def time_warning(case: Case, size: Size, workers: int) -> str:
    """A warning if the case may take hours on this many cores, or nothing."""
    shares = 1 if method_named(case.kernel.method).SHARES_WORK else workers
    run = full_order_work(size, False).seconds
    kernels = (kernel_work(case, size).seconds + assembly_work(case, size).seconds) / shares
    if run + kernels < HOUR:
        return ""
    advice = "Lower `t_final`" if run > kernels else "Raise `kernel.stride` or lower `t_final`"
    return (
        f"This case may take {(run + kernels) / HOUR:,.1f} hours, or less if its kernels decay "
        f"early. {advice}, or use `mzlib run`, which keeps what it has finished."
    )


def memory_limit() -> float:
    """The least of the machine's memory, and the limits of this process and its containers."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), *_container_limits()]
    limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min(limit for limit in limits if limit > 0)


def _container_limits() -> list[int]:
    """Those of Linux's control groups, in either version, as Slurm and Docker set them."""
    limits: list[int] = []
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controller, name = line.split(":", 2)
            if controller in ("", "memory"):
                file = "memory.limit_in_bytes" if controller else "memory.max"
                group = Path(name.lstrip("/"))
                for folder in (group, *group.parents):
                    with suppress(OSError, ValueError):
                        limits += [int((_CONTROL_GROUPS / controller / folder / file).read_text())]
    return limits
