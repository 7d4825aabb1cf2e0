"""The rows of a table as text. They are read anew for each pass, and never all held."""

import csv
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from mzlib.errors import InputError
from mzlib.inputs.readers.tables.cells import DATE, R_LABEL, SPREADSHEET_ERROR

SPACES = " "
COMMENT_MARKS = "#%!"
_MARK = re.compile(f"[{COMMENT_MARKS}]")
# After a number, % opens a comment only if words follow.
_COMMENT = re.compile(
    rf"^\s*%|(?:^|\s)(?!{SPREADSHEET_ERROR})[#!]|\s%(?=[^,;|]{{0,80}}[a-df-zA-DF-Z])"
)
_QUOTED = re.compile(r'"[^"]*"')
_PAIR = r"\(\s*[-+.\d][^\s,()]*\s*,\s*[-+.\d][^\s,()]*\s*\)"
# Quoted text, Fortran's (re, im), or a word with its unit, as in "t (s)".
_SPACED_CELL = re.compile(rf'"([^"]*)"(?!\S)|({_PAIR}|\S+(?:\s[(\[][^\d\s+.,-]\S*)*)')
_VECTOR = re.compile(r"\(\s*([-+]?[\d.][\d.eE+-]*(?:\s+[-+]?[\d.][\d.eE+-]*)+)\s*\)")
# In fixed widths, a minus sign may take the only blank between two numbers.
_TOUCHING = re.compile(r"(?<=\d)(?=-\d*\.\d+(?:[eEdD][+-]?\d+)?(?:[\s-]|$))")
_REPEATED = re.compile(r"(?<!\S)(\d{1,4})\*([-+.\d]\S{0,40})")
_SAMPLED = 9


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet:
    """Lines without comments and empty rows. `per_row` of them make one row."""

    def __init__(
        self,
        source: str,
        lines: Callable[[], Iterable[str]],
        separator: str | None = None,
        keeps_spelling: bool = True,
    ) -> None:
        self.source, self.lines, self.per_row = source, lines, 1
        self.keeps_spelling = keeps_spelling
        """A spreadsheet does not: there, 1 and 1.0 are the same."""
        self.left_out: set[str] = set()
        """Headings, which a restart may write again among the numbers."""
        self._tail = deque(self.content(), _SAMPLED)
        self.separator = separator or _separator([text for _, text in self._tail])

    def content(self, start: int = 1) -> Iterator[tuple[int, str]]:
        """The number and text of each row from the line `start`."""
        lines = self._content(start)
        if self.per_row == 1:
            yield from lines
        while group := list(islice(lines, self.per_row)):
            yield group[0][0], " ".join(text for _, text in group)

    def _content(self, start: int) -> Iterator[tuple[int, str]]:
        for line, whole in enumerate(islice(self.lines(), start - 1, None), start):
            if "\x00" in whole:
                raise InputError(
                    f"{self.source}, line {line}: this is not text. Copy the file again."
                )
            text = whole.rstrip("\n\x1a")
            if _MARK.search(text):
                text = _without_comment(text)
            # This is how pandas writes a missing value in a table of one column.
            is_filled = text.strip(' \t,;"`\xa0\f') or text == '""'
            if is_filled and not (self.left_out and text in self.left_out):
                yield line, text

    def rows(self, start: int = 1) -> Iterator[Row]:
        return (Row(line, split(text, self.separator)) for line, text in self.content(start))

    def last_rows(self, start: int = 1) -> list[Row]:
        if self.per_row > 1:
            return list(deque(self.rows(start), _SAMPLED))
        kept = (each for each in self._tail if each[0] >= start and each[1] not in self.left_out)
        return [Row(line, split(text, self.separator)) for line, text in kept]

    def line(self, number: int) -> str:
        return next(islice(self.lines(), number - 1, None))

    def comments(self, before: int) -> list[str]:
        lines = (line.strip() for line in islice(self.lines(), before - 1))
        comments = (line.lstrip(COMMENT_MARKS).strip() for line in lines if _MARK.match(line))
        return [comment for comment in comments if comment.strip("-=_*~ ")]


def split(text: str, separator: str) -> list[str]:
    if separator != SPACES:
        cells = text.split(separator)
        if '"' in text:
            # Failing that, the quotes stay in their cells, which are then no numbers.
            with suppress(csv.Error):
                cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        return [cell.strip() for cell in cells]
    if "*" in text:
        text = _REPEATED.sub(lambda match: f"{match[2]} " * int(match[1]), text)
    text = _TOUCHING.sub(" ", text)
    if "(" not in text and '"' not in text and "[" not in text:
        return text.split()
    # OpenFOAM puts the components of a vector in brackets.
    text = _VECTOR.sub(r" \1 ", text)
    return [(quoted or bare).strip() for quoted, bare in _SPACED_CELL.findall(text)]


def _without_comment(line: str) -> str:
    # A heading such as "gain %" keeps its sign.
    match = _COMMENT.search(line)
    if match and not re.search(r"[a-cf-zA-CF-Z]|(?<![\d.])[dD]", line[: match.start()]):
        return line[: match.start()]
    head, mark, remark = line.partition(" # ")
    return head if mark and not re.search('[,;|\t"]', remark) else line


def _separator(lines: list[str]) -> str:
    """Judged from the last lines, since the first may be a title."""
    sample = [DATE.sub("0", _QUOTED.sub("0", line[:2000])).strip() for line in lines[-5:]]
    sample = [R_LABEL.sub("0", line) for line in sample]
    sample = [re.sub(_PAIR, "0", line) for line in sample if re.search(r"\d", line)] or sample
    numbers = [line for line in sample if not re.search(r"[a-cf-zA-CF-Z]", line)]
    sample = numbers or sample

    def in_most(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in sample) > len(sample)

    for separator, pattern in ((";", r";\s*\S"), ("|", r"\|"), ("\t", r"[^,]\t")):
        is_spaced = in_most(r"[\d.] +[-+]?[.\d]|\d\) ") and not in_most(r"\dim|^[a-zA-Z][^\t]*\t")
        if in_most(pattern) and (separator != "\t" or not is_spaced):
            return separator
    if in_most(";$"):
        return ";"
    has_decimal_commas = in_most(r"\d,\d") and in_most(r"\d\s+[-+]?\d") and not in_most(r",\s")
    return "," if in_most(",") and not has_decimal_commas else SPACES
