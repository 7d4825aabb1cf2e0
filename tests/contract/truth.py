"""What an example must give, from SciPy's dense exponential in natural units."""

import numpy as np
from scipy.linalg import expm, null_space

# In natural units, what is weaker than this share of the strongest is judged as if it were that.
WEAKEST = 1e-4


def stepped(matrix, start, step, count):
    leap, states = expm(step * matrix), [start]
    while len(states) < count:
        states.append(leap @ states[-1])
    return np.array(states)


def states_of(example):
    return stepped(example.matrix, example.start, example.dt, example.steps + 1)


class Truth:
    """For the split that mzlib settled on. Results are (time or lag, m)."""

    def __init__(self, example, split):
        self.example, matrix = example, example.matrix
        self.kept = kept = split.lift(np.eye(len(split.modes))).T
        self.units = example.units[abs(kept).argmax(axis=0)]
        """Of the modes."""
        is_selection = "basis" not in example.split
        rest = (
            np.eye(len(kept))[:, ~kept.any(axis=1)] if is_selection else null_space(kept.conj().T)
        )
        self._read, self._feed = kept.conj().T @ matrix @ rest, rest.conj().T @ matrix @ kept
        self._inner, self._free = rest.conj().T @ matrix @ rest, rest.conj().T @ example.start
        self.u = states_of(example) @ kept.conj()

    def kernel(self, seed, step, count):
        return stepped(self._inner, self._feed @ seed, step, count) @ self._read.T

    def noise(self):
        example = self.example
        states = stepped(self._inner, self._free, example.dt, example.steps + 1)
        return states[:: example.stride] @ self._read.T

    def memory(self):
        """By the rectangle rule, and beside it the same sum of each kernel's peak."""
        seeds, gap = self.u[:: self.example.stride], self.example.stride * self.example.dt
        memory, peaks = np.zeros_like(seeds), np.zeros(seeds.shape[1])
        for index in range(len(seeds)):
            kernel = self.kernel(seeds[index], gap, len(seeds) - index)
            # The first seed is left out, but a run is not followed far below where it starts.
            kernel = kernel if index else WEAKEST * kernel
            memory[index:] += gap * kernel * (index > 0)
            peaks += gap * abs(kernel).max(axis=0)
        return memory, peaks
