"""Draws a job's figures on as many cores as its rule was given."""

import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from mzlib.outputs.figures.style import save

Drawing = tuple[Callable[[], Figure], Sequence[Path]]


def save_all(drawings: Sequence[Drawing]) -> None:
    cores = int(os.environ.get("MZLIB_CORES", 1)) if sys.platform == "linux" else 1
    own, *shares = (drawings[first::cores] for first in range(cores))
    helpers = [(_start(share), share) for share in shares if share]
    try:
        _save(own)
    finally:
        failed = [share for helper, share in helpers if not helper or os.waitpid(helper, 0)[1]]
    # Drawn again here, a figure that failed says why.
    for share in failed:
        _save(share)


def _start(drawings: Sequence[Drawing]) -> int | None:
    try:
        process = os.fork()
    except OSError:
        return None
    if not process:
        try:
            _save(drawings)
            os._exit(0)
        finally:
            os._exit(1)
    return process


def _save(drawings: Sequence[Drawing]) -> None:
    for draw, paths in drawings:
        save(draw(), *paths)
