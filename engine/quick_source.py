"""A source for an earthquake that is minutes old, whose magnitude may be too low or missing.

The rules are this project's own. A run keeps the source that they gave, so they may change.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine import scaling
from engine.arrays import Floats
from engine.magnitude import mw_from_mj
from engine.sources import EventType, Point, Source
from engine.tectonics import is_subduction

UNKNOWN_DEPTH_KM = 10.0
OVER_M8_MW = 8.5
_PLANE_FROM_MW = 7.5  # in or on a sinking plate, whose trench gives the strike
_STRIKE_FROM_MW = 6.5  # in the crust, where only the observations can give it
_STRIKES_DEG = range(0, 180, 30)
_LOWEST_MW, _HIGHEST_MW, _HIGHEST_CRUSTAL_MW = 2.0, 9.2, 8.0
# Earthquakes of one magnitude differ in strength by about this much, so less proves nothing.
_TRUSTED_WITHIN_MW, _TRUSTED_WITHIN_LOG10 = 0.55, 0.25
_FEWEST_STATIONS = 5  # to overrule a magnitude that was told

Residuals = Callable[[Source], Floats]  # log(observed / computed) at each station


@dataclass(frozen=True)
class Hypocentre:
    point: Point
    mj: float | None = None
    is_over_m8: bool = False
    # These two are never told, but staff may have entered them.
    mw: float | None = None
    event_type: EventType | None = None

    @property
    def _magnitude(self) -> float | None:
        return self.mw or self.mj or (OVER_M8_MW if self.is_over_m8 else None)

    @cached_property
    def _trench_strike_deg(self) -> float:
        return scaling.trench_strike_deg(self.point, 300)

    def _type_at(self, magnitude: float) -> EventType:
        """By depth. A shallow one of 7.8 or more is between plates, unless it is behind the arc."""
        likely = scaling.likely_type(max(magnitude, self._magnitude or 0), self.point.depth_km)
        by_depth = scaling.likely_type(0, self.point.depth_km)
        is_in_a_plate = is_subduction(Source(magnitude, likely, points=(self.point,)))
        return self.event_type or (likely if is_in_a_plate else by_depth)

    def _plane(self, mw: float, event_type: EventType, strike_deg: float) -> Source:
        dip_deg = scaling.USUAL_DIP_DEG[event_type]
        plane = scaling.scaled_plane(self.point, mw, event_type, strike_deg, dip_deg)
        return Source(mw, event_type, (plane,))

    def _of_size(self, mw: float) -> Source:
        event_type = self._type_at(mw)
        if event_type is EventType.CRUSTAL:
            mw = min(mw, _HIGHEST_CRUSTAL_MW)
        elif mw >= _PLANE_FROM_MW:
            return self._plane(mw, event_type, self._trench_strike_deg)
        return Source(mw, event_type, points=(self.point,))

    def as_told(self) -> Source | None:
        """The source that its magnitude alone gives; None if it has none."""
        if (magnitude := self._magnitude) is None:
            return None
        is_mj = self.mj and not self.mw
        return self._of_size(
            mw_from_mj(magnitude, self._type_at(magnitude)) if is_mj else magnitude
        )

    def _best_size(self, residuals: Residuals) -> Source:
        """The source, in steps of 0.1 of Mw, that leaves the least squares."""
        lowest = 8.0 if self.is_over_m8 else _LOWEST_MW

        def best_of(magnitudes: Floats) -> Source:
            within = np.unique(magnitudes.clip(lowest, _HIGHEST_MW).round(1))
            sources = map(self._of_size, within.tolist())
            return min(sources, key=lambda source: float((residuals(source) ** 2).sum()))

        roughly = best_of(np.arange(lowest, _HIGHEST_MW + 0.5, 0.5))
        return best_of(roughly.mw + np.arange(-4, 5) / 10)

    def _is_doubtful(self, told: Source, residuals: Residuals) -> bool:
        """Whether to seek a better magnitude: this may have saturated, or it is far off."""
        if self.mw:
            return False
        return bool(told.planes) or abs(float(residuals(told).mean())) > _TRUSTED_WITHIN_LOG10

    def as_observed(self, residuals: Residuals, stations: int) -> tuple[Source, bool]:
        """The source that suits the observations, and whether they decided its magnitude."""
        source, is_fitted = self.as_told(), False
        if source is None or (
            stations >= _FEWEST_STATIONS and self._is_doubtful(source, residuals)
        ):
            best = self._best_size(residuals)
            if not (source and self.mj) or abs(best.mw - source.mw) > _TRUSTED_WITHIN_MW:
                source, is_fitted = best, True
        is_long = source.event_type is EventType.CRUSTAL and source.mw >= _STRIKE_FROM_MW
        if is_long and stations >= _FEWEST_STATIONS:
            planes = [self._plane(source.mw, source.event_type, each) for each in _STRIKES_DEG]
            source = min([source, *planes], key=lambda each: float(residuals(each).var()))
        return source, is_fitted
