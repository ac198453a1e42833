"""A run's faults and its method, as the settings of a scenario that repeats it."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from engine.method import PRESETS
from engine.sources import Source
from imports.formats.faults import FaultRecord
from imports.formats.reading import Place
from scenarios.faults import store_fault
from scenarios.models import Fault, FittedAmplification, Run


def fault_as_it_was(
    run: Run, code: str, name: str, source: Source, *, any_mw: bool = False
) -> Fault:
    """The stored fault if it is still the run's source, or else a copy restored from the run."""
    copy_code = f"{code[:35]}@{run.pk}"
    for candidate in Fault.objects.filter(code__in=[code, copy_code]).order_by("code"):
        mw = source.mw if any_mw else candidate.mw
        if replace(candidate.source(), mw=mw) == source:
            return candidate
    while Fault.objects.filter(code=copy_code).exists():
        copy_code += "b"
    fault = Fault(notes=_("As it was in run #%(run)s.") % {"run": run.pk})
    store_fault(fault, FaultRecord(copy_code, name or code, source, Place()), origin=None)
    return fault


def method_settings(run: Run) -> dict[str, Any]:
    """The fields of a scenario that choose the run's relations."""
    method = run.frozen_method()
    if run.method in PRESETS and PRESETS[run.method] == method:
        return {"preset": run.method}
    settings: dict[str, Any] = {
        name: getattr(method, name) for name in ("attenuation", "intensity", "cap_mw")
    }
    if not method.fitted_amplification:
        return settings | {"amplification": method.amplification}
    relation = dict(method.fitted_amplification)
    name = f"{relation.pop('name')[:180]} @{run.pk}"
    fitted = FittedAmplification.objects.filter(relation=relation).first()
    return settings | {
        "fitted_amplification": fitted
        or FittedAmplification.objects.create(name=name, relation=relation)
    }
