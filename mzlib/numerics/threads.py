"""Libraries that would each start a thread for every core."""

import sys
from functools import lru_cache
from typing import Any

from threadpoolctl import ThreadpoolController


def one_thread() -> Any:
    """A context in which BLAS and OpenMP use one thread."""
    return _controller(len(sys.modules)).limit(limits=1)


@lru_cache(1)
def _controller(modules: int) -> ThreadpoolController:
    """The search for libraries takes as long as a small case, so it waits for a new import."""
    return ThreadpoolController()
