"""The job that sums the shards."""

from functools import cache

from mzlib.inputs.settings.study import Study
from mzlib.outputs.files.layout import RESULTS
from mzlib.study.full_order.plan import full_order
from mzlib.study.kernel.plan import shards
from mzlib.study.planning import cost
from mzlib.study.planning.job import Job


@cache
def assembly(study: Study, name: str) -> Job:
    case, parts = study.case(name), shards(study, name)
    return Job(
        "assembly",
        name,
        [RESULTS / name / "memory.nc", RESULTS / name / "decay.nc"],
        [full_order(study, name), *parts],
        case.model_dump(mode="json", exclude={"closures"}),
        {"shards": len(parts), "kernel_fingerprint": parts[0].fingerprint},
        cost=cost.assembly_cost(case),
    )
