import json
import textwrap

import jsonschema
import pytest
import yaml

from mzlib.errors import InputError
from mzlib.inputs.settings.document import Document, read_document
from mzlib.inputs.settings.layers import layered
from mzlib.inputs.settings.reference import generated, json_schema
from mzlib.inputs.settings.study import check_study
from mzlib.study.driver import bundle
from tests.workspace import REPO, SMALL_LINEAR

CLEAN = """\
cases:
  mine:   # ν is small
    system: burgers
    m: 8
    n: 64
    nu: 1e-3
    dt: 0.01
    t_final: 1
    kernel: {stride: 2, tolerance: 1e-4}
sweeps:
  wide:
    case: mine
    vary: {m: [8, 16], nu: [1e-3, 0.01]}
"""


@pytest.fixture
def study(tmp_path):
    def read(text):
        path = tmp_path / "config.yaml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return check_study(read_document(path))

    return read


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        b"\xfe\xff" + CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("1e-3", "0.001"),
        CLEAN.replace("1e-3", '"1E-3"').replace("m: 8", "m: '8'").replace("[8, 16]", '["8", 16.0]'),
        CLEAN.replace("n: 64", "n: 064"),
        "---\n" + textwrap.indent(CLEAN, "  ") + "...\n",
        CLEAN.replace("    m: 8\n", "    <<: {m: 8, n: 5}\n"),
    ],
)
def test_a_config_as_people_save_it_equals_the_clean_one(study, saved):
    clean, found = study(CLEAN), study(saved)
    assert (found.cases, found.sweeps, found.run) == (clean.cases, clean.sweeps, clean.run)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("nu: 1e-3", "mu: 1e-3", r"line 6: case `mine`: `mu`: there is no such key"),
        ("t_final", "tfinal", r"line 8: case `mine`: `tfinal`.*Did you mean `t_final`"),
        ("stride", "strid", r"line 9.*`kernel.strid`.*Did you mean `stride`"),
        ("    m: 8", "    m: 8\n    max_lag: 1", r"line 5.*`max_lag`.*belongs under `kernel`"),
        ("m: 8\n", "m: 64\n", r"line 4: case `mine`: `m`: 64 leaves nothing unresolved"),
        ("m: 8\n", "m: 8.5\n", r"line 4.*`m`: must be a valid integer, not `8.5`"),
        ("m: 8\n", "m: true\n", r"`m`: must be a number, not true"),
        ("    n: 64\n", "", r"line 2: case `mine`: `n`: it is missing"),
        ("dt: 0.01", "dt: 0", r"line 7: case `mine`: `dt`: must be greater than 0"),
        ("dt: 0.01", "dt: -1e-3", r"`dt`: must be greater than 0"),
        ("dt: 0.01", "dt: nan", r"`dt`: must be a finite number"),
        ("dt: 0.01", "dt:", r"`dt`: it is missing"),
        ("dt: 0.01", "dt: 3", r"`dt`: 3 is longer than t_final"),
        ("dt: 0.01", "dt: 1e-300", r"`dt`.*beyond the limit"),
        ("n: 64", "n: 1e12", r"`n`: must be less than or equal to"),
        ("stride: 2", "stride: 200", r"`kernel.stride`: 200 leaves one seed"),
        ("stride: 2", "shards: many", r"`kernel.shards`: must be .*auto"),
        ("stride: 2", "method: tangnet", r"`kernel.method`.*Did you mean `tangent`"),
        ("system: burgers", "system: burger", r"line 3.*`system`.*Did you mean `burgers`"),
        ("  mine:", "  ../mine:", r"line 2: case `../mine`: the name is not safe"),
        ("  mine:", "  a b:", r"not safe"),
        ("  wide:", "  Mine:", r"line 11: sweep `Mine`: the name is already in use"),
        ("  wide:", "  figures:", r"already in use"),
        ("case: mine", "case: mien", r"line 12: sweep `wide`: `case`.*Did you mean `mine`"),
        ("[8, 16]", "[8, 99]", r"line 13: sweep `wide`, case with m = 99.*`m`"),
        ("[8, 16]", "8", r"`vary.m`: must be a list"),
        ("[1e-3, 0.01]", "[1e-3, 0.001]", r"listed twice"),
        ("[8, 16]", str(list(range(1, 1500))), r"combinations pass the limit"),
        ("cases:", "run: [mien]\ncases:", r"line 1: `run`.*Did you mean `mine`"),
        ("cases:", "run: paper\ncases:", r"`paper` needs linear"),
        ("sweeps:", "sweep:", r"line 10: `sweep`.*Did you mean `sweeps`"),
        ("    n: 64", "    n: 64\n    m: 9", r"line 6: `m` is already set on line 4"),
        ("    n: 64", "\tn: 64", r"line 5: YAML does not allow a tab"),
        ("n: 64", "n:\xa064", r"line 5: there is a non-breaking space"),
        ("cases:", "```yaml\ncases:", r"line 1: this is a Markdown fence"),
        ("system: burgers", "system:", r"line 3.*`system`: it is missing"),
        ("dt: 0.01", "dt: 0,01", r"line 7.*`0,01` has a comma"),
        ("1e-4}", "0,0001}", r"line 9: `0,0001` looks like a decimal comma"),
        ("[1e-3, 0.01]", "[0,001, 0,01]", r"line 13: `0,001` looks like a decimal comma"),
        ("[1e-3, 0.01]", "[0,5, 1,5]", r"line 13: `0,5` looks like a decimal comma"),
        ("[1e-3, 0.01]", "[0.1, 0,5]", r"line 13: `0,5` looks like a decimal comma"),
        ("[8, 16]", "[8, 16", r"line 13: this is not YAML"),
        ("m: 8\n", "m: !!python/name:os.getcwd\n", r"line 4: YAML tags"),
        ("m: 8\n", "m: &a [*a]\n", r"line 4: no `&a` is complete"),
        ("m: 8\n", f"m: {'[' * 5000}{']' * 5000}\n", r"nest more than"),
        ("sweeps:", "---\nsweeps:", r"a second document"),
        (CLEAN, "", r"no settings here"),
        (CLEAN, "#" * 3_000_000, r"limited to"),
    ],
    ids=lambda text: text[:24],
)
def test_bad_input_is_named(study, old, new, message):
    assert old in CLEAN
    with pytest.raises(InputError, match=rf"config\.yaml.*{message}"):
        study(CLEAN.replace(old, new, 1))


