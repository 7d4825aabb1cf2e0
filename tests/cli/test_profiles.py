"""Every kind of profile wins over mzlib's own defaults."""

from pathlib import Path

import pytest
from snakemake import cli

from mzlib.cli.run import _parsed

OWN = "cores: 7\nscheduler: ilp\nrerun-triggers: [code]\n"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)


def chosen(*words):
    asked = _parsed(cli, list(words))[1]
    return asked.cores, asked.scheduler, [trigger.name for trigger in asked.rerun_triggers]


@pytest.mark.parametrize(
    ("folder", "words", "variable"),
    [
        ("profiles/default", [], None),
        ("home/snakemake/slurm", ["--profile=slurm"], None),
        ("home/snakemake/slurm", [], "slurm"),
    ],
)
def test_a_profile_wins_and_the_command_line_wins_over_it(monkeypatch, folder, words, variable):
    assert chosen() == (cli.parse_cores("all"), "greedy", ["MTIME"])
    Path(folder).mkdir(parents=True)
    Path(folder, "config.yaml").write_text(OWN)
    if variable:
        monkeypatch.setenv("SNAKEMAKE_PROFILE", variable)
    assert chosen(*words) == (7, "ilp", ["CODE"])
    assert chosen(*words, "--cores", "3")[0] == 3


def test_slurm_is_the_bundled_profile_where_the_user_has_none():
    assert _parsed(cli, ["--profile", "slurm"])[1].executor == "slurm"
