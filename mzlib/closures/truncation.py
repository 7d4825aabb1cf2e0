"""The yardstick of every model: plain truncation, with as many modes as its accuracy takes."""

from collections.abc import Iterator
from itertools import count, pairwise
from typing import Any

import numpy as np

from mzlib.closures.closure import Closure
from mzlib.closures.comparison import ranking_error
from mzlib.closures.models.general.none import Galerkin
from mzlib.closures.reduced import Reduced
from mzlib.closures.wider import Truncation

_QUARTERS = (1, 1.25, 1.5, 1.75)
# The statistics of chaotic runs differ by chance, so errors this near the least cannot be ordered.
_CHANCE = 1.5


def truncations(reduced: Reduced) -> Iterator[Closure]:
    """Of a PDE or a flow, from m wavenumbers up in four sizes to each doubling, and last all."""
    m, last = int(reduced.split.modes[-1]), 0
    cutoffs = (round(m * share * 2**doubling) for doubling in count() for share in _QUARTERS)
    for cutoff in cutoffs:
        if cutoff > last:
            yield Truncation(reduced, Galerkin(reduced.cut_at(last := cutoff)))
        if cutoff >= reduced.last_wavenumber:
            return


def gain(row: dict[str, Any], curve: list[dict[str, Any]], is_chaotic: bool) -> float:
    """The cost of the cheapest truncation that is as accurate as this model, over the model's.

    Between two sizes, cost is taken as a power of the error, so that their spacing flatters no
    model. No model is more accurate than one that `keeps_all` modes, or than the full-order run,
    whose cost is 1. The gain is NaN where chance decides.
    """
    error = ranking_error(row, is_chaotic)
    points = [(one["cost"], ranking_error(one, is_chaotic)) for one in curve if "cost" in one]
    if is_chaotic and error < _CHANCE * min((own for _, own in points), default=np.inf):
        return np.nan
    costs = [1.0, *(cost for cost, own in points if own <= error)]
    costs += [one["cost"] for one in curve if "cost" in one and one.get("keeps_all")]
    for (cheap, coarse), (dear, fine) in pairwise(points):
        if 0 < fine <= error < coarse:
            costs.append(cheap * (dear / cheap) ** (np.log(error / coarse) / np.log(fine / coarse)))
    return float(min(costs) / row["cost"])
