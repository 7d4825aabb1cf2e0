"""Formulas in x, such as `3 * sech((x - 10) / 2)^2`. They are parsed, and never run as code."""

import ast
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.variable import for_setting
from mzlib.numerics.arrays import Array

MOST_CHARACTERS = 2000

_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: getattr(np, name) for name in ("exp", "log", "sqrt", "abs", "sign", "arctan")},
    "sech": lambda argument: 1 / np.cosh(argument),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.Mod: np.mod,
    ast.UAdd: np.positive,
    ast.USub: np.negative,
}


def evaluate_formula(formula: str, x: Array, length: float, setting: str) -> Array:
    """The formula's values at the points `x`. It may also use `pi`, `e` and the length `L`."""
    with for_setting(setting):
        values = _evaluated(formula, {"x": x, "L": length}) + np.zeros_like(x)
        if not (finite := np.isfinite(values)).all():
            raise InputError(f"{formula!r} is not finite at x = {x[finite.argmin()]:g}.")
    return values


def evaluate_in_time(formula: str, times: Array) -> Array:
    """A formula in t, such as `sin(t / 50)`, at these times."""
    values = _evaluated(formula, {"t": times}) + np.zeros(len(times))
    if not (finite := np.isfinite(values)).all():
        raise InputError(f"{formula!r} is not finite at t = {times[finite.argmin()]:g}.")
    return values


def evaluate_constant(formula: str) -> float:
    """A formula without x, such as `32*pi`."""
    if not np.isfinite(value := float(_evaluated(formula, {}))):
        raise InputError(f"{formula!r} is not finite. Look for a division by zero.")
    return value


def _evaluated(formula: str, variables: Mapping[str, Any]) -> Any:
    if len(formula) > MOST_CHARACTERS:
        raise InputError(
            f"the formula is longer than {MOST_CHARACTERS} characters. Give its values in a file."
        )
    source = " ".join(formula.replace("^", "**").replace("−", "-").split())
    if "#" in source:
        raise InputError(f"{formula[:80]!r} is not a formula. Remove the #.")
    names = {**variables, "pi": np.pi, "π": np.pi, "e": np.e}
    try:
        # Python warns of such text as `1if`, which is refused anyway.
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            return _value(ast.parse(source, mode="eval").body, names)
    except InputError as error:
        raise InputError(f"in the formula {formula!r}, {error}") from None
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
        raise InputError(
            f"{formula[:80]!r} is not a formula. Close every bracket and write products with *, "
            "as in 2 * sin(3 * pi * x)."
        ) from None


def _value(node: ast.expr, names: Mapping[str, Any]) -> Any:
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            # As a float, 9^9^9 overflows at once; as an integer it would take hours.
            return float(value)
        case ast.UnaryOp(op=operator, operand=operand) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_value(operand, names))
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_value(left, names), _value(right, names))
        case ast.Call(func=function, args=[argument], keywords=[]) if _name(function) in _FUNCTIONS:
            return _FUNCTIONS[_name(function)](_value(argument, names))
        case _ if _name(node) in names:
            return names[_name(node)]
    raise InputError(
        f"{ast.unparse(node)!r} is not allowed. Use numbers, {', '.join(names)}, "
        f"+ - * / ^ % and the functions {', '.join(_FUNCTIONS)}."
    )


def _name(node: ast.expr) -> str:
    """`sin` for both `sin` and `np.sin`."""
    match node:
        case ast.Name(id=name) | ast.Attribute(value=ast.Name(id="np" | "numpy"), attr=name):
            return name
    return ""
