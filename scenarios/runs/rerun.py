"""An old run against today's data: what has changed since, and a scenario that repeats it."""

from dataclasses import astuple
from typing import Any

import numpy as np
from django.db import transaction
from django.utils.translation import gettext as _

from engine.messages import Refusal
from ground.areas import boundaries_stamp
from ground.cells import store_cells
from ground.models import LONG_AGO, GroundModel
from imports.formats.ground import NO_LANDFORM
from scenarios.consequences.rerun import damage_changes, damage_settings
from scenarios.models import Run, Scenario
from scenarios.results.quantities import cell_quantities
from scenarios.runs.start import freeze, ground_for
from scenarios.shaking.registry import kind_of
from scenarios.snapshot import Snapshot


def _same_ground(run: Run, ground: GroundModel) -> bool:
    then = run.frozen.ground_id, run.provenance["ground"]["revision"]
    return then == (ground.pk, ground.revision)


def _decisive_parts(snapshot: Snapshot) -> dict[str, object]:
    """What decides the shaking, under the label that staff know it by."""
    waves: Any = snapshot.waves or {}
    sources = [snapshot.source] if snapshot.source else snapshot.sources
    return {
        _("Source"): [each.source for each in sources],
        _("Imported intensity map"): snapshot.imported and snapshot.imported["digest"],
        _("Method of calculation"): (
            snapshot.method,
            snapshot.procedures,
            snapshot.added_terms(),
            waves.get("settings"),
            waves.get("sites"),
        ),
        _("Source case"): waves.get("source"),
        _("Velocity model"): waves.get("layers"),
        _("Area"): snapshot.area,
        _("Observations"): snapshot.observations,
    }


@transaction.atomic
def changes_since(run: Run, scenario: Scenario) -> list[str]:
    """The inputs of a scenario that are no longer what a finished run had."""
    try:
        ground = ground_for(scenario)
        _source, snapshot = freeze(scenario, ground)
        stamp = boundaries_stamp(run.frozen.area, ground)
    except Refusal:
        return [_("Inputs that are now missing")]
    then, now = _decisive_parts(run.frozen), _decisive_parts(Snapshot.from_json(snapshot.to_json()))
    differs = {label: part != now[label] for label, part in then.items()} | {
        _("Mesh size"): scenario.mesh != run.mesh,
        _("Ground model"): not _same_ground(run, ground),
        _("Municipal boundaries"): stamp != run.provenance["boundaries"]["stamp"],
        **damage_changes(run, scenario, ground),
    }
    return [label for label, changed in differs.items() if changed]


def _ground_as_it_was(run: Run) -> GroundModel | None:
    """The run's ground model if it is unchanged, or else a copy restored from the run's cells."""
    from scenarios.results import read  # SQLAlchemy is slow to load

    if not run.ground_name:  # an imported map needs none
        return None
    ground = GroundModel.objects.filter(pk=run.frozen.ground_id).first()
    if ground and _same_ground(run, ground):
        return ground
    is_sample = any(warning["code"] == "sample_ground" for warning in run.warnings)
    facts = {"mesh": run.mesh, "credit": run.provenance["ground"]["credit"], "is_sample": is_sample}
    ground, is_new = GroundModel.objects.get_or_create(
        name=f"{run.ground_name[:180]} @{run.pk}", defaults=facts | {"imported_at": LONG_AGO}
    )
    if is_new:
        has_landform = any(quantity.name == "landform" for quantity in cell_quantities(run))
        cells = read.all_cells(run, ["avs30", "landform"] if has_landform else ["avs30"])
        codes = cells.get("landform", np.full(len(cells["key"]), np.nan))
        store_cells(
            ground, cells["key"], cells["avs30"], np.nan_to_num(codes, nan=NO_LANDFORM).astype(int)
        )
        GroundModel.objects.filter(pk=ground.pk).update(imported_at=LONG_AGO)
    return ground


@transaction.atomic
def scenario_from(run: Run) -> Scenario:
    """A new scenario that repeats a run. An input that has since changed is restored as a copy.

    An earthquake, facilities and boundaries are today's; `changes_since` says if they differ.
    """
    area, settings = run.frozen.area, kind_of(run).scenario_settings(run)
    faults = settings.pop("faults", ())
    scenario = Scenario.objects.create(
        name=_("%(name)s (from run #%(run)s)") % {"name": run.scenario_name[:250], "run": run.pk},
        purpose=run.reason,
        area_codes=list(area.codes),
        box_deg=list(astuple(area.box)) if area.box else None,
        mesh=run.mesh,
        ground=_ground_as_it_was(run),
        **settings,
        **damage_settings(run),
    )
    scenario.faults.set(faults)
    return scenario
