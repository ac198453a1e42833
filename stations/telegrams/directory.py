"""Find the stored station that a telegram means, by its name and its municipality."""

from collections import defaultdict
from datetime import datetime
from functools import cached_property, lru_cache
from typing import NamedTuple

from django.db import connection
from django.db.models import Count, Max, Q

from engine.geodesy import course
from imports.formats.telegrams.names import LISTED_PREFIX, name_key
from imports.models import Change
from stations.instruments import is_catalogue_code
from stations.models import Station

# How far outside a municipality's bounds its station may seem to be. Simplified boundaries lack
# small islands, and JMA's own names are unique in Japan, so its lists are trusted much further.
_MARGIN_DEG, _LISTED_MARGIN_DEG = 0.03, 1.0
SAME_DISTRICT_KM = 10  # a station that moves keeps its name only within its district
_NIED_NETWORKS = ("K-NET", "KiK-net")  # named after their towns, not as the telegrams name them


class Known(NamedTuple):
    """A stored station that has a position."""

    pk: int
    code: str
    name: str
    telegram_name: str
    network: str
    lat_deg: float
    lon_deg: float
    position_is_rough: bool
    closed_at: datetime | None
    is_drill: bool

    @property
    def is_listed(self) -> bool:
        """Whether it is from one of JMA's lists, and so has the name that the telegrams use."""
        return self.code.startswith(LISTED_PREFIX) or is_catalogue_code(self.code)

    def distance_km(self, lat_deg: float, lon_deg: float) -> float:
        return float(course(self.lat_deg, self.lon_deg, lat_deg, lon_deg)[1])


class Town(NamedTuple):
    """A municipality's bounds, and a point inside it."""

    south_deg: float
    north_deg: float
    west_deg: float
    east_deg: float
    lat_deg: float
    lon_deg: float

    def holds(self, station: Known, margin_deg: float) -> bool:
        return (
            self.south_deg - margin_deg <= station.lat_deg <= self.north_deg + margin_deg
            and self.west_deg - margin_deg <= station.lon_deg <= self.east_deg + margin_deg
        )


def _in_service(catalogued: list[Known], name: str, time: datetime) -> Known:
    """Of a station's successive sites, the one that it had at that time, or else its last."""
    closing = [(each.closed_at, each.code, each) for each in catalogued if each.closed_at]
    if later := [entry for entry in closing if entry[0] >= time]:
        return min(later)[2]
    if still_open := [each for each in catalogued if not each.closed_at]:
        return max(still_open, key=lambda s: (not s.position_is_rough, s.name == name, s.code))
    return max(closing)[2]


@lru_cache(maxsize=1)
def _stations_by_name(count: int, last: datetime | None) -> dict[str, list[Known]]:
    """The stations with a name and a position. They are read again when the arguments change."""
    named = Station.everything.exclude(lat_deg=None).exclude(Q(name="", telegram_name=""))
    found = defaultdict(list)
    for station in map(Known._make, named.order_by().values_list(*Known._fields)):
        found[name_key(station.telegram_name or station.name)].append(station)
    return dict(found)


class Directory:
    """The stored stations by name, as they are when it is first asked."""

    @cached_property
    def _by_name(self) -> dict[str, list[Known]]:
        # The history has a row for every change to a station, by whatever means it was made.
        changes = Change.objects.filter(subject_table=Station._meta.db_table)
        return _stations_by_name(**changes.aggregate(count=Count("*"), last=Max("changed_at")))

    @cached_property
    def towns(self) -> dict[str, Town]:
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT code, ST_YMin(box), ST_YMax(box), ST_XMin(box), ST_XMax(box),"
                " ST_Y(label_point), ST_X(label_point) FROM (SELECT code, label_point,"
                " Box3D(outline) AS box FROM ground_municipality OFFSET 0) AS towns"
            )
            return {code: Town(*rest) for code, *rest in cursor.fetchall() if None not in rest}

    def candidates(
        self, name: str, municipality_code: str, municipality_name: str, is_drill: bool
    ) -> list[Known]:
        """The stations of that name that can be in that municipality."""
        key, town = name_key(name), self.towns.get(municipality_code)
        found = [
            station
            for station in self._by_name.get(key, ())
            if not town
            or town.holds(station, _LISTED_MARGIN_DEG if station.position_is_rough else _MARGIN_DEG)
        ]
        # An office's own list may leave the municipality out of the name.
        short_key = key.removeprefix(name_key(municipality_name))
        if town and short_key and short_key != key:
            found += [
                station
                for station in self._by_name.get(short_key, ())
                if town.holds(station, 0)
                and not (station.is_listed or station.network in _NIED_NETWORKS)
            ]
        found = [station for station in found if is_drill or not station.is_drill]
        if not town and len(found) > 1:  # without boundaries, JMA's list tells where it is
            listed = [station for station in found if station.position_is_rough]
            found = [
                station
                for station in found
                if not listed
                or any(
                    station is each
                    or station.distance_km(each.lat_deg, each.lon_deg) <= SAME_DISTRICT_KM
                    for each in listed
                )
            ]
        return found


def best(candidates: list[Known], name: str, time: datetime) -> Known | None:
    """The candidate to use. None if there is none, or if two far apart are equally good.

    A precise position goes before the catalogue's, and that before another list's.
    """
    if len(candidates) <= 1:
        return candidates[0] if candidates else None
    # A station's successive sites share five digits. An office's own code may have seven too.
    numbered = [each for each in candidates if is_catalogue_code(each.code)]
    districts = {each.code[:5] for each in numbered if each.position_is_rough or each.closed_at}
    catalogued = [each for each in numbered if each.code[:5] in districts]
    choices = [each for each in candidates if each not in catalogued]
    if catalogued:
        choices.append(_in_service(catalogued, name, time))
    if len(choices) == 1:
        return choices[0]

    def merit(station: Known) -> tuple[bool, ...]:
        is_open = not station.closed_at or station.closed_at >= time
        is_precise, is_linked = not station.position_is_rough, bool(station.telegram_name)
        return station.is_drill, is_open, is_precise, is_linked, station in catalogued

    first, *others = sorted(choices, key=lambda s: (merit(s), s.name == name, s.code), reverse=True)
    rivals = (other for other in others if merit(other) == merit(first))
    if any(first.distance_km(each.lat_deg, each.lon_deg) > SAME_DISTRICT_KM for each in rivals):
        return None
    return first
