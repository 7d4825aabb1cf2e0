"""Other ways to the kernel. Each is too slow for a whole case, and is timed on a sample.

A peer takes a system, seeds (S, m), a number of lags and their step. It returns the seconds that
one seed takes for one lag, and the seeds' kernels (S, lags, m).
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

from benchmarks.recipe import Recipe
from benchmarks.timing import seconds_of
from mzlib.dynamics.spectral import SpectralPDE
from mzlib.numerics.arrays import Array

JAX_BATCHES = (4, 16)
# The cost of expm_multiply grows with the norm of the matrix. It is spared the modes that decay
# by more than this exponent in one lag, which would slow it a thousandfold and change nothing.
FASTEST_DECAY = 50


def numpy_recipe(system: SpectralPDE, seeds: Array, lags: int, dt: float) -> tuple[float, Array]:
    recipe = Recipe(np, system, seeds.shape[1], dt)

    def solve(seed: Array, kernel: Array) -> None:
        state, scale = recipe.start(seed)
        for lag in range(lags):
            state, kernel[lag] = recipe.step(state)
        kernel *= scale

    kernels = np.empty((len(seeds), lags, seeds.shape[1]), complex)
    # Every seed costs the same, so each is one more repeat.
    pairs = zip(seeds, kernels, strict=True)
    return seconds_of(lambda: solve(*next(pairs)), len(seeds)) / lags, kernels


def jax_recipe(system: SpectralPDE, seeds: Array, lags: int, dt: float) -> tuple[float, Array]:
    import jax

    jax.config.update("jax_enable_x64", True)
    recipe = Recipe(jax.numpy, system, seeds.shape[1], dt)

    @jax.jit
    @jax.vmap
    def solve(seed: Array) -> Array:
        state, scale = recipe.start(seed)
        return scale * jax.lax.scan(lambda state, _: recipe.step(state), state, length=lags)[1]

    def timed(count: int) -> tuple[float, Array]:
        batch = np.resize(seeds, (count, seeds.shape[1]))
        compiled, found = solve.lower(batch).compile(), []
        seconds = seconds_of(lambda: found.append(np.asarray(compiled(batch))), 2)
        return seconds / count / lags, found[0][: len(seeds)]

    return min(map(timed, JAX_BATCHES), key=lambda result: result[0])


def scipy_action(system: SpectralPDE, seeds: Array, lags: int, dt: float) -> tuple[float, Array]:
    m, top = seeds.shape[1], np.flatnonzero(system.symbol.real * dt > -FASTEST_DECAY)[-1] + 1
    symbol, coupling = system.symbol[:top], system.coupling[:top]
    kernels = []

    def solve(seed: Array) -> None:
        band = sparse.diags_array(
            [*seed[::-1], 0, *seed.conj()], offsets=range(-m, m + 1), shape=(top, top)
        )
        jacobian = (sparse.diags_array(symbol) + sparse.diags_array(2 * coupling) @ band).tocsr()
        forcing = (coupling * np.pad(np.convolve(seed, seed), (1, top))[:top])[m:]
        states = expm_multiply(jacobian[m:, m:], forcing, 0, (lags - 1) * dt, lags)
        kernels.append((jacobian[:m, m:] @ states.T).T)

    seconds = seconds_of(lambda: [solve(seed) for seed in seeds], 1)
    return seconds / len(seeds) / lags, np.array(kernels)
