"""Choose, read and freeze what a run exposes to its shaking."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from django.db.models import QuerySet

from engine.arrays import Floats, add_floats
from engine.cells import Cells
from engine.damage.eras import BUILDINGS
from engine.explanation import Caution
from engine.mesh import MESHES, Box, look_up
from engine.messages import Message as _
from engine.messages import Refusal
from ground.areas import AreaCells
from ground.exposure.counts import add_people, store_stock
from ground.exposure.on_cells import Placed, Target, place
from ground.models import LONG_AGO, BuildingStock, Counts, Facility, GroundModel, Population
from imports.formats.exposure.stock.record import CELL, Stock
from scenarios.models import Run, Scenario
from scenarios.results.origins import files_of
from scenarios.snapshot import FrozenDamage

Chosen = TypeVar("Chosen", bound=Counts)

FACILITY_FACTS = ("name", "kind", "address", "lat_deg", "lon_deg")
SAMPLE_FACILITIES = "サンプル：架空の避難所 (sample: invented)"  # the name of their list


def stock_details(about: Mapping[str, Any]) -> dict[str, Any]:
    """What a stock, or its provenance, says beyond its amounts. Most say nothing."""
    usual = {"unit": BUILDINGS, "occupants_ratio": None, "tall_shares": None}
    return {name: about[name] for name, value in usual.items() if about.get(name, value) != value}


@dataclass
class Exposure:
    """The people, buildings and facilities on a run's cells. NaN is unknown."""

    population: Floats | None = None
    stock: Floats | None = None  # a row for each class of building
    facilities: list[dict[str, Any]] = field(default_factory=list)  # with the `cell` of each

    def add_to(self, checksum: str, run: Run) -> str:
        """The checksum of the shaking's inputs, extended by these."""
        if self.population is None and self.stock is None and not self.facilities:
            return checksum
        positions = [[row["lat_deg"], row["lon_deg"]] for row in self.facilities]
        settings: list[Any] = [checksum, positions]
        if self.stock is not None:
            about = run.provenance["buildings"]
            model = run.snapshot["damage"]["model"]
            if "curves" in run.frozen.consequences["collapse"]["settings"]:
                model = model | {"name": ""}  # only in the first release did a name decide a rate
            settings.append([model, about["classes"], about["counted"]])
            if details := stock_details(about):
                settings.append(details)
        digest = hashlib.sha256(json.dumps(settings, sort_keys=True).encode())
        for amounts in (self.population, self.stock):
            if amounts is not None:  # amounts are never negative, so -1 can stand for any NaN
                add_floats(digest, amounts, unknown=-1)
        return digest.hexdigest()


def newest_data(model: type[Chosen], on_sample_ground: bool, **among: Any) -> Chosen | None:
    """The newest data of a kind. Invented data is never put on real ground unasked."""
    return model._default_manager.filter(is_sample__in={False, on_sample_ground}, **among).first()


def chosen_data(
    scenario: Scenario, ground: GroundModel
) -> tuple[Population | None, BuildingStock | None]:
    """The population and the building stock that a run of the scenario would take."""
    population = scenario.population or newest_data(Population, ground.is_sample, is_daytime=False)
    stock = scenario.buildings or newest_data(BuildingStock, ground.is_sample)
    if population and population.is_daytime:
        raise Refusal(
            _(
                "“%(name)s” is a daytime population. Choose the residents, and an hour by day.",
                name=population.name,
            )
        )
    return (
        None if scenario.without_population else population,
        None if scenario.without_buildings else stock,
    )


def freeze_damage(scenario: Scenario, ground: GroundModel) -> FrozenDamage:
    """The data and the curves that a run of the scenario would take, for its snapshot."""
    population, stock = chosen_data(scenario, ground)
    return {
        "population_id": population.pk if population else None,
        "stock_id": stock.pk if stock else None,
        "model": scenario.damage_model().to_json(),
    }


def _stored(model: type[Chosen], pk: int | None) -> Chosen | None:
    if not pk:
        return None
    if counts := model._default_manager.filter(pk=pk).first():
        return counts
    raise Refusal(_("The population or the building stock was deleted before the run began."))


def _about(counts: Counts, placed: Placed) -> dict[str, Any]:
    facts = {
        name: getattr(counts, name) for name in ("name", "credit", "mesh", "digest", "is_sample")
    }
    return facts | {
        "beyond": placed.beyond,
        "files": files_of(counts.imports.values_list("pk", flat=True)),
    }


