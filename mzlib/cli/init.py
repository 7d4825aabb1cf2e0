"""`mzlib init`: copy an example into the current folder."""

from pathlib import Path

from mzlib.errors import InputError
from mzlib.inputs.settings.choices import suggestion
from mzlib.study.driver import bundle


def init(example: str) -> None:
    known = _examples()
    if example not in known:
        raise InputError(f"there is no example `{example}`. {suggestion(example, known)}")
    files = known[example]
    if taken := [file.name for file in files if Path(file.name).exists()]:
        raise InputError(
            f"{', '.join(taken)}: already here, and left as it is. Use an empty folder, or move it."
        )
    for file in files:
        try:
            Path(file.name).write_bytes(file.read_bytes())
        except OSError as error:
            raise InputError(
                f"{file.name}: cannot be written ({error.strerror}). Use another folder."
            ) from None
    print(f"Wrote {', '.join(file.name for file in files)}.")
    print("Next: `mzlib check config.yaml`, then `mzlib run config.yaml`.")


def described_examples() -> str:
    """A line for each example, from the comment that opens its config."""
    openings = {
        name: files[0].read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
        for name, files in _examples().items()
    }
    return "\n".join(f"  {name:20}{opening}" for name, opening in openings.items())


def _examples() -> dict[str, list[Path]]:
    """The files of each example, its config first."""
    examples = {"paper": [bundle.PAPER_CONFIG]}
    for config in sorted(bundle.EXAMPLES.glob("*/config.yaml")):
        others = [f for f in sorted(config.parent.glob("[!.]*")) if f.is_file() and f != config]
        examples[config.parent.name] = [config, *others]
    return examples
