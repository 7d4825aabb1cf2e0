"""Seeds, lags and noise, and a module or folder for each value of `kernel.method`."""

from importlib import import_module

from mzlib.kernels.method import Method

METHODS = ("exact", "finite-difference", "path", "tangent")


def module_of(name: str) -> str:
    return f"{__name__}.{name.replace('-', '_')}"


def method_named(name: str) -> type[Method]:
    return import_module(module_of(name)).Kernel
