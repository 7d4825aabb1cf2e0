"""Snapshots held in Python, set out as a file of them would be."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.contents import Contents
from mzlib.inputs.readers.matrices import vector_of
from mzlib.inputs.readers.snapshots.layout import Layout, Place
from mzlib.inputs.readers.tables.headings import TIME_NAMES, plain_name
from mzlib.inputs.readers.tables.sheet import Sheet
from mzlib.inputs.readers.variable import Variable, for_setting

_SOURCE = Path("the array")


def held_layout(layout: Layout, has_file: bool) -> Layout:
    """With the arrays that stand in place of names turned into what the readers take."""
    if not has_file and hasattr(layout.values, "to_csv"):
        layout = _with_dates_as_times(layout)
    if not isinstance(layout.time, Place):
        times = _variable("", layout.time)
        with for_setting("snapshots.time"):
            if layout.run and len(times.extents) == 2 and layout.run <= times.shape[0]:
                times = times.at(0, layout.run - 1)
            layout = replace(layout, time=None, times=vector_of(times), time_units=times.units)
    if not isinstance(layout.space, Place):
        with for_setting("snapshots.space"):
            layout = replace(layout, space=None, grid=vector_of(_variable("", layout.space)))
    return layout if has_file else replace(layout, file=_contents(layout.values), values=None)


def _with_dates_as_times(layout: Layout) -> Layout:
    """Of a DataFrame: those in its column of time, or else in its index."""
    frame: Any = layout.values
    if not isinstance(layout.time, str | None):
        return layout
    names = (layout.time.lower(),) if layout.time else TIME_NAMES
    columns = [name for name in getattr(frame, "columns", ()) if plain_name(str(name)) in names]
    if len(columns) > 1 or (not columns and layout.time not in (None, frame.index.name)):
        return layout
    dates = frame[columns[0]] if columns else frame.index
    if getattr(getattr(dates, "dtype", None), "kind", "O") not in "mM":
        return layout
    rest = frame.drop(columns=columns).reset_index(drop=True)
    return replace(layout, values=rest, time=dates.values, one_per="row")


def _contents(held: Any) -> Contents:
    """Of an array, a DataArray or a DataFrame."""
    if hasattr(held, "to_csv"):
        lines = held.to_csv().splitlines(keepends=True)
        sheet = partial(Sheet, "the table", lines.__iter__, ",")
        return Contents(Path("the table"), sheets={"": sheet})
    coordinates = [
        _variable(str(name), coordinate)
        for name, coordinate in getattr(held, "coords", {}).items()
        if coordinate.ndim == 1 and coordinate.dtype.kind in "biufmM"
    ]
    return Contents(_SOURCE, [_variable("", held), *coordinates])


def _variable(name: str, held: Any) -> Variable:
    try:
        values = held.toarray() if hasattr(held, "nnz") else np.asanyarray(held)
    except ValueError:
        raise InputError("snapshots: the rows of an array differ in length.") from None
    units = str(getattr(held, "attrs", {}).get("units", ""))
    if values.dtype.kind in "mM" and values.size:
        elapsed = values - values.flat[0] if values.dtype.kind == "M" else values
        values, units = elapsed / np.timedelta64(1, "s"), "seconds since the start"
    axes = tuple(map(str, getattr(held, "dims", ())))
    return Variable(_SOURCE, name, values.shape, lambda: values, False, axes, axes, units)
