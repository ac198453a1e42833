"""Many earthquakes with what was observed of them, as arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from engine.arrays import Floats, Ints
from engine.intervals import Intervals
from engine.learning.terms import Sites, site_places_km
from engine.method import Method
from engine.observed import Observed
from engine.shaking import Shaking, compute_shaking
from engine.sources import Point, Source
from engine.tectonics import centre_of

SCORED_WITHIN_KM = 200.0
_SEQUENCE_KM, _SEQUENCE_DAYS = 50.0, 90.0


@dataclass(frozen=True)
class Event:
    """An earthquake, and what the archive's sites with these indexes observed."""

    code: str
    name: str
    day: float  # since any fixed time
    source: Source
    site_index: Ints
    observed: Observed

    @cached_property
    def centre(self) -> Point:
        return centre_of(self.source)


@dataclass(frozen=True)
class Archive:
    sites: Sites
    events: Sequence[Event]  # in order of time

    def _within(self, limit_km: Callable[[Source], float]) -> Self:
        """Without the observations beyond each source's limit, or an earthquake that has none."""
        events = []
        for event in self.events:
            sites = self.sites[event.site_index]
            near = _distances_km(event.source, sites) <= limit_km(event.source)
            if near.any():
                index, observed = event.site_index[near], event.observed[near]
                events.append(replace(event, site_index=index, observed=observed))
        return replace(self, events=events)

    def for_scoring(self) -> Self:
        """The observations that a score counts. They are the same for every method."""
        return self._within(lambda _source: SCORED_WITHIN_KM)

    def for_learning(self, method: Method) -> Self:
        """Those, and any further ones that are within the attenuation relation's range."""
        range_km = method.attenuation_relation.max_distance_km
        return self._within(lambda source: max(SCORED_WITHIN_KM, range_km(source.mw)))

    def computed(self, event: Event, method: Method) -> Shaking:
        """What a method gives at the sites that observed an earthquake."""
        sites = self.sites[event.site_index]
        return compute_shaking(event.source, method, sites.lat_deg, sites.lon_deg, sites.avs30_m_s)

    def residuals_log10(self, event: Event, method: Method) -> Intervals:
        """How what they observed differs from that, in log PGV."""
        computed, decided = self.computed(event, method), method.for_source(event.source)
        return event.observed.residuals_log10(decided, computed.pgv_cm_s, computed.intensity)


def _distances_km(source: Source, sites: Sites) -> Floats:
    """The distance from the epicentre, or from the rupture if the source has one."""
    if len(source.points) != 1:
        places = sites.lat_deg, sites.lon_deg, sites.avs30_m_s
        return compute_shaking(source, Method(), *places).distance_km
    [point] = source.points
    epicentre_km = site_places_km(np.array([point.lat_deg]), np.array([point.lon_deg]))
    return np.linalg.norm(sites.places_km - epicentre_km, axis=1)


def folds_of(events: Sequence[Event], most: int) -> list[list[Event]]:
    """Groups of earthquakes to leave out in turn. None, if there is only one earthquake.

    A sequence stays together, since aftershocks would make their main shock look easy to predict.
    """
    places_km = site_places_km(*np.array([[e.centre.lat_deg, e.centre.lon_deg] for e in events]).T)
    days = np.array([event.day for event in events])
    sequence = np.arange(len(events))
    for index in range(1, len(events)):
        is_near = np.linalg.norm(places_km[:index] - places_km[index], axis=1) < _SEQUENCE_KM
        earlier = np.flatnonzero(is_near & (days[index] - days[:index] < _SEQUENCE_DAYS))
        if earlier.size:
            sequence[index] = sequence[earlier[0]]
    turn = np.unique(sequence, return_inverse=True)[1] if sequence.any() else np.arange(len(events))
    folds = [
        [events[i] for i in np.flatnonzero(turn % most == fold).tolist()] for fold in range(most)
    ]
    return [fold for fold in folds if 0 < len(fold) < len(events)]
