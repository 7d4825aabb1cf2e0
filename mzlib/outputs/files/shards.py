"""Kernel shards. Kernels lie end to end in `kernel(row, mode)`, each as long as needed."""

import itertools
import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mzlib.errors import ResultError
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.numerics.arrays import Array
from mzlib.outputs.files.layout import shard_counts, shard_file
from mzlib.outputs.files.netcdf import as_real, creating, declare, fill, opened, read, read_header
from mzlib.outputs.files.thinning import restored, thinned
from mzlib.stages.table import Table, Variable

# Values moved in one call, and values under one checksum.
BLOCK_VALUES = 1_000_000
CHUNK_VALUES = 16_384
SINGLE_TOLERANCE = 1e-5
SINGLE_RANGE = (1e-25, 1e25)


class _OutOfRangeError(Exception):
    """A kernel does not fit single precision."""


def write_shard(
    path: Path,
    seeds: Seeds,
    compute: Callable[[], Iterable[SeedKernel]],
    tolerance: float,
    finish: Callable[[], Table],
    settings: dict[str, Any],
) -> None:
    """Stream `compute()` into a file, then add the variables and attributes of `finish()`.

    Single precision halves the file. The rare shard that outgrows it is computed again.
    """

    def write(single: bool) -> None:
        with creating(path) as file:
            index = _write_kernels(file, seeds, compute(), tolerance, single)
            extra = finish()
            extra.variables |= index.variables
            extra.attributes |= index.attributes
            extra.warnings += index.warnings
            fill(file, extra, settings)

    try:
        write(single=tolerance >= SINGLE_TOLERANCE)
    except _OutOfRangeError:
        write(single=False)


def _write_kernels(
    file: Any, seeds: Seeds, kernels: Iterable[SeedKernel], tolerance: float, single: bool
) -> Table:
    m, is_complex = seeds.state.shape[1], np.iscomplexobj(seeds.state)
    dtype = np.result_type(np.float32 if single else float, 1j if is_complex else 1.0)
    chunk = (max(1, min(CHUNK_VALUES // m, int(seeds.lag_counts.sum()))), m, 2)[: 2 + is_complex]
    file.createDimension("row", None)
    like = Variable(("row", "mode"), np.empty((0, m), dtype), "K, seed after seed, lag after lag")
    stored = declare(file, "kernel", like, chunksizes=chunk)
    entries, warnings, block, error = [], set(), [], np.nan
    written = rows = 0
    for kernel in itertools.chain(kernels, [None]):
        if kernel is not None:
            if single:
                _check_range(kernel.values)
            kept, spacing = thinned(kernel.values, tolerance)
            entries.append(
                (kernel.snapshot, rows, len(kept), len(kernel.values), spacing, kernel.substeps)
            )
            warnings.add(kernel.warning)
            error = np.fmax(error, kernel.error)
            block.append(kept)
            rows += len(kept)
        if block and (kernel is None or (rows - written) * m >= BLOCK_VALUES):
            stored[written:rows] = as_real(np.concatenate(block, dtype=dtype))
            written, block = rows, []
    snapshot, first_row, counts, lags, spacings, substeps = np.array(entries, int).reshape(-1, 6).T
    place = np.searchsorted(seeds.snapshot, snapshot)
    columns = {
        "snapshot": (snapshot, "index in the full-order run, from 0"),
        "seed_time": (seeds.time[place], "time of the seed"),
        "first_row": (first_row, "row of lag 0"),
        "rows": (counts, "rows stored"),
        "lags": (lags, "lags that they give"),
        "spacing": (spacings, "lags between rows, away from both ends"),
        "range": (seeds.lag_counts[place], "lags asked for; K is negligible beyond those given"),
        "substeps": (substeps, "parts into which a step was divided"),
    }
    variables = {name: Variable(("seed",), *column) for name, column in columns.items()}
    attributes = {"lag_step": seeds.lag_step} | ({} if np.isnan(error) else {"kernel_error": error})
    return Table(variables, attributes, sorted(warnings - {""}))


def _check_range(values: Array) -> None:
    if values.real.dtype != np.float32:
        peak = np.abs(as_real(values)).max()
        if peak and not SINGLE_RANGE[0] < peak < SINGLE_RANGE[1]:
            raise _OutOfRangeError


class StoredKernel(NamedTuple):
    """Where one seed's kernel lies in `kernel(row, mode)`."""

    first_row: int
    rows: int
    lags: int
    spacing: int

    def values(self, stored: Any, lags: slice = slice(None)) -> Array:
        """K (lag, m) at these lags."""
        if self.spacing == 1:
            start, stop, _ = lags.indices(self.lags)
            return read(stored, slice(self.first_row + start, self.first_row + stop))
        rows = read(stored, slice(self.first_row, self.first_row + self.rows))
        return restored(rows, self.lags, self.spacing)[lags]


def stored_kernels(file: Any) -> list[StoredKernel]:
    columns = (read(file[name]).tolist() for name in StoredKernel._fields)
    return list(map(StoredKernel, *columns))


def read_kernels(path: Path) -> Iterator[SeedKernel]:
    """Every kernel of a shard, a block at a time."""
    with opened(path) as file:
        stored, warnings = file["kernel"], json.loads(file.warnings)
        columns = read(file["snapshot"]), read(file["substeps"]), stored_kernels(file)
        block, offset, error = np.empty(0), 0, getattr(file, "kernel_error", np.nan)
        for snapshot, substeps, (first, rows, lags, spacing) in zip(*columns, strict=True):
            if first + rows > offset + len(block):
                ahead = max(rows, BLOCK_VALUES // stored.shape[1])
                block, offset = read(stored, slice(first, first + ahead)), first
            values = restored(block[first - offset : first - offset + rows], lags, spacing)
            warning = warnings.pop() if warnings else ""
            yield SeedKernel(int(snapshot), values, int(substeps), warning, error)


@dataclass(frozen=True)
class ShardSet:
    """The shards of one case, known to be complete and to belong together."""

    paths: list[Path]
    headers: list[dict[str, Any]]

    @classmethod
    def checked(cls, folder: Path, count: int, run_id: str, fingerprint: str) -> "ShardSet":
        paths = [shard_file(folder, index, count) for index in range(count)]
        headers = [read_header(path) for path in paths]
        for number, (path, header) in enumerate(zip(paths, headers, strict=True), start=1):
            found = [header.get(key) for key in ("run_id", "fingerprint", "shard", "shards")]
            if found != [run_id, fingerprint, number, count]:
                raise ResultError(
                    f"{path}: this shard is foreign: it comes from another run, other settings or "
                    "another place among the shards. Delete it and run again to rebuild it."
                )
        return cls(paths, headers)

    @classmethod
    def found_in(cls, folder: Path) -> "ShardSet":
        """The set that the case's memory was assembled from, or else the newest."""
        run_id = read_header(folder / "full_order.nc")["run_id"]
        if (folder / "memory.nc").exists():
            memory = read_header(folder / "memory.nc")
            return cls.checked(folder, int(memory["shards"]), run_id, memory["kernel_fingerprint"])
        counts = shard_counts(folder)
        if not counts:
            raise ResultError(f"{folder / 'kernel'}: it holds no shard. Run the workflow first.")
        newest = max(counts, key=lambda path: path.stat().st_mtime)
        return cls.checked(folder, counts[newest], run_id, read_header(newest)["fingerprint"])
