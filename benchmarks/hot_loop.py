"""How near the hot loop comes to the processor's arithmetic peak, and whether it is vectorised."""

import inspect
import re
from collections import Counter
from functools import partial
from typing import Any
from unittest.mock import patch

import numba
import numpy as np

from benchmarks.cases import PAPER, Prepared
from benchmarks.page import table
from benchmarks.timing import on_cores, seconds_of
from mzlib.kernels.tangent.banded import batch
from mzlib.kernels.tangent.banded.faber import Series
from mzlib.kernels.tangent.banded.march import Progress, march
from mzlib.kernels.tangent.banded.step import Recurrence, Workspace, expand
from mzlib.numerics.arrays import Array
from mzlib.numerics.simd.fourier import Transform
from mzlib.numerics.simd.lanes import VECTOR_BYTES, add_scaled, lane_count, load, store, zero_packs
from mzlib.stages.kernel import sum_kernels

# Real operations in one butterfly with its twiddles. Radix 0 is two butterflies of 4 without
# twiddles, and the product between them.
_BUTTERFLY = {0: 2 * 16 + 8, 2: 4 + 6, 3: 16 + 12, 4: 16 + 18, 5: 48 + 24}
_RECURRENCE_ROW, _BY_PRODUCT_ROW = 6 + 6 + 2 + 4 + 4, 6

_X86 = re.compile(r"^\s*v?(?:add|sub|mul|fn?m(?:add|sub)\d+)([ps])s\s", re.MULTILINE)
_ARM = re.compile(r"^\s*(?:fadd|fsub|fmul|fml[as]|fn?madd|fn?msub)(\.4s|\s+[vs])", re.MULTILINE)


# Compiled afresh, so that Python can call it and so that it has a listing.
_expand: Any = numba.jit(error_model="numpy")(inspect.unwrap(expand))


def report() -> str:
    rows = []
    with on_cores(1):
        peak = _peak()
        for name, settings in PAPER.items():
            prepared = Prepared.of(settings)
            rate, operations = max(_watch(prepared) for _ in range(3))
            stage = seconds_of(partial(_kernel_stage, prepared))
            share = operations / rate / stage
            rows.append([name, f"{share:.0%}", f"{rate / 1e9:.0f}", f"{rate / peak:.0%}"])
    vector, scalar = count_instructions(_expand.inspect_asm(_expand.signatures[0]))
    header = ["Case", "Share of the kernel stage", "Gflop/s", "Share of the peak"]
    return (
        f"{table(header, rows)}\n\nThe peak is {peak / 1e9:.0f} Gflop/s. The loop's machine code "
        f"has {vector} arithmetic instructions on vectors (of {8 * VECTOR_BYTES} bits), "
        f"and {scalar} on single numbers."
    )


def count_instructions(assembly: str) -> tuple[int, int]:
    """Of single-precision arithmetic: those on vectors, and those on single numbers."""
    kinds = Counter(kind.strip() for kind in _X86.findall(assembly) + _ARM.findall(assembly))
    return kinds.total() - kinds["s"], kinds["s"]


def _kernel_stage(prepared: Prepared) -> None:
    sum_kernels(prepared.method, prepared.seeds)


def _watch(prepared: Prepared) -> tuple[float, float]:
    """The loop's operations a second, and its operations in the whole case.

    Python cannot time a call within compiled code, so each stretch of steps is preceded by one
    step that is timed and thrown away.
    """
    seconds, operations = [], []

    def watched(before: Progress, most_steps: int, series: Series, *rest: Any) -> Progress:
        recurrence, transform, space, *_ = rest
        terms = series.samples.shape[1]
        step = partial(_expand, recurrence, transform, space, False, series.samples, terms)
        each_term = seconds_of(step, 1) / terms
        after = march(before, most_steps, series, *rest)
        taken = after.terms - before.terms
        seconds.append(taken * each_term)
        operations.append(taken * _operations_in_a_term(recurrence, transform, space))
        return after

    with patch.object(batch, "march", watched):
        _kernel_stage(prepared)
    return sum(operations) / sum(seconds), sum(operations)


def _operations_in_a_term(recurrence: Recurrence, transform: Transform, space: Workspace) -> int:
    m, top, lanes = len(space.peaks), len(recurrence.diagonal), space.state.shape[2]
    butterflies = sum(
        _BUTTERFLY[radix] * (stop - start) // (radix or 4)
        for radix, _, start, stop, _ in transform.schedule.tolist()
    )
    return lanes * (butterflies + _RECURRENCE_ROW * (top - m) + _BY_PRODUCT_ROW * 2 * m)


def _peak() -> float:
    """Operations a second, of a loop that does nothing but fused multiply-adds in registers."""
    packs, turns = zero_packs(7, np.float32), 5_000_000
    seconds = seconds_of(lambda: _multiply_and_add(packs, turns, 0.5), 8)
    return turns * 6 * 4 * lane_count(np.float32) / seconds


@numba.njit
def _multiply_and_add(packs: Array, turns: int, factor: float) -> None:
    a, b, c, d = load(packs, 0), load(packs, 1), load(packs, 2), load(packs, 3)
    e, f, offset = load(packs, 4), load(packs, 5), load(packs, 6)
    for _ in range(turns):
        a, b = add_scaled(offset, a, factor), add_scaled(offset, b, factor)
        c, d = add_scaled(offset, c, factor), add_scaled(offset, d, factor)
        e, f = add_scaled(offset, e, factor), add_scaled(offset, f, factor)
    store(packs, 0, a + b + c + d + e + f)
