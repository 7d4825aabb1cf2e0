"""Bad input, told from within Snakemake."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from mzlib.errors import MzlibError


@contextmanager
def refusing() -> Iterator[None]:
    """End with the message alone. Snakemake would wrap an exception in a traceback."""
    try:
        yield
    except MzlibError as error:
        print(f"mzlib: {error}", file=sys.stderr)
        raise SystemExit(2) from None
