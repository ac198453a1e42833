"""Store what the readers found, recognising the stations and earthquakes that are already there."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

from django.db.models import Model

from engine.geodesy import course
from engine.messages import Message
from engine.messages import Message as _
from imports.formats.observed import EarthquakeEntry, ObservationEntry, StationEntry
from imports.formats.observed.entries import is_in_class
from imports.formats.reading import Place, Reading
from imports.formats.times import JST
from imports.formats.values import code as parse_code
from imports.models import Import
from stations.instruments import JMA_NETWORK, Catalogue, is_catalogue_code
from stations.models import Earthquake, Observation, Station, Survey, observations_stored
from stations.telegrams.events import wait_for_telegrams

NEEDS_EARTHQUAKE = _("The file doesn't say which earthquake this is. Choose one (--earthquake).")
UNKNOWN_EARTHQUAKE = _("No earthquake has this code. Import or enter the earthquake first.")

_MOVED_KM = 0.5
# Record headers give the minute, the tenth of a degree, and a preliminary magnitude.
_SAME_WITHIN = timedelta(seconds=61)
_SAME_WITHIN_KM = 60
_SAME_WITHIN_MAGNITUDE = 0.8
# Two of JMA's lists give one event's time to a tenth and to a hundredth of a second.
_LISTED_TWICE_WITHIN = timedelta(seconds=0.5)
_LISTED_BY_OTHERS_WITHIN = timedelta(seconds=5)
_LISTED_CODE = re.compile(r"(jma|eq)-\d{8}-\d{8}")


def _update(instance: Model, values: dict[str, Any], *, only_blank: bool = False) -> bool:
    """Set the values that are given, and say whether any differed."""
    changed = False
    for name, value in values.items():
        old = getattr(instance, name)
        if value is not None and value != old and not (only_blank and old not in (None, "")):
            setattr(instance, name, value)
            changed = True
    return changed


class Store:
    def __init__(self, job: Import, reading: Reading) -> None:
        self.job, self.reading = job, reading
        self.counts: Counter[tuple[type[Model], str]] = Counter()
        self._times: set[datetime] = set()  # of the earthquakes that this import is about

    @cached_property
    def _catalogue(self) -> Catalogue:
        return Catalogue()

    @cached_property
    def _surveyed(self) -> dict[int | None, dict[str, Any]]:
        """For each station with an adopted survey, the fields that it set."""
        return dict(Survey.objects.exclude(adopted_at=None).values_list("station", "replaced"))

    def summary(self, model: type[Model], label: Message) -> list[Message]:
        added, changed, same = (self.counts[model, kind] for kind in ("added", "changed", "same"))
        line = _(
            "%(label)s: %(read)s (new: %(added)s; changed: %(changed)s).",
            label=label,
            read=f"{added + changed + same:,}",
            added=f"{added:,}",
            changed=f"{changed:,}",
        )
        return [line] if added + changed + same else []

    def _save(self, model: Any, touched: Iterable[tuple[Any, bool]]) -> None:
        """Each instance with whether it changed; it may come more than once."""
        changed: dict[int, tuple[Any, bool]] = {}
        for instance, differs in touched:
            changed[id(instance)] = instance, differs or changed.get(id(instance), (0, False))[1]
        groups: dict[str, list[Any]] = {"added": [], "changed": [], "same": []}
        for instance, differs in changed.values():
            kind = "added" if not instance.pk else "changed" if differs else "same"
            groups[kind].append(instance)
            self.counts[model, kind] += 1
            if kind != "same":
                instance.origin = self.job
        model.objects.bulk_create(groups["added"], batch_size=2000)
        fields = [f.name for f in model._meta.concrete_fields if not (f.primary_key or f.generated)]
        model._base_manager.bulk_update(groups["changed"], fields, batch_size=200)

    def _apply(self, station: Station, entry: StationEntry, is_list: bool) -> bool:
        named = station.name not in ("", station.code)
        keeps_name = named and (entry.name_is_stock or not is_list)
        changed = _update(station, {"name": None if keeps_name else entry.name})
        changed |= _update(
            station, {"network": entry.network}, only_blank=entry.name_is_stock or not is_list
        )
        facts = {
            name: getattr(entry, name)
            for name in ("elevation_m", "avs30_m_s", "predominant_period_s", "closed_at")
        }
        for name in self._surveyed.get(station.pk, ()):
            if facts.pop(name) not in (None, getattr(station, name)):
                self.reading.warn(
                    entry.place, _("This station keeps the value of its adopted survey.")
                )
        changed |= _update(station, facts, only_blank=not is_list)
        is_precise = station.position is not None and not station.position_is_rough
        if entry.position and not (is_precise and (entry.position_is_rough or not is_list)):
            moved_km = course(*station.position, *entry.position)[1] if station.position else 0
            if is_precise and moved_km > _MOVED_KM:
                moved = _("This station was moved by %(km)s km.", km=f"{moved_km:.1f}")
                self.reading.warn(entry.place, moved)
            place = dict(zip(("lat_deg", "lon_deg"), entry.position, strict=True))
            changed |= _update(station, place | {"position_is_rough": entry.position_is_rough})
        return changed

    def _twin_of(self, entry: StationEntry) -> Station | None:
        """The catalogue's station, if the entry is the same instrument in a waveform file."""
        if entry.network != JMA_NETWORK or not entry.name or is_catalogue_code(entry.code):
            return None
        return self._catalogue.twin(entry.name, entry.position, self._times)

    def stations(self, entries: Sequence[StationEntry], *, is_list: bool) -> dict[str, Station]:
        """A list of stations overwrites; a mention in observed data only fills what is blank."""
        known = stations_by_code({entry.code for entry in entries})
        touched = []
        for entry in dict.fromkeys(entries):
            station = known.get(entry.code)
            is_own = station is not None and station.code == entry.code
            if not (is_list or is_own) and (twin := self._twin_of(entry)):
                station = twin
                touched.append((twin, _update(twin, {"record_code": entry.code})))
            known[entry.code] = station = station or Station(code=entry.code)
            touched.append((station, self._apply(station, entry, is_list)))
        self._save(Station, touched)
        return known

    def named_earthquake(self) -> Earthquake | None:
        """The one that the import's `earthquake` option gives."""
        if not (code := self.job.options.get("earthquake")):
            return None
        if earthquake := Earthquake.objects.filter(code=parse_code(code)).first():
            self._times.add(earthquake.origin_time)
            return earthquake
        self.reading.abort(Place(value=code), UNKNOWN_EARTHQUAKE)

    def earthquakes(self, entries: Sequence[EarthquakeEntry]) -> dict[EarthquakeEntry, Earthquake]:
        if not entries:
            return {}
        times = [entry.origin_time for entry in entries]
        self._times.update(times)
        near = Earthquake.objects.filter(
            origin_time__range=(min(times) - _SAME_WITHIN, max(times) + _SAME_WITHIN)
        )
        codes = {entry.code or entry.catalogue_code for entry in entries}
        by_code = {e.code: e for e in (*near, *Earthquake.everything.filter(code__in=codes))}
        # The catalogue's own events are all distinct, however close together.
        unclaimed = [e for e in by_code.values() if not _LISTED_CODE.fullmatch(e.code)]
        listed_before = defaultdict(list)
        for each in by_code.values():
            if _LISTED_CODE.fullmatch(each.code) and each.code not in codes:
                listed_before[each.origin_time.date()].append(each)
        found, touched = {}, []
        for entry in sorted(set(entries), key=lambda e: (-(e.mj or 0), e.origin_time)):
            earthquake = by_code.get(entry.code or entry.catalogue_code or "")
            if not earthquake and entry.catalogue_code:
                same_day = listed_before[entry.origin_time.astimezone(UTC).date()]
                earthquake = _take_listed_twin(entry, same_day)
            if not (earthquake or entry.code):
                earthquake = best_match(
                    entry, unclaimed if entry.catalogue_code else by_code.values()
                )
                if earthquake and entry.catalogue_code:
                    unclaimed.remove(earthquake)
            if not earthquake:
                code = entry.code or entry.catalogue_code or _free_code(entry, by_code)
                earthquake = by_code[code] = Earthquake(code=code)
            values = {
                name: getattr(entry, name)
                for name in ("name", "origin_time", "depth_km", "mj", "mw", "event_type")
            }
            values["lat_deg"], values["lon_deg"] = entry.position
            values["is_withdrawn"] = False
            touched.append((earthquake, _update(earthquake, values, only_blank=not entry.code)))
            found[entry] = earthquake
        self._save(Earthquake, touched)
        return found

    def _set_class(self, observation: Observation, entry: ObservationEntry) -> bool:
        """A class is stored only while no instrumental intensity is known."""
        name = entry.intensity_class
        if observation.from_telegram and (name or observation.intensity is not None):
            _update(observation, {"from_telegram": False, "intensity_class": name})
            return True
        if observation.intensity is None:
            return _update(observation, {"intensity_class": name or None})
        if not is_in_class(observation.intensity, name):
            message = _(
                "This class doesn't fit the stored instrumental intensity, %(value)s, which was "
                "kept. Correct the observation if that is wrong.",
                value=f"{observation.intensity:.1f}",
            )
            self.reading.warn(entry.place, message)
        return _update(observation, {"intensity_class": ""})

    def observations(
        self, placed: Sequence[tuple[ObservationEntry, Earthquake]], stations: dict[str, Station]
    ) -> None:
        ids = {earthquake.pk for _entry, earthquake in placed}
        wait_for_telegrams(ids)
        known = {
            (o.earthquake_id, o.station_id): o
            for o in Observation.objects.filter(earthquake__in=ids)
        }
        touched = []
        for entry, earthquake in placed:
            values: dict[str, Any] = dict(entry.measures)
            if isinstance(entry.station, StationEntry) and entry.station.position:
                values["lat_deg"], values["lon_deg"] = entry.station.position
                values["at_municipality"] = False
            if not (station := stations.get(entry.station_code)):
                message = _("No station has this code. Import or enter the station first.")
                self.reading.refuse(entry.place, message)
                continue
            new = Observation(earthquake=earthquake, station=station)
            observation = known.setdefault((earthquake.pk, station.pk), new)
            changed = _update(observation, values)
            changed |= self._set_class(observation, entry)
            touched.append((observation, changed))
        self.reading.finish()
        self._save(Observation, touched)
        observations_stored.send(Observation, earthquake_ids=sorted(ids))


