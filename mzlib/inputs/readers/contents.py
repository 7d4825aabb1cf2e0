"""What a data file holds. Its format is told by its first bytes, since names mislead."""

import difflib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mzlib.errors import InputError
from mzlib.inputs.readers.text import read_text
from mzlib.inputs.readers.variable import Variable, reading

MOST_TEXT_BYTES = 2**28
_FORMATS = "Use .npy, .npz, .mat, netCDF, HDF5, Matrix Market or a table of text."
_HDF5 = b"\x89HDF\r\n\x1a\n"


@dataclass(frozen=True)
class Contents:
    path: Path
    variables: list[Variable]

    def find(self, name: str) -> Variable | None:
        wanted = name.lstrip("/")
        return next((each for each in self.variables if each.name == wanted), None)

    def named(self, name: str) -> Variable:
        if variable := self.find(name):
            return variable
        close = difflib.get_close_matches(name, [each.name for each in self.variables], n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise InputError(f"{self.path} has no variable {name!r}. It holds {self.listing()}.{hint}")

    def only(self, kind: str, suits: Callable[[Variable], bool], fix: str) -> Variable:
        """The file's one variable, or else the one that suits."""
        if len(self.variables) == 1:
            return self.variables[0]
        suitable = list(filter(suits, self.variables))
        if len(suitable) == 1:
            return suitable[0]
        count = "more than one" if suitable else "no"
        raise InputError(f"{self.path} holds {count} {kind}: it has {self.listing()}. {fix}")

    def listing(self, most: int = 30) -> str:
        entries = [
            f"{each.name or 'one unnamed array'} ({each.size_in_words})" for each in self.variables
        ]
        return ", ".join(entries[:most]) + (", …" if len(entries) > most else "")


def read_contents(path: Path) -> Contents:
    try:
        with path.open("rb") as stream:
            head = stream.read(1024)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). Paths start from the config's folder."
        ) from None
    with reading(path):
        variables = _binary_variables(path, head)
        if variables is None:
            variables = _text_variables(path)
    if not variables:
        raise InputError(f"{path} holds no array of numbers. Save a plain numeric array.")
    return Contents(path, variables)


def _binary_variables(path: Path, head: bytes) -> list[Variable] | None:
    """Each library is imported only for its own format, which keeps jobs quick to start."""
    if head.startswith((b"\x93NUMPY", b"PK\x03\x04")):
        from mzlib.inputs.readers.formats.numpy_files import npy_variables, npz_variables

        return npz_variables(path) if head.startswith(b"PK") else npy_variables(path)
    is_hdf5 = head.startswith(_HDF5) or head[512:].startswith(_HDF5)
    is_netcdf4 = is_hdf5 and (path.suffix.lower() in (".nc", ".nc4") or b"_NCProperties" in head)
    if is_netcdf4 or head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05")):
        from mzlib.inputs.readers.formats.netcdf import netcdf_variables

        return netcdf_variables(path)
    if is_hdf5:
        from mzlib.inputs.readers.formats.hdf5 import hdf5_variables

        return hdf5_variables(path)
    is_matlab4 = path.suffix.lower() == ".mat" and 0 in head[:4]
    if is_matlab4 or head.startswith(b"MATLAB 5") or head[124:128] == b"\x00\x01IM":
        from mzlib.inputs.readers.formats.matlab import matlab_variables

        return matlab_variables(path)
    if head.startswith(b"\x80"):
        raise InputError(f"{path} is a pickle, which could run code if loaded. {_FORMATS}")
    if head.startswith(b"\x1f\x8b"):
        raise InputError(f"{path} is compressed. Unpack it with gunzip.")
    return None


def _text_variables(path: Path) -> list[Variable]:
    if path.stat().st_size > MOST_TEXT_BYTES:
        raise InputError(
            f"{path} is beyond the limit of {MOST_TEXT_BYTES >> 20} MB of text. Save it as .npy."
        )
    # Digits are the same in every code page, so a stray letter in a title does no harm.
    text = read_text(path, errors="replace")
    if "\x00" in text:
        raise InputError(f"{path} is in an unknown binary format. {_FORMATS}")
    if "%%matrixmarket" in text[:100].lower():
        from mzlib.inputs.readers.formats.matrix_market import matrix_market_variables

        return matrix_market_variables(path, text)
    if text.startswith("# Created by Octave"):
        raise InputError(f"{path} is in Octave's text format. Write it with `save -v7`.")
    from mzlib.inputs.readers.formats.table import table_variables

    return table_variables(path, text)
