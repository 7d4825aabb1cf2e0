"""The jobs that check the paper's claims, and that compare the kernel methods on a case."""

from functools import cache

from mzlib.errors import InputError
from mzlib.inputs.settings.case import exact_refusal
from mzlib.inputs.settings.study import Study, require_goal
from mzlib.outputs.figures.catalogue import KERNEL_PAIR_FILES, methods_files
from mzlib.outputs.files.layout import CLAIMS_FILE
from mzlib.study.assembly.plan import assembly
from mzlib.study.planning.job import Job, with_needs


@cache
def claims(study: Study) -> Job:
    require_goal(study, "paper")
    cases = [assembly(study, name) for name in study.case_names(["paper"])]
    arguments = {"scaling": list(study.sweeps["scaling"].members)}
    # The kernels that are drawn come from the shards.
    needs = with_needs(cases)
    return Job("claims", "", [CLAIMS_FILE, *KERNEL_PAIR_FILES], needs, arguments=arguments)


@cache
def methods(study: Study, name: str) -> Job:
    """Sets a case beside its variants: the same run, by each other method that can take it."""
    if "/" in name:
        raise InputError(
            f"`trust` compares the cases of a config, and `{name}` is not one of them."
        )
    case = study.cases[name]
    size, by_method = case.size(), {case.kernel.method: name}
    for variant, settings in study.variants(name).items():
        method = settings.kernel.method
        if method != "exact" or not exact_refusal(size.resolved, size.is_complex, size.is_timed):
            by_method[method] = variant
    cases = [assembly(study, each) for each in by_method.values()]
    return Job(
        "methods",
        f"trust/{name}",
        list(methods_files(name)),
        with_needs(cases),
        arguments={"case": name, "methods": by_method},
    )


def final_jobs(study: Study) -> list[Job]:
    jobs = [methods(study, name) for name in study.parts(["trust"])]
    return jobs if study.missing_for("paper") else [claims(study), *jobs]
