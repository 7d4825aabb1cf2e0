"""One pass along the run, which carries the vectors of all seeds together."""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from mzlib.errors import BlowUpError
from mzlib.kernels.path.bundle import Bundle
from mzlib.kernels.path.secant import Carrier
from mzlib.kernels.path.track import STRETCH, Track
from mzlib.numerics.arrays import Array

MOST_PARTS = 64
# Seeds that would take the records beyond this wait for another pass.
MOST_BYTES = 300e6
# What is dropped from a seed's vector, as a share of the tolerance.
NEGLIGIBLE = 3e-3
# Norms square their entries.
OVERFLOW = 1e140


class Sweep:
    def __init__(self, carrier: Carrier, track: Track, tolerance: float) -> None:
        self._carrier, self._track, self._tolerance = carrier, track, tolerance
        self._parts = 1
        self._longest_life = 0
        self.most_parts = 1
        """The finest subdivision of a step so far."""
        self.shortfall = 0.0
        """The largest error of a stretch that even the finest steps left beyond the tolerance."""

    def carry(
        self, snapshots: Array, last_nodes: Array, source: Callable[[Array, Array], Array]
    ) -> Iterator[tuple[int, Array]]:
        """Yield (i, K) with K = J̄₁₂(t) Φ(t, s) source(s, φ(s)), for s at `snapshots[i]`.

        K is (node, m). It runs from s to `last_nodes[i]` or a little beyond, or until it dies out.
        """
        track, waiting = self._track, deque(range(len(snapshots)))
        first_nodes = track.node_of[snapshots]
        while waiting:
            bundle = Bundle(track.states[0], max(NEGLIGIBLE * self._tolerance, 1e-15))
            first, is_open = int(snapshots[waiting[0]]), True
            while True:
                last, node, joining = track.stretch_end(first), int(track.node_of[first]), []
                while is_open and waiting and snapshots[waiting[0]] <= last:
                    joining.append(waiting.popleft())
                if joining:
                    new = snapshots[joining]
                    bundle.join(np.array(joining), source(track.run.time[new], track.states[new]))
                lively = bundle.seeds[bundle.sizes > 0.1]
                age = node - first_nodes[lively].min(initial=node)
                vectors, readings = self._cross(bundle, first, last, first_nodes[joining], age)
                wanted = last_nodes[bundle.seeds] > track.node_of[last]
                ended = bundle.advance(node, vectors, readings, wanted)
                yield from bundle.kernels(ended, first_nodes)
                lives = track.node_of[last] - first_nodes[ended]
                self._longest_life = lives.max(initial=self._longest_life)
                if not len(bundle.seeds):
                    break
                ahead = min(last_nodes[bundle.seeds[-1]] - node, 2 * self._longest_life or np.inf)
                is_open &= bundle.bytes_per_node * ahead < MOST_BYTES
                first = last

    def _cross(
        self, bundle: Bundle, first: int, last: int, entries: Array, age: int
    ) -> tuple[Array, Array]:
        """Carry the bundle over a stretch, in steps that are halved until they are accurate."""
        # Errors add up for as long as a seed stays near its peak.
        allowed = max(self._tolerance * STRETCH / (STRETCH + age), 1e-13)
        while True:
            with np.errstate(all="ignore"):
                vectors, readings, error = self._attempt(bundle, first, last, entries)
            if error <= allowed or self._parts == MOST_PARTS:
                break
            self._parts *= 2
        when = self._track.run.time[first]
        if not error < 0.1:
            raise BlowUpError(
                f"the path kernel cannot be followed beyond t = {when:.4g}, even in steps of "
                f"1/{MOST_PARTS} of a lag: the system is too stiff. Lower `dt`, or use "
                "`kernel.method: tangent`."
            )
        if not np.abs(bundle.shares).max() * np.abs(vectors).max() < OVERFLOW:
            raise BlowUpError(
                f"the path kernel outgrows double precision at t = {when:.4g}. "
                "Set `kernel.max_lag`, or resolve more variables."
            )
        self.most_parts = max(self.most_parts, self._parts)
        if error > self._tolerance:
            self.shortfall = max(self.shortfall, error)
        # A step of fourth order errs 16 times as much at twice the length.
        if 24 * error < allowed:
            self._parts = max(1, self._parts // 2)
        return vectors, readings

    def _attempt(
        self, bundle: Bundle, first: int, last: int, entries: Array
    ) -> tuple[Array, Array, float]:
        """The vectors at the end, their readings, and the error of a random mix of the seeds.

        That mix, the probe, takes steps of half the length. The bundle's last vectors are new,
        and each starts to move at its node in `entries`.
        """
        carrier, track, parts = self._carrier, self._track, self._parts
        nodes = range(track.node_of[first], track.node_of[last] + 1)
        states = track.between(first, last, 4 * parts)
        times = np.linspace(track.run.time[first], track.run.time[last], len(states))
        frozen = map(carrier.freeze, times, states)
        mix = np.random.default_rng(0).normal(size=len(bundle.seeds)) / bundle.peaks @ bundle.shares
        vectors, probe = bundle.vectors.copy(), np.zeros_like(bundle.vectors[:1])
        readings = np.zeros((len(vectors), len(nodes), track.run.u.shape[1]), vectors.dtype)
        probed = np.zeros_like(readings[0])
        here, moving, size = next(frozen), 0, 0.0
        for index, node in enumerate(nodes):
            for _ in range(parts if index else 0):
                dt = float(f"{(track.time[node] - track.time[node - 1]) / parts:.10e}")
                five = [here, *(next(frozen) for _ in range(4))]
                vectors[:moving] = carrier.step(five[::2], vectors[:moving], dt)
                probe = carrier.step(five[2:], carrier.step(five[:3], probe, dt / 2), dt / 2)
                here = five[-1]
            before, moving = moving, len(vectors) - int((entries > node).sum())
            probe += mix[before:moving] @ vectors[before:moving]
            both = carrier.read(here, np.concatenate([vectors[:moving], probe]))
            readings[:moving, index], probed[index] = both[:-1], both[-1]
            size = max(size, float(np.linalg.norm(probe)))
        # Once the seeds have faded, an error counts against what they were.
        faded = min(1.0, bundle.sizes.max())
        errors = (
            _share(float(np.linalg.norm(mix @ vectors - probe)), size),
            _share(np.abs(np.tensordot(mix, readings, 1) - probed).max(), np.abs(probed).max()),
        )
        return vectors, readings, float(faded * np.max(errors))


def _share(error: float, size: float) -> float:
    return error / size if error else 0.0
