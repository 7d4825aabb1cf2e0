"""The running sums over seeds, from which memory and decay follow. No kernel is kept."""

import math

import numpy as np
import scipy

from mzlib.kernels.block import Block
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.memory.discretisation import NEAR, Discretisation
from mzlib.memory.history import History
from mzlib.memory.magnitudes import Magnitudes
from mzlib.memory.tail import Tail
from mzlib.numerics.arrays import Array, aligned_zeros

Pieces = dict[str, tuple[Array, Array]]
"""Of each running sum, the numbers of its rows that are not zero, and those rows."""

# Neighbouring seeds are alike, so an interval resamples whole blocks of them.
BLOCKS = 16
# With this many values to sum, compiled code repays the time to load it.
COMPILED_FROM = 3e7
# From here on, the profile takes only some seeds of each wide gap. That moves it by about 1e-5.
SAMPLED_FROM = 5e6
MOST_RANGES = 64
RULES = ("rectangle", "trapezoid")


def quadrature_weights(time: Array, rule: str) -> tuple[Array, Array]:
    """Each seed's weight in the memory at its own time, and at every later time."""
    before = np.diff(time, prepend=time[0])
    if rule == "rectangle":
        return before, before
    after = np.diff(time, append=time[-1])
    return before / 2, (before + after) / 2


