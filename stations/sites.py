"""Where a station stood in an earthquake, and on what ground."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from engine.arrays import Floats
from engine.geodesy import course
from stations.models import Observation, Station, Survey

# A station's own AVS30 doesn't hold for an observation made further from it than this.
SAME_SITE_KM = 0.25
BASIS_LABELS = {
    "station": _("the station's own"),
    "survey": _("from a microtremor survey"),
    "cell": _("its cell's"),
    "rough_cell": _("its cell's (rough position)"),
    "municipality": _("the cell's at its municipality's point (position unknown)"),
}

GroundLookup = Callable[[Floats, Floats], Floats]


@dataclass(frozen=True)
class Site:
    station_id: int
    code: str
    name: str
    elevation_m: float | None
    lat_deg: float | None
    lon_deg: float | None
    avs30_m_s: float | None
    avs30_basis: str  # a key of BASIS_LABELS


class Visit(NamedTuple):
    """Where a station was. The fields are lookups of Observation, which `values_list` takes."""

    station_id: int
    station__code: str
    station__name: str
    station__elevation_m: float | None
    station__lat_deg: float | None
    station__lon_deg: float | None
    station__avs30_m_s: float | None
    station__position_is_rough: bool
    lat_deg: float | None = None
    lon_deg: float | None = None
    at_municipality: bool = False

    @classmethod
    def of(cls, subject: Station | Observation) -> "Visit":
        station = subject if isinstance(subject, Station) else subject.station
        names = (name.removeprefix("station__") for name in cls._fields[1:8])
        visit = cls(station.pk, *(getattr(station, name) for name in names))
        if isinstance(subject, Station):
            return visit
        return visit._replace(**{name: getattr(subject, name) for name in cls._field_defaults})


def visits_of(observations: QuerySet[Observation]) -> list[Visit]:
    """Where these were made. For thousands, that is far quicker to read than they are."""
    return list(map(Visit._make, observations.values_list(*Visit._fields)))


def _site(visit: Visit) -> Site:
    home: Any = visit.station__lat_deg, visit.station__lon_deg
    position: Any = home if visit.lat_deg is None else (visit.lat_deg, visit.lon_deg)
    at_station = position == home or (
        home[0] is not None and course(*position, *home)[1] <= SAME_SITE_KM
    )
    own_m_s = visit.station__avs30_m_s if at_station else None
    if own_m_s:
        basis = "station"
    elif visit.at_municipality:
        basis = "municipality"
    else:
        basis = "rough_cell" if at_station and visit.station__position_is_rough else "cell"
    return Site(*visit[:4], position[0], position[1], own_m_s, basis)


def sites_of(subjects: Iterable[Station | Observation | Visit], ground: GroundLookup) -> list[Site]:
    """A station takes its own AVS30 if it has one, else its cell's."""
    sites = [_site(each if isinstance(each, Visit) else Visit.of(each)) for each in subjects]
    adopted = set(
        Survey.objects.exclude(adopted_at=None).values_list("station", "adopted_avs30_m_s")
    )
    sites = [
        replace(s, avs30_basis="survey") if (s.station_id, s.avs30_m_s) in adopted else s
        for s in sites
    ]
    wanting = [i for i, site in enumerate(sites) if not site.avs30_m_s and site.lat_deg is not None]
    if wanting:
        places = np.array([(sites[i].lat_deg, sites[i].lon_deg) for i in wanting])
        for index, avs30_m_s in zip(wanting, ground(*places.T).tolist(), strict=True):
            if np.isfinite(avs30_m_s):
                sites[index] = Site(**vars(sites[index]) | {"avs30_m_s": round(avs30_m_s, 3)})
    return sites
