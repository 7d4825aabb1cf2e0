"""The tutorial, followed block by block, and its notebook, cell by cell."""

import ast
import csv
import json
import re
import shlex
import sys

import pytest

from tests.workspace import MZLIB, REPO, Workspace

PAGE = (REPO / "docs/tutorial.md").read_text(encoding="utf-8")
PROGRAMS = {"mzlib": MZLIB, "python": [sys.executable]}


def test_its_commands_print_and_draw_what_it_shows(tmp_path):
    workspace, printed = Workspace(tmp_path), ""
    for language, text in re.findall(r"```(\w+)\n(.*?)```", PAGE, re.DOTALL):
        if language == "sh":
            for program, *words in map(shlex.split, text.splitlines()):
                printed = workspace.call([*PROGRAMS[program], *words])
        elif language == "text":
            assert printed.endswith(text)
        else:
            with (tmp_path / text.split()[1]).open("a") as file:
                file.write(text)
    for path in re.findall(r"`(results/[^`]+)`", PAGE):
        assert (tmp_path / path).exists()
    for picture in re.findall(r"\]\((images/[^)]+)\)", PAGE):
        assert (REPO / "docs" / picture).exists()
    with (workspace.results / "rates/scaling.csv").open() as table:
        slow, middle, fast = (float(row["length"]) for row in csv.DictReader(table))
    assert (slow / middle, middle / fast) == pytest.approx((2, 2), rel=0.1)


def test_its_notebook_runs_and_shows_what_it_says(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names, pictures = {}, []
    for cell in json.loads((REPO / "docs/tutorial.ipynb").read_bytes())["cells"]:
        text = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            assert all((REPO / "docs" / link).exists() for link in re.findall(r"\]\((.*?)\)", text))
            continue
        assert (cell["outputs"], cell["execution_count"]) == ([], None)
        # As a notebook does, show the value of a last expression.
        body = ast.parse(text).body
        last = ast.unparse(body.pop()) if isinstance(body[-1], ast.Expr) else "None"
        exec(ast.unparse(ast.Module(body, [])), names)
        if (value := eval(last, names)) is not None:
            pictures.append(value._repr_png_())
    assert [picture[1:4] for picture in pictures] == 3 * [b"PNG"]
    error, lengths = capsys.readouterr().out.splitlines()[:2]
    assert f"```text\n{lengths}\n{error}\n```" in PAGE
    none, tau, settled = names["errors"].values()
    assert (tau / none, settled / none) == pytest.approx((1, 1 / 3), rel=0.1)
    assert list(tmp_path.iterdir()) == []
