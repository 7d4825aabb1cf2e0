"""The jobs that calibrate a case's closed models and try them on unseen runs."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from mzlib.errors import InputError, MzlibError
from mzlib.inputs import systems
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.settings.case import Case
from mzlib.inputs.settings.checking import SettingError
from mzlib.inputs.settings.closures import BUILT_IN_MODELS
from mzlib.inputs.settings.study import Study
from mzlib.inputs.settings.trials import (
    UnseenCase,
    built_in_models,
    model_names,
    require_unseen,
    spelt,
    unseen_cases,
)
from mzlib.outputs.figures.catalogue import CLOSURE_FIGURES, figure_files
from mzlib.outputs.files.closures import coefficients_file, comparison_file
from mzlib.outputs.files.layout import RESULTS
from mzlib.study.assembly.plan import assembly
from mzlib.study.full_order.plan import full_order
from mzlib.study.planning.cost import Cost, full_order_cost, kernel_cost
from mzlib.study.planning.fingerprint import code_digest, user_digest
from mzlib.study.planning.job import Job

_COMPILING_SECONDS = 15
# What it takes to tune the baselines of a PDE, in full-order runs.
_RUNS_OF_A_SEARCH = 80
# And to choose among the fits of a kernel.
_RUNS_OF_FITS = 15


def final_jobs(study: Study, names: list[str]) -> list[Job]:
    """For those of these cases that set `closures`."""
    return [
        planner(study, name)
        for name in names
        if study.cases[name].closures
        for planner in (table, figures)
    ]


@cache
def calibration(study: Study, name: str) -> Job:
    """It is told nothing of `closures`, so no test run can reach the coefficients."""
    case = _with_closures(study, name)
    return Job(
        "calibration",
        name,
        [coefficients_file(RESULTS / name)],
        [full_order(study, name), assembly(study, name)],
        case.model_dump(mode="json", exclude={"closures"}),
        depends_on=code_digest(*built_in_models(case).values()),
        cost=_calibration_cost(case),
    )


@cache
def trial(study: Study, name: str, test: str) -> Job:
    tests, models = _tests(study, name), model_names(study.cases[name])
    if test not in tests:
        raise InputError(f"case `{name}` has no test run `{test}`. It has: {', '.join(tests)}.")
    unseen = tests[test].case
    return Job(
        "closure_test",
        name,
        [comparison_file(RESULTS / name, test)],
        [full_order(study, name), calibration(study, name)],
        unseen.model_dump(mode="json", exclude={"kernel", "quadrature", "closures"}),
        {"test": test, "title": spelt(tests[test].varied), "models": models},
        user_digest([*unseen.files(), *_own_files(study.cases[name])]),
        _cost(unseen, full_runs=2 + len(models)),
        label=f"test-{test}",
    )


@cache
def table(study: Study, name: str) -> Job:
    tests = _tests(study, name)
    return Job(
        "closure_table",
        name,
        [RESULTS / name / "closures.csv"],
        [calibration(study, name), *(trial(study, name, test) for test in tests)],
        arguments={"tests": {test: unseen.varied for test, unseen in tests.items()}},
        cost=Cost(seconds=1),
    )


@cache
def figures(study: Study, name: str) -> Job:
    titles = {test: spelt(unseen.varied) for test, unseen in _tests(study, name).items()}
    return Job(
        "closure_figures",
        name,
        [path for figure in CLOSURE_FIGURES for path in figure_files(name, figure)],
        table(study, name).needs,
        arguments={"titles": titles, "is_field": study.cases[name].has_cut_off},
    )


def try_inputs(study: Study, name: str) -> None:
    """Load the user's closures, and build each test run that reads files, before any job."""
    from mzlib.inputs.building.own_closure import OwnFunction

    try:
        for reference in _own_models(study.cases[name]):
            OwnFunction.load(reference)
        for unseen in unseen_cases(study.cases[name]).values():
            if unseen.case.files():
                systems.build(unseen.case)
    except MzlibError as error:
        raise InputError(f"{study.source}: case `{name}`: {error}") from None


def _own_models(case: Case) -> list[Reference]:
    names = [name for name in model_names(case) if name not in BUILT_IN_MODELS]
    return [Reference.parse(name, case.folder) for name in names]


def _own_files(case: Case) -> list[Path]:
    return [reference.path for reference in _own_models(case)]


@cache
def _tests(study: Study, name: str) -> dict[str, UnseenCase]:
    case = _with_closures(study, name)
    tests = unseen_cases(case)
    try:
        for test in tests.values():
            require_unseen(case, test)
    except SettingError as error:
        raise InputError(f"{study.source}: case `{name}`: {error}") from None
    return tests


def _with_closures(study: Study, name: str) -> Case:
    if not study.cases[name].closures:
        raise InputError(
            f"case `{name}` does not set `closures`. Add them, such as "
            "closures: {test: {phase_seed: [2, 4]}}."
        )
    return study.cases[name]


def _calibration_cost(case: Case) -> Cost:
    if not case.has_cut_off:
        runs, kernels = _cost(case, 4 + _RUNS_OF_FITS), kernel_cost(case)
        return replace(
            runs, seconds=runs.seconds + kernels.seconds, memory=max(runs.memory, kernels.memory)
        )
    size = case.size()
    share = 1.0 if case.resolves_first_waves else size.resolved / size.unknowns
    return _cost(case, 3 + share * _RUNS_OF_A_SEARCH)


def _cost(case: Case, full_runs: float) -> Cost:
    """A closed model is counted as a full-order run, which few of them exceed."""
    run = full_order_cost(case, False)
    compiling = _COMPILING_SECONDS * case.has_cut_off
    # Beside the calibration's run it holds a test run, a model's, and their differences.
    memory = run.memory + 200e6 + 3 * run.disk
    return replace(run, seconds=compiling + full_runs * run.seconds, memory=memory, disk=1e6)
