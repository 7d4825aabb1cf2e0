"""The jobs behind each entry of `run`."""

from contextlib import suppress
from functools import cache

from mzlib.errors import MzlibError
from mzlib.inputs.settings.study import GOALS, Study, require_goal
from mzlib.study.assembly.plan import assembly
from mzlib.study.closures import plan as closures
from mzlib.study.figures import plan as figures
from mzlib.study.planning.job import Job, with_needs
from mzlib.study.report.plan import report as report_of
from mzlib.study.tables import plan as tables
from mzlib.study.trust import plan as trust


def jobs_for(study: Study, entry: str) -> list[Job]:
    """The final jobs of a case, a sweep or a goal such as `paper`."""
    if entry in GOALS:
        require_goal(study, entry)
    jobs = []
    for part in study.parts([entry]):
        if part in study.sweeps:
            jobs += [tables.scaling(study, part)]
        else:
            jobs += [assembly(study, part)]
    if entry == "paper":
        jobs += [*figures.paper(study), trust.claims(study)]
    elif entry == "trust":
        jobs += trust.final_jobs(study)
    elif entry in study.sweeps:
        jobs += [figures.sweep_figures(study, entry)]
    elif entry in study.cases:
        jobs += [figures.case_figures(study, entry)]
    if entry == "closures" or entry not in GOALS:
        jobs += closures.final_jobs(study, study.case_names([entry]))
    return jobs


@cache
def report(study: Study) -> Job:
    final = [job for entry in study.shown for job in jobs_for(study, entry)]
    return report_of(study, [*final, tables.summary(study)])


def everything(study: Study) -> list[Job]:
    """Every job of a plain run. Shards count too, so that a missing one is rebuilt."""
    return with_needs([report(study)])


def every_possible(study: Study) -> list[Job]:
    """Every job that some target could ask for, needs first."""
    final = [report(study)]
    for entry in (*study.cases, *study.sweeps, *GOALS):
        with suppress(MzlibError):
            final += jobs_for(study, entry)
    return with_needs(final)
