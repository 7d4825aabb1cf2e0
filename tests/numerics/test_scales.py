"""Scales follow units, and are not misled by variables that are merely small."""

import numpy as np
import pytest

from mzlib.numerics.differences import Probe, directional_derivatives
from mzlib.numerics.scales import balanced_scales

HEAT = np.eye(60, k=-1) - 2 * np.eye(60) + np.eye(60, k=1)
PLACES = np.arange(60)
SIZES = {
    "tails": np.exp(-0.1 * (PLACES - 30.0) ** 2),
    "point": np.eye(60)[3],
    "nodes": abs(np.sin(np.pi * PLACES / 10)),
}


@pytest.mark.parametrize("sizes", SIZES)
@pytest.mark.parametrize("by_function", [False, True])
def test_like_variables_get_one_scale(sizes, by_function):
    sizes = SIZES[sizes]
    spread = Probe(HEAT.dot, sizes[np.newaxis]).spread if by_function else abs(HEAT).dot
    assert balanced_scales(spread, sizes, 0.05) == pytest.approx(np.ones(60))


@pytest.mark.parametrize("coupling", [HEAT, np.tril(HEAT)], ids=["both ways", "one way"])
@pytest.mark.parametrize("unit", [1e-14, 1e14])
def test_a_variable_in_other_units_gets_its_own(coupling, unit):
    units = np.where(PLACES == 0, unit, 1)
    matrix = units[:, None] * coupling / units
    natural = balanced_scales(abs(matrix).dot, units * (1 + PLACES / 60), 0.05) / units
    assert 0.1 < natural.min() <= natural.max() < 10


def test_a_derivative_of_zero_among_terms_that_cancel_is_not_made_of_rounding():
    line, scales = np.linspace(1, 2, 60) / 3, np.ones(60)
    noise = Probe(HEAT.dot, line[np.newaxis]).rounding().max()
    rows = line[np.newaxis], line[np.newaxis, ::-1]
    found = directional_derivatives(lambda x: x @ HEAT.T, *rows, 1e-2 * scales, noise)
    assert abs(found - HEAT @ line[::-1]).max() < 1e-11
