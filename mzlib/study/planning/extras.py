"""Targets beyond `run`, such as `snakemake closures`, share the one report with it."""

from collections.abc import Collection

from mzlib.errors import MzlibError
from mzlib.inputs.settings.study import Study
from mzlib.outputs.files.atomic import UnreadableError
from mzlib.outputs.files.layout import TRUST_PAGE
from mzlib.study.planning.goals import jobs_for
from mzlib.study.planning.job import with_needs

EXTRAS = ("closures", "trust")


def entries_shown(study: Study, targets: Collection[str]) -> list[str]:
    """What these targets ask for, and whatever else is up to date already.

    So an extra target builds nothing of `run`, a plain run builds no extra, and neither drops
    the other's results from the report.
    """
    targets = {"trust" if target == str(TRUST_PAGE) else target for target in targets}
    asked = [target for target in EXTRAS if target in targets]
    if not asked or len(asked) < len(targets):
        asked += study.run
    entries = dict.fromkeys([*study.run, *EXTRAS])
    return [entry for entry in entries if entry in asked or _is_built(study, entry)]


def _is_built(study: Study, entry: str) -> bool:
    try:
        final = jobs_for(study, entry)
        if not all(path.exists() for job in final for path in job.outputs):
            return False
        outputs = ((job, path) for job in with_needs(final) for path in job.outputs)
        return all(path.exists() and job.fault(path, study.folder) is None for job, path in outputs)
    except UnreadableError:
        raise
    except MzlibError:
        return False
