"""Libraries that would start a thread for every core, and work space for each of our threads."""

import sys
import threading
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Built = TypeVar("Built")

# On less of a flow's grid, waking a thread takes longer than its share of a stage.
POINTS_PER_THREAD = 250_000


def per_thread(build: Callable[..., Built], kept: int) -> Callable[..., Built]:
    """`build`, with a cache of its `kept` latest results for each thread."""
    own = threading.local()

    def cached(*arguments: Any) -> Built:
        if not hasattr(own, "build"):
            own.build = lru_cache(kept)(build)
        return own.build(*arguments)

    return cached


def one_thread() -> Any:
    """A context in which BLAS and OpenMP use one thread."""
    return _controller(len(sys.modules)).limit(limits=1)


@lru_cache(1)
def _controller(modules: int) -> ThreadpoolController:
    """The search for libraries takes as long as a small case, so it waits for a new import."""
    return ThreadpoolController()
