"""`mzlib run`: the workflow, from any folder."""

import os
import sys
from argparse import Namespace
from pathlib import Path

from mzlib.errors import InputError
from mzlib.inputs.settings.document import read_document
from mzlib.inputs.settings.study import GOALS, check_study
from mzlib.study.driver import bundle, lock


def run(words: list[str]) -> int:
    config, passed = _config_among(words)
    check_study(read_document(config))
    os.environ[bundle.CONFIG_VARIABLE] = str(config.absolute())

    # In this process, so that no Snakemake outlives a killed `mzlib`.
    from snakemake import cli
    from snakemake.logging import logger

    from mzlib.study.driver.hooks import say_where
    from mzlib.study.driver.narration import Narration

    passed = _with_bundled_profile(passed)
    asked = cli.get_argument_parser().parse_args(passed)
    narration = Narration()
    if not (asked.dryrun or asked.verbose or asked.printshellcmds or asked.quiet is not None):
        logger.addFilter(narration)
    if not asked.dryrun:
        lock.take_over(Path(asked.directory or ".").resolve())
    status = 0
    try:
        cli.main([*_defaults(asked), *passed])
    except SystemExit as end:
        status = int(end.code or 0)
    if narration.had_nothing_to_do:
        print("mzlib: nothing to be done: everything is up to date.", file=sys.stderr)
        say_where(Path(asked.directory or "."))
    return status


def _defaults(asked: Namespace) -> list[str]:
    """Options that the user's own, which follow them, can override."""
    elsewhere = asked.profile or asked.executor or os.environ.get("SNAKEMAKE_PROFILE")
    return [
        *([] if elsewhere or asked.jobs else ["--cores", "all"]),
        # The results carry fingerprints, which hold where Snakemake's records are lost or behind.
        *["--rerun-triggers", "mtime", "--rerun-incomplete"],
        # The default scheduler starts a solver whenever a job ends.
        *["--scheduler", "greedy"],
        *["--snakefile", str(bundle.SNAKEFILE)],
    ]


def _config_among(words: list[str]) -> tuple[Path, list[str]]:
    """The first word is the config, unless it is an option or a target."""
    first = words[0] if words else "-"
    is_target = first.removeprefix("./").startswith("results/") or first in (*GOALS, "all")
    if not (first.startswith("-") or is_target):
        return Path(first), words[1:]
    for before, word in zip(["", *words], words, strict=False):
        if word.endswith((".yaml", ".yml")) and not any(key in before for key in ("file", "yaml")):
            raise InputError(f"{word}: the config comes first: mzlib run {word} [OPTIONS]")
    return bundle.PAPER_CONFIG, words


def _with_bundled_profile(words: list[str]) -> list[str]:
    """`--profile slurm` means ours, unless the folder holds a profile of that name."""
    split = [
        part
        for word in words
        for part in (word.split("=", 1) if word.startswith("--profile=") else [word])
    ]
    ours = {
        path.name: str(path) for path in bundle.PROFILES.iterdir() if not Path(path.name).exists()
    }
    return [
        ours.get(word, word) if before == "--profile" else word
        for before, word in zip(["", *split], split, strict=False)
    ]
