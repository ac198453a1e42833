"""The probabilities of a run's faults: frozen with the run, and stated among its conditions."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from scenarios.faults.probabilities import describe, probabilities_of
from scenarios.models import Fault, Run
from scenarios.results.origins import files_of
from scenarios.shaking.base import Facts
from scenarios.snapshot import Origin


def frozen_origin(faults: Sequence[Fault]) -> Origin:
    """Return the faults' probabilities, and the files that they and the faults came from."""
    by_code = {fault.code: known for fault in faults if (known := probabilities_of(fault))}
    imports = [fault.origin_id for fault in faults]
    imports += [each.get("import_id") for known in by_code.values() for each in known]
    origin = Origin(mj=None, notes="", files=files_of(imports))
    if by_code:
        origin["probabilities"] = by_code
    return origin


def probability_facts(run: Run) -> Facts:
    """Return the line that gives every case of one fault, or the first of each of several."""
    by_code = run.frozen.origin.get("probabilities", {})
    if not run.frozen.sources:
        lines = [describe(each) for known in by_code.values() for each in known]
    else:
        lines = [
            f"{source.code} {source.name}: {describe(by_code[source.code][0])}"
            for source in run.frozen.sources
            if source.code in by_code
        ]
    return [(_("Probability in 30 years"), "\n".join(lines))]