def test_an_alias_bomb_is_refused_without_being_expanded(study):
    levels = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 15)]
    with pytest.raises(InputError, match="aliases written out"):
        study("\n".join(["a0: &a0 [1]", *levels]))


def test_lists_without_spaces_are_not_decimal_commas(study):
    case = "{system: linear, matrix: [[-1,1], [1,-1]], initial: [1,0], m: 1, dt: 0.1, t_final: 1}"
    assert list(study(f"cases: {{toy: {case}}}").cases["toy"].initial) == [1, 0]


def test_a_sweep_gives_every_combination_of_any_settings(study):
    varied = "{m: [8, 16], kernel: {stride: [1, 5]}, quadrature: [trapezoid]}\n    set: {n: 32}"
    found = study(CLEAN.replace("{m: [8, 16], nu: [1e-3, 0.01]}", varied))
    cases = [found.cases[name] for name in found.sweeps["wide"].members]
    assert [(case.m, case.kernel.stride) for case in cases] == [(8, 1), (8, 5), (16, 1), (16, 5)]
    assert {(case.n, case.quadrature, case.nu) for case in cases} == {(32, "trapezoid", 1e-3)}
    assert found.run == ["mine", "wide"]


def test_layers_change_the_paper_without_mixing_with_it():
    paper = read_document(bundle.PAPER_CONFIG)
    tweak = {"cases": {"burgers": {"nu": "2e-3", "kernel": {"max_lag": "None"}}}}
    tweaked = check_study(layered(paper, Document("--config", tweak)))
    assert (tweaked.run, tweaked.cases["burgers"].nu, tweaked.cases["burgers"].m) == (
        ["paper"],
        2e-3,
        64,
    )
    own = check_study(layered(paper, Document("own.yaml", {"cases": {"ks": SMALL_LINEAR}})))
    assert (own.run, own.cases["ks"].system) == (["ks"], "linear")


@pytest.mark.parametrize("name", generated())
def test_reference_is_in_step_with_the_model(name):
    committed = (REPO / "docs" / name).read_text(encoding="utf-8")
    assert committed == generated()[name], "run `make reference`"


@pytest.fixture(scope="module")
def validator():
    schema = json_schema()
    kind = jsonschema.validators.validator_for(schema)
    kind.check_schema(schema)
    return kind(schema)


@pytest.mark.parametrize(
    "path",
    [bundle.PAPER_CONFIG, *sorted(bundle.EXAMPLES.glob("*/config.yaml"))],
    ids=lambda path: path.parent.name,
)
def test_schema_accepts_our_configs_in_either_version_of_yaml(path, validator):
    for values in (read_document(path).values, yaml.safe_load(path.read_bytes())):
        validator.validate(json.loads(json.dumps(values)))


@pytest.mark.parametrize(
    ("old", "new"), [("stride", "strid"), ("0.01\n", "-1\n"), ("n: 64", "n: x")]
)
def test_schema_rejects_what_the_model_rejects(old, new, validator):
    with pytest.raises(jsonschema.ValidationError):
        validator.validate(yaml.safe_load(CLEAN.replace(old, new, 1)))
