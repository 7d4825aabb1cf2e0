import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from mzlib.inputs.readers.imports import imported_files
from mzlib.study.planning import fingerprint
from mzlib.study.planning.fingerprint import PACKAGE, code_digest, sources, user_digest


def names(*modules):
    return {file.relative_to(PACKAGE).as_posix() for file in sources(modules)}


@pytest.mark.parametrize("job", ["full_order", "kernel", "assembly"])
def test_a_fingerprint_covers_all_that_python_imports(job):
    listing = "for m in list(sys.modules.values()): print(vars(m).get('__file__'))"
    code = f"import sys, mzlib.study.{job}.job\n{listing}"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=PACKAGE.parent, text=True)
    loaded = {Path(line) for line in printed.splitlines() if line.startswith(str(PACKAGE))}
    assert loaded - sources([f"mzlib.study.{job}.job"]) == {
        PACKAGE / "__init__.py",
        PACKAGE / "version.py",
    }


def test_the_quick_search_for_imports_finds_what_parsing_each_module_finds():
    for file in PACKAGE.rglob("*.py"):
        parsed = set(imported_files(file, PACKAGE.parent)) - fingerprint._INERT
        own = {each for each in parsed if each.is_relative_to(PACKAGE)}
        assert set(fingerprint._imported_by(file)) == own, file


def test_an_installed_copy_has_the_same_fingerprint_whatever_lies_beside_it(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "mzlib", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "tqdm.py").write_text("# A library that the job imports.\n")
    code = "import mzlib.study.planning.fingerprint as f\n"
    code += "print(f.code_digest('mzlib.study.kernel.job'), f.PACKAGE)"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert printed == f"{code_digest('mzlib.study.kernel.job')} {tmp_path / 'mzlib'}\n"


def test_numerics_depend_on_nothing_downstream():
    kernel = names(
        "mzlib.study.kernel.job", "mzlib.kernels.tangent", "mzlib.inputs.systems.burgers"
    )
    assert "kernels/tangent/banded/kernels.py" in kernel
    downstream = ("outputs/figures/", "outputs/report/", "closures/", "stages/assembly")
    downstream += ("stages/lengths", "memory/bootstrap", "memory/scaling", "memory/metrics")
    downstream += ("study/planning/", "study/driver/")
    assert not {name for name in kernel if name.startswith(downstream)}
    assert not [name for name in names("mzlib.stages.estimation") if name.startswith("outputs/")]


def test_a_users_digest_follows_their_own_imports(tmp_path):
    digests = set()
    for folder, rate, unused in (("a", 1, 1), ("b", 1, 2), ("c", 2, 1)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "model.py").write_text("import numpy\nfrom constants import RATE\n")
        (tmp_path / folder / "constants.py").write_text(f"RATE = {rate}\n")
        (tmp_path / folder / "notes.py").write_text(f"UNUSED = {unused}\n")
        digests.add((rate, user_digest([tmp_path / folder / "model.py"])))
    assert len(digests) == len({digest for _, digest in digests}) == 2
