"""Kernels beyond the lags that the memory needs, which the decay profile and its check ask for."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mzlib.dynamics.full_order import explained_by
from mzlib.errors import BlowUpError
from mzlib.kernels import tangent
from mzlib.kernels.method import Method
from mzlib.kernels.seeds import SeedKernel, Seeds, whole_steps


class Continuation:
    """Solves seeds as far as their method can. An overflow out there costs no memory integral."""

    def __init__(self, method: Method) -> None:
        self.method = method
        self.overflowed = False

    def over_the_range(self, seeds: Seeds) -> Iterator[SeedKernel]:
        left = dict(zip(seeds.snapshot.tolist(), seeds.lag_counts.tolist(), strict=True))
        if self.method.continues and not self.overflowed:
            try:
                for kernel in self.method.kernels(seeds.reaching(seeds.range_lags)):
                    del left[kernel.snapshot]
                    yield kernel
            except BlowUpError:
                self.overflowed = True
        if left:
            with explained_by(self.method.run.warnings):
                for kernel in self.method.kernels(seeds[np.isin(seeds.snapshot, list(left))]):
                    yield replace(kernel, is_cut=left[kernel.snapshot] < seeds.range_lags)

    def further(self, seeds: Seeds, lags: int) -> tuple[Seeds, list[SeedKernel]]:
        """The seeds with the most of these `lags` that can be had, and their kernels."""
        method, run = self.method, self.method.run
        if not method.continues and method.system.constant_jacobian() is not None:
            # For a linear system all methods give one kernel.
            method = tangent.Kernel(method.system, run, method.tolerance)
        if method.continues:
            asked = seeds.reaching(lags)
        elif method.NEEDS_STATES:
            in_run = whole_steps(run.time[-1] - seeds.time, seeds.lag_step) + 1
            asked = seeds.reaching(np.minimum(in_run, lags))
        else:
            asked = seeds
        while len(seeds) and asked.lag_counts.max() > seeds.range_lags and not self.overflowed:
            try:
                return asked, list(method.kernels(asked))
            except BlowUpError:
                half = int(asked.lag_counts.max()) // 2
                self.overflowed = half <= seeds.range_lags
                asked = seeds.reaching(np.minimum(asked.lag_counts, half))
        return seeds[:0], []