def facilities_within(box: Box) -> QuerySet[Facility]:
    return Facility.objects.filter(
        lat_deg__range=(box.south_deg, box.north_deg), lon_deg__range=(box.west_deg, box.east_deg)
    )


def facilities_for(ground: GroundModel, box: Box) -> QuerySet[Facility]:
    """Those in the box. The sample's stand in only on its own ground, and beside no real one."""
    near = facilities_within(box)
    real = near.exclude(list_name=SAMPLE_FACILITIES)
    return near if ground.is_sample and not real.exists() else real


def _facilities_in(ground: GroundModel, cells: AreaCells) -> list[dict[str, Any]]:
    near = facilities_for(ground, cells.mesh.extent(cells.keys))
    rows: list[Any] = list(near.values("origin_id", "list_name", *FACILITY_FACTS))
    keys = cells.mesh.keys_at([row["lat_deg"] for row in rows], [row["lon_deg"] for row in rows])
    index, found = look_up(keys, cells.keys)
    return [rows[n] | {"cell": int(index[n])} for n in np.flatnonzero(found)]


def read_exposure(
    run: Run, ground: GroundModel, cells: AreaCells
) -> tuple[Exposure, dict[str, Any], list[Caution]]:
    """Today's exposure on a run's cells, its part of the provenance, and warnings about it.

    Data that has nothing in the area is left out.
    """
    exposure, provenance, warnings = Exposure(), dict[str, Any](), list[Caution]()
    if not (wanted := run.frozen.damage):
        return exposure, provenance, warnings
    population = _stored(Population, wanted["population_id"])
    stock = _stored(BuildingStock, wanted["stock_id"])
    people, buildings = place(
        population, stock, Target.of(ground, cells, run.frozen_area().box), cells
    )
    for name, counts, placed in (
        ("population", population, people),
        ("buildings", stock, buildings),
    ):
        if counts and placed and not np.isnan(placed.amounts[0]).all():
            provenance[name] = _about(counts, placed)
        elif counts and not counts.is_sample:
            message = _(
                "“%(name)s” has no data in this area, so it was not used.", name=counts.name
            )
            warnings.append(Caution(f"no_{name}", message))
    if people and "population" in provenance:
        exposure.population = people.amounts[0]
    if stock and buildings and "buildings" in provenance:
        exposure.stock = buildings.amounts
        provenance["buildings"] |= {
            "classes": stock.classes,
            "counted": stock.counted,
            "by": stock.by,
            **stock_details(vars(stock)),
        }
    if Facility.objects.exists() and (facilities := _facilities_in(ground, cells)):
        exposure.facilities = facilities
        origins = (row["origin_id"] for row in facilities)
        provenance["facilities"] = {"files": files_of(origins), "stamp": facilities_stamp()}
        if facilities[0]["list_name"] == SAMPLE_FACILITIES:
            message = _("SAMPLE: the shelters and their capacities are invented.")
            warnings.append(Caution("sample_facilities", message))
    return exposure, provenance, warnings


def facilities_stamp() -> list[int | None]:
    """A mark that changes when an import adds or removes any facility."""
    return [Facility.objects.count(), Facility.objects.values_list("pk", flat=True).last()]


def restored_copy(run: Run, model: Any, name: str, **fields: Any) -> Counts:
    """A copy of a population or a stock, from the run's own cells. `name` is its provenance's."""
    from scenarios.results import read  # SQLAlchemy is slow to load

    about, column = run.provenance[name], "stock" if model is BuildingStock else name
    copy = model(
        name=f"{about['name'][:180]} @{run.pk}",
        credit=about["credit"],
        is_sample=about["is_sample"],
        **fields,
    )
    if made_before := model.objects.filter(name=copy.name).first():
        return made_before
    stored = read.all_cells(run, [column])
    cells = Cells(MESHES[run.mesh], stored["key"], np.atleast_2d(stored[column]))
    if model is Population:
        add_people(copy, cells)
    else:
        details = stock_details(about)
        store_stock(copy, Stock(run.building_classes, about["counted"], CELL, {}, cells, **details))
    model.objects.filter(pk=copy.pk).update(imported_at=LONG_AGO)
    return copy
