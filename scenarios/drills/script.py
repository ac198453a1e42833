"""What happens in a drill: which telegrams come, and when."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import TypedDict

import numpy as np
from django.utils import translation

from engine.jma import CLASSES
from engine.magnitude import mw_from_mj
from engine.messages import Message as _
from engine.messages import Refusal
from engine.sources import Point, Source
from scenarios.briefing.parts import short
from scenarios.drills.stations import Reading, readings_of
from scenarios.drills.telegram_xml import MadeUpEarthquake, telegram
from scenarios.models import Run

_MOST_SILENT = 4
_ASSUMED_DEPTH_KM = 10
_BEFORE_THE_FIRST = timedelta(seconds=90)  # JMA's first telegram comes about so long after


class Waiting(TypedDict):
    name: str
    xml: str
    due_at: str


def _hypocentre_of(source: Source) -> Point:
    """The middle of its largest plane, or of its points."""
    if source.points:
        return Point(*np.mean([(p.lat_deg, p.lon_deg, p.depth_km) for p in source.points], axis=0))
    plane = max(source.planes, key=lambda plane: plane.area_km2)
    return Point(
        *(float(part[0]) for part in plane.points(plane.length_km / 2, plane.width_km / 2))
    )


def _mj_of(source: Source) -> float:
    """The Mj, in tenths, from which a report would come nearest to this Mw."""
    tenths = (number / 10 for number in range(101))
    return min(tenths, key=lambda mj: abs(mw_from_mj(mj, source.event_type) - source.mw))


def _earthquake(run: Run, strongest: Reading, event_id: str, start: datetime) -> MadeUpEarthquake:
    """A maximum map or an imported one has no single source, so it gets no magnitude."""
    source = run.frozen.source.source if run.frozen.source else None
    if source and (source.planes or source.points):
        name, hypocentre, mj = run.source_name, _hypocentre_of(source), _mj_of(source)
    else:
        name, mj = f"{strongest.municipality_name}付近", None
        hypocentre = Point(strongest.lat_deg, strongest.lon_deg, _ASSUMED_DEPTH_KM)
    name = short(name or run.scenario_name)
    return MadeUpEarthquake(event_id, name, start - _BEFORE_THE_FIRST, hypocentre, mj)


def _silent_among(readings: list[Reading]) -> list[Reading]:
    """Every other one of the strongest, which are those that fail in a real earthquake."""
    strong = [each for each in readings if each.intensity_class in CLASSES[CLASSES.index("5-") :]]
    return strong[::2][: min(_MOST_SILENT, len(strong) // 2)]


def _telegrams(run: Run, event_id: str, start: datetime, minutes: int) -> Iterator[Waiting]:
    if not (readings := readings_of(run)):
        raise Refusal(
            _(
                "This run gives no station an intensity of 1 or more, so no telegram would come. "
                "Choose a run with stronger shaking on land."
            )
        )
    earthquake, silent = _earthquake(run, readings[0], event_id, start), _silent_among(readings)
    early = readings[: len(readings) - len(readings) // 4]  # the weakest report late
    # Each with the share of the drill's length at which it comes.
    steps = (
        (0, "VXSE51", None, early, silent),
        (0.2, "VXSE52", None, early, silent),
        (0.5, "VXSE53", 1, early, silent),
        (1, "VXSE53", 2, readings, silent[len(silent) // 2 :]),
    )
    for number, (share, kind, serial, listed, still_silent) in enumerate(steps):
        due_at = start + share * timedelta(minutes=minutes)
        sent_at = due_at + timedelta(seconds=number)  # in order, even if they come at once
        yield {
            "name": f"訓練_{event_id}_{number + 1}_{kind}.xml",
            "xml": telegram(kind, earthquake, sent_at, listed, still_silent, serial),
            "due_at": due_at.isoformat(),
        }


def telegrams_of(run: Run, event_id: str, start: datetime, minutes: int) -> list[Waiting]:
    """The intensity by region, the hypocentre, the stations, and then the stations again."""
    with translation.override("ja"):
        return list(_telegrams(run, event_id, start, minutes))
