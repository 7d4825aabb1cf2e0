"""`python -m benchmarks.turbulence`: Navier-Stokes against its peers, on one core.

Whole cases would take the peers a day. So everything is timed on a sample, and scaled to the same
run, seeds and lags. The seeds of the sample come from a coarser run of the same flow.
"""

import argparse
import resource
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from importlib.util import find_spec

import numpy as np

from benchmarks.hot_loop import _BUTTERFLY, _multiply_and_add
from benchmarks.page import duration, megabytes, rounded, table
from benchmarks.timing import on_cores
from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.dynamics.navier_stokes.fast import CompiledNavierStokes
from mzlib.dynamics.navier_stokes.packed import Advection
from mzlib.dynamics.navier_stokes.starts import (
    from_velocity,
    from_vorticity,
    random_field,
    taylor_green,
)
from mzlib.kernels.tangent.flow.kernels import flow_kernels
from mzlib.numerics.arrays import Array
from mzlib.numerics.simd.fourier import plan_transform
from mzlib.numerics.simd.lanes import zero_packs

TOLERANCE = 1e-4
SAMPLE = 4
PEER_LAGS = 3


@dataclass(frozen=True)
class Case:
    flow: NavierStokes
    m: int
    dt: float
    steps: int
    stride: int
    most_lags: int

    @property
    def lag_counts(self) -> Array:
        return np.minimum(np.arange(self.steps, -1, -self.stride), self.most_lags) + 1

    def sample(self) -> tuple[Array, Array]:
        """Seeds from the middles of equal parts of the run, and their numbers of lags."""
        coarse = CompiledNavierStokes(**asdict(replace(self.flow, n=self.flow.n // 2)))
        is_forced = self.flow.kolmogorov > 0
        state = random_field(coarse, self.m, 1) if is_forced else taylor_green(coarse)
        step, seeds = coarse.stepper(2 * self.dt), []
        snapshots = (2 * np.arange(SAMPLE) + 1) * self.steps // (2 * SAMPLE)
        for gap in np.diff(snapshots, prepend=0):
            for _ in range(gap // 2):
                state = step(state)
            seeds.append(state[: coarse.shells.ends[self.m]])
        return np.array(seeds), self.lag_counts[snapshots // self.stride]


CASES = {
    "kolmogorov": Case(NavierStokes(2, 170, 1e-3, 0.1, 4), 32, 0.0025, 3200, 20, 800),
    "taylor-green": Case(NavierStokes(3, 42, 0.0025), 12, 0.025, 480, 4, 240),
}


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def against_peers(case: Case) -> str:
    flow, (seeds, counts) = CompiledNavierStokes(**asdict(case.flow)), case.sample()
    state, lags = flow.shells.padded(seeds[1]), int((case.lag_counts - 1).sum())
    step = flow.stepper(case.dt)
    run = case.steps * cpu_seconds(lambda: step(state), 8)
    (first,) = flow_kernels(flow, seeds[1:2], np.array([PEER_LAGS + 1]), case.dt, TOLERANCE)
    kernels = cpu_seconds(
        lambda: [each.error for each in flow_kernels(flow, seeds, counts, case.dt, TOLERANCE)], 1
    )
    kernels *= lags / (counts - 1).sum()
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    # The recipe is charged four right-hand sides a step, and nothing for R(φ̂) or for reading K.
    peers = {"The recipe in NumPy": 2 * [4 * cpu_seconds(lambda: case.flow.rhs(state))]}
    agreement = "exponax is not installed."
    if find_spec("exponax"):
        *peers["exponax with `jax.jvp`"], theirs = by_exponax(case, seeds[1])
        gap = np.linalg.norm(theirs - first.values[-1]) / np.linalg.norm(first.values[0])
        agreement = f"After {PEER_LAGS} lags, exponax's kernel differs from mzlib's by {gap:.0e}."
    rows = [["mzlib", duration(run), duration(kernels), "1"]]
    for name, (each_step, each_lag) in peers.items():
        parts = case.steps * each_step, lags * each_lag
        rows.append([name, *map(duration, parts), rounded(sum(parts) / (run + kernels))])
    return (
        f"{table(['', 'Run', 'Kernels', 'Whole, against mzlib'], rows)}\n\n{agreement} "
        f"Before the peers ran, this process had taken at most {megabytes(memory)}."
    )


def by_exponax(case: Case, seed: Array) -> tuple[float, float, Array]:
    """In single precision: the seconds of a step and of a lag, and K at the last lag."""
    import equinox
    import exponax
    import jax

    flow, shells, dimension = case.flow, case.flow.shells, case.flow.dimension
    points = 2 ** int(np.ceil(np.log2(3 * flow.n + 1)))
    kinds = {2: exponax.stepper.NavierStokesVorticity, 3: exponax.stepper.NavierStokesVelocity}
    # Its own cut is a cube, which must hold the n shells.
    settings = {"diffusivity": flow.nu, "drag": -flow.drag, "order": 4, "dealiasing_fraction": 0.7}
    stepper = kinds[dimension](dimension, flow.length, points, case.dt, **settings)
    squares = (np.asarray(exponax.spectral.build_wavenumbers(dimension, points)) ** 2).sum(axis=0)
    shell = np.rint(np.sqrt(squares))
    unresolved = (shell > case.m) & (shell <= flow.n)

    def theirs(state: Array) -> Array:
        # Its vorticity has the other sign.
        grid = (
            -flow.vorticity(state, points)[None] if dimension == 2 else flow.velocity(state, points)
        )
        return exponax.fft(grid.astype(np.float32))

    @jax.jit
    def lag(v: Array, base: Array) -> tuple[Array, Array]:
        def product(direction: Array) -> Array:
            return jax.jvp(stepper._integrator._nonlinear_fun, (base,), (direction,))[1]

        frozen = equinox.tree_at(
            lambda scheme: scheme._nonlinear_fun,
            stepper._integrator,
            lambda direction: unresolved * product(direction),
        )
        return frozen.step_fourier(v), product(v)

    whole = shells.padded(seed)
    base, v = theirs(whole), theirs(shells.split(case.m).unresolved(flow.rhs(whole)))
    step = jax.jit(lambda state: stepper.step_fourier(state))
    for _ in range(PEER_LAGS + 1):
        v, kernel = lag(v, base)
    field = np.asarray(exponax.ifft(kernel, num_spatial_dims=dimension, num_points=points))
    found = from_vorticity(flow, -field[0]) if dimension == 2 else from_velocity(flow, field)
    return (
        cpu_seconds(lambda: jax.block_until_ready(step(base))),
        cpu_seconds(lambda: jax.block_until_ready(lag(v, base))),
        found.state[: len(seed)],
    )


def hot_loop(case: Case) -> str:
    """One product by J₂₂. Only the butterflies of its transforms are counted as work."""
    dimension, n = case.flow.dimension, case.flow.n
    advection = Advection(dimension, n, 2 * n + case.m + 1, np.float32)
    advection.freeze(advection.pack(random_field(case.flow, case.m, 1)))
    v, out = advection.pack(random_field(case.flow, n, 2)), advection.zeros()
    seconds = cpu_seconds(lambda: advection.pair(v, out, 1.0), 20)
    ball, lanes = advection.ball, v.shape[2]
    in_a_block = 2 if dimension == 2 else 8 * (n + 1 + ball.points // 2)
    lines = 4 * (dimension - 1) * len(ball.heights) + ball.blocks * in_a_block
    # A schedule goes there and back.
    butterflies = sum(
        _BUTTERFLY[radix] * (stop - start) / (radix or 4) / 2
        for radix, _, start, stop, _ in plan_transform(ball.points, np.float32).schedule.tolist()
    )
    rate, packs, turns = lanes * lines * butterflies / seconds, zero_packs(7, np.float32), 5_000_000
    peak = turns * 6 * 4 * lanes / cpu_seconds(lambda: _multiply_and_add(packs, turns, 0.5), 8)
    return (
        f"A product on {ball.points} points a side takes {rounded(1e3 * seconds)} ms. That is "
        f"{rate / 1e9:.0f} Gflop/s, or {rate / peak:.0%} of the peak of {peak / 1e9:.0f}."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks.turbulence", description=__doc__)
    parser.add_argument("case", choices=CASES)
    chosen = CASES[parser.parse_args().case]
    with on_cores(1):
        print(hot_loop(chosen), flush=True)
        print(f"\n{against_peers(chosen)}")
