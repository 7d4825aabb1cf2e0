"""Settings such as `model.mat:A`, which name a file and perhaps something inside it."""

from dataclasses import dataclass
from pathlib import Path

_DATA_SUFFIXES = {
    *(".npy", ".npz", ".mat", ".nc", ".nc4", ".cdf", ".h5", ".hdf5", ".hdf", ".mtx"),
    *(".csv", ".tsv", ".txt", ".dat", ".out", ".asc"),
}


@dataclass(frozen=True)
class Reference:
    path: Path
    name: str | None = None

    @classmethod
    def parse(cls, text: str | Path, folder: Path = Path()) -> "Reference":
        """Split `file` or `file:name`. A relative path starts from `folder`."""
        file, _, name = str(text).rpartition(":")
        whole = folder / Path(text).expanduser()
        # A colon may also follow a drive letter, or belong to the name of a folder or a file.
        if not Path(file).suffix or _is_file(whole):
            return cls(whole)
        return cls(folder / Path(file.strip()).expanduser(), name.strip() or None)

    @property
    def is_data(self) -> bool:
        """Whether the text was meant as a file, where a name or a formula could also stand."""
        return bool(self.name) or self.path.suffix.lower() in _DATA_SUFFIXES

    def __str__(self) -> str:
        return str(self.path) if self.name is None else f"{self.path}:{self.name}"


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False
