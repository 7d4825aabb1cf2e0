"""Random linear models as they are published, and what they must give by dense algebra."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag, null_space

from tests.contract.examples import chain, mixing
from tests.contract.truth import stepped

SIGNAL = ["sin(2 * t)", "1"]
# The signal is the first and the last of three variables that obey this, from (0, 1, 1).
OSCILLATOR = np.array([[0, 2, 0], [-2, 0, 0], [0, 0, 0]])


def signal(t):
    return np.array([np.sin(2 * t), 1 + 0 * t])


@dataclass(frozen=True)
class Model:
    """E x′ = A x + B u(t), whose state is `blocks` vectors that are split alike."""

    mass: np.ndarray
    matrix: np.ndarray
    inputs: np.ndarray
    start: np.ndarray
    blocks: int

    @classmethod
    def draw(cls, random, size, blocks):
        stretch = random.uniform(0.5, 2, size)
        mass = stretch[:, None] * chain(size, 1 / 6, 2 / 3, 1 / 6) * stretch
        stiffness = chain(size, -1, 2.2, -1) * random.uniform(0.5, 2)
        inputs, start = random.normal(size=(size, 2)), random.normal(size=blocks * size)
        if blocks == 1:
            return cls(mass, 0.3 * mixing(random, size) - stiffness, inputs, start, 1)
        zero, one = np.zeros((size, size)), np.eye(size)
        matrix = np.block([[zero, one], [-stiffness, -0.3 * stiffness - np.diag(stretch)]])
        return cls(block_diag(one, mass), matrix, np.vstack([0 * inputs, inputs]), start, 2)

    @property
    def size(self):
        return len(self.start) // self.blocks

    @property
    def jacobian(self):
        return np.linalg.solve(self.mass, self.matrix)

    @property
    def forcing(self):
        return np.linalg.solve(self.mass, self.inputs)

    def states(self, dt, steps):
        joined = block_diag(self.jacobian, OSCILLATOR)
        joined[:-3, [-3, -1]] = self.forcing
        return stepped(joined, np.r_[self.start, 0, 1, 1], dt, steps + 1)[:, :-3]


def state_space(model):
    inputs = {"matrix": model.inputs, "signal": SIGNAL}
    return {"system": "linear", "mass": model.mass, "matrix": model.matrix, "input": inputs}


def sparse_state_space(model):
    operators = {"mass": sparse.csr_array(model.mass), "matrix": sparse.csc_array(model.matrix)}
    return state_space(model) | operators | {"input": {"matrix": model.inputs, "signal": signal}}


def second_order(model):
    n = model.size
    operators = {
        "mass": model.mass[n:, n:],
        "damping": -model.matrix[n:, n:],
        "stiffness": -model.matrix[n:, :n],
    }
    inputs = {"matrix": model.inputs[n:], "signal": SIGNAL}
    held = {name: sparse.csr_array(each) for name, each in operators.items()}
    return {"system": "second-order", "input": inputs, **held}


def quadratic(model):
    inputs = {"matrix": model.forcing[:, 0], "signal": SIGNAL[0]}
    terms = sparse.csr_array((model.size, model.size**2))
    operators = {"constant": model.forcing[:, 1], "matrix": model.jacobian, "quadratic": terms}
    return {"system": "quadratic", "input": inputs, **operators}


def time_first(model):
    def rhs(t, y, matrix, inputs):
        return matrix @ y + inputs @ signal(t)

    return {"system": "python", "rhs": rhs, "args": (model.jacobian, model.forcing)}


def vectorized(model):
    matrix, inputs = model.jacobian, model.forcing

    def rhs(y, t):
        return matrix @ y + (inputs @ signal(t))[:, None]

    return {"system": "python", "rhs": rhs, "vectorized": True}


FORMS = (state_space, sparse_state_space, second_order, quadratic, time_first, vectorized)


class Truth:
    """From the settings alone. Results are (time or lag, m)."""

    def __init__(self, model, settings, dt, steps):
        n, states = model.size, model.states(dt, steps)
        reference = settings.get("reference", np.zeros(len(model.start)))
        if isinstance(reference, str):
            reference = states.mean(axis=0) if reference == "mean" else model.start
        states = states - reference
        has_default = "mass" in settings and "basis" in settings
        weights = settings.get("weights", model.mass[-n:, -n:] if has_default else np.ones(n))
        weights = sparse.csr_array(weights if weights.ndim > 1 else np.diag(weights)).toarray()
        root = np.linalg.cholesky(weights).T
        if isinstance(basis := settings.get("basis"), str):
            units = np.linalg.svd(root @ states[:, :n].T)[0][:, : settings["m"]]
            kept = np.linalg.solve(root, units)
            kept *= np.sign(kept[abs(kept).argmax(axis=0), range(settings["m"])])
        else:
            basis = np.eye(n)[:, np.array(settings["resolved"]) - 1] if basis is None else basis
            units, triangle = np.linalg.qr(root @ basis)
            kept = np.linalg.solve(root, units * np.sign(triangle.diagonal()))
        kept, dual = (np.kron(np.eye(model.blocks), each) for each in (kept, weights @ kept))
        # In the coordinates (u, hidden), the split is a plain selection.
        frame = np.hstack([kept, null_space(dual.T)])
        into, m = np.linalg.inv(frame), kept.shape[1]
        matrix, states = into @ model.jacobian @ frame, states @ into.T
        self._feed = np.c_[matrix[:, :m], into @ model.forcing, into @ model.jacobian @ reference][
            m:
        ]
        self._read, self._inner, self._dt = matrix[:m, m:], matrix[m:, m:], dt
        self.u, self.subgrid = states[:, :m], states[:, m:] @ self._read.T
        self.noise = stepped(self._inner, states[0, m:], dt, steps + 1) @ self._read.T

    def kernel(self, snapshot, count):
        start = self._feed @ np.r_[self.u[snapshot], signal(snapshot * self._dt), 1]
        return stepped(self._inner, start, self._dt, count) @ self._read.T
