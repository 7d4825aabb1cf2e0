"""The memory beyond `max_lag`, guessed by continuing each kernel as it ended."""

import numpy as np

from mzlib.kernels.block import Block
from mzlib.kernels.seeds import Seeds
from mzlib.numerics.arrays import Array

SAMPLES = 4


class Tail:
    """Keeps a few of the last lags of every kernel that is cut short."""

    def __init__(self, seeds: Seeds) -> None:
        self._seeds = seeds
        self._apart = max(1, seeds.most_lags // 12)
        self._lags = (seeds.most_lags - 1 - self._apart * np.arange(SAMPLES))[::-1]
        self._lags = self._lags[self._lags >= 0]
        # The first time that each seed's kernel does not reach.
        self._beyond = seeds.time.searchsorted(
            seeds.time + (seeds.most_lags - 1e-4) * seeds.lag_step
        )
        cut = int((self._beyond < len(seeds)).sum())
        self.ends = np.zeros((cut, len(self._lags), seeds.state.shape[1]), seeds.state.dtype)

    def add(self, block: Block, seeds: Array) -> None:
        is_alive = (seeds < len(self.ends)) & (block.lengths > self._lags[-1])
        if is_alive.any():
            self.ends[seeds[is_alive]] = block.at(self._lags)[is_alive]

    def memory(self, weights: Array) -> tuple[Array, Array]:
        """What the lags left out would add (time, m), and the modes that still grow at the cut.

        `weights` are those of the seeds in the memory at later times.
        """
        seeds, ends = self._seeds, self.ends
        if not ends.any():
            return np.zeros_like(seeds.state), np.zeros(seeds.state.shape[1], bool)
        ratios = np.array([_ratios(ends[..., mode]) for mode in range(ends.shape[2])]).T
        grows = (np.abs(ratios) >= 1).any(axis=0)
        ratios = ratios / np.maximum(np.abs(ratios), 1)
        # Each kernel goes on as the two exponentials that pass through its last two samples.
        last, before = ends[:, -1], ends[:, -2]
        second = ratios[1] * (ratios[0] * before - last) / (ratios[0] - ratios[1] + 1e-300)
        amounts = np.stack([last - second, second], axis=1)
        rates = np.log(ratios + 1e-300) / (self._apart * seeds.lag_step)
        beyond, cut_at = self._beyond[: len(ends)], self._lags[-1] * seeds.lag_step
        late = seeds.time[beyond] - seeds.time[: len(ends)] - cut_at
        amounts *= weights[: len(ends), None, None] * np.exp(rates * late[:, None, None])
        tails = np.zeros((len(seeds), *rates.shape), complex)
        np.add.at(tails, beyond, amounts)
        gaps, kinds = np.unique(np.diff(seeds.time), return_inverse=True)
        factors = np.exp(rates * gaps[:, None, None])
        for earlier, later, kind in zip(tails, tails[1:], kinds.tolist(), strict=False):
            later += factors[kind] * earlier
        total = tails.sum(axis=1)
        return (total if np.iscomplexobj(ends) else total.real), grows


def _ratios(samples: Array) -> Array:
    """Prony's fit to one mode's samples (seed, sample): the ratios of two exponentials.

    Two are needed for a kernel that swings. Unless both decay, one is used, and the other is 0.
    """
    samples = samples / (np.abs(samples).max() or 1)
    if samples.shape[1] == SAMPLES:
        past = np.stack([samples[:, 1:-1].ravel(), samples[:, :-2].ravel()], axis=1)
        rule, _, rank, _ = np.linalg.lstsq(past, samples[:, 2:].ravel(), rcond=1e-4)
        roots = np.roots([1, *-rule]).astype(complex)
        if rank == 2 and np.abs(roots).max() < 1:
            return roots
    ratio = np.linalg.lstsq(samples[:, -2:-1], samples[:, -1])[0][0]
    return np.array([ratio, 0], complex)
