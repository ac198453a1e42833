"""Keep one station for one of JMA's instruments, which goes by two codes.

JMA's waveform files call it 9CF, and its catalogue by seven digits. Only the name is in both.
A station that was moved keeps its name and gets a new number, so the record's time decides.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from django.db.models import ManyToOneRel

from engine.geodesy import course
from imports.formats import values
from imports.models import Import
from stations.models import Observation, Record, Station, observations_stored

JMA_NETWORK = "気象庁"
_CATALOGUE_CODE = r"^[0-9]{7}$"
_SAME_WITHIN_KM = 3  # the catalogue's positions are in whole minutes
_FACTS = ("name", "network", "elevation_m", "avs30_m_s", "predominant_period_s")
_PLACE = ("lat_deg", "lon_deg", "position_is_rough")


def is_catalogue_code(code: str) -> bool:
    """Whether a code has the seven digits of JMA's catalogue."""
    return bool(re.match(_CATALOGUE_CODE, code))


def _bare(name: str) -> str:
    """Without the marks for a closed station, (旧) or (旧2), and for another agency's."""
    return re.sub(r"\(旧\d*\)|[*\s]", "", values.tidy(name))


class Catalogue:
    """The stored stations of JMA's catalogue, by name."""

    def __init__(self) -> None:
        self.by_name: dict[str, list[Station]] = defaultdict(list)
        for station in Station.objects.filter(code__regex=_CATALOGUE_CODE).exclude(name=""):
            self.by_name[_bare(station.name)].append(station)

    def twin(
        self, name: str, position: tuple[float, float] | None, times: Iterable[datetime]
    ) -> Station | None:
        """The one station that had this name at all these times, if there is one."""
        near = [
            station
            for station in self.by_name.get(_bare(name), ())
            if not (position and station.position)
            or course(*position, *station.position)[1] <= _SAME_WITHIN_KM
        ]
        found = {_in_service(near, name, time) for time in times}
        return found.pop() if len(found) == 1 else None


def _in_service(stations: list[Station], name: str, time: datetime) -> Station | None:
    closing = [(s.closed_at, s.pk, s) for s in stations if s.closed_at and s.closed_at >= time]
    if closing:
        return min(closing)[2]
    still_open = [station for station in stations if not station.closed_at]
    if len(still_open) > 1:  # from a list without dates
        still_open = [s for s in still_open if values.tidy(s.name) == values.tidy(name)]
    return still_open[0] if len(still_open) == 1 else None


def _move_observations(old: Station, kept: Station) -> None:
    """Where both have an earthquake, the values that came from the waveform prevail."""
    own = {observation.earthquake_id: observation for observation in kept.observations.all()}
    for observation in old.observations.all():
        first = observation
        if other := own.get(observation.earthquake_id):
            from_waveform = other.pga_vector_cm_s2 is not None
            first, second = (other, observation) if from_waveform else (observation, other)
            for field in Observation._meta.concrete_fields:
                if getattr(first, field.attname) in (None, ""):
                    setattr(first, field.attname, getattr(second, field.attname))
            first.intensity_class = first.intensity_class if first.intensity is None else ""
            second.delete()
        first.station = kept
        first.save()


def _merge(recorded: Station, listed: Station, job: Import) -> None:
    # Finished runs know a station by its id, so the row that they may have used is the one kept.
    kept, old = (recorded, listed) if listed.origin_id == job.pk else (listed, recorded)
    merged = {name: getattr(listed, name) or getattr(recorded, name) for name in _FACTS}
    is_listed_better = not recorded.position or (listed.position and not listed.position_is_rough)
    merged |= {name: getattr(listed if is_listed_better else recorded, name) for name in _PLACE}
    merged |= {"code": listed.code, "record_code": recorded.code, "closed_at": listed.closed_at}
    _move_observations(old, kept)
    for record in kept.records.only("earthquake", "in_borehole"):
        Record.objects.filter(
            station=old, earthquake=record.earthquake_id, in_borehole=record.in_borehole
        ).delete()
    for relation in Station._meta.get_fields(include_hidden=True):
        if isinstance(relation, ManyToOneRel) and isinstance(model := relation.related_model, type):
            name = relation.field.name
            model._default_manager.filter(**{name: old}).update(**{name: kept})
    old.delete()
    Station.objects.filter(pk=kept.pk).update(origin=job, **merged)
    earthquake_ids = sorted(kept.observations.values_list("earthquake", flat=True))
    observations_stored.send(Observation, earthquake_ids=earthquake_ids)


def merge_twins(job: Import) -> list[str]:
    """Join each station that came with a waveform to its twin, and return their pairs of codes."""
    recorded = Station.objects.filter(network=JMA_NETWORK, records__isnull=False).distinct()
    catalogue, pairs, used = None, [], set[int]()
    for station in recorded.exclude(code__regex=_CATALOGUE_CODE):
        catalogue = catalogue or Catalogue()
        times = station.records.values_list("start_time", flat=True)
        if (twin := catalogue.twin(station.name, station.position, times)) and twin.pk not in used:
            used.add(twin.pk)
            pairs.append(f"{station.code} = {twin.code}")
            _merge(station, twin, job)
    return pairs
