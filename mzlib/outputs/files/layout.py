"""Where results lie, relative to the folder that a run starts in."""

import re
from pathlib import Path

RESULTS = Path("results")
CLAIMS_FILE = RESULTS / "claims.csv"
TRUST_PAGE = RESULTS / "trust.html"
SHARD = re.compile(r"shard-(\d+)-of-(\d+)\.nc")


def shard_file(folder: Path, index: int, count: int) -> Path:
    """Shard `index`, counted from 0, of the case in `folder`. Names count from 1."""
    return folder / "kernel" / f"shard-{index + 1}-of-{count}.nc"


def shard_counts(folder: Path) -> dict[Path, int]:
    """Each shard file of a case, with the number of shards that it is one of."""
    named = ((file, SHARD.fullmatch(file.name)) for file in sorted(folder.glob("kernel/*.nc")))
    return {file: int(name[2]) for file, name in named if name}


def shards_of_other_counts(folder: Path, count: int) -> list[Path]:
    """What an earlier number of shards left behind, whole or half-written."""
    named = ((file, SHARD.search(file.name)) for file in folder.glob("kernel/*"))
    return [file for file, name in named if name and int(name[2]) != count]
