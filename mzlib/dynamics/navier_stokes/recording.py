"""What is kept of a flow's run. It takes one state at a time, and can be saved half-way."""

import numpy as np

from mzlib.dynamics.full_order import PICTURE_COLUMNS, Picture, Run
from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.dynamics.split import Split
from mzlib.numerics.arrays import Array

FRAMES = 4
LINES = 200
# Where k² E(k) in the last shells exceeds this share of its peak, the cascade has piled up.
MOST_PILED = {2: 0.03, 3: 0.2}


class Recording:
    def __init__(self, flow: NavierStokes, split: Split, time: Array, start: Array) -> None:
        self._flow, self._split, self._time, self._start = flow, split, time, start
        count, points = len(time), int(np.clip(6 * flow.n, 64, 256))
        self._framed = np.unique(np.linspace(0, count - 1, FRAMES).round().astype(int))
        self._every = -(-count // LINES)
        self._line = slice(None, None, -(-(2 * flow.n + 2) // PICTURE_COLUMNS))
        self._x = flow.field(start)[0][self._line]
        self.done = 0
        self._rows: dict[str, Array] = {
            "u": np.zeros((count, len(split.modes)), complex),
            "subgrid": np.zeros((count, len(split.modes)), complex),
            "spectrum": np.zeros((count, flow.n)),
            "dissipation": np.zeros(count),
        }
        self._rest: dict[str, Array] = {
            "envelope": np.zeros(start.size),
            "lines": np.zeros((len(time[:: self._every]), len(self._x))),
            "frames": np.zeros((len(self._framed), points, points), np.float32),
        }

    def add(self, state: Array) -> None:
        flow, rows, rest, at = self._flow, self._rows, self._rest, self.done
        rows["u"][at] = self._split.resolved(state)
        rows["subgrid"][at] = flow.subgrid(state, self._split)
        rows["spectrum"][at] = flow.spectrum(state)
        rows["dissipation"][at] = flow.dissipation(state)
        np.maximum(rest["envelope"], abs(state), out=rest["envelope"])
        if at % self._every == 0:
            rest["lines"][at // self._every] = flow.field(state)[1][self._line]
        for frame in np.flatnonzero(self._framed == at):
            rest["frames"][frame] = flow.vorticity_slice(state, rest["frames"].shape[1])
        self.done += 1

    def saved(self) -> dict[str, Array]:
        return {name: rows[: self.done] for name, rows in self._rows.items()} | self._rest

    def restore(self, saved: dict[str, Array]) -> None:
        self.done = len(saved["u"])
        for name, values in self.saved().items():
            values[...] = saved[name]

    def run(self, lag_step: float | None = None, substeps: int = 1) -> Run:
        """Without a `lag_step`, the states are another solver's, which may have fewer shells."""
        flow, time, rows, frames = self._flow, self._time, self._rows, self._rest["frames"]
        places = np.arange(frames.shape[1]) * flow.length / frames.shape[1]
        measures = {
            "energy": (("time",), rows["spectrum"].sum(axis=1), "the mean of ½ |u|²"),
            "dissipation": (("time",), rows["dissipation"], "the mean of ν |∇u|²"),
            "shell": (("shell",), np.arange(1, flow.n + 1), "every shell of the run"),
            "spectrum": (("time", "shell"), rows["spectrum"], "the energy in each shell"),
            "frame_time": (("frame_time",), time[self._framed], "time"),
            "frame_x": (("frame_x",), places, "x"),
            "frame_y": (("frame_y",), places, "y"),
            "vorticity": (("frame_time", "frame_x", "frame_y"), frames, "∂v/∂x − ∂u/∂y at z = 0"),
        }
        picture = Picture(True, time[:: self._every], self._x, self._rest["lines"])
        return Run(
            *(self._split, time, lag_step or np.nan, rows["u"], rows["subgrid"]),
            *(self._start, picture),
            substeps=substeps,
            warnings=self._doubts(is_own=lag_step is not None),
            envelope=self._rest["envelope"],
            measures=measures,
        )

    def _reach(self) -> int:
        """The last shell that the states fill. A solver's square cut leaves corners beyond it."""
        shells = self._flow.shells
        strengths = shells.squares * self._rest["envelope"] ** 2
        held = np.flatnonzero(strengths > 1e-10 * strengths.max()) // (shells.dimension - 1)
        return int(abs(shells.wavevectors[held]).max(initial=0))

    def _doubts(self, is_own: bool) -> list[str]:
        flow, last = self._flow, self._flow.n
        weighted = self._rows["spectrum"] * np.arange(1, last + 1) ** 2
        if not is_own and (reach := self._reach()) > self._split.modes[-1]:
            last = reach
        # A symmetry may leave every other shell weak.
        ends = weighted[:, max(last - 2, 1) : last].mean(axis=1)
        shares = ends / np.maximum(weighted.max(axis=1), np.finfo(float).tiny)
        if shares.max() <= MOST_PILED[flow.dimension]:
            return []
        fix = "Raise `n` or `nu`." if is_own or last == flow.n else "Use a finer simulation."
        return [
            f"The spectrum is not resolved: at t = {self._time[shares.argmax()]:.3g}, k² E(k) at "
            f"shell {last} is still {shares.max():.0%} of its peak. The results are those of the "
            f"truncated equations, which may differ from those of the flow. {fix}"
        ]
