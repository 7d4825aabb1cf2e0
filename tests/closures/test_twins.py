"""The compiled models against the plain ones."""

import pickle

import numpy as np
import pytest

from mzlib.closures import stepping
from mzlib.closures.catalogue import closure_of
from mzlib.closures.closure import Coefficients
from mzlib.closures.fast import twin
from mzlib.closures.model import ClosedModel
from mzlib.closures.trial import course_of
from mzlib.inputs.settings.closures import models_of
from tests.cases import full_run, miss
from tests.closures.calibrated import reduced
from tests.workspace import SMALL_BURGERS

MODELS = models_of("general", "auxiliary", "spectral", "waves")
DRIFTING = {
    "system": "pde",
    "length": 9,
    "derivatives": {2: 0.02, 3: -0.01},
    "advection": 2,
    "initial": "0.5 + sin(2*pi*x/9)",
    "dt": 0.01,
    "t_final": 1,
}


def closure_for(name, settings):
    each = np.linspace(0.1, 0.05, settings["m"])
    known = Coefficients(tau=0.03, tau_per_mode=each / 2, length=3 * each, exponent=-1.3)
    known.update(smagorinsky=0.25, smagorinsky_2m=0.2, band_damping=20.0, memory_viscosity=1 / each)
    known.update(hyperviscosity=0.7, hyperviscosity_order=4.0)
    known.update(hyperviscosity_2m=1.2, hyperviscosity_2m_order=8.0)
    return closure_of(MODELS[name], reduced(settings), known)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(("m", "n"), [(2, 9), (7, 10), (16, 48), (43, 99), (64, 200), (300, 700)])
def test_rates_agree(name, m, n):
    closure = closure_for(name, DRIFTING | {"m": m, "n": n})
    assert twin.twin_of(closure) is not None
    rng, k = np.random.default_rng(m), np.arange(1, m + closure.auxiliaries + 1)
    steepening, rough = 0.5j / k, 0.1 * rng.normal(size=2 * len(k)).view(complex) / k
    for state in (steepening + rough, rough - steepening, 0 * rough):
        compiled = ClosedModel(closure, True)(0.3, state.view(float)).view(complex)
        plain = closure.rate(0.3, state)
        assert abs(compiled - plain).max() <= 1e-11 * abs(plain).max()


@pytest.mark.parametrize("name", MODELS)
def test_runs_agree(name):
    settings = SMALL_BURGERS | {"m": 12, "nu": 0.02}
    closure, run = closure_for(name, settings), full_run(settings)[2]
    course = course_of(run)
    compiled = twin.follow(twin.twin_of(closure), closure, course)
    assert compiled.u.shape == run.u.shape
    assert miss(compiled.u, stepping.follow(closure, course).u) < 3e-4


def test_a_closed_model_can_be_sent_to_another_process():
    model = ClosedModel(closure_for("memory-band", SMALL_BURGERS), True)
    y = model.state(1j / np.arange(1, 9))
    assert np.array_equal(model(0, y), pickle.loads(pickle.dumps(model))(0, y))
