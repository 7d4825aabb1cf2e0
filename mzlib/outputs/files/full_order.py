"""full_order.nc"""

import hashlib
import json
from pathlib import Path
from typing import Any

from mzlib.dynamics.full_order import Run
from mzlib.dynamics.split import Basis, Selection, Split
from mzlib.outputs.files.netcdf import opened, read
from mzlib.stages.picture import picture_from, picture_variables
from mzlib.stages.table import Table, Variable


def run_id(run: Run) -> str:
    """Ties kernels to their run. A chaotic run differs between machines for equal settings."""
    return hashlib.sha256(run.time.tobytes() + run.u.tobytes()).hexdigest()[:16]


def run_table(run: Run) -> Table:
    variables = {
        "time": Variable(("time",), run.time, "time"),
        "mode": Variable(("mode",), run.split.modes, "resolved mode"),
        "u": Variable(("time", "mode"), run.u, "the resolved state"),
        "subgrid": Variable(("time", "mode"), run.subgrid, "the exact subgrid term w"),
        "start": Variable(("unknown",), run.start, "the whole first state"),
        **picture_variables(run.picture),
    }
    if isinstance(run.split, Basis):
        variables["basis"] = Variable(("unknown", "mode"), run.split.vectors, "resolved vectors")
    elif isinstance(run.split, Selection):
        variables["index"] = Variable(("mode",), run.split.indices, "place in the state, from 0")
    if isinstance(run.split, Basis) and run.split.duals is not None:
        variables["dual"] = Variable(("unknown", "mode"), run.split.duals, "weights times basis")
    if run.split.origin is not None:
        variables["reference"] = Variable(("unknown",), run.split.origin, "the states' origin")
    if run.envelope is not None:
        variables["envelope"] = Variable(("unknown",), run.envelope, "largest size in the run")
    if run.states is not None:
        variables["states"] = Variable(("time", "unknown"), run.states, "the whole state")
    attributes = {"run_id": run_id(run), "lag_step": run.lag_step, "substeps": run.substeps}
    if run.measures:
        variables |= {name: Variable(*measure) for name, measure in run.measures.items()}
        attributes["measures"] = " ".join(run.measures)
    return Table(variables, attributes, run.warnings)


def read_run(path: Path, with_states: bool = False) -> Run:
    with opened(path) as file:
        picture = picture_from(lambda name: read(file[name]), "field" in file.variables)
        return Run(
            _read_split(file),
            read(file["time"]),
            float(file.lag_step),
            read(file["u"]),
            read(file["subgrid"]),
            read(file["start"]),
            picture,
            read(file["states"]) if with_states else None,
            int(file.substeps),
            json.loads(file.warnings),
            read(file["envelope"]) if "envelope" in file.variables else None,
            {
                name: (file[name].dimensions, read(file[name]), file[name].long_name)
                for name in getattr(file, "measures", "").split()
            },
        )


def _read_split(file: Any) -> Split:
    duals, origin = (
        read(file[name]) if name in file.variables else None for name in ("dual", "reference")
    )
    if "basis" in file.variables:
        return Basis(read(file["basis"]), read(file["mode"]), duals, origin)
    size = len(file.dimensions["unknown"])
    return Selection(read(file["index"]), size, read(file["mode"]), origin)
