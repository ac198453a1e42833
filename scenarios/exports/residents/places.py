"""The municipalities that get a map, and the land around them."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import shapely
from django.contrib.staticfiles import finders
from django.utils import translation
from shapely.geometry import shape

from ground.models import local_name
from ground.prefectures import designated_city
from scenarios.models import Run
from scenarios.results.views import select

_SEAM_DEG = 0.0006  # neighbours' outlines are simplified apart, by up to 50 m
_ROUGH_COAST_DEG = 0.01
_REMOTE_DEG = 0.25  # an island this far from the rest would shrink the map too much


@dataclass(frozen=True)
class Place:
    """A municipality, or a designated city as a whole."""

    code: str
    name_ja: str
    name_en: str
    outline: shapely.Geometry
    label_point: shapely.Point
    highest_intensity: dict[int, float]  # by the id of each run that has a result here
    wards: tuple["Place", ...] = ()

    @property
    def name(self) -> str:
        return local_name(self.name_ja, self.name_en)

    @property
    def municipalities(self) -> tuple["Place", ...]:
        return self.wards or (self,)


def land_masses(*places: Place) -> list[shapely.Geometry]:
    """The main land of some places, and after it each group of remote islands."""
    parts = shapely.get_parts([place.outline for place in places])
    near = shapely.buffer(shapely.envelope(parts), _REMOTE_DEG / 2, join_style="mitre")
    groups = [
        shapely.multipolygons(parts[shapely.intersects(parts, each)])
        for each in shapely.get_parts(shapely.union_all(near))
    ]
    return sorted(groups, key=lambda group: -group.area)


def _municipalities(runs: Sequence[Run]) -> list[Place]:
    """Each as the first run that has it named and drew it."""
    ids = [run.pk for run in runs]
    highest: dict[str, dict[int, float]] = defaultdict(dict)
    for row in select(
        """SELECT code, run_id, intensity_max FROM results.municipality
        WHERE run_id = ANY(%s) AND intensity_max IS NOT NULL""",
        [ids],
    ):
        highest[row["code"]][row["run_id"]] = row["intensity_max"]
    rows = select(
        """SELECT code, name, name_en, ST_AsBinary(outline) AS outline,
            ST_AsBinary(label_point) AS label_point
        FROM (SELECT DISTINCT ON (code) * FROM results.municipality WHERE run_id = ANY(%s)
            ORDER BY code, array_position(%s::bigint[], run_id)) first ORDER BY code""",
        [ids, ids],
    )
    return [
        Place(
            row["code"],
            row["name"],
            row["name_en"],
            shapely.make_valid(
                shapely.from_wkb(row["outline"]), method="structure", keep_collapsed=False
            ),
            shapely.from_wkb(row["label_point"]),
            highest[row["code"]],
        )
        for row in rows
    ]


def _city_name(ward_code: str, language: str) -> str:
    with translation.override(language):
        city = designated_city(ward_code)
    assert city
    return city[1]


def _city(code: str, wards: list[Place]) -> Place:
    widened = shapely.buffer([ward.outline for ward in wards], _SEAM_DEG, join_style="mitre")
    outline = shapely.union_all(widened).buffer(-_SEAM_DEG, join_style="mitre")
    highest: dict[int, float] = {}
    for ward in wards:
        for run_id, intensity in ward.highest_intensity.items():
            highest[run_id] = max(intensity, highest.get(run_id, intensity))
    name_ja, name_en = (_city_name(wards[0].code, language) for language in ("ja", "en"))
    return Place(code, name_ja, name_en, outline, outline.point_on_surface(), highest, tuple(wards))


def places_of(runs: Sequence[Run]) -> list[Place]:
    """Every municipality of some runs, by code. A designated city stands before its wards."""
    places = _municipalities(runs)
    wards = defaultdict(list)
    for place in places:
        if city := designated_city(place.code):
            wards[city[0]].append(place)
    own_codes = {place.code for place in places}  # boundaries may have a city in one piece
    places += [_city(code, own) for code, own in wards.items() if code not in own_codes]
    return sorted(places, key=lambda place: place.code)


@cache
def _rough_land() -> shapely.Geometry:
    return shape(json.loads(Path(finders.find("ground/land.json") or "").read_text()))


def land_beyond(outlines: Sequence[shapely.Geometry], view: shapely.Polygon) -> shapely.Geometry:
    """The rough land in view that is none of these municipalities.

    The rough coast strays into their sea, so pieces not much wider than its error are dropped.
    """
    around = view.buffer(3 * _ROUGH_COAST_DEG, join_style="mitre")
    parts = shapely.get_parts(_rough_land())
    land = shapely.make_valid(parts[shapely.intersects(shapely.envelope(parts), around)])
    own = shapely.union_all(shapely.intersection(np.array(outlines, object), around))
    rest = shapely.get_parts(shapely.union_all(shapely.intersection(land, around)) - own)
    cores = shapely.buffer(rest, -_ROUGH_COAST_DEG, quad_segs=1)
    is_wide = shapely.area(cores) > (2 * _ROUGH_COAST_DEG) ** 2
    return shapely.multipolygons(rest[is_wide])
