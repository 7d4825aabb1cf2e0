"""A closure as something to run: by the quickest path, or by the user's own solver."""

import numbers
import threading
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from mzlib.closures import stepping
from mzlib.closures.closure import Closure
from mzlib.closures.stepping import Course, Trajectory
from mzlib.errors import InputError
from mzlib.numerics.arrays import Array, as_numbers

if TYPE_CHECKING:
    from mzlib.closures.fast.rates import Model

# Beyond this many explicit steps, an implicit method in NumPy is the quicker.
_MOST_LINEAR_STEPS = 1_000_000


def follow(closure: Closure, course: Course) -> Trajectory:
    # The twins know the models, whose calibrations come back here.
    from mzlib.closures import exponential

    if system := exponential.linear_system(closure):
        return exponential.follow(system, closure, course)
    if compiled := _compiled(closure):
        from mzlib.closures.fast import twin

        if twin.linear_steps(compiled, course) <= _MOST_LINEAR_STEPS:
            return twin.follow(compiled, closure, course)
    return stepping.follow(closure, course)


def _compiled(closure: Closure) -> "Model | None":
    if closure.reduced.system.quadratic_form() is None:
        return None
    from mzlib.closures.fast.twin import twin_of

    return twin_of(closure)


class ClosedModel:
    """dy/dt = model(t, y), for `scipy.integrate.solve_ivp`.

    y is real, whatever the system, so that every method of `solve_ivp` applies. It holds the
    resolved variables and the closure's auxiliary ones; `state` and `resolved` convert.
    """

    def __init__(self, closure: Closure, is_complex: bool, whole: Array | None = None) -> None:
        """`whole` is the full-order state from which the case starts."""
        self._closure, self._compiled, self._whole = closure, _compiled(closure), whole
        self._own = threading.local()
        self._dtype = np.dtype(complex if is_complex else float)
        self._size = (closure.m + closure.auxiliaries) * (2 if is_complex else 1)

    def __reduce__(self) -> tuple[type, tuple[Closure, bool, Array | None]]:
        """Work space stays behind when a model is sent to another process."""
        return ClosedModel, (self._closure, self._dtype.kind == "c", self._whole)

    def state(self, u: ArrayLike | None = None) -> Array:
        """The y that starts a run from the resolved variables u, or else from the case's start."""
        if u is None and self._whole is not None:
            resolved = self._closure.reduced.split.resolved(self._whole)
            return self._closure.start(resolved, self._whole).astype(self._dtype).view(float)
        values = _numbers(u, "u")
        if values.shape != (self._closure.m,) or not np.can_cast(values.dtype, self._dtype):
            raise InputError(
                f"`u`: must be the {self._closure.m} resolved variables, as {self._dtype}, "
                f"not {values.dtype} of shape {values.shape}."
            )
        return self._closure.start(values.astype(self._dtype)).view(float)

    def resolved(self, y: ArrayLike) -> Array:
        """u (time, mode) from `solution.y`, or u (mode,) from one y."""
        return self._unpacked(y)[..., : self._closure.m].copy()

    def velocity(self, y: ArrayLike, points: int | None = None) -> Array:
        """Of a flow: u ([time,] component, x, y[, z]) at multiples of length / `points`."""
        reduced = self._closure.reduced
        flow, least = reduced.system.incompressible_form(), 2 * reduced.modes[-1] + 1
        if not flow:
            raise InputError("`velocity`: only a flow has one. Use `resolved`.")
        if points is not None and not (isinstance(points, numbers.Integral) and points >= least):
            raise InputError(f"`points`: must be a whole number of at least 2m + 1 = {least}.")
        return flow.velocity(self.resolved(y), points)

    def __call__(self, t: float, y: ArrayLike) -> Array:
        state = self._unpacked(y)
        if not isinstance(t, float) and ((time := _numbers(t, "t")).ndim or time.dtype.kind == "c"):
            raise InputError("`t`: must be one real number. Call the model as model(t, y).")
        if state.ndim != 1:
            raise InputError("`y`: the model takes one state at a time. Leave `vectorized` off.")
        if self._compiled is None:
            return self._closure.rate(t, state).view(float)
        from mzlib.closures.fast import rates, twin

        if not hasattr(self._own, "model"):
            self._own.model = twin.with_new_room(self._compiled)
        slope = np.empty_like(state)
        rates.rate(self._own.model, float(t), state, slope)
        return slope.view(float)

    def _unpacked(self, y: ArrayLike) -> Array:
        values = _numbers(y, "y")
        if values.shape[:1] != (self._size,) or np.iscomplexobj(values):
            raise InputError(
                f"`y`: must be {self._size} real numbers, not {values.dtype} of shape "
                f"{values.shape}. Start from `model.state(u)`."
            )
        return np.array(values.T, float, order="C").view(self._dtype)


def _numbers(given: ArrayLike | None, argument: str) -> Array:
    if (values := as_numbers(given, "biufc")) is not None:
        return values
    raise InputError(f"`{argument}`: must be numbers, with no gap and in rows of one length.")
