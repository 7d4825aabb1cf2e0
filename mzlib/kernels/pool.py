"""Room for the solved kernels that interpolation still needs."""

import numpy as np

from mzlib.kernels.seeds import SeedKernel
from mzlib.numerics.arrays import Array, aligned_zeros

# Growing is slow, and room that is never touched costs nothing.
ROOM_BYTES = 200_000_000


class Pool:
    """Kernels lie side by side in `values` (slot, lag, m), and slots are used again."""

    def __init__(self, slots: int, lags: int) -> None:
        """It starts with room for these, as far as that is small, and grows beyond them."""
        self._first_slots, self._most_lags = slots, lags
        self._room, self._used = np.zeros((0, 0, 0), np.float32), 0
        self.lengths, self.owners = np.zeros(0, int), np.zeros(0, int)
        self.is_cut = np.zeros(0, bool)
        self._free: list[int] = []

    @property
    def values(self) -> Array:
        return self._room[: self._used]

    def put(self, kernel: SeedKernel) -> int:
        slot, length = self._free.pop() if self._free else self._used, len(kernel.values)
        slots, lags, _ = self._room.shape
        if slot == slots or length > lags or not np.can_cast(kernel.values.dtype, self._room.dtype):
            self._grow(kernel.values, slot == slots)
        self._used = max(self._used, slot + 1)
        self._room[slot, :length] = kernel.values
        self._room[slot, length : self.lengths[slot]] = 0
        self.lengths[slot], self.owners[slot] = length, kernel.snapshot
        self.is_cut[slot] = kernel.is_cut
        return slot

    def release(self, slots: list[int]) -> None:
        self._free += slots

    def _grow(self, values: Array, is_full: bool) -> None:
        old, (slots, lags, _) = self.values, self._room.shape
        if len(values) > lags:
            # An odd number of lags spreads the slots over the sets of the cache.
            lags = max(min(2 * len(values), self._most_lags), len(values)) | 1
        more = max(4, slots // 2) if is_full else 0
        if not slots:
            more = int(np.clip(ROOM_BYTES // (lags * values[0].nbytes), more, self._first_slots))
        shape = slots + more, lags, values.shape[1]
        self._room = aligned_zeros(shape, np.result_type(old, values))
        for slot, length in enumerate(self.lengths[: self._used]):
            self._room[slot, :length] = old[slot, :length]
        columns: list[Array] = [self.lengths, self.owners, self.is_cut]
        self.lengths, self.owners, self.is_cut = (np.pad(each, (0, more)) for each in columns)
