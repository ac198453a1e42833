"""A run's faults and its method, as the settings of a scenario that repeats it."""

from dataclasses import replace
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from engine.method import NATIONAL, PRESETS, STANDARD, Method
from engine.sources import Source
from imports.formats.faults import FaultRecord
from imports.formats.reading import Place
from scenarios.faults import store_fault
from scenarios.models import Fault, FittedAmplification, Run
from scenarios.models.learned import LearnedCalibration
from scenarios.shaking.sediments import model_as_it_was
from scenarios.snapshot import FrozenCalibration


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


def _method_fields(method: Method, run: Run) -> dict[str, Any]:
    """The fields of a MethodChoice that give a method. A copy is named after the run."""
    preset = NATIONAL if method.national_scatter else STANDARD
    settings: dict[str, Any] = {
        name: getattr(method, name) for name in ("attenuation", "intensity", "cap_mw")
    }
    settings |= {
        "preset": preset,
        "deep": "" if method.deep == PRESETS[preset].deep else method.deep,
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


def _calibration_as_it_was(run: Run, frozen: FrozenCalibration) -> LearnedCalibration:
    """The stored calibration that has the run's terms, or else a copy restored from the run."""
    finished = LearnedCalibration.objects.finished()
    if same := finished.filter(about=frozen["about"], terms=frozen["terms"]).first():
        return same
    name = f"{frozen['name'][:170]} @{run.pk}"
    while finished.filter(name=name).exists():
        name += "b"
    return LearnedCalibration.objects.create(
        name=name,
        terms=frozen["terms"],
        about=frozen["about"],
        status=LearnedCalibration.Status.DONE,
        finished_at=timezone.now(),
        **_method_fields(Method.from_json(frozen["about"]["method"]), run),
        **LearnedCalibration.started_by(None),
    )


def method_settings(run: Run) -> dict[str, Any]:
    """The fields of a scenario that choose the run's relations, and the terms added to them."""
    frozen = run.frozen
    if run.method in PRESETS and PRESETS[run.method] == frozen.method:
        return {"preset": run.method}
    settings = _method_fields(frozen.method, run)
    if frozen.calibration:
        settings["calibration"] = _calibration_as_it_was(run, frozen.calibration)
    if frozen.sediments:
        settings["velocity_model"] = model_as_it_was(run, frozen.sediments)
    return settings
