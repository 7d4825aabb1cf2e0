"""Where the workflow, the paper's config and the examples lie: in the wheel, or in a clone."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[2]

IS_INSTALLED = (_PACKAGE / "bundled").is_dir()
ROOT = _PACKAGE / "bundled" if IS_INSTALLED else _PACKAGE.parent

SNAKEFILE = ROOT / "Snakefile"
PAPER_CONFIG = ROOT / "config.yaml"
PROFILES = ROOT / "workflow" / "profiles"
EXAMPLES = ROOT / "examples"

CONFIG_VARIABLE = "MZLIB_CONFIG"
"""Names the config that replaces the paper's. Cluster jobs inherit it."""
