"""The paper's two PDEs at full size, calibrated on phase seed 1."""

import pytest
import yaml

from mzlib.closures.comparison import ranking_error
from tests.closures.calibrated import Calibrated
from tests.workspace import REPO

# Energy and state errors from an independent implementation, by phase seed.
EXPECTED = {
    "none": {2: (0.250, 0.509), 4: (0.312, 0.517)},
    "t-model": {2: (0.044, 0.145), 4: (0.041, 0.142)},
    "tau": {2: (0.025, 0.077), 4: (0.028, 0.077)},
    "tau-per-mode": {2: (0.009, 0.072), 4: (0.011, 0.072)},
}


def paper_case(name, **options):
    settings = yaml.safe_load((REPO / "config.yaml").read_text())["cases"][name]
    del settings["closures"]
    return Calibrated(settings, **options)


@pytest.fixture(scope="module")
def burgers():
    return paper_case("burgers")


@pytest.mark.parametrize("seed", [2, 4])
def test_burgers_matches_an_independent_implementation(burgers, seed):
    for name, row in burgers.rows(list(EXPECTED), phase_seed=seed).items():
        errors = row["energy_error"], row["state_error"]
        assert errors == pytest.approx(EXPECTED[name][seed], abs=0.003), name


@pytest.mark.parametrize("seed", [0, 17, 123])
def test_the_band_follows_burgers_on_unseen_seeds(burgers, seed):
    row = burgers.rows(["memory-band"], phase_seed=seed)["memory-band"]
    assert row["energy_error"] < 0.005
    assert row["state_error"] < 0.04


def test_the_ranking_that_the_manual_states_holds_on_an_unseen_seed(burgers):
    pairs = [("hyperviscosity-2m", "memory-band"), ("memory-viscosity", "hyperviscosity")]
    rows = burgers.rows([name for pair in pairs for name in pair], phase_seed=2)
    for better, worse in pairs:
        assert rows[better]["unknowns"] == rows[worse]["unknowns"]
        assert ranking_error(rows[better], False) < ranking_error(rows[worse], False)


def test_one_run_gives_the_exponent_of_the_scaling_study(burgers):
    assert burgers.known["exponent"] == pytest.approx(-1.26, abs=0.05)


def test_the_band_keeps_the_mean_energy_of_ks_where_no_closure_blows_up():
    rows = paper_case("ks", stride=20, models=["memory-band"]).rows(
        ["none", "memory-band"], phase_seed=2
    )
    assert rows["memory-band"]["mean_energy_error"] < 0.1
    assert rows["none"]["status"].startswith("blew up at t = 0.05")
    assert "energy_error" not in rows["none"]
