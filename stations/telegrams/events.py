"""Store telegrams, and keep each event's earthquake and observations equal to what they say.

`refresh` is the only writer. It starts from all of an event's telegrams and from today's stations,
so it may be called at any time, and the order in which things arrived leaves no trace.
"""

import hashlib
import json
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models.signals import post_save, pre_save
from django.dispatch import receiver

from ground.municipalities import municipalities_stored
from imports import file_store
from imports.formats.files import InputFile
from imports.formats.telegrams import EventState, Report, continues
from imports.models import Import
from stations.models import (
    Earthquake,
    Observation,
    Station,
    Telegram,
    TelegramEvent,
    event_changed,
    observations_stored,
)
from stations.models.telegram import (
    AT_MUNICIPALITY,
    BY_OBSERVATIONS,
    BY_STATIONS,
    BY_TELEGRAM,
    CODE_PREFIXES,
    UNPLACED,
    lock_telegrams,
)
from stations.telegrams import placing
from stations.telegrams.directory import Directory
from stations.telegrams.observations import store_classes

_NEIGHBOURS = timedelta(minutes=6)  # wide enough for `continues`, with times only to the minute


def _is_as_told(value: Any, told: Any) -> bool:
    return value in (None, "") or json.loads(json.dumps(value, default=_seconds)) == told


def _seconds(time: Any) -> float:
    return float(time.timestamp())


def _update_earthquake(event: TelegramEvent, state: EventState, job: Import | None) -> None:
    """Give the event's earthquake the hypocentre, except what staff have entered themselves."""
    hypocentre = state.hypocentre or state.withdrawn_hypocentre
    if not (hypocentre and hypocentre.position):
        return
    told = {
        "name": hypocentre.name,
        "origin_time": hypocentre.origin_time,
        "lat_deg": hypocentre.lat_deg,
        "lon_deg": hypocentre.lon_deg,
        "depth_km": hypocentre.depth_km,
        "mj": hypocentre.mj,
        "mw": hypocentre.magnitude if hypocentre.magnitude_type == "Mw" else None,
    }
    earthquake = (
        event.earthquake
        or Earthquake.everything.filter(code=event.code).first()
        or Earthquake(code=event.code)
    )
    values = {
        name: value
        for name, value in told.items()
        if _is_as_told(getattr(earthquake, name), event.told.get(name))
    }
    has_own_data = earthquake.pk and earthquake.observations.filter(from_telegram=False).exists()
    values["is_withdrawn"] = not (state.hypocentre or has_own_data)
    values |= {"is_drill": event.is_drill, "is_over_m8": hypocentre.is_over_m8}
    if not earthquake.pk or any(getattr(earthquake, n) != value for n, value in values.items()):
        for name, value in values.items():
            setattr(earthquake, name, value)
        earthquake.origin = job or earthquake.origin
        earthquake.save()
    event.earthquake, event.told = earthquake, json.loads(json.dumps(told, default=_seconds))


def _digest(event: TelegramEvent, state: EventState) -> str:
    """Of all that a map of the event rests on."""
    rows = Observation.objects.filter(earthquake=event.earthquake_id or 0).order_by("station")
    own = rows.exclude(from_telegram=True, exclusion="", pgv_cm_s=None).values_list(
        "station", "pgv_cm_s", "intensity", "intensity_class", "exclusion"
    )
    parts = (
        (state.sources, state.hypocentre, state.regions, state.municipalities, state.long_period),
        (event.continued_as_id, event.placements, list(own)),
    )
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()


def refresh(
    event: TelegramEvent, cause: str, directory: Directory, job: Import | None = None
) -> EventState:
    """Bring an event up to date, and announce it if it changed. The caller holds the lock."""
    state, placed_before, unplaced_before = (
        event.state(),
        event.placed_stations(),
        event.unplaced_ids,
    )
    _update_earthquake(event, state, job)
    placed = placing.place_stations(state, event.earthquake, directory, job)
    is_stored = event.earthquake and store_classes(event.earthquake, placed, placed_before, job)
    hypocentre = state.hypocentre or state.withdrawn_hypocentre
    event.name, event.time = hypocentre.name if hypocentre else "", state.time
    event.max_class, event.is_cancelled = state.max_class, state.is_cancelled
    event.placements = json.dumps(placed, ensure_ascii=False)
    event.unplaced_ids = [s.station_id for s in placed if s.basis in (UNPLACED, AT_MUNICIPALITY)]
    digest_before, event.digest = event.digest, _digest(event, state)
    fields = [field.name for field in event._meta.concrete_fields if not field.primary_key]
    if event.digest == digest_before:
        fields.remove("changed_at")
    event.save(update_fields=fields)
    placing.discard_stand_ins(set(unplaced_before) - set(event.unplaced_ids))
    if is_stored:
        observations_stored.send(TelegramEvent, earthquake_ids=[event.earthquake_id])
    if event.digest != digest_before:
        event_changed.send(TelegramEvent, event=event, state=state, cause=cause)
    return state


