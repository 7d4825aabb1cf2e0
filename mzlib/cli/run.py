"""`mzlib run`: the workflow, from any folder."""

import gc
import os
import sys
import threading
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from mzlib.errors import InputError
from mzlib.study.driver import bundle, server

_PROFILE_VARIABLE = "SNAKEMAKE_PROFILE"
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "GOTO", "MKL", "NUMEXPR")


def run(words: list[str]) -> int:
    forks = _prepare_to_fork()
    # Imports make much to collect, and no garbage.
    gc.disable()
    try:
        from mzlib.inputs.settings.document import read_document
        from mzlib.inputs.settings.study import check_study
        from mzlib.study.witness import record_code

        record_code()
        config, passed = _config_among(words)
        check_study(read_document(config))
        os.environ[bundle.CONFIG_VARIABLE] = str(config.absolute())
        with server.serving(_likely_modules(passed)) if forks else nullcontext():
            return _run_snakemake(passed)
    finally:
        gc.enable()


def _prepare_to_fork() -> bool:
    """Give this process what a job's libraries read as they load, if jobs can be forked from it."""
    is_fresh = "numpy" not in sys.modules and threading.active_count() == 1
    # Apple's system libraries do not survive a fork.
    if sys.platform != "linux" or not is_fresh or os.environ.get("MZLIB_NO_FORK"):
        return False
    os.environ.update({f"{name}_NUM_THREADS": "1" for name in _THREAD_VARIABLES})
    os.environ["HDF5_USE_FILE_LOCKING"] = "FALSE"
    return True


def _likely_modules(words: list[str]) -> tuple[str, ...]:
    """A guess, for the server to import while Snakemake starts. A wrong one only costs time."""
    if {"-n", "--dry-run", "--unlock", "--profile"} & set(words):
        return ()
    only_numbers = any(word.endswith((".nc", ".csv")) for word in words)
    return server.NUMBERS if only_numbers else (*server.NUMBERS, *server.PICTURES)


def _run_snakemake(words: list[str]) -> int:
    """In this process, so that no Snakemake outlives a killed `mzlib`."""
    from snakemake import cli
    from snakemake.exceptions import print_exception
    from snakemake.logging import logger

    from mzlib.study.driver.hooks import say_where
    from mzlib.study.driver.narration import Narration

    gc.freeze()
    gc.enable()
    narration = Narration()
    try:
        parser, asked = _parsed(cli, words)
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
    if asked.executor in (None, "local"):
        if asked.cores is None and asked.jobs is None:
            asked.cores = cli.parse_cores("all")
        # The default limit spares a cluster's queue, and its timer delays every exit by a second.
        usual = cli.MaxJobsPerTimespan.parse_choice(parser.get_default("max_jobs_per_timespan"))
        if vars(asked.max_jobs_per_timespan) == vars(usual):
            asked.max_jobs_per_timespan = None
    return parser, asked


def _config_among(words: list[str]) -> tuple[Path, list[str]]:
    """The first word is the config, unless it is an option or a target."""
    from mzlib.inputs.settings.study import GOALS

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
