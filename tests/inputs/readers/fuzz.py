"""Feeds mangled tables and formulas to their parsers. It is not part of the test suite.

    python -m tests.inputs.readers.fuzz SECONDS [SEED]

Anything but a result or an InputError is a fault, and so is a slow answer or a warning.
"""

import random
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.formula import evaluate_constant, evaluate_formula
from mzlib.inputs.readers.matrices import read_matrix, read_vector
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.snapshots.layout import Layout
from mzlib.inputs.readers.snapshots.read import read_snapshots
from mzlib.inputs.readers.tables.readings import Margins

SLOW_SECONDS = 1
TABLES = [
    "t,x,y\n0,1.5,2\n0.5,1,3\n1,0.5,4\n",
    ",0,1\n0,1.5,2\n1,3,4\n",
    '"V1" "V2"\n"1" -0.8 1.5\n"2" -1.25 -3\n',
    "Run 7;;\nt;a;b\ns;m;m\n0;1,5;2\n0,5;1.250,0;3\n",
    "% x  u (1) @ t=0  u (1) @ t=1\n0 1 2\n1 3 4\n",
    "# Probe 0 (0 0 0)\n# Time\n0 (1 2 3)\n1 (4 5 6)\n",
    "1.0D+00 2*3.0\n4.0-100\n(1.0,2.0) 5 6\n7\n",
    "t,x,u\n0,0,1\n0,1,2\n1,0,3\n1,1,4\n",
    "t,0,0.5\na,1+2i,3\nb,4,5\n",
    "0,1\n" + "".join(f"{row},{row / 7}\n" for row in range(9)),
    ",u\n2020-01-01,1\n2020-01-02,2\n2020-01-03,2\n",
]
FORMULAS = ["3 * sech((x - L/2) / 2)^2", "0.01/pi", "-np.sin(2*pi*x) % 1e3", "2**-(1+e)"]
PIECES = [
    *',;|\t \n\n"#%!()[]-+.*^/0123456789eDijtx=@_\\\x00\xa0−²٣',
    *(
        "nan",
        "inf",
        "1e308",
        "1e-320",
        '""',
        "\n\n",
        "9999*1 ",
        "Time",
        "index",
        "t=1",
        "lambda",
        "True",
    ),
]


def mangled(text, chance):
    for _ in range(chance.randint(1, 5)):
        at, length = chance.randrange(len(text) + 1), chance.choice([0, 0, 1, 1, 3, 12])
        piece = chance.choice([*PIECES, "", "", "", "", text[at : at + length] * 2])
        text = text[:at] + piece * chance.choice([1] * 150 + [3000]) + text[at + length :]
    return text


def readers(path, chance):
    margins = Margins(*chance.choices([None, None, None, True, False], k=2))
    layout = Layout(
        chance.choice([path, path.with_name("a_*.csv")]),
        chance.choice([None, None, None, ["x", 2], "u"]),
        chance.choice([None, None, 1, "t"]),
        one_per=chance.choice([None, "row", "column"]),
        margins=margins,
    )
    reference, formula = (
        Reference(path, chance.choice([None, None, "1", "a"])),
        chance.choice(FORMULAS),
    )
    formula, spacing, is_field = (
        mangled(formula, chance),
        chance.choice([None, 1]),
        chance.random() < 0.5,
    )
    yield "", lambda: read_matrix(reference, "matrix")
    yield "", lambda: read_vector(reference, "initial")
    yield layout, lambda: read_snapshots(layout, spacing, is_field=is_field)
    yield formula, lambda: evaluate_formula(formula, np.arange(3.0), 1, "initial")
    yield formula, lambda: evaluate_constant(formula)


def fuzz(seconds, seed):
    chance, end, faults, count = random.Random(seed), time.monotonic() + seconds, set(), 0
    warnings.simplefilter("error")
    with tempfile.TemporaryDirectory() as folder:
        while time.monotonic() < end:
            text, count = mangled(chance.choice(TABLES), chance), count + 1
            for name in ("a_1.csv", "a_2.csv"):
                Path(folder, name).write_text(text, encoding="utf-8")
            for detail, read in readers(Path(folder, "a_1.csv"), chance):
                if (fault := fault_of(read)) and fault not in faults:
                    faults.add(fault)
                    print(f"{fault}\n    {text[:200]!r} {str(detail)[:200]!r}")
    print(f"{count:,} tables and formulas, {len(faults)} kinds of fault")
    return len(faults)


def fault_of(read):
    started = time.process_time()
    try:
        read()
    except InputError as error:
        # A text is never damaged: that message would hide a fault of the parser.
        if "is damaged" in str(error):
            return place_of(error.__context__.__context__ or error.__context__)
    except Exception as error:
        return place_of(error)
    return "slow" if time.process_time() - started > SLOW_SECONDS else None


def place_of(error):
    frames = traceback.extract_tb(error.__traceback__)
    frame = [each for each in frames if "mzlib" in Path(each.filename).parts][-1]
    return f"{type(error).__name__} in {Path(frame.filename).name}, line {frame.lineno}"


if __name__ == "__main__":
    sys.exit(fuzz(float(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0))
