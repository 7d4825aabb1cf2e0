import os
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_xdist_auto_num_workers():
    """One more than the cores, since tests often wait for Slurm or for another's compiler."""
    return (os.cpu_count() or 1) + 1


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """Threads that spin would take the cores from the other workers."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of reference values and outside data, which a clone does not have."""
    folder = os.environ.get("MZLIB_SHARED")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set MZLIB_SHARED to the folder of reference values and outside data")
    return Path(folder).absolute()


# Most of their tests start Snakemake, draw, compile or take seconds.
SLOW = (
    "study/",
    "cli/",
    "outputs/figures/",
    "outputs/report/",
    "outputs/files/test_results.py",
    "kernels/banded/test_cache.py",
    "kernels/test_path.py",
    "kernels/flow/",
    "contract/test_contract.py",
    "contract/test_published.py",
    "closures/test_paper_cases.py",
    "closures/test_projected.py",
    "stages/test_reference_values.py",
    "test_tutorial.py",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.removeprefix("tests/").startswith(SLOW):
            item.add_marker(pytest.mark.slow)
