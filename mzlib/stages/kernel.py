"""Full-order run → kernels and noise."""

from collections.abc import Iterator

import numpy as np

from mzlib.dynamics.full_order import Run, explained_by
from mzlib.dynamics.system import System
from mzlib.inputs.settings.case import KernelSettings
from mzlib.kernels import method_named
from mzlib.kernels.method import Method
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.numerics.arrays import Array
from mzlib.numerics.progress import Progress, silent


def method_for(system: System, run: Run, settings: KernelSettings) -> Method:
    return method_named(settings.method)(system, run, settings.tolerance)


def kernels_of(method: Method, seeds: Seeds, progress: Progress = silent) -> Iterator[SeedKernel]:
    if len(seeds):
        with explained_by(method.run.warnings):
            for kernel in method.kernels(seeds):
                yield kernel
                progress(1)


def noise_of(method: Method, stride: int) -> Array:
    """F at the seeds' times. It vanishes if the run starts fully resolved."""
    run = method.run
    if not run.split.unresolved(run.start).any():
        return np.zeros_like(run.subgrid[::stride])
    with explained_by(run.warnings):
        return method.noise()[::stride]