def stations_by_code(codes: set[str]) -> dict[str, Station]:
    """The stored stations that have these codes, as their own or in JMA's waveform files."""
    by_record_code = Station.objects.filter(record_code__in=codes).order_by("closed_at")
    found = {station.record_code: station for station in by_record_code}  # the open one is last
    return found | Station.everything.in_bulk(codes, field_name="code")


def _take_listed_twin(entry: EarthquakeEntry, listed: list[Earthquake]) -> Earthquake | None:
    """Remove and return the earthquake that another list gave for this entry, if any."""
    publisher = (entry.catalogue_code or "").partition("-")[0]
    close = [
        each
        for each in listed
        if abs(each.origin_time - entry.origin_time)
        <= (_LISTED_TWICE_WITHIN if each.code.startswith(publisher) else _LISTED_BY_OTHERS_WITHIN)
    ]
    if twin := best_match(entry, close):
        listed.remove(twin)
    return twin


def best_match(entry: EarthquakeEntry, candidates: Iterable[Earthquake]) -> Earthquake | None:
    """The stored earthquake that an entry without a code is, if any."""

    def magnitude_gap(earthquake: Earthquake) -> float:
        known, given = earthquake.mj or earthquake.mw, entry.mj or entry.mw
        return abs(known - given) if known and given else _SAME_WITHIN_MAGNITUDE

    matches = [
        earthquake
        for earthquake in candidates
        if abs(earthquake.origin_time - entry.origin_time) <= _SAME_WITHIN
        and course(earthquake.lat_deg, earthquake.lon_deg, *entry.position)[1] <= _SAME_WITHIN_KM
        and magnitude_gap(earthquake) <= _SAME_WITHIN_MAGNITUDE
    ]
    return min(matches, key=magnitude_gap, default=None)


def _free_code(entry: EarthquakeEntry, new: dict[str, Earthquake]) -> str:
    code = f"eq-{entry.origin_time.astimezone(JST):%Y%m%d-%H%M}"
    while code in new or Earthquake.objects.filter(code=code).exists():
        code += "b"
    return code
