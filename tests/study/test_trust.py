import pandas as pd
import pytest

import mzlib
from mzlib.outputs.claims import measures
from mzlib.outputs.claims.paper import paper_claims
from mzlib.outputs.claims.verdict import Claim, Measured
from tests.cases import miss
from tests.outputs.report.page import Page
from tests.workspace import SMALL_BURGERS, SMALL_LINEAR, Workspace

pytestmark = pytest.mark.filterwarnings("ignore:The kernel of:mzlib.MzlibWarning")

CASES = {
    "linear": SMALL_LINEAR
    | {"t_final": 2, "kernel": {"method": "exact", "shards": 2, "max_lag": 1}},
    "burgers": SMALL_BURGERS | {"t_final": 0.5, "kernel": {"method": "path", "shards": 2}},
}


@pytest.fixture(scope="module")
def space(tmp_path_factory):
    space = Workspace(tmp_path_factory.mktemp("trust"), {"cases": CASES})
    assert "start with trust.html" in space.run("trust")
    return space


@pytest.mark.parametrize("name", CASES)
def test_shards_give_what_estimate_gives(space, name):
    found = [mzlib.load(space.results / name / file) for file in ("memory.nc", "decay.nc")]
    expected = mzlib.estimate(**CASES[name])
    picture = "field" if name == "burgers" else "state"
    assert {*found[0], *found[1], picture} == {*expected}
    assert expected[picture].equals(mzlib.load(space.results / name / "full_order.nc")[picture])
    assert found[0].attrs.get("kernel_error") == expected.attrs.get("kernel_error")
    for variable in ("memory", "error_quadrature", "slope_true"):
        assert miss(found[0][variable], expected[variable]) < 1e-4
    assert miss(found[1].profile, expected.profile) < 1e-4


def test_each_case_is_compared_by_the_methods_that_can_take_it(space):
    tables = {name: pd.read_csv(space.results / f"trust/{name}/methods.csv") for name in CASES}
    assert set(tables["linear"].method) == {"tangent", "path", "exact"}
    errors = tables["burgers"].groupby("method").error_assumption.max()
    assert list(errors.index) == ["path", "tangent"]
    assert errors["path"] < errors["tangent"] / 20
    page = Page(space.results / "trust.html")
    assert {"Error budget", "Methods on linear", "Methods on burgers"} <= set(page.sections)
    assert len(page.attribute("src")) == 2


def test_run_trust_puts_the_comparisons_into_the_report(space):
    space.configure({"run": ["trust"], "cases": CASES})
    assert space.rebuilt_by() == set()
    assert "Methods on burgers" in Page(space.results / "report.html").sections


def test_a_claim_without_evidence_says_why(space, monkeypatch):
    monkeypatch.chdir(space.folder)
    rows = {claim.name: claim.judged() for claim in paper_claims([], space.folder)}
    assert rows.pop("recipe-cost")["verdict"] == "holds"
    assert {row["verdict"] for row in rows.values()} == {"not evaluated"}
    assert "has the path kernel" in rows["burgers-low-modes"]["note"]
    assert "ks has no result" in rows["ks-finite-memory"]["note"]
    with pytest.raises(mzlib.MzlibError, match="max_lag"):
        measures.longest_memory("trust/linear/tangent")


@pytest.mark.parametrize(
    ("value", "verdict"), [(0, "does not hold"), (2, "holds"), (4, "does not hold")]
)
def test_a_verdict_follows_from_the_value(value, verdict):
    row = Claim("", "", "", lambda: Measured(value), at_least=1, at_most=3).judged()
    assert (row["verdict"], row["criterion"]) == (verdict, "at least 1 and at most 3")


def test_exact_with_three_variables_is_refused_before_any_job(tmp_path):
    case = SMALL_BURGERS | {"m": 3, "kernel": {"method": "exact"}}
    space = Workspace(tmp_path, {"cases": {"mine": case}})
    assert "case `mine`: `kernel.method`: `exact` needs" in space.run(status=2)
    assert not space.results.exists()
