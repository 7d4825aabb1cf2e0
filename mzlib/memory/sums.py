"""The running sums over seeds, from which memory and decay follow. No kernel is kept."""

import numpy as np
import scipy

from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.memory.bootstrap import block_of
from mzlib.memory.discretisation import Discretisation
from mzlib.memory.tail import Tail
from mzlib.numerics.arrays import Array

# With this many values to sum, compiled code repays the time to load it.
COMPILED_FROM = 1e8


def quadrature_weights(time: Array, rule: str) -> tuple[Array, Array]:
    """Each seed's weight in the memory at its own time, and at every later time."""
    before = np.diff(time, prepend=time[0])
    if rule == "rectangle":
        return before, before
    after = np.diff(time, append=time[-1])
    return before / 2, (before + after) / 2


class Sums:
    """Takes the kernels of `seeds` in any order. Sums over separate shards can be merged."""

    def __init__(self, seeds: Seeds, quadrature: str) -> None:
        self.seeds = seeds
        self.memory = np.zeros_like(seeds.state, order="C")
        """∫₀ᵗ K(φ̂(s), t − s) ds at the seeds' times, (seed, m)."""
        self._block = block_of(len(seeds))
        self.magnitudes = np.zeros((self._block[-1] + 1, seeds.most_lags, seeds.state.shape[1]))
        """Σ |K| over each block of neighbouring seeds, (block, lag, m)."""
        self.cut_off = np.zeros(seeds.state.shape[1])
        """Σ |K| at the last lag of the seeds whose kernels had not died out by then, (m,)."""
        self.substeps = 1
        self.kernel_error = np.nan
        self.warnings: set[str] = set()
        rule = self._own_weight, self._later_weight = quadrature_weights(seeds.time, quadrature)
        self.discretisation = Discretisation(
            seeds, rule, quadrature_weights(seeds.time, "trapezoid")
        )
        self.tail = Tail(seeds, self._later_weight)
        self._lags_apart = _lags_apart(seeds)
        self._is_large = seeds.lag_counts.sum() * seeds.state.shape[1] > COMPILED_FROM

    @property
    def magnitude(self) -> Array:
        """Σ |K| over all seeds, (lag, m)."""
        return self.magnitudes.sum(axis=0)

    def add(self, kernel: SeedKernel) -> None:
        seed = int(np.searchsorted(self.seeds.snapshot, kernel.snapshot))
        values = kernel.values
        later = self._at_later_seeds(seed, values)
        self.memory[seed] += self._own_weight[seed] * values[0]
        weight, magnitude = float(self._later_weight[seed]), self.magnitudes[self._block[seed]]
        if self._is_large and later.dtype == np.complex64:
            from mzlib.memory.accumulate import accumulate

            accumulate(values, later, weight, self.memory[seed + 1 :], magnitude)
        else:
            self.memory[seed + 1 : seed + 1 + len(later)] += weight * later
            magnitude[: len(values)] += np.abs(values)
        if len(values) == self.seeds.lag_counts[seed] > 1:
            self.cut_off += np.abs(values[-1])
        self.discretisation.add(seed, values, later)
        self.tail.add(seed, values)
        self.kernel_error = np.fmax(self.kernel_error, kernel.error)
        self.substeps = max(self.substeps, kernel.substeps)
        if kernel.warning:
            self.warnings.add(kernel.warning)

    def merge(self, other: "Sums") -> None:
        self.memory += other.memory
        self.magnitudes += other.magnitudes
        self.cut_off += other.cut_off
        self.discretisation.sums += other.discretisation.sums
        self.tail.ends += other.tail.ends
        self.kernel_error = np.fmax(self.kernel_error, other.kernel_error)
        self.substeps = max(self.substeps, other.substeps)
        self.warnings |= other.warnings

    def _at_later_seeds(self, seed: int, values: Array) -> Array:
        """K(φ̂(tₙ), t − tₙ) for the times t of the seeds after n, as far as the kernel reaches."""
        if self._lags_apart:
            return values[self._lags_apart :: self._lags_apart][: len(self.seeds) - seed - 1]
        lags = (self.seeds.time[seed + 1 :] - self.seeds.time[seed]) / self.seeds.lag_step
        lags = lags[lags < len(values)]
        if len(values) == 1:
            return np.repeat(values, len(lags), axis=0)
        return scipy.interpolate.CubicSpline(np.arange(len(values)), values)(lags)


def _lags_apart(seeds: Seeds) -> int:
    """The whole number of lags between neighbouring seeds, or 0 if there is none."""
    lags = (seeds.time - seeds.time[0]) / seeds.lag_step
    apart = round(lags[1]) if len(seeds) > 1 else 1
    return apart if np.allclose(lags, apart * np.arange(len(lags)), rtol=0, atol=1e-4) else 0