class Sums:
    """Takes the kernels of `seeds` in any order, and serves both rules. Shards' sums add up."""

    def __init__(self, seeds: Seeds) -> None:
        self.seeds, count, modes = seeds, len(seeds), seeds.sizes(seeds.state[0]).size
        self._trapezoid = aligned_zeros(seeds.state.shape, seeds.state.dtype)
        blocks = np.arange(count) * min(BLOCKS, count) // count
        self.magnitudes = Magnitudes(blocks, seeds.range_lags, modes)
        self.sampled = np.unique(np.linspace(0, count - 1, np.clip(count // 64, 8, 16)).astype(int))
        """The seeds that are followed beyond the range, to confirm the memory length."""
        self.sample = Magnitudes(0 * self.sampled, _horizon(seeds), modes)
        self.substeps, self.solved, self.kernel_error = 1, 0, np.nan
        self.is_single = self.overflowed = False
        self.warnings: set[str] = set()
        rectangle, trapezoid = (quadrature_weights(seeds.time, rule) for rule in RULES)
        self._own_weight, self._later_weight = trapezoid
        self.discretisation = Discretisation(seeds, rectangle, trapezoid)
        self.tail, self.history = Tail(seeds), History(seeds)
        self._lags_apart = _lags_apart(seeds)
        self._values = seeds.lag_counts.sum() * seeds.state.shape[1]

    def memory(self, rule: str) -> Array:
        """∫₀ᵗ K(φ̂(s), t − s) ds at the seeds' times, (seed, m)."""
        if rule == "rectangle":
            return self._trapezoid + self.discretisation.sums[0]
        return self._trapezoid.copy()

    @property
    def most(self) -> Array:
        """The integral (mode,) of the mean of |K|: the memory, if nothing were to cancel."""
        total = self.magnitudes.sums[:, : self.magnitudes.used].sum(axis=(0, 1))
        # A kernel may begin only beyond the range.
        further = self.sample.sums[0, self.seeds.range_lags : self.sample.used].sum(axis=0)
        return (total / len(self.seeds) + further / len(self.sampled)) * self.seeds.lag_step

    def note(self, kernel: SeedKernel) -> None:
        """Take in what the method says of a kernel that it solved."""
        self.solved += 1
        self.is_single |= kernel.values.real.dtype == np.float32
        if not math.isnan(kernel.error):
            self.kernel_error = np.fmax(self.kernel_error, kernel.error)
        self.substeps = max(self.substeps, kernel.substeps)
        if kernel.warning:
            self.warnings.add(kernel.warning)

    def add(self, block: Block) -> None:
        seeds, apart = self.seeds.snapshot.searchsorted(block.snapshot), self._lags_apart
        near = block.at(apart * np.arange(NEAR))
        self._trapezoid[seeds] += self._own_weight[seeds, None] * near[:, 0]
        counts = np.ones(len(seeds))
        if self._values > SAMPLED_FROM and block.counts is not None:
            counts = block.counts
        is_fused = self._values > COMPILED_FROM and apart and self.seeds.mode_starts is None
        is_fused = is_fused and block.pool.dtype == np.complex64 and block.sources.shape[1] > 1
        if is_fused and not block.is_cut.any():
            from mzlib.memory.accumulate import accumulate

            weights = self._later_weight[seeds]
            accumulate(block, seeds, weights, apart, self._trapezoid, self.magnitudes, counts)
        else:
            self._add_plainly(block, seeds, near, counts)
        for index in np.flatnonzero(self.discretisation.differs_far[seeds]).tolist():
            later = self._at_later_seeds(seeds[index], block.whole(index))
            self.discretisation.add_far(seeds[index], later)
        self.discretisation.add(block, seeds, near)
        self.tail.add(block, seeds)
        self.history.add(block, seeds)

    def add_to_sample(self, snapshot: int, values: Array, known: int) -> None:
        place = self.seeds.snapshot[self.sampled].searchsorted([snapshot])
        sizes = self.seeds.sizes(values[np.newaxis])
        self.sample.add(place, sizes, np.ones(1))
        self.sample.end(place, sizes, known)

    def pieces(self) -> Pieces:
        found = {}
        for name, rows in self._arrays().items():
            owner = {"sizes": self.magnitudes, "sample": self.sample}.get(name)
            places = np.arange(len(rows))
            if owner:
                places = places.reshape(len(owner.sums), -1)[:, : owner.used].ravel()
            places = places[rows[places].any(axis=1)]
            found[name] = places, rows[places]
        return found

    def facts(self) -> dict[str, float]:
        names = ("substeps", "solved", "kernel_error", "is_single", "overflowed")
        return {name: float(getattr(self, name)) for name in names}

    def merge(self, pieces: Pieces, facts: dict[str, float], warnings: list[str]) -> None:
        """Add those of another shard."""
        arrays = self._arrays()
        for name, (places, rows) in pieces.items():
            arrays[name][places] += rows
            if owner := {"sizes": self.magnitudes, "sample": self.sample}.get(name):
                owner.used = int((places % owner.sums.shape[1] + 1).max(initial=owner.used))
        self.substeps = max(self.substeps, int(facts["substeps"]))
        self.solved += int(facts["solved"])
        self.kernel_error = np.fmax(self.kernel_error, facts["kernel_error"])
        self.is_single |= bool(facts["is_single"])
        self.overflowed |= bool(facts["overflowed"])
        self.warnings.update(warnings)

    def _arrays(self) -> dict[str, Array]:
        """Every running sum, as a view with two axes."""
        arrays = {
            "trapezoid": self._trapezoid,
            "rectangle": self.discretisation.sums[0],
            "error": self.discretisation.sums[1],
            "ends": self.tail.ends,
            "history": self.history.values,
        }
        for name, each in (("sizes", self.magnitudes), ("sample", self.sample)):
            arrays |= {name: each.sums, f"{name}_totals": each.totals}
            arrays[f"{name}_known"] = each.known[:, None]
        return {name: each.reshape(-1, each.shape[-1]) for name, each in arrays.items()}

    def _add_plainly(self, block: Block, seeds: Array, near: Array, counts: Array) -> None:
        """Where seeds lie between lags, it also fills in `near`."""
        for some, kernels in block.batches():
            places, is_counted = seeds[some], counts[some] > 0
            sizes = self.seeds.sizes(kernels if is_counted.all() else kernels[is_counted])
            self.magnitudes.add(places[is_counted], sizes, counts[some][is_counted])
            if block.sources.shape[1] == 1 or block.is_cut.any():
                known = np.where(
                    block.is_cut[some], self.seeds.lag_counts[places], self.seeds.range_lags
                )
                self.magnitudes.end(places[is_counted], sizes, known[is_counted])
            if self._lags_apart:
                self._add_at_whole_lags(places, kernels)
                continue
            for index, (seed, length) in enumerate(zip(places, block.lengths[some], strict=True)):
                later = self._at_later_seeds(seed, kernels[index, :length])
                self._trapezoid[seed + 1 : seed + 1 + len(later)] += (
                    self._later_weight[seed] * later
                )
                near[some][index, 1:] = 0
                near[some][index, 1 : 1 + len(later)] = later[: NEAR - 1]

    def _add_at_whole_lags(self, seeds: Array, kernels: Array) -> None:
        later = kernels[:, self._lags_apart :: self._lags_apart][:, : len(self.seeds) - seeds.min()]
        terms = self._later_weight[seeds, None, None] * later
        for first, term in zip((seeds + 1).tolist(), terms, strict=True):
            rows = self._trapezoid[first : first + len(term)]
            rows += term[: len(rows)]

    def _at_later_seeds(self, seed: int, values: Array) -> Array:
        """K(φ̂(tₙ), t − tₙ) for the times t of the seeds after n, as far as the kernel reaches."""
        if self._lags_apart:
            return values[self._lags_apart :: self._lags_apart][: len(self.seeds) - seed - 1]
        lags = (self.seeds.time[seed + 1 :] - self.seeds.time[seed]) / self.seeds.lag_step
        lags = lags[lags < len(values)]
        if len(values) == 1:
            return np.repeat(values, len(lags), axis=0)
        return scipy.interpolate.CubicSpline(np.arange(len(values)), values)(lags)


def _horizon(seeds: Seeds) -> int:
    """The lags of the sample: twice the range, and the run's own if `max_lag` falls short of it."""
    in_run = int((seeds.time[-1] - seeds.time[0]) / seeds.lag_step + 1e-6) + 1
    return max(2 * seeds.range_lags, min(in_run, MOST_RANGES * seeds.range_lags))


def _lags_apart(seeds: Seeds) -> int:
    """The whole number of lags between neighbouring seeds, or 0 if there is none."""
    lags = (seeds.time - seeds.time[0]) / seeds.lag_step
    apart = round(lags[1]) if len(seeds) > 1 else 1
    return apart if np.allclose(lags, apart * np.arange(len(lags)), rtol=0, atol=1e-4) else 0
