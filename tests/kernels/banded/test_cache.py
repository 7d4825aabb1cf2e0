"""The disk cache of compiled code, tried on a small copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from numba.core.codegen import get_host_cpu_features

from mzlib.numerics import compiled

CALLEE = """
from mzlib.numerics.compiled import compiled_callee

@compiled_callee
def offset():
    return {}
"""
CALLER = """
from mzlib.callee import offset
from mzlib.numerics.compiled import compiled

@compiled
def shifted(x):
    return x + offset()
"""
# Two signatures, in either order, as when jobs compile for different precisions.
SCRIPT = """
import sys
from mzlib.caller import shifted
values = [shifted(x) for x in [1, 0.5][:: int(sys.argv[1])]]
print(*sorted(values), "compiled" if shifted.stats.cache_misses else "loaded")
open("misses", "a").write("x" * len(shifted.stats.cache_misses))
"""


class Install:
    def __init__(self, root):
        self.root, self.package = root, root / "mzlib"
        (self.package / "numerics").mkdir(parents=True)
        shutil.copy(compiled.__file__, self.package / "numerics")
        (self.package / "__init__.py").touch()
        (self.package / "caller.py").write_text(CALLER)
        (self.package / "callee.py").write_text(CALLEE.format(10))
        self.environment = os.environ | {"XDG_CACHE_HOME": str(root / "user")}
        self.environment.pop("MZLIB_CACHE_DIR", None)

    def start(self, order=1):
        command = [sys.executable, "-B", "-c", SCRIPT, str(order)]
        return subprocess.Popen(
            command, cwd=self.root, env=self.environment, stdout=subprocess.PIPE, text=True
        )

    def run(self):
        return self.start().communicate()[0].strip()


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


def test_jobs_that_start_together_fill_a_cold_cache_and_compile_each_signature_once(install):
    jobs = [install.start(order) for order in (1, -1, 1, -1)]
    assert [job.communicate()[0].split()[:2] for job in jobs] == [["10.5", "11"]] * 4
    assert install.run() == "10.5 11 loaded"
    assert (install.root / "misses").read_text() == "xx"


def test_stale_or_damaged_code_is_compiled_again(install):
    assert install.run() == "10.5 11 compiled"
    (install.package / "callee.py").write_text(CALLEE.format(20))
    assert install.run() == "20.5 21 compiled"
    for path in (install.package / "__pycache__" / "compiled").iterdir():
        path.write_bytes(path.read_bytes()[:-100])
    assert install.run() == "20.5 21 compiled"


def test_an_unwritable_install_falls_back_to_the_user_and_then_to_no_cache(install):
    # A file in a folder's place stops even the superuser, whom permissions do not.
    (install.package / "__pycache__").touch()
    assert [install.run(), install.run()] == ["10.5 11 compiled", "10.5 11 loaded"]
    shutil.rmtree(install.root / "user")
    (install.root / "user").touch()
    assert install.run() == "10.5 11 compiled"


KERNELS = """
import hashlib, numpy as np
from conftest import exact_kernel, padded_kernels
from mzlib.numerics.simd.lanes import lane_count

k = np.arange(1.0, 61)
equation, seeds = (-0.05 * k**2, -0.5j * k), np.exp(1j * np.outer(k[:11], k[:8] ** 2)) / k[:8]
found = padded_kernels(*equation, seeds, [50] * 11, 0.01, 1e-4)[-1]
truth = exact_kernel(*equation, seeds[-1], 50, 0.01)
error = abs(found - truth).max() / abs(truth).max()
print(lane_count(np.float32), error, hashlib.sha256(found.tobytes()).hexdigest())
"""


def test_narrow_vectors_give_right_kernels_and_cached_code_gives_the_same_bits(tmp_path):
    # Hiding AVX-512 leaves the vectors of AVX2 or NEON, and keeps the fused multiply-add.
    features = get_host_cpu_features().replace("+avx512", "-avx512").replace("+avx10", "-avx10")
    environment = os.environ | {
        "NUMBA_CPU_FEATURES": features,
        "MZLIB_CACHE_DIR": str(tmp_path),
        "PYTHONPATH": str(Path(compiled.__file__).parents[2]),
    }
    command, here = [sys.executable, "-c", KERNELS], Path(__file__).parent
    fresh, cached = (subprocess.check_output(command, cwd=here, env=environment) for _ in range(2))
    lanes, error, _ = fresh.split()
    assert int(lanes) == 8
    assert float(error) <= 1e-4
    assert cached == fresh
