"""What a data file holds. Its format is told by its first bytes, since names mislead."""

import difflib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path

from mzlib.errors import InputError
from mzlib.inputs.readers.tables.parse import parse_table
from mzlib.inputs.readers.tables.sheet import Sheet
from mzlib.inputs.readers.tables.table import Table
from mzlib.inputs.readers.text import text_lines, unpacked
from mzlib.inputs.readers.variable import Variable, reading

_FORMATS = "Use .npy, .npz, .mat, netCDF, HDF5, Matrix Market, .xlsx or a table of text."
_HDF5 = b"\x89HDF\r\n\x1a\n"
_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_FOREIGN = {
    b"\x80": "a pickle, which could run code if loaded",
    b"PAR1": "a Parquet file",
    b"ARROW1": "a Feather file",
    b"\xd0\xcf\x11\xe0": "a spreadsheet in the old .xls format, or one with a password",
    b"# Created by Octave": "in Octave's text format, which `save -v7` avoids",
}


@dataclass(frozen=True)
class Contents:
    path: Path
    variables: list[Variable] = field(default_factory=list)
    sheets: dict[str, Callable[[], Sheet]] = field(default_factory=dict)
    """In place of variables: the one table of a text, or those of a spreadsheet by name."""

    def table(self, name: str | None) -> tuple[Table, str | None]:
        """The sheet of that name or the only one, and the name if it is left to mean a column."""
        if name in self.sheets:
            sheet, name = self.sheets[name], None
        elif len(self.sheets) == 1:
            (sheet,) = self.sheets.values()
        else:
            raise InputError(
                f"{self.path} has the sheets {', '.join(self.sheets)}. "
                f"Name one, as in {self.path.name}:{next(iter(self.sheets))}."
            )
        with reading(self.path):
            return parse_table(sheet()), name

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
        suitable = self.where(suits)
        if len(suitable) == 1:
            return suitable[0]
        count = "more than one" if suitable else "no"
        raise InputError(f"{self.path} holds {count} {kind}: it has {self.listing()}. {fix}")

    def where(self, suits: Callable[[Variable], bool]) -> list[Variable]:
        """Links count only where nothing else suits."""
        suitable = list(filter(suits, self.variables))
        return [each for each in suitable if not each.is_link] or suitable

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
        contents = _archive(path) if head.startswith(b"PK\x03\x04") else None
        if contents is None:
            variables = _binary_variables(path, head)
            contents = _text(path) if variables is None else Contents(path, variables)
    if not contents.variables and not contents.sheets:
        raise InputError(f"{path} holds no array of numbers. Save a plain numeric array.")
    return contents


def _archive(path: Path) -> Contents | None:
    """Each library is imported only for its own format, which keeps jobs quick to start."""
    from zipfile import ZipFile

    with ZipFile(path) as archive:
        names = archive.namelist()
    if any(name.endswith(".npy") for name in names):
        from mzlib.inputs.readers.formats.numpy_files import npz_variables

        return Contents(path, npz_variables(path))
    if "xl/workbook.xml" not in names:
        return None
    from mzlib.inputs.readers.tables.spreadsheet import SEPARATOR, sheets_of

    sheets: dict[str, Callable[[], Sheet]] = {
        name: partial(Sheet, f"{path}:{name}", lines.__iter__, SEPARATOR, keeps_spelling=False)
        for name, lines in sheets_of(path).items()
    }
    return Contents(path, sheets=sheets)


def _binary_variables(path: Path, head: bytes) -> list[Variable] | None:
    if head.startswith(b"\x93NUMPY"):
        from mzlib.inputs.readers.formats.numpy_files import npy_variables

        return npy_variables(path)
    if head.startswith(_NETCDF):
        from mzlib.inputs.readers.formats.netcdf import netcdf_variables

        return netcdf_variables(path)
    if _is_hdf5(path):
        from mzlib.inputs.readers.formats.hdf5 import hdf5_variables

        return hdf5_variables(path, head)
    is_matlab4 = path.suffix.lower() == ".mat" and 0 in head[:4]
    if is_matlab4 or head.startswith(b"MATLAB 5") or head[124:128] == b"\x00\x01IM":
        from mzlib.inputs.readers.formats.matlab import matlab_variables

        return matlab_variables(path, is_matlab4)
    return None


def _is_hdf5(path: Path) -> bool:
    """The signature follows a user block of 0, 512, 1024, 2048, … bytes."""
    offset, size = 0, path.stat().st_size
    with path.open("rb") as stream:
        while offset < size:
            stream.seek(offset)
            if stream.read(len(_HDF5)) == _HDF5:
                return True
            offset = max(512, 2 * offset)
    return False


def _text(path: Path) -> Contents:
    with unpacked(path) as stream:
        head = stream.read(200)
    for mark, what in _FOREIGN.items():
        if head.startswith(mark):
            raise InputError(f"{path} is {what}. {_FORMATS}")
    if head.startswith((b"\x93NUMPY", b"PK\x03\x04", b"MATLAB", _HDF5, *_NETCDF)):
        raise InputError(f"{path} is a compressed binary file. Unpack it first.")
    start = "".join(islice(text_lines(path), 5))
    if "\x00" in start:
        raise InputError(f"{path} is in an unknown binary format. {_FORMATS}")
    if "%%matrixmarket" in start[:100].lower():
        from mzlib.inputs.readers.formats.matrix_market import matrix_market_variables

        return Contents(path, matrix_market_variables(path, "".join(text_lines(path))))
    return Contents(path, sheets={"": partial(Sheet, str(path), partial(text_lines, path))})
