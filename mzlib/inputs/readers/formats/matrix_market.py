"""Matrix Market files, dense or sparse."""

import io
import re
from pathlib import Path

from scipy.io import mminfo, mmread

from mzlib.errors import InputError
from mzlib.inputs.readers.variable import MOST_VALUES, Variable

_WHOLE = r"[+-]?\d+"
_REAL = r"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|(?i:nan|inf(?:inity)?))"
_ENTRIES = {"pattern": [], "complex": [_REAL] * 2, "integer": [rf"{_WHOLE}(?:\.0*)?"]}
_HEAD = re.compile(r"(?:[ \t]*(?:%.*)?\n)*.*\n")
# 1.5D+03, and 1.5-300 for an exponent of three digits.
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])(?:[dD](?=[+-]?\d)|(?=[+-]\d{3}\s))")


def matrix_market_variables(path: Path, text: str) -> list[Variable]:
    text = text.rstrip() + "\n"
    start = next(_HEAD.finditer(text)).end()
    head, body = text[:start], _FORTRAN_EXPONENT.sub("e", text[start:])
    content = (head.lstrip() + body.replace(" +", " ").replace("\n+", "\n").lstrip("+")).encode()
    rows, columns, entries, layout, kind, _ = mminfo(io.BytesIO(content))
    if entries > MOST_VALUES:
        raise InputError(f"{path} is beyond the limit of {MOST_VALUES:,} values.")
    is_sparse = layout == "coordinate"
    # SciPy reads what it can of a line, such as the 1 of 1,5, and drops the rest.
    cells = [_WHOLE] * (2 * is_sparse) + _ENTRIES.get(kind, [_REAL])
    entry = r"[ \t]+".join(cells)
    if odd := re.search(rf"^(?![ \t]*(?:{entry}[ \t]*)?$).+", body, re.MULTILINE):
        line = head.count("\n") + body.count("\n", 0, odd.start()) + 1
        if odd.end() == len(body) - 1 and body.count("\n") < entries:
            raise EOFError(f"it ends in line {line}")
        raise InputError(
            f"{path}, line {line}: {odd[0].strip()[:60]!r} is no entry of a {kind} matrix, which "
            f"has {len(cells)} to a line. Write numbers with a decimal point, or mend line 1."
        )
    return [Variable(path, "", (rows, columns), lambda: mmread(io.BytesIO(content)), is_sparse)]
