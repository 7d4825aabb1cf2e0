"""An answer never dresses up a number that is missing."""

import pytest

from mzlib.outputs.answer import answer
from mzlib.outputs.files.outcome import Outcome


@pytest.mark.parametrize(
    ("known", "said"),
    [
        ({"length": 2.0, "interval": (1.5, 3.0)}, "is 2 (90% interval 1.5 to 3)."),
        ({"length": 2.0, "interval": (1.5, float("nan"))}, "is 2. "),
        ({"length": 0.0}, "has no memory"),
        ({"warnings": ["It grows."]}, "No memory length could be measured"),
        ({"error": 0.5, "reproduced": 0.0}, "is 0.5, with no mode reproduced. The error budget"),
        ({"error": 0.2, "reproduced": 0.25}, "25% of the modes"),
    ],
)
def test_it_says_what_is_known(known, said):
    text = answer(Outcome(**known))
    assert said in text
    assert "nan" not in text
