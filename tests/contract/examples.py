"""Random linear cases. Each is drawn in natural units, and handed to mzlib in others."""

import os
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from tests.contract.truth import states_of

# MZLIB_EXAMPLES=100 runs a hundred times as many.
MULTIPLE = int(os.environ.get("MZLIB_EXAMPLES", "1"))


@dataclass(frozen=True)
class Example:
    name: str
    matrix: np.ndarray
    start: np.ndarray
    split: dict
    """The settings that say what is resolved."""
    units: np.ndarray
    """mzlib's variables are these times the natural ones."""
    dt: float
    steps: int
    stride: int

    def __repr__(self):
        return self.name

    def stated(self):
        """The matrix and the start, as the user holds them."""
        return self.units[:, None] * self.matrix / self.units, self.units * self.start

    def shuffled(self, random):
        """The same system with its variables in another order."""
        order = random.permutation(len(self.start))
        split = dict(self.split)
        if "basis" not in split:
            chosen = np.array(split.get("resolved") or range(1, split["m"] + 1)) - 1
            split = {"resolved": (order.argsort()[chosen] + 1).tolist()}
        elif not isinstance(split["basis"], str):
            split["basis"] = split["basis"][order]
        moved = {"matrix": self.matrix[np.ix_(order, order)], "start": self.start[order]}
        return replace(self, **moved, split=split, units=self.units[order])


def chain(size, below, diagonal, above):
    return below * np.eye(size, k=-1) + diagonal * np.eye(size) + above * np.eye(size, k=1)


def mixing(random, size):
    return random.normal(size=(size, size)) / np.sqrt(size)


def modal(random, size):
    """Lightly damped, and up to a hundred radians in a step."""
    rates = np.geomspace(0.05, 10 ** random.uniform(0, 2), size // 2)
    blocks = block_diag(*([[-0.01 * w, w], [-w, -0.01 * w]] for w in rates), -np.eye(size % 2))
    return blocks + chain(size, 0.1, 0, -0.1)


def position_velocity(random, size):
    """Masses on springs, whose velocities are far larger than their positions."""
    half, matrix = size // 2, -0.1 * np.eye(size)
    stiffness = chain(half, 1, -2, 1) * random.uniform(0.5, 1, (half, 1))
    matrix[: 2 * half, : 2 * half] = np.kron(np.eye(half), [[0, 0.05], [0, -0.01]])
    matrix[: 2 * half, : 2 * half] += np.kron(stiffness, [[0, 0], [2, 0]])
    matrix[-1, 0] += 0.1
    matrix[0, -1] -= 0.1
    return matrix


def stiff(random, size):
    """Its slowest mode lasts some steps, or a short chain would soon be only rounding."""
    matrix = chain(size, 1, -2, 1) * 10 ** random.uniform(1, 2.5)
    return matrix + max(-np.linalg.eigvalsh(matrix).max() - 1.5, 0) * np.eye(size)


def with_a_rest(example):
    """A POD basis that holds the whole run leaves only rounding as w and as the noise."""
    strengths = np.linalg.svd(states_of(example), compute_uv=False)
    most = int((strengths > 1e-6 * strengths[0]).sum()) - 1
    return replace(example, split=example.split | {"m": min(example.split["m"], max(most, 1))})


# Each gives dt · A.
KINDS = {
    "mixing": lambda random, size: 0.2 * mixing(random, size) - 0.15 * np.eye(size),
    "heat": lambda random, size: chain(size, 1, -2, 1) * 10 ** random.uniform(-2, 0),
    "stiff": stiff,
    "modal": modal,
    "position-velocity": position_velocity,
    "non-normal": lambda random, size: chain(size, 1, -1, 0.02) * 10 ** random.uniform(-1, 1),
    "complex": lambda random, size: (
        chain(size, 1, -2, 1) * (0.01 + 1j) * 10 ** random.uniform(-1, 1)
        + np.diag(0.2j * random.normal(size=size))
    ),
}
SPLITS = ("first", "list", "pod", "basis")
UNITS = ("alike", "one large", "one small", "halves", "all unlike")


def draw(seed, sizes):
    """Kinds come in turn, so that a few seeds meet them all. The rest is random."""
    random = np.random.default_rng(seed)
    kind, size = list(KINDS)[seed % len(KINDS)], int(random.choice(sizes))
    way, unit, start = (
        str(random.choice(options)) for options in (SPLITS, UNITS, ("smooth", "point", "rough"))
    )
    m, x = int(random.integers(1, min(3, size - 2) + 1)), np.linspace(0, 1, size)
    source = int(random.integers(m + 1) if way == "first" else random.integers(size))
    values = {
        "smooth": np.sin(3 * x + random.uniform(0.1, 1)) + x**2,
        "point": np.eye(size)[source],
        "rough": random.normal(size=size),
    }[start]
    # One resolved variable lies at the source, or the run would never reach them.
    others = random.permutation(np.delete(np.arange(size), source))[: m - 1]
    split = {
        "first": {"m": m},
        "list": {"resolved": [source + 1, *(others + 1).tolist()]},
        "pod": {"basis": "pod", "m": min(m, 2)},
        "basis": {"basis": np.linalg.qr(np.vander(x - random.random(), m, True)).Q},
    }[way]
    # A basis is orthonormal in the user's units, so other units would make another case of it.
    unit = "alike" if "basis" in split else unit
    chosen = np.arange(size) == random.choice([source, random.integers(size)])
    powers = {
        "alike": np.full(size, random.choice([-14, 0, 0, 14])),
        "one large": 14 * chosen,
        "one small": -14 * chosen,
        "halves": random.choice([-14, 14]) * (x > 0.5),
        "all unlike": random.uniform(-7, 7, size),
    }[unit]
    dt = float(random.choice([1e-6, 0.05, 200]))
    matrix = KINDS[kind](random, size) / dt
    name = f"{seed}: {kind}, n = {size}, {start} start, {way} {m}, units {unit}, dt = {dt}"
    example = Example(name, matrix, values.astype(matrix.dtype), split, 10.0**powers, dt, 12, 4)
    return with_a_rest(example) if way == "pod" else example
