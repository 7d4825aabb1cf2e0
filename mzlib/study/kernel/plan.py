"""The jobs that share a case's seeds."""

from functools import cache
from pathlib import Path
from typing import Any

from mzlib.errors import InputError, ResultError
from mzlib.inputs.settings.study import Study
from mzlib.kernels import module_of
from mzlib.outputs.files.atomic import UnreadableError
from mzlib.outputs.files.layout import RESULTS, shard_file
from mzlib.outputs.files.netcdf import read_header
from mzlib.study.full_order.plan import full_order
from mzlib.study.planning import cost
from mzlib.study.planning.fingerprint import code_digest
from mzlib.study.planning.job import Job


@cache
def shards(study: Study, name: str) -> list[Job]:
    case, run = study.case(name), full_order(study, name)
    count = cost.shard_count(case)
    settings = run.settings | {"kernel": case.kernel.model_dump(mode="json", exclude={"shards"})}
    return [
        _Shard(
            "kernel",
            name,
            [shard_file(RESULTS / name, index, count)],
            [run],
            settings,
            {"index": index, "count": count},
            code_digest(module_of(case.kernel.method)),
            cost.kernel_cost(case, count),
            label=f"shard-{index + 1}-of-{count}",
        )
        for index in range(count)
    ]


def shard(study: Study, name: str, number: str, total: str) -> Job:
    """The job behind a shard's file name."""
    jobs = shards(study, name)
    if int(total) != len(jobs) or not 1 <= int(number) <= len(jobs):
        raise InputError(
            f"case `{name}` has no shard {number} of {total}: it has {len(jobs)} shards. "
            "Set `kernel.shards` to change that."
        )
    return jobs[int(number) - 1]


class _Shard(Job):
    """The shards of a case share a fingerprint, and each file says which one it is."""

    def _deciding_arguments(self) -> Any:
        return self.arguments["count"]

    def _fault_in(self, path: Path, header: dict[str, Any]) -> str | None:
        if (fault := super()._fault_in(path, header)) is not None:
            return fault
        try:
            run_id = read_header(self.inputs[0]).get("run_id")
        except UnreadableError:
            raise
        except ResultError:
            return ""
        if (header.get("shard"), header.get("run_id")) != (self.arguments["index"] + 1, run_id):
            return f"{path} is foreign: it belongs to another run or another place among the shards"
        return None
