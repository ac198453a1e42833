"""An old run's damage inputs against today's."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from core.language import in_my_language
from engine.mesh import MESHES, Box
from ground.models import BuildingStock, Counts, GroundModel, Population
from scenarios.consequences import registry
from scenarios.consequences.choices import COEFFICIENT_SET, FIRST_SCOPE, SCOPE
from scenarios.consequences.exposure import (
    chosen_data,
    facilities_for,
    facilities_stamp,
    restored_copy,
)
from scenarios.models import CoefficientSet, CollapseCurves, Run, Scenario
from scenarios.options import NUMBERS, SETTINGS
from scenarios.results.quantities import cell_quantities
from scenarios.snapshot import FORMAT_1_CONSEQUENCES


def _has_facilities_now(run: Run, ground: GroundModel) -> bool:
    from scenarios.results import read

    assert run.extent  # it is finished
    mesh, near = MESHES[run.mesh], facilities_for(ground, Box(*run.extent.extent))
    keys = mesh.keys_at(*np.array(near.values_list("lat_deg", "lon_deg")).reshape(-1, 2).T)
    batches = read.cell_batches(run, ["avs30"], np.unique(keys // mesh.block_cells))
    return any(np.isin(keys, cells["key"]).any() for cells in batches)


def _consequences_differ(run: Run, scenario: Scenario) -> bool:
    """Whether the scenario would now work out anything else from the data that the run has."""
    available = registry.data_of(run) | {each.name for each in cell_quantities(run)}
    available |= {name for each in registry.applicable(run, available) for name in each.provides}

    def decisive(consequences: Mapping[str, Any]) -> list[dict[str, Any]]:
        return [
            registry.decisive_part(frozen)
            for _name, frozen in sorted(consequences.items())
            if (declared := registry.CONSEQUENCES.get(frozen["key"])) is None
            or available.issuperset(declared.needs)
        ]

    return decisive(registry.freeze_consequences(scenario)) != decisive(run.frozen.consequences)


def _own_input_changes(run: Run) -> dict[str, bool]:
    return {
        str(own.title): own.stamp(run) != run.provenance[own.name]["stamp"]
        for consequence in registry.chosen_by(run)
        for own in consequence.inputs
        if own.name in run.provenance
    }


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
        or _consequences_differ(run, scenario),
        **_own_input_changes(run),
        _("Intensity at facilities"): facilities["stamp"] != facilities_stamp()
        if facilities
        else _has_facilities_now(run, ground),
    }


def _coefficient_set_of(run: Run) -> CoefficientSet | None:
    """The run's own set if its values are unchanged, or else a copy; None for the standard."""
    name, entries = "", {}
    for consequence in registry.chosen_by(run):
        frozen: Any = run.frozen.consequences[consequence.name]
        name = frozen.get("coefficient_set", name)
        for each in consequence.coefficients:
            if (then := frozen["coefficients"][each.name]) != each.frozen():
                entries[each.name] = then | {"source": in_my_language(then["source"])}
    if not name:
        return None
    same = CoefficientSet.objects.filter(entries=entries)
    if unchanged := same.filter(name=name).first() or same.first():
        return unchanged
    copy_name = f"{name[:180]} @{run.pk}"
    while CoefficientSet.objects.filter(name=copy_name).exists():  # an earlier copy was edited
        copy_name += "+"
    return CoefficientSet.objects.create(name=copy_name, entries=entries)


def _own_curves_of(run: Run) -> CollapseCurves:
    """The office's curves that a run had: as they are stored, or else a copy."""
    model = run.snapshot["damage"]["model"]
    shape = {name: model[name] for name in ("curves", "zero_below", "frozen_above")}
    if whole := run.frozen.consequences["collapse"]["settings"].get("curves"):
        shape |= {name: whole[name] for name in ("classes", "half_zero_below")}
        shape["half_curves"] = whole["total_or_half"] or []
    same = CollapseCurves.objects.filter(**shape)
    return (
        same.filter(name=model["name"]).first()
        or same.first()
        or CollapseCurves.objects.create(name=f"{model['name'][:180]} @{run.pk}", **shape)
    )


def damage_settings(run: Run) -> dict[str, Any]:
    """The fields of a scenario that repeats the run."""
    then: Any = run.frozen.damage
    if not then:
        return {"with_damage": False}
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
            elif name in SETTINGS and value != SETTINGS[name].default:
                settings["settings"][name] = value
    if own_set := _coefficient_set_of(run):
        settings["settings"][COEFFICIENT_SET.name] = own_set.name
    keys = {name: frozen["key"] for name, frozen in run.frozen.consequences.items()}
    if keys == FORMAT_1_CONSEQUENCES:
        settings["settings"][SCOPE.name] = FIRST_SCOPE
    for consequence in registry.chosen_by(run):
        for own in consequence.inputs:
            settings["settings"] |= own.scenario_settings(run)
    if run.frozen_damage_model().name:
        settings["curves"] = _own_curves_of(run)
    kinds: Any = {
        "population": (Population, "population_id"),
        "buildings": (BuildingStock, "stock_id"),
    }
    unchanged = {
        name: kind.objects.filter(pk=then[key], digest=run.provenance[name]["digest"]).first()
        for name, (kind, key) in kinds.items()
        if name in run.provenance
    }
    if all(unchanged.values()):
        return settings | unchanged
    # The population may have spread the buildings, so a change to either restores both.
    return settings | {name: restored_copy(run, kinds[name][0], name) for name in unchanged}
