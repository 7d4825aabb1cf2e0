"""Room for the solved kernels that interpolation still needs."""

import numpy as np

from mzlib.kernels.seeds import SeedKernel
from mzlib.numerics.arrays import Array, aligned_zeros

# Growing is slow, but so is touching fresh pages.
ROOM_BYTES = 10_000_000


class Pool:
    """Kernels lie side by side in `values` (slot, lag, m), and slots are used again."""

    def __init__(self, slots: int, lags: int) -> None:
        """It starts with room for these, as far as that is small, and grows beyond them."""
        self._first_slots, self._most_lags = slots, lags
        self.values = np.zeros((0, 1, 0), np.float32)
        self.lengths, self.owners = np.zeros(0, int), np.zeros(0, int)
        self.is_cut = np.zeros(0, bool)
        self._free: list[int] = []

    def put(self, kernel: SeedKernel) -> int:
        slots, lags, _ = self.values.shape
        dtype = np.result_type(self.values, kernel.values)
        if not self._free or len(kernel.values) > lags or dtype != self.values.dtype:
            more = 0 if self._free else max(4, slots // 2)
            if not slots:
                more = int(np.clip(ROOM_BYTES // kernel.values.nbytes, more, self._first_slots))
            if len(kernel.values) > lags:
                lags = max(
                    min(len(kernel.values) * (5 if slots else 3) // 2, self._most_lags),
                    len(kernel.values),
                )
            self._grow(more, (slots + more, lags, kernel.values.shape[1]), dtype)
        slot, length = self._free.pop(), len(kernel.values)
        self.values[slot, :length] = kernel.values
        self.values[slot, length : self.lengths[slot]] = 0
        self.lengths[slot], self.owners[slot] = length, kernel.snapshot
        self.is_cut[slot] = kernel.is_cut
        return slot

    def release(self, slots: list[int]) -> None:
        self._free += slots

    def _grow(self, more: int, shape: tuple[int, int, int], dtype: np.dtype) -> None:
        old, self.values = self.values, aligned_zeros(shape, dtype)
        for slot, length in enumerate(self.lengths):
            self.values[slot, :length] = old[slot, :length]
        self._free += range(shape[0] - 1, len(old) - 1, -1)
        columns: list[Array] = [self.lengths, self.owners, self.is_cut]
        self.lengths, self.owners, self.is_cut = (np.pad(each, (0, more)) for each in columns)
