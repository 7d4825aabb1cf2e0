"""Matrix Market files, dense or sparse."""

import io
from pathlib import Path

from scipy.io import mminfo, mmread

from mzlib.errors import InputError
from mzlib.inputs.readers.variable import MOST_VALUES, Variable


def matrix_market_variables(path: Path, text: str) -> list[Variable]:
    content = (text.strip() + "\n").encode()
    rows, columns, entries, layout, _, _ = mminfo(io.BytesIO(content))
    if entries > MOST_VALUES:
        raise InputError(f"{path} is beyond the limit of {MOST_VALUES:,} values.")
    # SciPy would read 1,5 as 1.
    for number, line in enumerate(text.split("\n"), start=1):
        if "," in line and not line.lstrip().startswith("%"):
            raise InputError(f"{path}, line {number}: write numbers with a decimal point.")
    is_sparse = layout == "coordinate"
    return [Variable(path, "", (rows, columns), lambda: mmread(io.BytesIO(content)), is_sparse)]
