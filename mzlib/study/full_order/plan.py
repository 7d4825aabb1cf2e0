"""The job that runs the full-order model."""

from functools import cache

from mzlib.inputs.settings.choices import module_name
from mzlib.inputs.settings.flow import FlowSize
from mzlib.inputs.settings.study import Study
from mzlib.kernels import method_named
from mzlib.numerics.threads import POINTS_PER_THREAD
from mzlib.outputs.files.layout import RESULTS
from mzlib.study.planning import cost
from mzlib.study.planning.fingerprint import code_digest, user_files
from mzlib.study.planning.job import Job
from mzlib.study.witness import portable

# Settings that a later stage uses first.
_AFTER_FULL_ORDER = {"kernel", "quadrature", "closures"}
# A thread repays itself from this much work.
_SECONDS_PER_THREAD = 30
_MOST_THREADS = 16


@cache
def full_order(study: Study, name: str) -> Job:
    case = study.case(name)
    keep_states = method_named(case.kernel.method).NEEDS_STATES
    files = user_files(case.files())
    return Job(
        "full_order",
        name,
        [RESULTS / name / "full_order.nc"],
        settings=case.model_dump(mode="json", exclude=_AFTER_FULL_ORDER),
        arguments={"keep_states": keep_states},
        depends_on=[
            code_digest(module_name("mzlib.inputs.systems", case.system)),
            list(files.values()),
        ],
        cost=cost.full_order_cost(case, keep_states),
        files={portable(file, study.folder): digest for file, digest in files.items()},
    )


def threads(study: Study, name: str) -> int:
    """Only a long run of a flow can use several."""
    size = study.case(name).size()
    if not isinstance(size, FlowSize):
        return 1
    by_time = int(full_order(study, name).cost.seconds / _SECONDS_PER_THREAD)
    return max(1, min(size.run_points // POINTS_PER_THREAD, by_time, _MOST_THREADS))
