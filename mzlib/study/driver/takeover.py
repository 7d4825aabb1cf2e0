"""Where mzlib overrules Snakemake, because its results appear whole or not at all."""

from pathlib import Path
from typing import Any

from snakemake.jobs import Job

from mzlib.study.driver import lock
from mzlib.study.driver.refusing import refusing


def keep_outputs() -> None:
    """Snakemake would delete a job's outputs before it runs, and again if it fails.

    Its flag `update` is no way out: it copies each output aside, and back in place.
    """

    async def remove_logs(job: Any) -> None:
        for log in job.log:
            Path(log).unlink(missing_ok=True)

    async def keep(job: Any, *_: Any) -> None:
        pass

    Job.remove_existing_output, Job.cleanup = remove_logs, keep


def take_folder(workflow: Any) -> bool:
    """Hold the folder if this process is to run jobs, and say whether it is.

    Call it while the graph of jobs is built, which is before Snakemake takes its own lock.
    """
    workflow.dag.ignore_incomplete = True
    remove_locks = workflow.persistence.cleanup_locks

    def clear_locks() -> None:
        remove_locks()
        # Snakemake removes the folder with them, and makes it only as it starts.
        Path(workflow.persistence.path, "locks").mkdir(exist_ok=True)

    def unlock() -> None:
        with refusing():
            lock.unlock()
        clear_locks()

    workflow.persistence.cleanup_locks = unlock
    if workflow.executor_plugin is None or workflow.dryrun:
        return False
    lock.hold(clear_locks)
    return True
