"""Snapshots in several files: one for each time, or one for each stretch of a restarted run."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.contents import Contents, read_contents
from mzlib.inputs.readers.notes import in_words
from mzlib.inputs.readers.periodic_grid import starts_smoothly
from mzlib.inputs.readers.reference import numbers_of, words_of
from mzlib.inputs.readers.snapshots.axes import Needs, completed, time_axis
from mzlib.inputs.readers.snapshots.from_variables import block_from_contents
from mzlib.inputs.readers.snapshots.layout import SPACE_NAMES, Block, Layout, Place
from mzlib.inputs.readers.snapshots.roles import is_called
from mzlib.inputs.readers.tables.arrays import Part, vector_in
from mzlib.inputs.readers.tables.cells import is_word
from mzlib.inputs.readers.tables.headings import TIME_NAMES, plain_name
from mzlib.inputs.readers.tables.readings import notes_on, proven_reading, refuse_gaps
from mzlib.inputs.readers.tables.table import Odds, Table
from mzlib.inputs.readers.variable import Variable, for_setting
from mzlib.numerics.arrays import Array


def block_from_series(files: list[Path], layout: Layout, needs: Needs) -> Block:
    refuse_unordered(files)
    parts = _parts(files, layout, needs)
    first = parts[0]
    for part in parts:
        if _form(part) != _form(first):
            raise InputError(
                f"snapshots.file: {part.source} has {_form(part)}, but {first.source} has "
                f"{_form(first)}. Narrow the pattern to the files of one run."
            )
        if np.any(part.grid != first.grid):
            raise InputError(
                f"snapshots.space: {part.source} and {first.source} have different grids. "
                "Interpolate the snapshots to one."
            )
    notes = [f"{len(files)} files, from {files[0].name} to {files[-1].name}", *first.notes]
    block = Block(str(layout.file), np.concatenate([part.values for part in parts]), notes=notes)
    block.grid = first.grid
    if first.times is not None:
        # Each file may count from a date of its own.
        if any(part.time_units != first.time_units for part in parts):
            raise InputError(
                f"snapshots.time: the files of {layout.file} count time in different units, or "
                "from different dates. Give the times in a file of their own."
            )
        block.times = np.concatenate([part.times for part in parts if part.times is not None])
        block.time_units = first.time_units
    elif not layout.has_times_elsewhere:
        refuse_other_spacing(files, needs.spacing)
    block.has_time_along(0, "each file holds later snapshots")
    return completed(block, replace(layout, one_per=None))


def refuse_unordered(files: list[Path]) -> None:
    """The names must differ in their numbers alone, as u_1 and v_1 do not."""
    for before, after in pairwise(files):
        if words_of(before) != words_of(after) or numbers_of(before) == numbers_of(after):
            raise InputError(
                f"snapshots.file: the names {before} and {after} do not show which comes first. "
                "Narrow the pattern to files that differ only in a number."
            )


def _form(part: Block) -> str:
    extras = " with times" * (part.times is not None) + " on a grid" * (part.grid is not None)
    return f"snapshots of {in_words(part.values.shape[1:])} values{extras}"


def refuse_other_spacing(files: list[Path], dt: float | None) -> None:
    """Without times the files are taken to be dt apart, which their numbers may deny."""
    numbers = [numbers_of(file) for file in files]
    varying = [column for column in np.array(numbers).T if np.ptp(column)]
    # Several numbers that change, as in a date, show nothing.
    for steps in map(np.diff, varying if len(varying) == 1 else []):
        if (odd := abs(steps - np.median(steps)) > 0.3 * abs(np.median(steps))).any():
            before, after = files[odd.argmax()], files[odd.argmax() + 1]
            raise InputError(
                f"snapshots.time: by their names, {before} and {after} are not as far apart as the "
                "other files. Add any that is missing, or name a file with the times."
            )
        # Whole numbers may only count, but fractions are times.
        if dt and (varying[0] % 1).any() and abs(steps.mean() - dt) > 0.01 * dt + np.ptp(steps):
            raise InputError(
                f"dt: the files have no times inside, so they would be {dt:g} apart, but the names "
                f"{files[0].name} and {files[1].name} suggest {steps.mean():.6g}. Set dt to that, "
                "or name a file with the times as snapshots.time."
            )


def _parts(files: list[Path], layout: Layout, needs: Needs) -> list[Block]:
    """A file that can be read in two ways, as one that starts with 0, has the others' size."""
    parts = []
    for file in files:
        try:
            parts.append(_part(file, layout, needs))
        except InputError as error:
            try:
                size = (parts[0] if parts else _part(files[-1], layout, needs)).values[0].size
            except InputError:
                raise error from None
            sized = replace(needs, fits=partial(_has_size, size))
            parts.append(_part(file, layout, sized))
    return parts


