"""The settings of a scenario that repeats an old detailed run."""

from dataclasses import astuple
from typing import Any

from engine.waves.materials import Materials
from ground.models import LONG_AGO, VelocityModel
from ground.structures import store_structure
from scenarios.models import Fault, FaultPlane, Run, SourceCase
from scenarios.waves.frozen import characterised_source, waves_of


def _case(run: Run, fault: Fault) -> SourceCase:
    source, about = characterised_source(run.frozen), waves_of(run.frozen)["case"]
    for case in fault.cases.filter(name=about["name"]):
        if case.source() == source:
            return case
    same_rake = len(set(source.rakes_deg)) == 1
    if not same_rake:  # only a copy of the fault lacks them
        for plane, rake_deg in zip(fault.planes.all(), source.rakes_deg, strict=True):
            FaultPlane.objects.filter(pk=plane.pk, rake_deg=None).update(rake_deg=rake_deg)
    values = SourceCase.placement(source) | {
        "moment": SourceCase.Moment.STATED,
        "m0_nm": source.m0_nm,
        "long_fault": source.long_fault,
        "rake_deg": source.rakes_deg[0] if same_rake else None,
        "notes": about["notes"],
    }
    return fault.cases.update_or_create(
        name=f"{about['name'][:80]} @{run.pk}".strip(), defaults=values
    )[0]


def _model(run: Run) -> VelocityModel:
    from scenarios.results import waves

    about, layers = waves_of(run.frozen)["model"], waves_of(run.frozen)["layers"]
    for model in VelocityModel.objects.filter(pk=about["id"], digest=layers["digest"]):
        materials, flat_top_m = model.layering()
        if (materials.to_json(), flat_top_m) == (layers["materials"], layers["flat_top_m"]):
            return model
    facts = {
        "credit": about["credit"],
        "notes": about["notes"],
        "is_sample": about["is_sample"],
        "is_regional": False,
    }
    copy, is_new = VelocityModel.objects.get_or_create(
        name=f"{about['name'][:180]} @{run.pk}", defaults=facts
    )
    if is_new:
        # Every run's command loads this module, and few need the readers.
        from imports.formats.structure import LayerRecord, StructureRecord

        materials = Materials.from_json(layers["materials"])
        tops_m = [None] * (len(materials) - len(layers["flat_top_m"])) + layers["flat_top_m"]
        records = [LayerRecord(*row) for row in zip(tops_m, *astuple(materials), strict=True)]
        store_structure(copy, StructureRecord(records, waves.tops(run)))
        VelocityModel.objects.filter(pk=copy.pk).update(imported_at=LONG_AGO)
    return copy


def wave_settings(run: Run, fault: Fault) -> dict[str, Any]:
    frozen = waves_of(run.frozen)
    settings = {name: value for name, value in frozen["settings"].items() if value is not None}
    return settings | {
        "preset": run.method,
        "case": _case(run, fault),
        "velocity_model": _model(run),
        "sites": frozen["sites"],
    }
