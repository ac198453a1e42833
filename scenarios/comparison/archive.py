"""Read the stored earthquakes and their observations as arrays, with no run for any of them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext_lazy

from core import jobs
from core.database import one_moment
from engine.geodesy import course
from engine.learning.archive import Archive, Event
from engine.learning.terms import SAME_SITE_KM, Sites
from engine.messages import Message as _
from engine.messages import Refusal
from engine.observed import Observed
from ground.cells import avs30_at
from ground.models import GroundModel
from imports.formats import values
from scenarios.faults.ruptures import source_of
from scenarios.models.learned import ArchiveJob
from stations.models import Earthquake, Observation, Station
from stations.sites import Site, sites_of

Place = tuple[int, float | None, float | None]  # a station's id, and the position in its data

_MOST_NAMED = 8
_CAUSES = {
    "no_source": gettext_lazy("Left out, for want of a magnitude or a depth: %(codes)s."),
    "no_station": gettext_lazy(
        "Left out, for want of an observation near enough at a station with a position and an "
        "AVS30: %(codes)s."
    ),
    "learned_from": gettext_lazy("Not scored, since the calibration learned from them: %(codes)s."),
}


def _some(codes: Sequence[str]) -> str:
    others = len(codes) - _MOST_NAMED
    return ", ".join(codes[:_MOST_NAMED]) + (f" (+{others})" if others > 0 else "")


def check_earthquakes(codes: Sequence[str]) -> list[str]:
    """These codes, each once. It refuses one that no earthquake has."""
    codes = list(dict.fromkeys(map(values.tidy, codes)))
    stored = set(Earthquake.objects.filter(code__in=codes).values_list("code", flat=True))
    if unknown := [code for code in codes if code not in stored]:
        raise Refusal(_("No earthquake has the code %(codes)s.", codes=_some(unknown)))
    return codes


def parse_earthquakes(text: str) -> list[str]:
    """The codes of stored earthquakes, from a list with commas or lines."""
    if not (codes := [code for code in re.split("[,，、\n]", text) if code.strip()]):
        raise Refusal(_("Give the code of at least one earthquake."))
    return check_earthquakes(codes)


def _sites(places: Sequence[Place], ground: GroundModel) -> tuple[Sites, dict[Place, int]]:
    """The distinct sites that have a position and an AVS30, and the number of each place's."""
    stations = Station.objects.defer("location").in_bulk({place[0] for place in places})
    visits = [
        Observation(station=stations[pk], lat_deg=lat, lon_deg=lon) for pk, lat, lon in places
    ]
    kept: list[Site] = []
    numbers: dict[Place, int] = {}
    of_station: dict[int, list[int]] = defaultdict(list)

    def is_same(one: Any, other: Any) -> bool:
        gap_km = course(one.lat_deg, one.lon_deg, other.lat_deg, other.lon_deg)[1]
        return gap_km <= SAME_SITE_KM and one.avs30_m_s == other.avs30_m_s

    for place, site in zip(places, sites_of(visits, partial(avs30_at, ground)), strict=True):
        if site.avs30_m_s and site.lat_deg is not None:
            earlier = (n for n in of_station[site.station_id] if is_same(kept[n], site))
            numbers[place] = next(earlier, len(kept))
            if numbers[place] == len(kept):
                of_station[site.station_id].append(len(kept))
                kept.append(site)
    columns = np.array([(s.lat_deg, s.lon_deg, s.avs30_m_s) for s in kept], float).reshape(-1, 3)
    return Sites([site.code for site in kept], *columns.T), numbers


@dataclass(frozen=True)
class StoredArchive:
    archive: Archive
    ground: GroundModel
    asked_for: list[str]  # the codes that were chosen, or else of all that have observations
    without_source: list[str]

    def left_out(self, used: Archive) -> dict[str, list[str]]:
        """The codes of the earthquakes that are not in a part of the archive, by cause."""
        accounted_for = {*self.without_source, *(event.code for event in used.events)}
        no_station = [code for code in self.asked_for if code not in accounted_for]
        return {"no_source": self.without_source, "no_station": no_station}


def read_archive(job: ArchiveJob) -> StoredArchive:
    """The earthquakes that a job is for, as they are at one moment."""
    with one_moment():
        if not (ground := job.ground or GroundModel.objects.first()):
            raise Refusal(
                _("No ground model is loaded. Import surface ground data, or load the sample.")
            )
        usable = Observation.objects.filter(exclusion="", at_municipality=False).exclude(
            pgv_cm_s=None, intensity=None, intensity_class=""
        )
        chosen = Earthquake.objects.filter(pk__in=usable.values("earthquake"))
        if job.earthquakes:
            chosen = Earthquake.objects.filter(code__in=job.earthquakes)
        rows = list(
            usable.filter(earthquake__in=chosen)
            .order_by("station__code", "earthquake__origin_time")
            .values_list(
                *("earthquake", "station", "lat_deg", "lon_deg"),
                *("pgv_cm_s", "intensity", "intensity_class"),
            )
        )
        sites, numbers = _sites(list(dict.fromkeys(row[1:4] for row in rows)), ground)
        of_earthquake = defaultdict(list)
        for row in rows:
            if row[1:4] in numbers:
                of_earthquake[row[0]].append(row)
        earthquakes = list(chosen.order_by("origin_time", "code"))
        events, without_source = [], []
        for earthquake in earthquakes:
            try:
                source = source_of(earthquake)
            except Refusal:
                without_source.append(earthquake.code)
                continue
            if own := of_earthquake[earthquake.pk]:
                day = earthquake.origin_time.timestamp() / 86_400
                index = np.array([numbers[row[1:4]] for row in own])
                observed = Observed.of(row[4:] for row in own)
                events.append(Event(earthquake.code, earthquake.name, day, source, index, observed))
    codes = [earthquake.code for earthquake in earthquakes]
    return StoredArchive(Archive(sites, events), ground, codes, without_source)


def require_earthquakes(archive: Archive) -> None:
    """Refuse an archive that has nothing in it."""
    if not archive.events:
        raise Refusal(
            _(
                "There is no earthquake to use. One needs a magnitude, a depth, and a PGV or an "
                "intensity observed within 200 km, at a station with a position and an AVS30."
            )
        )


@transaction.atomic
def start_job(job: ArchiveJob, user: User) -> None:
    """Store a new calibration or validation, and hand it to the workers."""
    for name, value in job.started_by(user).items():
        setattr(job, name, value)
    job.save()
    jobs.enqueue(job)


def left_out_texts(report: dict[str, Any]) -> Iterator[str]:
    """A sentence for each cause for which a report leaves earthquakes out."""
    for cause, codes in report.get("left_out", {}).items():
        if codes:
            yield str(_CAUSES[cause]) % {"codes": _some(codes)}
