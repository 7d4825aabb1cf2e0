"""Runs one job: `python -m mzlib.study CONFIG`, with its order as JSON on standard input."""

import json
import sys
from pathlib import Path

from mzlib.study.running import carry_out

sys.exit(carry_out(json.load(sys.stdin), Path(sys.argv[1])))
