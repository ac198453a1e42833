"""The boreholes in and around a run's area, read from today's data."""

from collections.abc import Mapping
from math import cos, radians
from typing import Any

import numpy as np
from django.db.models import Count, Max
from django.utils.translation import gettext_lazy

from engine.arrays import Floats
from engine.explanation import Caution
from engine.liquefaction.mapping import LogChoice, Sites
from engine.liquefaction.slices import Slices, packed_slices
from engine.mesh import MESHES, Box, look_up, values_at
from engine.messages import Message as _
from ground.areas import AreaCells
from ground.cells import ground_on
from ground.models import Borehole, GroundModel
from imports.models import Change
from scenarios.consequences.liquefaction.frozen_logs import FrozenLogs
from scenarios.consequences.liquefaction.settings import REACH
from scenarios.consequences.own_inputs import OwnInput, Reading
from scenarios.models import Run
from scenarios.results.origins import files_of

_LEAST_KM_PER_DEG = 110
_FIELDS = (
    *("id", "name", "file_name", "lat_deg", "lon_deg", "water_m", "entered_water_m"),
    *("slices", "is_sample", "origin_id"),
)


def _holes_near(box: Box, reach_km: float, with_sample: bool) -> list[Any]:
    """The boreholes that staff have not left out, from the south. Equal logs count once."""
    lat_deg = reach_km / _LEAST_KM_PER_DEG
    lon_deg = lat_deg / cos(radians(box.north_deg + lat_deg))
    near = Borehole.objects.filter(
        lat_deg__range=(box.south_deg - lat_deg, box.north_deg + lat_deg),
        lon_deg__range=(box.west_deg - lon_deg, box.east_deg + lon_deg),
        is_sample__in={False, with_sample},
        exclusion="",
    )
    distinct: dict[tuple[Any, ...], Any] = {}
    for hole in near.values(*_FIELDS):
        if hole["entered_water_m"] is not None:
            hole["water_m"] = hole["entered_water_m"]
        if hole["slices"] is None:  # it was stored in bulk, or by SQL
            hole["slices"] = packed_slices(near.get(pk=hole["id"]).column())
        water_m = -1 if hole["water_m"] is None else hole["water_m"]
        distinct.setdefault(
            (hole["lat_deg"], hole["lon_deg"], water_m, bytes(hole["slices"])), hole
        )
    # This order is the same however the logs were imported, and so then is the run's checksum.
    return [distinct[key] for key in sorted(distinct)]


def _landforms_at(ground: GroundModel, lat_deg: Floats, lon_deg: Floats) -> Floats:
    """The landform of the ground model's own cell at each point, or NaN."""
    if not ground.landforms:
        return np.full(len(lat_deg), np.nan)
    mesh = MESHES[ground.mesh]
    keys = mesh.keys_at(lat_deg, lon_deg)
    known_keys, (_avs30, codes) = ground_on(ground, mesh, np.unique(keys // mesh.block_cells), True)
    landforms: Floats = values_at(keys, known_keys, codes, np.nan)[0]
    return landforms


def _serve_any_cell(sites: Sites, cells: AreaCells, reach_km: float) -> bool:
    if look_up(cells.mesh.keys_at(sites.lat_deg, sites.lon_deg), cells.keys)[1].any():
        return True
    if cells.landform is None:
        return False
    choice = LogChoice(cells.mesh, cells.keys, cells.landform, sites, reach_km)
    return bool(len(choice.borrowed_logs))


class Boreholes(OwnInput):
    name, title = "boreholes", gettext_lazy("Borehole logs")

    def read(
        self, run: Run, ground: GroundModel, cells: AreaCells, settings: Mapping[str, Any]
    ) -> Reading | None:
        if not Borehole.objects.filter(is_sample__in={False, ground.is_sample}).exists():
            return None
        reach_km = settings[REACH.name]
        if not (holes := _holes_near(cells.mesh.extent(cells.keys), reach_km, ground.is_sample)):
            return None
        column = {name: [hole[name] for hole in holes] for name in _FIELDS}
        lat_deg, lon_deg, water_m = (
            np.array(column[n], float) for n in ("lat_deg", "lon_deg", "water_m")
        )
        slices = Slices.unpacked(b"".join(column["slices"]))
        logs = FrozenLogs(
            lat_deg, lon_deg, _landforms_at(ground, lat_deg, lon_deg), water_m, slices
        )
        if not _serve_any_cell(logs.sites(np.ones(len(holes), bool)), cells, reach_km):
            return None
        is_sample = any(column["is_sample"])
        invented = _("SAMPLE: the boreholes and the landforms are invented.")
        return Reading(
            data=logs.to_json(),
            labels={name: column[name] for name in ("name", "file_name")},
            files=files_of(column["origin_id"]),
            facts={"is_sample": is_sample},
            warnings=[Caution("sample_boreholes", invented)] if is_sample else [],
        )

    def stamp(self, run: Run) -> Any:
        """An import that changes a log becomes its origin, and all else is in the history."""
        stored = Borehole.objects.aggregate(count=Count("pk"), origin=Max("origin"))
        changes = Change.objects.filter(subject_table=Borehole._meta.db_table)
        return [*stored.values(), changes.aggregate(last=Max("pk"))["last"]]
