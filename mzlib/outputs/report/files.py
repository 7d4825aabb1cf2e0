"""The section that says what was read from each of the user's files."""

from collections.abc import Iterator, Sequence

from mzlib.outputs.report.contents import Section


def file_sections(read: Sequence[list[str]]) -> Iterator[Section]:
    """`read` has a row for each case, setting and note."""
    if read:
        yield Section("Files read", "files.html", {"rows": read})
