"""What a long run has done so far, so that it can resume after it is killed."""

import time
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from mzlib.numerics.arrays import Array
from mzlib.outputs.files.atomic import replacing

SECONDS_APART = 30
# Saving takes no more than this share of the run's time.
_SHARE = 0.03


class CheckpointFile:
    def __init__(self, path: Path, fingerprint: str) -> None:
        self.path, self._fingerprint = path, fingerprint
        self._due = time.monotonic() + SECONDS_APART

    def restore(self) -> dict[str, Array] | None:
        """Nothing if it is missing, fails its checksums, or comes from other settings or code."""
        damage = OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile
        with suppress(*damage), self.path.open("rb") as stream, np.load(stream) as saved:
            if saved["fingerprint"] == self._fingerprint:
                return {name: saved[name] for name in saved.files if name != "fingerprint"}
        return None

    def offer(self, arrays: dict[str, Array]) -> None:
        """Saves them if it is time to."""
        if (started := time.monotonic()) < self._due:
            return
        with replacing(self.path) as draft, draft.open("wb") as stream:
            np.savez(stream, allow_pickle=False, fingerprint=self._fingerprint, **arrays)
        self._due = started + max(SECONDS_APART, (time.monotonic() - started) / _SHARE)
