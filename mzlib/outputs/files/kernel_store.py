"""Any seed's kernel from a case's results: as stored, by interpolation, or solved anew."""

import json
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np

from mzlib.errors import MzlibError, ResultError
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.numerics.arrays import Array
from mzlib.outputs.files.full_order import read_run
from mzlib.outputs.files.netcdf import opened, read
from mzlib.outputs.files.shards import ShardSet, checked_lags, stored_kernels


class KernelStore:
    """Seeds are counted from 0, in the order of time."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._shards = folder, ShardSet.found_in(folder)
        self.header = self._shards.headers[0]
        self.settings = json.loads(self.header["settings"])
        parts = [self._index_of(shard, path) for shard, path in enumerate(self._shards.paths)]
        order = np.argsort(np.concatenate([part["snapshot"] for part in parts]))
        self._index = {
            key: np.concatenate([part[key] for part in parts])[order] for key in parts[0]
        }
        self.time, self.lag_counts = self._index["seed_time"], self._index["range"]

    def _index_of(self, shard: int, path: Path) -> dict[str, Array]:
        with opened(path) as file:
            self.modes = read(file["mode"])
            names = (
                "snapshot",
                "seed_time",
                "range",
                "rows",
                "lags",
                "sources",
                "weights",
                "checks",
            )
            index = {name: read(file[name]) for name in names if name in file.variables}
        count = len(index["snapshot"])
        # Format 1 stores every seed.
        own = {"sources": index["snapshot"][:, np.newaxis], "weights": np.ones((count, 1))}
        return own | index | {"shard": np.full(count, shard), "place": np.arange(count)}

    def kernels(self, seeds: Iterable[int]) -> Iterator[SeedKernel]:
        """In any order, each up to where it has died out or the memory no longer needs it."""
        index, seeds = self._index, np.array(list(seeds))
        sources = index["snapshot"].searchsorted(index["sources"])
        is_stored = (index["rows"][sources[seeds]] > 0).all(axis=1)
        for shard in np.unique(index["shard"][seeds[is_stored]]):
            with opened(self._shards.paths[shard]) as file:
                places = stored_kernels(file)
                node = lru_cache(32)(lambda at, places=places: places[at].values(file["kernel"]))
                for seed in seeds[is_stored & (index["shard"][seeds] == shard)]:
                    nodes = [
                        node(at)[: self.lag_counts[seed]] for at in index["place"][sources[seed]]
                    ]
                    shape = max(map(len, nodes)), len(self.modes)
                    values = np.zeros(shape, np.result_type(nodes[0], float))
                    for weight, kernel in zip(index["weights"][seed], nodes, strict=True):
                        if weight:
                            values[: len(kernel)] += weight * kernel
                    yield SeedKernel(int(index["snapshot"][seed]), values)
        if not is_stored.all():
            yield from self._solved(seeds[~is_stored])

    def _solved(self, seeds: Array) -> Iterator[SeedKernel]:
        from mzlib.inputs import systems
        from mzlib.inputs.settings.checking import check_case
        from mzlib.kernels import method_named
        from mzlib.stages.kernel import method_for

        fix = "Run the case again; with a larger `kernel.keep_mb`, its shards keep every kernel."
        opening = f"{self._folder}: this kernel was not kept, and solving it anew"
        try:
            case = check_case(self.settings, self._folder / self.header["config_folder"])
            problem, settings = systems.build(case), case.kernel
        except MzlibError as error:
            raise ResultError(f"{opening} needs the case's files: {error}") from None
        run = read_run(self._folder / "full_order.nc", method_named(settings.method).NEEDS_STATES)
        every = Seeds.of(run, settings.stride, settings.max_lag)
        if problem.start.shape != run.start.shape:
            raise ResultError(f"{opening} fails, since the model has changed. {fix}")
        for kernel in method_for(problem.system, run, settings).kernels(every[seeds]):
            seed = every.snapshot.searchsorted(kernel.snapshot)
            lags = checked_lags(self._index["lags"][seed], self.lag_counts[seed])
            sizes = np.pad(np.abs(kernel.values).max(axis=1), (0, int(lags[1])))
            miss = np.abs(sizes[list(lags)] - self._index["checks"][seed]).max()
            if not miss <= 10 * max(settings.tolerance, np.nan_to_num(kernel.error)) * sizes.max():
                raise ResultError(f"{opening} gives another: the model has changed since. {fix}")
            yield kernel
