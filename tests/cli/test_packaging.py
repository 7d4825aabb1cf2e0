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


def installed(environment):
    """The package's files and its command."""
    [package] = environment.glob("lib/*/site-packages/mzlib")
    paths = [*package.rglob("*"), environment / "bin/mzlib"]
    return {path: path.read_bytes() for path in paths if path.is_file()}


def test_a_wheel_and_a_git_url_install_the_same_and_it_builds_the_paper(sources, tmp_path):
    environment = tmp_path / "clean environment"
    python, mzlib = environment / "bin/python", environment / "bin/mzlib"
    call(sys.executable, "-m", "venv", "--without-pip", environment)
    pip = [sys.executable, "-m", "pip", "--quiet", "--python", python]
    pinned = ["--constraint", REPO / "requirements.lock"]
    call(*pip[:-2], "wheel", "--no-deps", "--wheel-dir", tmp_path, sources)
    [wheel] = tmp_path.glob("mzlib-*.whl")
    # This only spares pip a minute: it installs the declared dependencies that uv does not.
    uv = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--python", python]
    subprocess.run([*uv, *pinned, "--requirement", sources / "pyproject.toml"], check=False)
    call(*pip, "install", "--no-compile", *pinned, f"git+{sources.as_uri()}")
    from_git = installed(environment)
    call(*pip, "install", "--no-compile", "--no-deps", "--force-reinstall", wheel)
    assert installed(environment) == from_git

    space = Workspace(tmp_path / "study")
    space.environment = without_sources(space.environment)
    assert "results/figures/figure-18.png" in space.call([mzlib, "run", "--dry-run"])
    slurm = space.start([mzlib, "run", "--dry-run", "--profile", "slurm"]).communicate()[0]
    assert "bundled/workflow/profiles/slurm" in slurm
    space.call([mzlib, "init"])
    shutil.copy(REPO / "tests/tiny_paper.yaml", space.folder / "config.yaml")
    space.call([mzlib, "run", "config.yaml"])
    for suffix in ("png", "pdf"):
        assert len(list(space.results.glob(f"figures/figure-??.{suffix}"))) == 18
    assert (space.results / "report.html").exists()
