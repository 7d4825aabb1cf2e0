"""Settings such as `model.mat:A`, which name a file and perhaps something inside it."""

import glob
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

_DATA_SUFFIXES = {
    *(".npy", ".npz", ".mat", ".nc", ".nc4", ".cdf", ".h5", ".hdf5", ".hdf", ".mtx"),
    *(".csv", ".tsv", ".txt", ".dat", ".out", ".asc", ".xlsx", ".gz", ".bz2", ".xz", ".zip"),
}
# A dash is a minus sign only where it parts no words.
_NUMBER = re.compile(r"((?:(?<=[_=/ ])-)?\d+(?:\.\d+)?(?:[eE][+-]\d{1,3})?)")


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
        if _is_file(whole) or not (Path(file).suffix or _is_file(folder / file)):
            return cls(whole)
        return cls(folder / Path(file.strip()).expanduser(), name.strip() or None)

    @property
    def is_data(self) -> bool:
        """Whether the text was meant as a file, where a name or a formula could also stand."""
        return bool(self.name) or self.path.suffix.lower() in _DATA_SUFFIXES

    def __str__(self) -> str:
        return str(self.path) if self.name is None else f"{self.path}:{self.name}"


def files_matching(path: Path, but: Iterable[object] = ()) -> list[Path]:
    """Those of a pattern such as u_*.csv in natural order, without any that `but` refers to.

    A plain path, or a pattern that matches nothing, stands for itself.
    """
    if _is_file(path) or not glob.has_magic(str(path)):
        return [path]
    # The name of a folder that exists may hold brackets.
    folder = next((parent for parent in path.parents if parent.is_dir()), Path())
    others = {each.path for each in but if isinstance(each, Reference)}
    names = glob.glob(str(path.relative_to(folder)), root_dir=folder)  # noqa: PTH207
    files = [file for name in names if _is_file(file := folder / name) and file not in others]
    return sorted(files, key=lambda file: (numbers_of(file), str(file))) or [path]


def numbers_of(path: Path) -> list[float]:
    return [float(number) for number in _NUMBER.findall(path.as_posix())]


def words_of(path: Path) -> list[str]:
    return _NUMBER.split(path.as_posix())[::2]


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False
