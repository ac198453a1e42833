"""How far a method is from an archive's observations, in instrumental intensity.

The score is the mean, over earthquakes, of each one's RMS error. An error is observed less
computed; for a class it is the way to the nearer limit.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np

from engine.arrays import Floats, Mask
from engine.intervals import class_limits
from engine.learning.archive import Archive, Event
from engine.learning.learn import Trial
from engine.method import Method
from engine.shaking import shifted
from engine.sources import EventType

DEEP_KM = 60.0
STRONG_INTENSITY = class_limits("5-")[0]
_DISTANCE_EDGES_KM = (0, 25, 50, 100, 200, 300, inf)

Figures = dict[str, Any]


def error_figures(errors: Floats) -> Figures:
    """The number of errors, their mean and their RMS. The last two are None if there is none."""
    if not errors.size:
        return {"count": 0, "bias": None, "rms": None}
    bias, rms = float(errors.mean()), float(np.sqrt(np.mean(errors**2)))
    return {"count": errors.size, "bias": round(bias, 4), "rms": round(rms, 4)}


def by_distance(errors: Floats, distance_km: Floats, also_at_km: float = 0) -> list[Figures]:
    """The figures of each band of distance that has an error. The last has no `to_km`."""
    bands = (
        {"from_km": near, "to_km": None if far == inf else far}
        | error_figures(errors[(distance_km >= near) & (distance_km < far) & np.isfinite(errors)])
        for near, far in pairwise(sorted({*_DISTANCE_EDGES_KM, also_at_km}))
    )
    return [band for band in bands if band["count"]]


@dataclass(frozen=True)
class _Scored:
    event: Event
    distance_km: Floats
    intensity: Floats  # as computed

    @property
    def errors(self) -> Floats:
        return self.event.observed.intensities().beyond(self.intensity)


def _mean_over(earthquakes: Sequence[Figures]) -> Figures:
    def mean(name: str) -> float | None:
        return round(float(np.mean([e[name] for e in earthquakes])), 4) if earthquakes else None

    return {"score": mean("rms"), "bias": mean("bias"), "earthquakes": len(earthquakes)}


def _figures(scored: Sequence[_Scored]) -> Figures:
    earthquakes = [
        {
            "code": each.event.code,
            "name": each.event.name,
            "type": each.event.source.event_type.value,
            "mw": round(each.event.source.mw, 2),
            "depth_km": round(each.event.source.depth_km, 2),
            **error_figures(each.errors),
        }
        for each in scored
    ]
    kinds = {kind.value: [e for e in earthquakes if e["type"] == kind] for kind in EventType}
    kinds["deep"] = [e for e in earthquakes if e["depth_km"] >= DEEP_KM]

    def joined(column: Callable[[_Scored], Floats | Mask]) -> Any:
        return np.concatenate([column(each) for each in scored])

    errors = joined(lambda each: each.errors)
    observed = joined(lambda each: each.event.observed.intensities().low)
    computed = joined(lambda each: each.intensity)
    is_instrumental = joined(lambda each: np.isfinite(each.event.observed.intensity))
    is_class = joined(lambda each: each.event.observed.intensities().is_interval)
    return _mean_over(earthquakes) | {
        "observations": len(errors),
        "from_class": int(is_class.sum()),
        "from_pgv": int((~is_instrumental & ~is_class).sum()),
        "by_kind": {kind: _mean_over(members) for kind, members in kinds.items()},
        "strong_observed": error_figures(errors[observed >= STRONG_INTENSITY]),
        "strong_computed": error_figures(errors[computed >= STRONG_INTENSITY]),
        "by_distance": by_distance(errors, joined(lambda each: each.distance_km)),
        "by_earthquake": earthquakes,
    }


def _plain(archive: Archive, event: Event, method: Method) -> _Scored:
    shaking = archive.computed(event, method)
    return _Scored(event, shaking.distance_km, shaking.intensity)


def score(archive: Archive, method: Method) -> Figures:
    """The figures of a method as it is published."""
    return _figures([_plain(archive, event, method) for event in archive.events])


def score_calibrated(
    archive: Archive, method: Method, trials: Sequence[Trial], learned_from: Sequence[str]
) -> Figures | None:
    """The figures at stations, with those `at_places` and `uncalibrated` inside them.

    Each earthquake is computed with terms that did not learn from it. One that has no such terms
    is not scored, and if that is all of them, this returns None.
    """
    whole, *others = trials
    unseen = {event.code for event in archive.events}.difference(learned_from)
    scored: dict[str, tuple[_Scored, ...]] = {}
    for trial, codes in [(whole, unseen), *((each, set(each.left_out)) for each in others)]:
        if not (events := [event for event in archive.events if event.code in codes]):
            continue
        used = np.unique(np.concatenate([event.site_index for event in events]))
        sites = archive.sites[used]
        of_sites = np.array([trial.terms.at_stations(sites), trial.at_places_left_out(sites)])
        for event in events:
            plain, decided = archive.computed(event, method), method.for_source(event.source)
            terms = of_sites[:, np.searchsorted(used, event.site_index)]
            terms += trial.terms.of_source(event.source)
            variants = (*(shifted(plain, decided, each) for each in terms), plain)
            scored[event.code] = tuple(_Scored(event, s.distance_km, s.intensity) for s in variants)
    if not scored:
        return None
    in_order = (scored[event.code] for event in archive.events if event.code in scored)
    at_stations, at_places, uncalibrated = map(_figures, zip(*in_order, strict=True))
    return at_stations | {"at_places": at_places, "uncalibrated": uncalibrated}
