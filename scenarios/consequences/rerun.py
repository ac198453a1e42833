"""An old run's damage inputs against today's."""

from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from engine.cells import Cells
from engine.mesh import MESHES, Box
from ground.exposure.counts import add_people, store_stock
from ground.models import LONG_AGO, BuildingStock, Counts, GroundModel, Population
from imports.formats.exposure.buildings import CELL, Stock
from scenarios.consequences.exposure import chosen_data, facilities_stamp, facilities_within
from scenarios.consequences.registry import freeze_consequences
from scenarios.models import CollapseCurves, Run, Scenario
from scenarios.options import NUMBERS, SETTINGS


def _has_facilities_now(run: Run) -> bool:
    from scenarios.results import read

    assert run.extent  # it is finished
    mesh, near = MESHES[run.mesh], facilities_within(Box(*run.extent.extent))
    keys = mesh.keys_at(*np.array(near.values_list("lat_deg", "lon_deg")).reshape(-1, 2).T)
    batches = read.cell_batches(run, ["avs30"], np.unique(keys // mesh.block_cells))
    return any(np.isin(keys, cells["key"]).any() for cells in batches)


def damage_changes(run: Run, scenario: Scenario, ground: GroundModel) -> dict[str, bool]:
    """For the label of each input of damage, whether the scenario now differs from the run."""
    then = run.frozen.damage
    if not (then and scenario.with_damage):
        return {_("Damage estimate"): bool(then) != scenario.with_damage}

    def differs(now: Counts | None, pk: int | None, name: str) -> bool:
        used = run.provenance.get(name)
        return (now and now.pk) != pk or bool(now and used and now.digest != used["digest"])

    population, stock = chosen_data(scenario, ground)
    facilities = run.provenance.get("facilities")
    return {
        _("Population"): differs(population, then["population_id"], "population"),
        _("Buildings"): differs(stock, then["stock_id"], "buildings"),
        _("Damage estimate"): scenario.damage_model() != run.frozen_damage_model()
        or freeze_consequences(scenario) != run.frozen.consequences,
        _("Intensity at facilities"): facilities["stamp"] != facilities_stamp()
        if facilities
        else _has_facilities_now(run),
    }


def _copy(run: Run, model: Any, name: str, column: str) -> Counts:
    """A copy of a population or a stock, restored from the run's own cells."""
    from scenarios.results import read

    about = run.provenance[name]
    copy = model(
        name=f"{about['name'][:180]} @{run.pk}",
        credit=about["credit"],
        is_sample=about["is_sample"],
    )
    if made_before := model.objects.filter(name=copy.name).first():
        return made_before
    stored = read.all_cells(run, [column])
    cells = Cells(MESHES[run.mesh], stored["key"], np.atleast_2d(stored[column]))
    if model is Population:
        add_people(copy, cells)
    else:
        store_stock(copy, Stock(run.building_classes, about["counted"], CELL, {}, cells))
    model.objects.filter(pk=copy.pk).update(imported_at=LONG_AGO)
    return copy


def damage_settings(run: Run) -> dict[str, Any]:
    """The fields of a scenario that repeats the run."""
    then: Any = run.frozen.damage
    if not then:
        return {"with_damage": False}
    model = run.frozen_damage_model()
    settings: dict[str, Any] = {
        # A blank would mean the newest, which this run did not have.
        "without_population": "population" not in run.provenance,
        "without_buildings": "buildings" not in run.provenance,
        "settings": {},
    }
    for frozen in run.frozen.consequences.values():
        for name, value in frozen["settings"].items():
            if name in NUMBERS:
                settings[name] = value
            elif name in SETTINGS:
                settings["settings"][name] = value
    if model.name:
        shape = {name: then["model"][name] for name in ("curves", "zero_below", "frozen_above")}
        same = CollapseCurves.objects.filter(**shape).first()
        settings["curves"] = same or CollapseCurves.objects.create(
            name=f"{model.name[:180]} @{run.pk}", **shape
        )
    kinds: Any = {
        "population": (Population, "population_id", "population"),
        "buildings": (BuildingStock, "stock_id", "stock"),
    }
    unchanged = {
        name: kind.objects.filter(pk=then[key], digest=run.provenance[name]["digest"]).first()
        for name, (kind, key, _column) in kinds.items()
        if name in run.provenance
    }
    if all(unchanged.values()):
        return settings | unchanged
    # The population may have spread the buildings, so a change to either restores both.
    return settings | {name: _copy(run, kinds[name][0], name, kinds[name][2]) for name in unchanged}
