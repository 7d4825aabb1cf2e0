import pytest

from mzlib.errors import InputError
from mzlib.inputs.readers.functions import load_function
from mzlib.inputs.readers.imports import source_files
from mzlib.inputs.readers.reference import Reference


def write_model(folder, rate):
    (folder / "parts").mkdir(parents=True, exist_ok=True)
    (folder / "model.py").write_text("from parts.terms import decay as rhs\n", "utf-8-sig")
    (folder / "parts/terms.py").write_text("import rates\ndef decay(x): return -rates.RATE * x\n")
    (folder / "rates.py").write_text(f"import math\nRATE = {rate}\n")
    (folder / "unused.py").write_text("")
    return Reference(folder / "model.py", "rhs")


def test_siblings_are_imported_and_edits_are_seen(tmp_path):
    for folder, rate in (("one", 2), ("one", 3), ("two", 4)):
        assert load_function(write_model(tmp_path / folder, rate), "rhs")(1) == -rate


def test_the_sources_are_the_files_imported(tmp_path):
    sources = source_files(write_model(tmp_path, 1).path)
    assert [source.name for source in sources] == ["model.py", "terms.py", "rates.py"]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 1\ndef rhs(x:\n", r"model.py, line 2: SyntaxError"),
        ("import json\njson.loads('{')\n", r"model.py, line 2: JSONDecodeError.*\n +json.loads"),
        ("import sys\nsys.exit(3)\n", r"line 2: SystemExit"),
        ("from math import sin\ndef f(x): ...\n", r"no function 'rhs'. It defines f\."),
    ],
)
def test_failures_name_the_file_and_line(tmp_path, source, message):
    (tmp_path / "model.py").write_text(source)
    with pytest.raises(InputError, match=f"rhs: .*{message}"):
        load_function(Reference(tmp_path / "model.py"), "rhs")


def test_the_main_block_is_not_run(tmp_path):
    (tmp_path / "model.py").write_text("rhs = abs\nif __name__ == '__main__':\n    1 / 0\n")
    assert load_function(Reference(tmp_path / "model.py"), "rhs") is abs