def _relinked(events: Iterable[TelegramEvent]) -> list[TelegramEvent]:
    """Note under which EventID each first VXSE51 near these went on; return those that changed."""
    changed: dict[int, TelegramEvent] = {}
    for event in events:
        period = event.time - 2 * _NEIGHBOURS, event.time + 2 * _NEIGHBOURS
        near = list(TelegramEvent.objects.filter(status=event.status, time__range=period))
        if len(near) < 2 or all(each.earthquake_id for each in near):
            continue
        states = [(each, each.state()) for each in sorted(near, key=lambda each: each.code)]
        for first, state in states:
            later = next((each.pk for each, other in states if continues(state, other)), None)
            if abs(first.time - event.time) <= _NEIGHBOURS and later != first.continued_as_id:
                TelegramEvent.objects.filter(pk=first.pk).update(continued_as=later)
                changed[first.pk] = first
    return list(changed.values())


def store_telegrams(
    telegrams: list[tuple[InputFile, Report]], job: Import
) -> tuple[list[tuple[TelegramEvent, EventState]], int]:
    """Store those that are new. Return the events that all are about, and how many were new."""
    lock_telegrams()
    digests = [report.digest for _file, report in telegrams]
    known = set(Telegram.objects.filter(digest__in=digests).values_list("digest", flat=True))
    events: dict[str, TelegramEvent] = {}
    new_count = 0
    for (file, report), digest in zip(telegrams, digests, strict=True):
        code = CODE_PREFIXES[report.status] + report.event_id
        if code not in events:
            time = report.hypocentre.origin_time if report.hypocentre else report.target_time
            defaults = {"event_id": report.event_id, "status": report.status, "time": time}
            events[code] = TelegramEvent.objects.get_or_create(code=code, defaults=defaults)[0]
        if digest in known:
            continue
        known.add(digest)
        new_count += 1
        with file.path.open("rb") as stream:
            Telegram.objects.create(
                event=events[code],
                **report.source._asdict(),
                content=report.json_text,
                digest=digest,
                file_name=file.name,
                kept=file_store.keep(stream),
                origin=job,
            )
    ids = {each.pk for each in (*events.values(), *_relinked(events.values()))}
    directory = Directory()
    touched = TelegramEvent.objects.filter(pk__in=ids).select_related("earthquake")
    found = [(e, refresh(e, BY_TELEGRAM, directory, job)) for e in touched.order_by("time", "code")]
    return [(event, state) for event, state in found if event.code in events], new_count


@transaction.atomic
def place_again(job: Import | None = None) -> int:
    """Place every event's stations by today's lists. Return how many positions that found."""
    lock_telegrams()
    directory, before, after = Directory(), set[tuple[str, str]](), set[tuple[str, str]]()

    def unplaced(event: TelegramEvent) -> set[tuple[str, str]]:
        ids = set(event.unplaced_ids)
        return {each[:2] for each in event.placed_stations() if each.station_id in ids}

    for event in TelegramEvent.objects.exclude(placements="[]").iterator(200):
        if placing.may_be_placed_otherwise(event, directory):
            before |= unplaced(event)
            refresh(event, BY_STATIONS, directory, job)
            after |= unplaced(event)
    return len(before - after)


def wait_for_telegrams(earthquake_ids: Iterable[int]) -> None:
    """Call before writing observations: locking afterwards could deadlock with a telegram."""
    if TelegramEvent.objects.filter(earthquake__in=earthquake_ids).exists():
        lock_telegrams()


@receiver(pre_save, sender=Observation)
def _before_observation(instance: Observation, **kwargs: Any) -> None:
    wait_for_telegrams([instance.earthquake_id])


@receiver(observations_stored, sender=Observation)
def _merge_own_readings(earthquake_ids: list[int], **kwargs: Any) -> None:
    events = TelegramEvent.objects.filter(earthquake__in=earthquake_ids)
    if events.exists():
        with transaction.atomic():
            lock_telegrams()
            directory = Directory()
            for event in events:
                refresh(event, BY_OBSERVATIONS, directory)


@receiver(post_save, sender=Station)
def _after_station(instance: Station, **kwargs: Any) -> None:
    if not instance.is_drill and TelegramEvent.objects.exists():
        place_again()


@receiver(municipalities_stored)
def _after_boundaries(**kwargs: Any) -> None:
    if TelegramEvent.objects.exists():
        place_again()
