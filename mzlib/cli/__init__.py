"""The `mzlib` command."""

import argparse
import sys
from pathlib import Path

from mzlib.errors import MzlibError
from mzlib.version import __version__


def main(argv: list[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else argv
    try:
        # Snakemake's arguments pass through untouched, so argparse sees `run` only for its help.
        if words[:1] == ["run"] and not {"-h", "--help"} & set(words):
            from mzlib.cli.run import run

            return run(words[1:])
        arguments = _parser().parse_args(words)
        if arguments.command == "check":
            from mzlib.cli.check import check

            check(arguments.config)
        else:
            from mzlib.cli.init import init

            init(arguments.example)
    except MzlibError as error:
        print(f"mzlib: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    from mzlib.cli.init import described_examples

    parser = argparse.ArgumentParser(
        prog="mzlib", description="Measure the Mori-Zwanzig memory of a reduced-order model."
    )
    parser.add_argument("--version", action="version", version=f"mzlib {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser(
        "run",
        help="build a config's results in ./results",
        description="Build a config's results in ./results, on all cores. Only what is missing or "
        "outdated is computed. Exit status: 0 done, 1 a job failed, 2 bad input.",
    )
    run.add_argument("config", nargs="?", help="without it, the paper is built")
    run.add_argument(
        "snakemake_args",
        nargs=argparse.REMAINDER,
        help="targets and options for Snakemake, such as --cores 4, --dry-run or --profile slurm",
    )
    check = commands.add_parser("check", help="check a config and estimate its cost")
    check.add_argument("config", type=Path)
    init = commands.add_parser(
        "init",
        help="write a commented config to start from",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog=f"examples:\n{described_examples()}",
    )
    init.add_argument("example", nargs="?", default="starter")
    return parser
