"""Where a station stood in an earthquake, and on what ground."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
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


def _site(subject: Station | Observation) -> Site:
    station = subject if isinstance(subject, Station) else subject.station
    position = subject.position
    at_station = position == station.position or (
        position and station.position and course(*position, *station.position)[1] <= SAME_SITE_KM
    )
    own_m_s = station.avs30_m_s if at_station else None
    if own_m_s:
        basis = "station"
    elif isinstance(subject, Observation) and subject.at_municipality:
        basis = "municipality"
    else:
        basis = "rough_cell" if at_station and station.position_is_rough else "cell"
    lat_deg, lon_deg = position or (None, None)
    return Site(
        station.pk,
        station.code,
        station.name,
        station.elevation_m,
        lat_deg,
        lon_deg,
        own_m_s,
        basis,
    )


def sites_of(subjects: Iterable[Station | Observation], ground: GroundLookup) -> list[Site]:
    """A station takes its own AVS30 if it has one, else its cell's."""
    sites = list(map(_site, subjects))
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
                sites[index] = replace(sites[index], avs30_m_s=round(avs30_m_s, 3))
    return sites
