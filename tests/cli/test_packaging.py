"""An installed copy builds the paper in an empty folder, far from the sources."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.workspace import REPO, Workspace

pytestmark = pytest.mark.skipif(
    not os.environ.get("MZLIB_TEST_INSTALL"),
    reason="set MZLIB_TEST_INSTALL=1 to install into a new environment; it needs the package index",
)


def call(*command, cwd=None):
    subprocess.run(list(map(str, command)), cwd=cwd, check=True, env=without_sources(os.environ))


def without_sources(environment):
    return {key: value for key, value in environment.items() if key != "PYTHONPATH"}


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """A git repository of the working tree."""
    folder = tmp_path_factory.mktemp("sources") / "mzlib"
    shutil.copytree(REPO, folder, ignore=shutil.ignore_patterns(".*", "results", "__pycache__"))
    call("git", "init", "--quiet", cwd=folder)
    call("git", "add", ".", cwd=folder)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    call("git", *identity, "commit", "--quiet", "--message", "Copy", cwd=folder)
    return folder


def test_a_wheel_and_a_git_url_each_build_the_paper(sources, tmp_path):
    # One environment serves both, since its libraries take most of the time to install.
    tools = tmp_path / "clean environment" / "bin"
    call(sys.executable, "-m", "venv", tools.parent)
    pip = [tools / "python", "-m", "pip", "--quiet"]
    call(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, sources)
    [wheel] = tmp_path.glob("mzlib-*.whl")
    for name, origin in (("wheel", wheel), ("git", f"git+{sources.as_uri()}")):
        call(*pip, "install", "--no-compile", "--constraint", REPO / "requirements.lock", origin)
        space = Workspace(tmp_path / name)
        # Kept outside the install, so that the second one need not compile again.
        cache = {"MZLIB_CACHE_DIR": str(tmp_path / "compiled")}
        space.environment = without_sources(space.environment) | cache
        mzlib = tools / "mzlib"
        assert "results/figures/figure-18.png" in space.call([mzlib, "run", "--dry-run"])
        slurm = space.start([mzlib, "run", "--dry-run", "--profile", "slurm"]).communicate()[0]
        assert "bundled/workflow/profiles/slurm" in slurm
        space.call([mzlib, "init"])
        shutil.copy(REPO / "tests/tiny_paper.yaml", space.folder / "config.yaml")
        space.call([mzlib, "run", "config.yaml"])
        for suffix in ("png", "pdf"):
            assert len(list(space.results.glob(f"figures/figure-??.{suffix}"))) == 18
        assert (space.results / "report.html").exists()
        call(*pip, "uninstall", "--yes", "mzlib")