def _has_size(size: int, state: Array) -> bool:
    return state.size == size


def _part(file: Path, layout: Layout, needs: Needs) -> Block:
    """The snapshots of one file, with time as the first axis."""
    with for_setting("snapshots.file"):
        contents = read_contents(file)
        if contents.sheets:
            single = _in_table(*contents.table(layout.name), layout, needs)
        else:
            single = _in_variables(contents, layout, needs)
    if single:
        return single
    block = block_from_contents(contents, layout, needs)
    return replace(block, values=np.moveaxis(block.values, time_axis(block, needs), 0))


def _in_table(table: Table, name: str | None, layout: Layout, needs: Needs) -> Block | None:
    """The one snapshot, or None if the table has several times."""

    def column(place: Place, usual: tuple[str, ...]) -> int | None:
        if isinstance(place, str | int):
            return table.find(place)
        found = (at for at, each in enumerate(table.headings) if plain_name(each) in usual)
        return next(found, None)

    def how(key: str) -> str:
        return f"`snapshots.{key}`"

    def fits(state: Array) -> bool:
        return needs.fits(state) and (not needs.is_field or starts_smoothly(state))

    if table.index_odds is Odds.SLIGHT and len(table.cells) > 1:
        table = replace(table, index_odds=Odds.EVEN)
    time = None if layout.has_times_elsewhere else column(layout.time, TIME_NAMES)
    if time is not None and np.ptp(table.values([time]).real):
        return None
    is_column = len(table.cells) > 1 and table.cells.shape[1] - table.index > 1
    space = column(layout.space, SPACE_NAMES) if needs.is_field or is_column else None
    wanted = name if layout.values is None else layout.values
    if wanted is None and time is None and space is None and not is_column:
        values, notes = vector_in(table, None, fits, Part(margins=layout.margins), how)
        return Block(str(table), values[np.newaxis], notes=notes)
    if table.fault:
        raise InputError(table.fault)

    def field_of(reading: Table) -> Array:
        if wanted is not None:
            chosen = wanted if isinstance(wanted, list) else [wanted]
            return reading.values([reading.find(each) for each in chosen]).T.squeeze()
        columns = range(reading.index, reading.cells.shape[1])
        rest = [at for at in columns if at not in (time, space)]
        is_named = any(map(is_word, reading.headings[-1:]))
        if is_named and len(rest) > 1 and len(reading.cells) > 1:
            raise InputError(
                f"{table} has the columns {', '.join(reading.headings[:30])}. List those of the "
                "state as snapshots.values."
            )
        return reading.values(rest).squeeze()

    if wanted is not None or time is not None or space is not None:
        table = replace(table, index_odds=Odds.NONE)
    reading = proven_reading(
        table, layout.margins, lambda each: needs.fits(field_of(each).ravel()), how
    )
    refuse_gaps(reading)
    times, grid = (None if at is None else reading.values([at])[:, 0] for at in (time, space))
    return Block(
        str(table),
        np.atleast_1d(field_of(reading))[np.newaxis],
        None if times is None else times[:1],
        grid if needs.is_field else None,
        notes=notes_on(reading),
    )


def _in_variables(contents: Contents, layout: Layout, needs: Needs) -> Block | None:
    """The one snapshot, or None if the file has several times."""

    def coordinate(place: Place, usual: tuple[str, ...]) -> Variable | None:
        if isinstance(place, str | int):
            return contents.named(str(place))
        return next(iter(contents.where(lambda each: is_called(each, usual))), None)

    time = coordinate(layout.time, TIME_NAMES)
    if time and time.extents:
        return None
    if layout.run:
        raise InputError(f"{contents.path} holds one snapshot. Remove snapshots.run.")
    space = coordinate(layout.space, SPACE_NAMES) if needs.is_field else None
    scales = {name for each in contents.variables for name in each.scales}
    wanted = layout.name if layout.values is None else layout.values
    if wanted is None:
        chosen = [
            contents.only(
                "array",
                lambda each: bool(each.extents) and each is not space and each.name not in scales,
                "Name the one with the snapshot as snapshots.values.",
            )
        ]
    else:
        chosen = [contents.named(str(each)) for each in np.ravel(np.array(wanted, object))]
    if len({each.extents for each in chosen}) > 1:
        raise InputError(f"in {contents.path}, the arrays of snapshots.values differ in shape.")
    values = np.atleast_1d(np.stack([each.dense().squeeze() for each in chosen]).squeeze())
    block = Block(str(chosen[0]), values[np.newaxis], grid=space.dense().ravel() if space else None)
    if time:
        block.times, block.time_units = time.dense().ravel(), time.units
        block.notes.append(f"times from {time.name}")
    return block
