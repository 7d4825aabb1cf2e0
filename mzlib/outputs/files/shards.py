"""Kernel shards: the sums over their seeds, and as many solved kernels as may be kept."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mzlib.errors import ResultError
from mzlib.kernels.block import Block
from mzlib.kernels.gaps import NODES
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.memory.sums import Sums
from mzlib.numerics.arrays import Array
from mzlib.outputs.files.layout import shard_counts, shard_file
from mzlib.outputs.files.netcdf import as_real, read, read_header
from mzlib.outputs.files.thinning import restored, thinned
from mzlib.stages.cost import SINGLE_TOLERANCE
from mzlib.stages.table import Table, Variable

SINGLE_RANGE = (1e-25, 1e25)
_SINGLE = {"f": np.float32, "c": np.complex64}


class Keeper:
    """Gathers for `load_kernel` some solved kernels, and how each seed follows from them."""

    def __init__(self, seeds: Seeds, tolerance: float, room: float) -> None:
        """`room` is in bytes."""
        self._seeds, self._tolerance, self._room = seeds, tolerance, room
        self._kept: list[Array] = []
        self._is_single, self._values, self._number = True, 0, seeds.state.dtype
        self._rows, self._places = 0, np.zeros((4, len(seeds)), int)
        self._substeps = np.ones(len(seeds), int)
        self._sources = np.zeros((len(seeds), NODES), np.int32)
        self._weights, self._checks = np.zeros((len(seeds), NODES)), np.zeros((len(seeds), 2))

    def keep(self, kernel: SeedKernel) -> None:
        seed = self._seeds.snapshot.searchsorted(kernel.snapshot)
        self._substeps[seed] = kernel.substeps
        if self._room <= 0:
            return
        rows, spacing = thinned(kernel.values, self._tolerance)
        peaks = np.abs(as_real(rows)).max(axis=0)
        fits = (peaks == 0) | (SINGLE_RANGE[0] < peaks) & (peaks < SINGLE_RANGE[1])
        is_single = rows.real.dtype == np.float32 or (
            self._tolerance >= SINGLE_TOLERANCE and fits.all()
        )
        self._is_single &= bool(is_single)
        self._values += rows.size
        number = _SINGLE[rows.dtype.kind] if self._is_single else np.result_type(rows, float)
        if self._values * np.dtype(number).itemsize > self._room:
            self._room = 0
        else:
            self._number = np.dtype(number)
            self._places[:, seed] = self._rows, len(rows), len(kernel.values), spacing
            self._kept.append(rows.copy())
            self._rows += len(rows)

    def note(self, block: Block) -> None:
        seeds, count = self._seeds.snapshot.searchsorted(block.snapshot), block.sources.shape[1]
        self._sources[seeds] = block.snapshot[:, np.newaxis]
        self._sources[seeds, :count] = block.owners[block.sources]
        self._weights[seeds, :count] = block.weights
        self._places[2, seeds] = block.lengths
        for column, lags in enumerate(checked_lags(block.lengths, self._seeds.lag_counts[seeds])):
            values = block.each_at(np.arange(len(seeds)), lags)
            self._checks[seeds, column] = np.abs(values).max(axis=1)

    def table(self) -> Table:
        seeds, (first_row, rows, lags, spacing) = self._seeds, self._places
        columns = {
            "snapshot": (seeds.snapshot, "index in the full-order run, from 0"),
            "seed_time": (seeds.time, "time of the seed"),
            "first_row": (first_row, "row of lag 0"),
            "rows": (rows, "rows stored, if any"),
            "lags": (lags, "lags until the kernel has died out"),
            "spacing": (spacing, "lags between rows, away from both ends"),
            "range": (seeds.lag_counts, "lags that the memory integral needs"),
            "substeps": (self._substeps, "parts into which a step was divided"),
        }
        kernel = np.concatenate(self._kept or [seeds.state[:0]], dtype=self._number)
        variables = {name: Variable(("seed",), *column) for name, column in columns.items()} | {
            "kernel": Variable(("row", "mode"), kernel, "K, seed after seed, lag after lag"),
            "sources": Variable(("seed", "node"), self._sources, "snapshots interpolated from"),
            "weights": Variable(("seed", "node"), self._weights, "their weights"),
            "checks": Variable(("seed", "check"), self._checks, "largest |K| at two lags"),
        }
        return Table(variables, {"lag_step": seeds.lag_step})


def checked_lags(lengths: Array, needed: Array) -> tuple[Array, Array]:
    """Where a kernel that is solved anew must agree with the one that was summed."""
    return 0 * lengths, np.minimum(lengths // 8, needed - 1)


def sums_table(sums: Sums) -> Table:
    variables = {}
    for name, (places, rows) in sums.pieces().items():
        if len(places):
            dims = f"{name}_row", f"{name}_column"
            variables[f"sum_{name}"] = Variable(dims, rows, "a running sum, where it is not zero")
            variables[dims[0]] = Variable(dims[:1], places, "the rows of that sum")
    return Table(variables, {"facts": json.dumps(sums.facts())}, sorted(sums.warnings))


def add_shard(sums: Sums, file: Any) -> None:
    names = [name.removeprefix("sum_") for name in file.variables if name.startswith("sum_")]
    pieces = {name: (read(file[f"{name}_row"]), read(file[f"sum_{name}"])) for name in names}
    sums.merge(pieces, json.loads(file.facts), json.loads(file.warnings))


class StoredKernel(NamedTuple):
    """Where one seed's kernel lies in `kernel(row, mode)`."""

    first_row: int
    rows: int
    lags: int
    spacing: int

    def values(self, stored: Any) -> Array:
        """K (lag, m)"""
        rows = read(stored, slice(self.first_row, self.first_row + self.rows))
        return restored(rows, self.lags, self.spacing)


def stored_kernels(file: Any) -> list[StoredKernel]:
    columns = (read(file[name]).tolist() for name in StoredKernel._fields)
    return list(map(StoredKernel, *columns))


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
