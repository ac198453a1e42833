"""The capacity of each municipality's shelters, as a run freezes it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from django.db.models import Count, F, QuerySet, Sum
from django.utils.translation import gettext_lazy, gettext_noop

from engine.arrays import Floats, Ints
from engine.explanation import Caution
from engine.mesh import Box, look_up
from engine.messages import Message
from ground.areas import AreaCells, shapes_as_text
from ground.models import Facility, GroundModel
from scenarios.consequences.exposure import facilities_for
from scenarios.consequences.losses import SHELTERS
from scenarios.consequences.own_inputs import OwnInput, Reading
from scenarios.models import Run
from scenarios.results.origins import files_of

_OUTSIDE = -1
_SAME_PLACE_DECIMALS = 3  # of a degree: about 100 m


def _groups(cells: AreaCells, lat_deg: Floats, lon_deg: Floats, cut_by: Box | None) -> Ints:
    """The group of each position: by the outlines, since a border may run through its cell."""
    index, in_cells = look_up(cells.mesh.keys_at(lat_deg, lon_deg), cells.keys)
    group_of_code = np.full(100_000, len(cells.towns))
    group_of_code[[int(town.code) for town in cells.towns]] = np.arange(len(cells.towns))
    groups = np.where(in_cells, group_of_code[cells.municipality[index]], _OUTSIDE)
    for group, town in enumerate(cells.towns):
        outline = shapely.from_wkb(shapes_as_text(town)["outline"])
        groups[shapely.contains_xy(outline, lon_deg, lat_deg)] = group
    return np.where(in_cells, groups, _OUTSIDE) if cut_by else groups


def _each_once(names: Sequence[str], shelters: Floats) -> Floats:
    """Of rows of latitude, longitude and capacity. One that two lists have keeps its larger."""
    places = list(zip(names, *shelters[:2].round(_SAME_PLACE_DECIMALS).tolist(), strict=True))
    smallest_first = np.nan_to_num(shelters[2], nan=-1).argsort(kind="stable").tolist()
    return shelters[:, list({places[number]: number for number in smallest_first}.values())]


def _shelters(facilities: QuerySet[Facility]) -> QuerySet[Facility]:
    return facilities.filter(kind="shelter")


class Shelters(OwnInput):
    name, title = SHELTERS, gettext_lazy("Capacity of shelters")

    def read(
        self, run: Run, ground: GroundModel, cells: AreaCells, settings: Mapping[str, Any]
    ) -> Reading | None:
        listed = _shelters(facilities_for(ground, cells.mesh.extent(cells.keys)))
        rows = list(listed.values_list("name", "lat_deg", "lon_deg", "capacity", "origin_id"))
        if not rows:
            return None
        names, *numbers, origins = zip(*rows, strict=True)
        lat_deg, lon_deg, capacity = _each_once(names, np.array(numbers, float))
        groups = _groups(cells, lat_deg, lon_deg, run.frozen.area.box)
        groups, capacity = groups[groups != _OUTSIDE], capacity[groups != _OUTSIDE]
        if not len(groups):
            return None

        def by_group(amounts: Any) -> list[int]:
            return np.bincount(groups, amounts, len(cells.towns) + 1).astype(int).tolist()

        is_unknown = np.isnan(capacity)
        reading = Reading(
            data={
                "with_capacity": by_group(~is_unknown),
                "without_capacity": by_group(is_unknown),
                "capacity": by_group(np.nan_to_num(capacity)),
            },
            files=files_of(origins),
        )
        if count := int(is_unknown.sum()):
            text = gettext_noop(
                "Shelters of unknown capacity, which add nothing to their municipality's: "
                "%(count)s. A shortage there may be smaller than it is shown."
            )
            reading.warnings.append(Caution("capacity_unknown", Message(text, count=f"{count:,}")))
        return reading

    def stamp(self, run: Run) -> Any:
        """Staff can edit a capacity in place, which no import would show."""
        weighted = Sum(F("capacity") * F("pk"))
        sums = _shelters(Facility.objects.all()).aggregate(known=Count("capacity"), sum=weighted)
        return [sums["known"], int(sums["sum"] or 0)]


def shelter_totals(data: Mapping[str, list[int]]) -> dict[str, Floats]:
    """By group and then in all. Where no shelter is listed, or none has a capacity, it's NaN."""
    known, unknown, capacity = (
        np.array([*data[name], sum(data[name])], float)
        for name in ("with_capacity", "without_capacity", "capacity")
    )
    return {
        "shelter_capacity": np.where(known > 0, capacity, np.nan),
        "shelters_of_unknown_capacity": np.where(known + unknown > 0, unknown, np.nan),
    }
