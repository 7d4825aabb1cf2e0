"""`mzlib run`: the workflow, from any folder."""

import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from mzlib.errors import InputError
from mzlib.inputs.settings.document import read_document
from mzlib.inputs.settings.study import GOALS, check_study
from mzlib.study.driver import bundle

_PROFILE_VARIABLE = "SNAKEMAKE_PROFILE"


def run(words: list[str]) -> int:
    config, passed = _config_among(words)
    check_study(read_document(config))
    os.environ[bundle.CONFIG_VARIABLE] = str(config.absolute())

    # In this process, so that no Snakemake outlives a killed `mzlib`.
    from snakemake import cli
    from snakemake.exceptions import print_exception
    from snakemake.logging import logger

    from mzlib.study.driver.hooks import say_where
    from mzlib.study.driver.narration import Narration

    narration = Narration()
    try:
        parser, asked = _parsed(cli, passed)
        if not (asked.dryrun or asked.verbose or asked.printshellcmds or asked.quiet is not None):
            logger.addFilter(narration)
        status = 0 if cli.args_to_api(asked, parser) else 1
    except SystemExit as end:
        return int(end.code or 0)
    except Exception as error:
        print_exception(error)
        return 1
    if narration.had_nothing_to_do:
        print("mzlib: nothing to be done: everything is up to date.", file=sys.stderr)
        say_where(Path(asked.directory or "."))
    return status


def _parsed(cli: Any, words: list[str]) -> tuple[ArgumentParser, Namespace]:
    """Snakemake's options. Ours are only defaults, so every kind of profile wins over them."""
    plain_parser = cli.get_argument_parser

    def parser_with_our_defaults(*given: Any, **named: Any) -> ArgumentParser:
        parser = plain_parser(*given, **named)
        parser.set_defaults(
            snakefile=bundle.SNAKEFILE,
            # Results carry fingerprints, which hold where Snakemake's records are lost or behind.
            rerun_triggers={cli.RerunTrigger.MTIME},
            # The default scheduler starts a solver whenever a job ends.
            scheduler="greedy",
        )
        return parser

    cli.get_argument_parser = parser_with_our_defaults
    try:
        parser, asked = cli.parse_args(_with_bundled_profile(cli, words))
    finally:
        cli.get_argument_parser = plain_parser
    if asked.executor in (None, "local") and asked.cores is None and asked.jobs is None:
        asked.cores = cli.parse_cores("all")
    return parser, asked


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


def _with_bundled_profile(cli: Any, words: list[str]) -> list[str]:
    """The profile `slurm` means ours, unless Snakemake finds one of the user's by that name."""
    ours = {
        path.name: str(path)
        for path in bundle.PROFILES.iterdir()
        if not cli.get_profile_dir(path.name)
    }
    if os.environ.get(_PROFILE_VARIABLE) in ours:
        os.environ[_PROFILE_VARIABLE] = ours[os.environ[_PROFILE_VARIABLE]]
    split = [
        part
        for word in words
        for part in (word.split("=", 1) if word.startswith("--profile=") else [word])
    ]
    return [
        ours.get(word, word) if before == "--profile" else word
        for before, word in zip(["", *split], split, strict=False)
    ]
