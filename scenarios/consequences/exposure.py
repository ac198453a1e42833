"""Choose, read and freeze what a run exposes to its shaking."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from django.db.models import QuerySet

from engine.arrays import Floats
from engine.explanation import Caution
from engine.mesh import Box, look_up
from engine.messages import Message as _
from engine.messages import Refusal
from ground.areas import AreaCells
from ground.exposure.on_cells import Placed, Target, place
from ground.models import BuildingStock, Counts, Facility, GroundModel, Population
from scenarios.models import Run, Scenario
from scenarios.results.origins import files_of
from scenarios.snapshot import FrozenDamage

Chosen = TypeVar("Chosen", bound=Counts)

FACILITY_FACTS = ("name", "kind", "address", "lat_deg", "lon_deg")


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
        settings = [checksum, [[row["lat_deg"], row["lon_deg"]] for row in self.facilities]]
        if self.stock is not None:
            about = run.provenance["buildings"]
            settings.append([run.snapshot["damage"]["model"], about["classes"], about["counted"]])
        digest = hashlib.sha256(json.dumps(settings, sort_keys=True).encode())
        for amounts in (self.population, self.stock):
            if amounts is not None:  # amounts are never negative, so -1 can stand for any NaN
                digest.update(np.ascontiguousarray(np.fmax(amounts, -1), "<f4").data)
        return digest.hexdigest()


def _newest(model: type[Chosen], ground: GroundModel) -> Chosen | None:
    """The newest data of a kind. Invented data is never put on real ground unasked."""
    return model._default_manager.filter(is_sample__in={False, ground.is_sample}).first()


def chosen_data(
    scenario: Scenario, ground: GroundModel
) -> tuple[Population | None, BuildingStock | None]:
    """The population and the building stock that a run of the scenario would take."""
    population = scenario.population or _newest(Population, ground)
    stock = scenario.buildings or _newest(BuildingStock, ground)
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


def _facilities_in(cells: AreaCells) -> list[dict[str, Any]]:
    near = facilities_within(cells.mesh.extent(cells.keys))
    rows: list[Any] = list(near.values("origin_id", *FACILITY_FACTS))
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
        }
    if Facility.objects.exists() and (facilities := _facilities_in(cells)):
        exposure.facilities = facilities
        origins = (row["origin_id"] for row in facilities)
        provenance["facilities"] = {"files": files_of(origins), "stamp": facilities_stamp()}
    return exposure, provenance, warnings


def facilities_stamp() -> list[int | None]:
    """A mark that changes when an import adds or removes any facility."""
    return [Facility.objects.count(), Facility.objects.values_list("pk", flat=True).last()]
