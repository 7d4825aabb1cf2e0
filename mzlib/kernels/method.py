"""What every kernel method offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import ClassVar

from mzlib.dynamics.full_order import Run, sized_like
from mzlib.dynamics.system import System
from mzlib.kernels.noise import pseudo_orthogonal_noise
from mzlib.kernels.rounding import rounding_of_subgrid
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.numerics.arrays import Array


class Method(ABC):
    """One method at work on one run. Its kernels and its noise may share what they compute."""

    NEEDS_STATES: ClassVar[bool] = False
    """Whether the run must keep its whole states."""
    SHARES_WORK: ClassVar[bool] = False
    """Whether most work is done once for all seeds, so that each further shard repeats it."""

    def __init__(self, system: System, run: Run, tolerance: float) -> None:
        self.system, self.run, self.tolerance = sized_like(system, run), run, tolerance

    @abstractmethod
    def kernels(self, seeds: Seeds) -> Iterator[SeedKernel]:
        """The kernel of every seed, in any order, holding only a few at a time."""

    def noise(self) -> Array:
        """F (time, m) at the run's times. Called only if the start has an unresolved part."""
        return pseudo_orthogonal_noise(self.system, self.run, self.tolerance)

    @cached_property
    def rounding(self) -> Array:
        """The size (mode,) up to which w may be rounding."""
        return rounding_of_subgrid(self.system, self.run)

    @property
    def continues(self) -> bool:
        """Whether a seed's kernel can be followed past the end of the run."""
        return not self.SHARES_WORK

    @property
    def seeds_at_once(self) -> int:
        """How many seeds make a full batch, if kernels are to be interpolated between seeds."""
        return 0

    def witness(self, seeds: Seeds) -> Array:
        """Cheap values (seed, any) that are rough wherever the kernel is rough along the run."""
        return seeds.state

    @staticmethod
    def is_compiled(system: System) -> bool:
        """Whether `kernels` releases the interpreter's lock, so that threads can share it."""
        return False
