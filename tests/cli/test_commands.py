import re

import pytest

from mzlib.cli import main
from mzlib.study.driver import bundle
from tests.workspace import REPO, SMALL_BURGERS, SNAKEMAKE, Workspace

EXAMPLES = ["paper", *sorted(path.parent.name for path in bundle.EXAMPLES.glob("*/config.yaml"))]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("example", ["paper", "starter", "ensemble"])
def test_init_writes_a_config_that_check_accepts(example, tmp_path, capsys):
    assert main(["init", example]) == 0
    assert main(["check", "config.yaml"]) == 0
    assert re.search(r"all \d+ jobs .* (s|min) .* MB .* [MG]B\n", capsys.readouterr().out)
    assert [path.name for path in tmp_path.iterdir()] == ["config.yaml"]


def test_init_lists_its_examples_and_overwrites_nothing(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["init", "--help"])
    assert set(EXAMPLES) <= set(capsys.readouterr().out.split())
    (tmp_path / "config.yaml").write_text("mine")
    assert main(["init"]) == 2
    assert (tmp_path / "config.yaml").read_text() == "mine"
    assert main(["init", "ensembel"]) == 2
    assert "Did you mean `ensemble`" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "config.yaml"], "case `b`: `m`"),
        (["check", "config.yaml"], "case `b`: `m`"),
        (["run", "confg.yaml"], "confg.yaml: cannot be read"),
        (["run", "--cores", "2", "config.yaml"], "the config comes first"),
    ],
)
def test_bad_input_exits_2_before_anything_is_written(words, message, tmp_path, capsys):
    Workspace(tmp_path, {"cases": {"b": SMALL_BURGERS | {"m": 99}}})
    assert main(words) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["config.yaml"]


def test_plain_snakemake_takes_nested_settings_and_refuses_bad_ones(tmp_path):
    space = Workspace(tmp_path)
    plain = [*SNAKEMAKE, "-s", REPO / "Snakefile", "-n", "results/burgers/memory.nc", "--config"]
    output = space.call([*plain, "cases={burgers: {nu: 2e-3, kernel: {shards: 7}}}"])
    assert re.search(r"kernel +7\n", output)
    assert "case `burgers`: `dt`" in space.call([*plain, "cases={burgers: {dt: 0}}"], status=2)


def test_a_config_stands_alone(tmp_path):
    space = Workspace(tmp_path, {"cases": {"burgers": SMALL_BURGERS}})
    output = space.run("--dry-run")
    assert "results/burgers/memory.nc" in output
    assert "results/ks" not in output
    assert not space.results.exists()


def test_lint_finds_only_what_the_manual_explains(tmp_path):
    process = Workspace(tmp_path).start([*SNAKEMAKE, "-s", REPO / "Snakefile", "--lint"])
    lints = set(re.findall(r"^ +\* (.*?)\.?:$", process.communicate()[0], re.MULTILINE))
    manual = (REPO / "docs/architecture.md").read_text(encoding="utf-8")
    assert lints
    assert [lint for lint in lints if lint not in manual] == []
