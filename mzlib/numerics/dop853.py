"""SciPy's DOP853 in fewer calls of NumPy, which cost more than a small system's right-hand side."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import DOP853

from mzlib.numerics.arrays import Array

# Stage 12 is the end of the step, and the three after it serve only to interpolate.
_END = 12
_TABLEAU = np.zeros((16, 16))
_TABLEAU[:_END, :_END], _TABLEAU[_END, :_END] = DOP853.A, DOP853.B
_TABLEAU[_END + 1 :] = DOP853.A_EXTRA
_TIMES = [*DOP853.C.tolist(), 1.0, *DOP853.C_EXTRA.tolist()]
_ERRORS = np.array([DOP853.E5, DOP853.E3])
# The interpolant's terms are these sums of the stages, times x, x(1 − x), x²(1 − x), …
_MEAN, _FIRST, _LAST = _TABLEAU[_END], *np.eye(16)[[0, _END]]
_TERMS = np.vstack([_MEAN, _FIRST - _MEAN, 2 * _MEAN - _FIRST - _LAST, DOP853.D])
_SAFETY, _LEAST_FACTOR, _MOST_FACTOR = 0.9, 0.2, 10.0


class Dop853(DOP853):
    """The same steps, forwards in time. `fun` must return a real array, and is called as it is."""

    t: float
    y: Array
    f: Array
    h_abs: float

    def __init__(self, fun: Callable[[float, Array], Array], start: Array, **options: Any) -> None:
        super().__init__(fun, 0.0, start, **options)
        self.fun, self._weights = fun, _TABLEAU.copy()
        rates = self._rates = np.empty((len(_TIMES), self.n))
        self._stages = [
            (time, self._weights[index, :index].dot, rates[:index], rates[index])
            for index, time in enumerate(_TIMES)
        ]

    def _step_impl(self) -> tuple[bool, str | None]:
        time, state, most = self.t, self.y, _MOST_FACTOR
        shortest = 10 * math.ulp(time)
        step = min(max(float(self.h_abs), shortest), float(self.max_step))
        self._rates[0] = self.f
        while step >= shortest:
            end = min(time + step, float(self.t_bound))
            step = end - time
            np.multiply(_TABLEAU, step, out=self._weights)
            following = self._take(self._stages[1 : _END + 1], time, state, step)
            error = step * self._error(state, following)
            factor = _SAFETY * error**-0.125 if error else math.inf
            if error < 1:
                self.t, self.y, self.y_old = end, following, state
                self.f, self.h_abs = self._rates[_END].copy(), step * min(most, factor)
                return True, None
            step, most = step * max(_LEAST_FACTOR, factor), 1.0
        return False, self.TOO_SMALL_STEP

    def _dense_output_impl(self) -> Callable[[Array], Array]:
        time, state, step = self.t_old, self.y_old, self.t - self.t_old
        self._take(self._stages[_END + 1 :], time, state, step)
        terms = step * _TERMS.dot(self._rates)

        def states_at(times: Array) -> Array:
            factors = []
            for each in times.tolist():
                x = (each - time) / step
                p = x * (1 - x)
                factors.append((x, p, x * p, p * p, x * p * p, p * p * p, x * p * p * p))
            return (state + np.array(factors).dot(terms)).T

        return states_at

    def _take(self, stages: list[Any], time: float, state: Array, step: float) -> Array:
        """Fill in the rates of these stages, and return the state of the last."""
        for share, weigh, earlier, rate in stages:
            reached = weigh(earlier)
            reached += state
            rate[...] = self.fun(time + share * step, reached)
        return reached

    def _error(self, state: Array, following: Array) -> float:
        """In tolerances, for each unit of the step."""
        scale = self.atol + self.rtol * np.maximum(abs(state), abs(following))
        errors = _ERRORS.dot(self._rates[: _END + 1]) / scale
        fifth, third = np.vecdot(errors, errors).tolist()
        return fifth / math.sqrt((fifth + 0.01 * third) * self.n) if fifth else 0.0
