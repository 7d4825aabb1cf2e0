import numpy as np
import pytest

from mzlib.errors import InputError
from mzlib.inputs.readers.formula import evaluate_formula

X = np.linspace(0, 4, 9)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("3 * sech((x - L/2) / 2)^2", 3 / np.cosh((X - 2.5) / 2) ** 2),
        ("-x^2 + np.sin(2*pi*x/L)", -(X**2) + np.sin(2 * np.pi * X / 5)),
        (" 1e-1", np.full(9, 0.1)),
    ],
)
def test_values(formula, expected):
    np.testing.assert_allclose(evaluate_formula(formula, X, 5, "initial"), expected)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("open('made', 'w')", "is not allowed"),
        ("x.__class__", "is not allowed"),
        ("sin(y)", "'y' is not allowed"),
        ("[x for x in x]", "is not allowed"),
        ("2 sin(x", "not a formula"),
        ("9^9^9^9", "not finite"),
        ("1 / (x - 1)", "not finite at x = 1"),
        ("-" * 1900 + "x", "not a formula"),
        ("x+" * 5000 + "x", "longer than"),
    ],
    ids=lambda text: text[:20],
)
def test_anything_else_is_refused(formula, message):
    with pytest.raises(InputError, match=f"initial: .*{message}"):
        evaluate_formula(formula, X, 5, "initial")
