"""How many modes a batch needs, from how much of what reaches its top can return to the kernel.

Weigh mode k by exp(−∫θ dk). In that norm the coupling acts as if x were shifted by iθ, and makes
the state grow at 2 |coupling_k| times a `stretch` that the seed and θ decide. Each mode takes the
largest θ that its own damping pays for. Then the weighted norm cannot grow, so a disturbance at
the top reaches the modes that J₁₂ reads weakened by the ratio of their weights.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mzlib.kernels.tangent.banded.equation import Equation
from mzlib.kernels.tangent.banded.faber import SAMPLE_WEIGHTS
from mzlib.kernels.tangent.banded.seeds import SHIFTS, Seeds
from mzlib.kernels.tangent.banded.step import Workspace
from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled, compiled_callee

# Leaks come in bursts. So a step may draw on a pool, beside its part of an even drip. The two are
# in squared allowances.
_POOL, _DRAW, _DRIP = 0.4, 0.4, 0.2
# Modes are dropped only with room to spare, since a step that fails is done again.
_TRIM_MARGIN = 0.5


class Sizes(NamedTuple):
    """The truncations to choose from, with the error in the state that the kernel feels of each."""

    tops: Array
    returns: Array
    """For each unit of ‖v‖ that is dropped beyond the top."""
    echoes: Array
    """For each unit of √∫‖leak‖² dt."""


def sizes_for(equation: Equation, seeds: Seeds) -> Sizes:
    m, last = equation.m, equation.tops - 1
    damping = np.maximum(-equation.symbol.real - seeds.drifts.max(), 0)
    stretches = seeds.stretches.max(axis=0)
    theta = np.interp(damping * equation.weights**2 / 2, stretches, SHIFTS / m)
    exponent = np.cumsum(theta[m:])

    # Of the rows of J₁₂, the last reads the highest modes.
    reading = math.sqrt((seeds.last_row @ np.exp(2 * exponent[:m])).max())
    # A bound by norms supposes that an error lines up with that row. Spread over m modes, it does
    # so to about 1/√m.
    alignment = min(max(2 / math.sqrt(m), 0.2), 1.5)
    returns = alignment * reading * np.exp(-exponent[last - m])

    # Damping bounds the time for which anything stays at the top, and so adds up coherently.
    horizon = seeds.lag_counts.max() * equation.lag_step
    beyond = np.minimum.accumulate(damping[::-1])[::-1][last]
    echoes = returns / np.sqrt(np.maximum(beyond, 1 / horizon))
    echoes[-1] = 0
    return Sizes(equation.tops, returns, echoes)


@compiled_callee
def pay_for_leak(
    ledger: Array, leaks: Array, noise: float, duration: float, echo: float, share_of_time: float
) -> bool:
    """Pay for a step's leak if every seed can afford it, and say whether they can.

    More modes would not lower a leak that is below `noise`.
    """
    for lane in range(len(ledger)):
        seed = ledger[lane]
        unit = seed.exposure * seed.exposure * duration
        seed.leak = 0.0
        for i in range(len(SAMPLE_WEIGHTS)):
            seed.final_leak = unit * max(leaks[i, 0, lane] - noise * noise, 0.0)
            seed.leak += SAMPLE_WEIGHTS[i] * seed.final_leak
        if echo * echo * seed.leak > _limit(seed, share_of_time):
            return False
    for lane in range(len(ledger)):
        _spend(ledger[lane], echo * echo * ledger[lane].leak, share_of_time)
    return True


@compiled
def fewest_modes(
    ledger: Array, space: Workspace, sizes: Sizes, size: int, share_of_time: float, again: Any
) -> int:
    """The smallest size that should do for the next step, or to take the last step `again`.

    The leak is taken to scale with the state just below the top.
    """
    tails, reach = space.tails, (len(space.peaks) + 1) // 2
    for smaller in range(size - 1, -1, -1):
        there, here = sizes.tops[smaller] - reach, sizes.tops[size] - reach
        for lane in range(len(ledger)):
            seed = ledger[lane]
            echo = sizes.echoes[smaller] ** 2 * tails[there, 0, lane] / tails[here, 0, lane]
            if again:
                cost = echo * seed.leak
            elif seed.written:
                continue
            else:
                cost = echo * seed.final_leak + _dropping(seed, space, sizes, smaller, lane)
            if cost > _TRIM_MARGIN * _limit(seed, share_of_time):
                return smaller + 1
    return 0


@compiled_callee
def pay_for_dropping(
    ledger: Array, space: Workspace, sizes: Sizes, size: int, share_of_time: float
) -> None:
    for lane in range(len(ledger)):
        if not ledger[lane].written:
            _spend(ledger[lane], _dropping(ledger[lane], space, sizes, size, lane), share_of_time)


@compiled_callee
def _dropping(seed: Any, space: Workspace, sizes: Sizes, size: int, lane: int) -> float:
    """The squared error, in allowances, of dropping the modes beyond this size."""
    beyond = space.tails[sizes.tops[size], 0, lane] / space.tails[len(space.peaks), 0, lane]
    return (seed.exposure * sizes.returns[size]) ** 2 * beyond


@compiled_callee
def _limit(seed: Any, share_of_time: float) -> float:
    return _DRAW * max(_POOL - seed.drawn, 0.0) + _DRIP * share_of_time


@compiled_callee
def _spend(seed: Any, cost: float, share_of_time: float) -> None:
    seed.drawn += max(cost - _DRIP * share_of_time, 0.0)
