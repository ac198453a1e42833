"""Give each station of a telegram a stored station and a position, counting no instrument twice."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from django.db.models import Q

from engine.geodesy import course
from engine.jma import intensity_class
from imports.formats.telegrams import SILENT, EventState, StationClass, Status
from imports.formats.telegrams.names import LISTED_PREFIX, name_key, plain_name, station_code
from imports.models import Import
from stations.instruments import JMA_NETWORK, is_catalogue_code
from stations.models import Earthquake, Observation, Record, Station, Survey, TelegramEvent
from stations.models.telegram import AT_MUNICIPALITY, LISTED, PRECISE, UNPLACED, PlacedStation
from stations.sites import SAME_SITE_KM
from stations.telegrams.directory import Directory, Known, best

_ROUGH_KM = 1.5  # what a position in whole minutes can be off by


class OwnReading(NamedTuple):
    """An intensity that the office imported or entered for this earthquake."""

    station_id: int
    station_code: str
    intensity_class: str
    lat_deg: float | None
    lon_deg: float | None
    position_is_rough: bool


def _own_readings(earthquake: Earthquake | None) -> dict[int, OwnReading]:
    if not earthquake:
        return {}
    has_class = Q(from_telegram=False) & ~Q(intensity_class="")
    own = earthquake.observations.filter(Q(intensity__isnull=False) | has_class)
    classes = {
        pk: name if value is None else intensity_class(value) or ""
        for pk, value, name in own.values_list("station", "intensity", "intensity_class")
    }
    # Not a join: just after a large import, the planner may take both tables to be empty.
    stations = Station.everything.filter(pk__in=classes).values_list(
        "pk", "code", "lat_deg", "lon_deg", "position_is_rough"
    )
    return {
        pk: OwnReading(pk, code, classes[pk], lat, lon, is_rough)
        for pk, code, lat, lon, is_rough in stations
    }


def _as_read_by_the_office(station: PlacedStation, own: OwnReading) -> PlacedStation:
    taken = station._replace(station_id=own.station_id, intensity_class=own.intensity_class)
    if own.lat_deg is None:
        return taken
    basis = LISTED if own.position_is_rough else PRECISE
    return taken._replace(lat_deg=own.lat_deg, lon_deg=own.lon_deg, basis=basis)


def _place_of(known: Known | None) -> tuple[int, float | None, float | None, str]:
    """The last four fields of a PlacedStation."""
    if not known:
        return 0, None, None, UNPLACED
    return known.pk, known.lat_deg, known.lon_deg, LISTED if known.position_is_rough else PRECISE


def _stand_ins(stations: Sequence[StationClass], is_drill: bool, job: Import | None) -> list[int]:
    """The ids of stations without a position for these, so that staff can enter one."""
    prefix = "drill-" if is_drill else LISTED_PREFIX
    codes = [station_code(each.municipality_code, each.name, prefix) for each in stations]
    ids = dict(Station.everything.filter(code__in=codes).values_list("code", "pk"))
    new = {
        code: Station(
            code=code,
            name=plain_name(each.name),
            network=JMA_NETWORK if plain_name(each.name) == each.name and not is_drill else "",
            is_drill=is_drill,
            origin=job,
        )
        for code, each in zip(codes, stations, strict=True)
        if code not in ids
    }
    ids |= {made.code: made.pk for made in Station.everything.bulk_create(new.values())}
    return [ids[code] for code in codes]


def _join_by_position(placed: list[PlacedStation], own: dict[int, OwnReading]) -> None:
    """Take a reading under a name of the office's own for the telegram's station at that place.

    The prefecture's instruments are in the telegram too. Where a position is only rough, the
    classes must agree as well, as one instrument's do.
    """
    taken = {station.station_id for station in placed}
    unmatched = [
        reading
        for reading in own.values()
        if reading.station_id not in taken
        and reading.lat_deg is not None
        and not reading.station_code.startswith(LISTED_PREFIX)
        and not (is_catalogue_code(reading.station_code) and reading.position_is_rough)
    ]
    free = [i for i, each in enumerate(placed) if each.basis and each.station_id not in own]
    if not (unmatched and free):
        return
    places = np.array([(placed[i].lat_deg, placed[i].lon_deg) for i in free])
    pairs = []
    for reading in unmatched:
        position = np.array([reading.lat_deg, reading.lon_deg], float)
        for near in np.flatnonzero(np.abs(places - position).max(axis=1) < 0.03):
            station = placed[free[near]]
            gap_km = float(course(*position, *places[near])[1])
            is_rough = reading.position_is_rough or station.basis == LISTED
            agrees = station.intensity_class == reading.intensity_class
            if gap_km <= (_ROUGH_KM if is_rough and agrees else SAME_SITE_KM):
                pairs.append((gap_km, free[near], reading.station_id))
    joined = set()
    for _gap_km, index, station_id in sorted(pairs):
        if index not in joined and station_id not in taken:
            placed[index] = _as_read_by_the_office(placed[index], own[station_id])
            joined.add(index)
            taken.add(station_id)


def _fall_back_on_municipalities(placed: list[PlacedStation], directory: Directory) -> None:
    """Where most of a prefecture has no position, put its stations at their municipalities.

    That gives a map before any list is imported. Among well-placed stations it would only mislead.
    """
    totals = Counter(station.municipality_code[:2] for station in placed)
    missing = Counter(station.municipality_code[:2] for station in placed if not station.basis)
    for index, station in enumerate(placed):
        prefecture = station.municipality_code[:2]
        town = directory.towns.get(station.municipality_code)
        if town and not station.basis and missing[prefecture] > totals[prefecture] / 2:
            placed[index] = station._replace(
                lat_deg=town.lat_deg, lon_deg=town.lon_deg, basis=AT_MUNICIPALITY
            )


def _once_each(stations: Sequence[StationClass]) -> list[StationClass]:
    """Should a telegram name a station twice, a class goes before silence."""
    found: dict[tuple[str, str], StationClass] = {}
    for station in stations:
        key = station.municipality_code, name_key(station.name)
        if found.setdefault(key, station).intensity_class == SILENT:
            found[key] = station
    return list(found.values())


def place_stations(
    state: EventState, earthquake: Earthquake | None, directory: Directory, job: Import | None
) -> list[PlacedStation]:
    """The stations of a state, in its order. One that isn't stored is added, without a position."""
    stations, own = _once_each(state.stations), _own_readings(earthquake)
    is_drill = state.status != Status.REAL
    placed, unknown, taken = list[PlacedStation](), list[int](), set[int]()
    for told in stations:
        name, town = plain_name(told.name), (told.municipality_code, told.municipality_name)
        found = [s for s in directory.candidates(name, *town, is_drill) if s.pk not in taken]
        known = best([each for each in found if each.pk in own] or found, name, state.time)
        if known:
            taken.add(known.pk)
        else:
            unknown.append(len(placed))
        placed.append(PlacedStation._make((name, *town, told.intensity_class, *_place_of(known))))
    ids = _stand_ins([stations[index] for index in unknown], is_drill, job) if unknown else []
    for index, station_id in zip(unknown, ids, strict=True):
        placed[index] = placed[index]._replace(station_id=station_id)
    if own:
        placed = [
            _as_read_by_the_office(each, own[each.station_id]) if each.station_id in own else each
            for each in placed
        ]
        _join_by_position(placed, own)
    _fall_back_on_municipalities(placed, directory)
    return placed


def may_be_placed_otherwise(event: TelegramEvent, directory: Directory) -> bool:
    """Whether today's stations could change an event's placements. It asks the database nothing."""
    for station in event.placed_stations():
        town = station.municipality_code, station.municipality_name
        found = directory.candidates(station.name, *town, event.is_drill)
        if known := best(found, station.name, event.time):
            if _place_of(known) != station[4:]:
                return True
        elif station.basis or station.municipality_code in directory.towns:
            return True
    return False


def discard_stand_ins(ids: set[int]) -> None:
    """Delete those of these stations that telegrams added, and that nothing needs any more."""
    if not ids:
        return
    for model in (Observation, Record, Survey):
        ids = ids.difference(
            model.objects.filter(station__in=ids).values_list("station", flat=True)
        )
    lists = TelegramEvent.objects.exclude(unplaced_ids=[]).values_list("unplaced_ids", flat=True)
    Station.everything.filter(
        Q(origin=None) | Q(origin__kind="telegrams"),
        Q(code__startswith=LISTED_PREFIX) | Q(is_drill=True),
        pk__in=ids.difference(*lists),
        lat_deg=None,
        avs30_m_s=None,
    ).delete()
