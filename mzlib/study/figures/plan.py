"""The jobs that draw figures."""

from functools import cache
from pathlib import Path

from mzlib.inputs.settings.study import Study, require_goal
from mzlib.outputs.figures import catalogue
from mzlib.study.assembly.plan import assembly
from mzlib.study.planning.cost import Cost
from mzlib.study.planning.job import Job, with_needs
from mzlib.study.tables import plan as tables


@cache
def case_figures(study: Study, name: str) -> Job:
    files = [catalogue.figure_files(name, figure) for figure in catalogue.CASE_FIGURES]
    return _drawing_of_cases(study, "case_figures", name, files, [name])


@cache
def sweep_figures(study: Study, name: str) -> Job:
    table = tables.scaling(study, name)
    outputs = [
        path for fig in catalogue.SWEEP_FIGURES for path in catalogue.figure_files(name, fig)
    ]
    return Job("sweep_figures", name, outputs, [table, *table.needs], arguments=table.arguments)


@cache
def paper_figures(study: Study, group: str) -> Job:
    """One job draws all figures of a group, since it then loads matplotlib and the case once."""
    require_goal(study, "paper")
    numbers = list(catalogue.PAPER_GROUPS[group])
    cases = {"odes": list(catalogue.ODE_CASES), "scaling": []}.get(group, [group])
    files = [catalogue.paper_files(number) for number in numbers]
    job = _drawing_of_cases(study, "paper_figures", "", files, cases)
    job.arguments, job.label = {"numbers": numbers}, f"figures-{group}"
    if group == "scaling":
        table = tables.scaling(study, group)
        job.needs = [table, *table.needs]
        job.arguments |= table.arguments
    return job


def paper(study: Study) -> list[Job]:
    return [paper_figures(study, group) for group in catalogue.PAPER_GROUPS]


def _drawing_of_cases(
    study: Study, module: str, name: str, files: list[tuple[Path, Path]], cases: list[str]
) -> Job:
    assemblies = [assembly(study, case) for case in cases]
    needs = with_needs(assemblies)
    cost = Cost(memory=max((job.cost.memory for job in assemblies), default=Cost().memory))
    return Job(module, name, [path for pair in files for path in pair], needs, cost=cost)
