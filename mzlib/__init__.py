"""Measure the Mori-Zwanzig memory of a reduced-order model.

The names in `__all__` are the whole Python interface; every module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mzlib.errors import MzlibError, MzlibWarning
from mzlib.version import __version__

if TYPE_CHECKING:
    from mzlib.outputs.figures.plotting import plot
    from mzlib.outputs.files.closed_model import load_closure
    from mzlib.outputs.files.loading import load, load_kernel
    from mzlib.stages.closed_model import closure
    from mzlib.stages.estimation import estimate

__all__ = [
    "MzlibError",
    "MzlibWarning",
    "__version__",
    "closure",
    "estimate",
    "load",
    "load_closure",
    "load_kernel",
    "plot",
]

# Every job imports this package, so the heavy libraries load on first use.
_HOMES = {
    "closure": "mzlib.stages.closed_model",
    "estimate": "mzlib.stages.estimation",
    "load": "mzlib.outputs.files.loading",
    "load_closure": "mzlib.outputs.files.closed_model",
    "load_kernel": "mzlib.outputs.files.loading",
    "plot": "mzlib.outputs.figures.plotting",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mzlib' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
