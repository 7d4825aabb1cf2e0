"""Runs a study's jobs in this process, for tests that need results but not Snakemake."""

import json
from contextlib import chdir
from importlib import import_module

import yaml

from mzlib.errors import MzlibError
from mzlib.inputs.settings.document import read_document
from mzlib.inputs.settings.study import check_study
from mzlib.outputs.files import logs
from mzlib.study.order import Order, job_module
from mzlib.study.planning import goals

NUMBERS = ("full_order", "kernel", "assembly", "scaling")
USERS_MODEL = {
    "system": "python",
    "rhs": "model.py:rhs",
    "initial": [1, 0],
    "m": 1,
    "dt": 0.1,
    "t_final": 6,
}


def build(folder, config, modules=NUMBERS):
    """Runs the planned jobs of these modules. A case that fails is logged and goes no further."""
    path = folder / "config.yaml"
    path.write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")
    study, failed = check_study(read_document(path)), set()
    with chdir(folder):
        for job in goals.everything(study):
            if job.module in modules and job.name not in failed:
                order = Order.of(json.loads(job.order()), folder)
                try:
                    import_module(job_module(job.module)).run(order)
                except MzlibError as error:
                    logs.append(job.log, f"started\n{logs.FAILED}{error}")
                    failed.add(job.name)
    return study
