"""Progress of long work: a bar on a terminal, an occasional line in a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[int], object]
"""Told how many more units are done."""


def silent(units: int) -> None:
    """Progress that nobody watches."""


@contextmanager
def shown(
    label: str, total: int, unit: str, hidden: bool = False, unsteady: bool = False
) -> Iterator[Progress]:
    """Quick work prints nothing. `unsteady` work gets no forecast of the time left."""
    from tqdm import tqdm

    pause, interval = (2, 0.2) if sys.stderr.isatty() else (10, 10)
    with tqdm(
        desc=label,
        total=total,
        unit=unit,
        delay=pause,
        mininterval=interval,
        leave=False,
        disable=hidden,
        bar_format="{l_bar}{bar}| {n_fmt}/{total_fmt} [{elapsed}]" if unsteady else None,
    ) as bar:
        yield bar.update
