"""What the telegrams have told, as a report freezes it."""

import hashlib
import json
from collections.abc import Iterable

from engine.jma import CLASSES
from engine.mesh import Box
from ground.areas import Area
from ground.geometry import box_polygon
from ground.models import Municipality
from ground.prefectures import city_code
from imports.formats.telegrams import SILENT, EventState
from scenarios.models.first_hour import Told, ToldHypocentre, ToldMunicipality, ToldStation
from stations.models import Observation, TelegramEvent

_EVERYWHERE = Box(120, 20, 155, 47)
_OF_THE_NEWEST_TELEGRAM = ("telegram", "telegram_time")


def highest(classes: Iterable[str]) -> str:
    """The highest of these classes; blank if there is none."""
    return max((name for name in classes if name in CLASSES), key=CLASSES.index, default="")


def codes_of(area: Area) -> tuple[str, ...]:
    """The codes of its prefectures and municipalities. A box has those that reach into it."""
    if area.codes:
        return area.codes
    towns = Municipality.objects.filter(boundary__intersects=box_polygon(area.box or _EVERYWHERE))
    return tuple(towns.values_list("code", flat=True))


def _hypocentre(state: EventState) -> ToldHypocentre | None:
    told = state.hypocentre
    if not told or told.lat_deg is None or told.lon_deg is None:
        return None
    return {
        "lat_deg": told.lat_deg,
        "lon_deg": told.lon_deg,
        "depth_km": told.depth_km,
        "mj": told.mj,
        "is_over_8": told.is_over_m8,
    }


def _municipalities(
    state: EventState, stations: list[ToldStation], in_area: set[str]
) -> dict[str, ToldMunicipality]:
    towns: dict[str, ToldMunicipality] = {
        each.code: {
            "name": each.name,
            "intensity_class": each.intensity_class,
            "silent_stations": 0,
        }
        for each in state.municipalities
        if each.code in in_area
    }
    for station in stations:  # one that was silent may have the office's own reading by now
        if town := towns.get(station["municipality_code"]):
            town["intensity_class"] = highest([town["intensity_class"], station["intensity_class"]])
            town["silent_stations"] += station["is_silent"]
    return towns


def freeze_told(event: TelegramEvent, state: EventState, area_codes: tuple[str, ...]) -> Told:
    """The state of an earthquake's telegrams, and which parts of it concern an area."""
    wanted, prefectures = set(area_codes), {code[:2] for code in area_codes}
    placed = event.placed_stations()
    named = {each.code for each in state.municipalities} | {s.municipality_code for s in placed}
    in_area = {code for code in named if code and wanted & {code, code[:2], city_code(code)}}
    stations: list[ToldStation] = [
        {
            "name": each.name,
            "municipality_code": each.municipality_code,
            "municipality_name": each.municipality_name,
            "intensity_class": "" if each.intensity_class == SILENT else each.intensity_class,
            "is_silent": each.intensity_class == SILENT,
            "lat_deg": each.lat_deg,
            "lon_deg": each.lon_deg,
            "in_area": each.municipality_code in in_area,
        }
        for each in placed
    ]
    towns = _municipalities(state, stations, in_area)
    regions = [each for each in state.regions if each.prefecture_code in prefectures]
    here = [town["intensity_class"] for town in towns.values()]
    # A region says nothing of one town in it, unless no town's class has come yet.
    here += [r.intensity_class for r in regions if r.prefecture_code in wanted or not named]
    long_period = [
        p.long_period_class for p in state.long_period if p.prefecture_code in prefectures
    ]
    newest = state.sources[-1]
    return {
        "name": state.hypocentre.name if state.hypocentre else "",
        "origin_time": state.time.isoformat(),
        "hypocentre": _hypocentre(state),
        "highest_class": highest([state.max_class, *here]),
        "highest_class_in_area": highest(here),
        "regions": [
            {
                "code": each.code,
                "name": each.name,
                "intensity_class": each.intensity_class,
                "in_area": each.prefecture_code in prefectures,
            }
            for each in state.regions
        ],
        "municipalities": towns,
        "stations": stations,
        "long_period_class_in_area": max(long_period, default=None),
        "tsunami_comment": state.tsunami_comment,
        "cancelled_kinds": list(state.cancelled_kinds),
        "telegram": newest.kind + (f" #{newest.serial}" if newest.serial else ""),
        "telegram_time": newest.sent_at.isoformat(),
    }


def digest_of(event: TelegramEvent, told: Told, area: Area) -> str:
    """A SHA-256 of all that a report says or computes from. Which telegram said it is no part."""
    observations = Observation.objects.filter(earthquake=event.earthquake_id or 0)
    by_the_office = observations.exclude(from_telegram=True, exclusion="", pgv_cm_s=None)
    columns = "station", "pgv_cm_s", "intensity", "intensity_class", "exclusion"
    parts = [
        {name: part for name, part in told.items() if name not in _OF_THE_NEWEST_TELEGRAM},
        area.to_json(),
        list(by_the_office.order_by("station").values_list(*columns)),
    ]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
