from functools import partial

from mzlib.study.driver.hooks import Hooks
from mzlib.study.driver.rules import Plan, job_command, one_of, study_of
from mzlib.outputs.figures import catalogue
from mzlib.study.figures import plan as figures
from mzlib.study.planning import goals

study = study_of(workflow)
plan = Plan(workflow, study)
hooks = Hooks(plan)

# A job gets its settings and their fingerprint as `params.order`, so a change in either reruns it.
JOB = job_command(plan.config)
# Ctrl-C reaches it as SIGTERM, since a Python that is still starting would print a traceback.
RUN_JOB = "trap 'kill $! 2>/dev/null; wait $!' INT; printf %s {params.order:q} | {JOB} & wait $!"
RUN_JOB_ON_CORES = "; ".join(["export MZLIB_CORES={threads} OMP_NUM_THREADS=1", RUN_JOB])


def figure_pair(files, category, label):
    """A figure's PNG, which `snakemake --report` shows, and its PDF."""
    png, pdf = map(str, files)
    return [report(png, category=category, labels={"figure": label}), pdf]


wildcard_constraints:
    case=one_of([*study.cases, *study.variant_names()]),
    sweep=one_of(study.sweeps),
    number=r"[1-9]\d*",
    total=r"[1-9]\d*",
