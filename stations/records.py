"""Join components into records, measure them, and store them with their observations."""

from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from engine.messages import Message as _
from imports.formats.files import InputFile
from imports.formats.observed import ObservationEntry
from imports.formats.reading import Reading
from imports.formats.records import Trace, read_traces
from stations.models import COMPONENTS, Earthquake, Record
from stations.store import NEEDS_EARTHQUAKE, Store

_OBSERVED = ("pgv_cm_s", "pga_cm_s2", "intensity", "pgv_narrow_vector_cm_s", "pga_vector_cm_s2")
_ROUNDING_CM_S2 = 0.011  # one record may come in two formats, and a CSV has two decimals
_EARLIEST_START, _LATEST_START = timedelta(minutes=-5), timedelta(minutes=20)


@dataclass
class Draft:
    first: Trace  # without its samples
    record: Record


def _measure(record: Record) -> None:
    from engine.records.measures import measure_record  # scipy.signal is slow to load

    record.measures = measure_record(record.components_cm_s2(), record.rate_hz)


def read_records(files: list[InputFile], reading: Reading) -> list[Draft]:
    overall = reading.on_progress
    reading.on_progress = lambda share: overall(share / 2)
    drafts: dict[object, Draft] = {}
    for trace in read_traces(files, reading):
        shape = {"rate_hz": trace.rate_hz, "samples": len(trace.acceleration_cm_s2)}
        new = Record(in_borehole=trace.in_borehole, start_time=trace.start_time, **shape)
        key = trace.station.code, trace.in_borehole, trace.start_time
        draft = drafts.setdefault(key, Draft(replace(trace, acceleration_cm_s2=np.empty(0)), new))
        earlier = draft.record.components_cm_s2().get(trace.component)
        same_shape = (draft.record.rate_hz, draft.record.samples) == (new.rate_hz, new.samples)
        if same_shape and earlier is None:
            draft.record.set_component(trace.component, trace.acceleration_cm_s2)
        elif (
            earlier is None
            or not same_shape
            or np.abs(earlier - trace.acceleration_cm_s2).max() > _ROUNDING_CM_S2
        ):
            message = _(
                "This doesn't agree with %(other)s, of the same record.",
                other=draft.first.place.file,
            )
            reading.refuse(trace.place, message)
    for done, draft in enumerate(drafts.values()):
        overall((1 + done / len(drafts)) / 2)
        _measure(draft.record)
    return list(drafts.values())


def _merge(draft: Draft, store: Store) -> None:
    """Components may arrive in separate imports. Another recording replaces the stored one."""
    record = draft.record
    same = {
        "earthquake": record.earthquake,
        "station": record.station,
        "in_borehole": record.in_borehole,
    }
    stored = Record.objects.filter(**same).first()
    store.counts[Record, "same" if stored else "added"] += 1
    if stored:
        record.pk = stored.pk
        if all(
            getattr(stored, name) == getattr(record, name)
            for name in ("start_time", "rate_hz", "samples")
        ):
            if kept := [
                name for name in COMPONENTS if getattr(stored, name) and not getattr(record, name)
            ]:
                for name in kept:
                    setattr(record, name, getattr(stored, name))
                _measure(record)
        else:
            message = _("This replaced another record of the same station and earthquake.")
            store.reading.warn(draft.first.place, message)
    if missing := [name.upper() for name in COMPONENTS if not getattr(record, name)]:
        message = _(
            "The record lacks %(components)s. Peaks need both horizontals, "
            "and intensity all three.",
            components=", ".join(missing),
        )
        store.reading.warn(draft.first.place, message)
    record.origin = store.job
    record.save()


def _earthquakes(drafts: list[Draft], store: Store) -> list[Earthquake]:
    named = store.named_earthquake()
    entries = [] if named else [d.first.earthquake for d in drafts if d.first.earthquake]
    found, earthquakes = store.earthquakes(entries), []
    problems = {}  # by place: a WIN file holds many stations, and is named once
    for trace in (draft.first for draft in drafts):
        earthquake = named or (found[trace.earthquake] if trace.earthquake else None)
        if not earthquake:
            problems[trace.place] = NEEDS_EARTHQUAKE
        elif not _EARLIEST_START <= trace.start_time - earthquake.origin_time <= _LATEST_START:
            problems[trace.place] = _(
                "This record was not made at the time of the earthquake %(code)s.",
                code=earthquake.code,
            )
        else:
            earthquakes.append(earthquake)
    for place, message in problems.items():
        store.reading.refuse(place, message)
    store.reading.finish()
    return earthquakes


def store_records(drafts: list[Draft], store: Store) -> None:
    earthquakes = _earthquakes(drafts, store)
    stations = store.stations([draft.first.station for draft in drafts], is_list=False)
    observed = []
    for draft, earthquake in zip(drafts, earthquakes, strict=True):
        record, trace = draft.record, draft.first
        record.earthquake, record.station = earthquake, stations[trace.station.code]
        _merge(draft, store)
        if not record.station.position:
            message = _(
                "The station's position is unknown. Enter it to use the station in comparisons."
            )
            store.reading.warn(trace.place, message)
        # Comparisons are of the surface; a borehole sensor never stands in for it.
        if not record.in_borehole and record.measures.get("pgv_narrow_vector_cm_s"):
            measures = {
                name: record.measures[name] for name in _OBSERVED if name in record.measures
            }
            observed.append(
                (ObservationEntry(trace.place, None, trace.station, measures), earthquake)
            )
    store.observations(observed, stations)
