"""What a job costs, and what to ask of a scheduler for it."""

import math
from dataclasses import dataclass

from mzlib.inputs.settings.case import Case
from mzlib.kernels import method_named
from mzlib.stages.cost import Work, assembly_work, full_order_work, kernel_work

JOB_START_SECONDS = 1.0
JOB_BYTES = 350e6
# On a cluster, a job shares its allocation with two Snakemake processes.
SNAKEMAKE_BYTES = 500e6
MOST_AUTO_SHARDS = 256
# Many shards come in multiples of this, so that on 2, 4, 8 or 16 cores their last round is full.
ROUND_SHARDS = 16


@dataclass(frozen=True)
class Cost:
    seconds: float = 5.0
    memory: float = JOB_BYTES
    disk: float = 0.0

    @classmethod
    def of(cls, work: Work) -> "Cost":
        return cls(work.seconds, JOB_BYTES + work.memory, work.disk)

    def mem_mb(self, attempt: int) -> int:
        """What to ask of a scheduler: a margin, and twice as much on each retry."""
        return math.ceil((1.5 * self.memory + SNAKEMAKE_BYTES) / 1e6) * 2 ** (attempt - 1)

    def minutes(self, attempt: int) -> int:
        return math.ceil(10 + 3 * self.seconds / 60) * 2 ** (attempt - 1)


def full_order_cost(case: Case, keep_states: bool) -> Cost:
    return Cost.of(full_order_work(case.size(), keep_states))


def kernel_cost(case: Case, shards: int = 1) -> Cost:
    """Of one shard."""
    return Cost.of(kernel_work(case, case.size(), shards))


def assembly_cost(case: Case) -> Cost:
    return Cost.of(assembly_work(case, case.size()))


def shard_count(case: Case) -> int:
    """With `auto`, shards of some seconds each: few for a cheap case, and many for a dear one.

    It does not depend on `--cores`, so a study moved to another machine keeps its shards.
    """
    if case.kernel.shards != "auto":
        return case.kernel.shards
    if method_named(case.kernel.method).SHARES_WORK:
        return 1
    starts = kernel_cost(case).seconds / JOB_START_SECONDS
    count = math.ceil(min(starts / 3, 2.5 * math.sqrt(starts)))
    if count > ROUND_SHARDS:
        count = ROUND_SHARDS * round(count / ROUND_SHARDS)
    return max(1, min(count, MOST_AUTO_SHARDS, case.size().steps // case.kernel.stride))
