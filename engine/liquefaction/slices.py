"""Cut the top 20 m of a log into slices, each of one soil and one N-value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise
from math import ceil, nan
from typing import Self

import numpy as np

from engine.arrays import Floats, Ints
from engine.liquefaction.soils import Soil, soil_of
from engine.site.borehole import MOST_N, Blows, Layer, Log, SoilTest

DEEPEST_M = 20
_THICKEST_M = 3  # FL is taken at a slice's middle, so a thicker one is cut into metres
_REACH_IN_LAYER_M, _REACH_ACROSS_LAYERS_M = 3, 1  # how far a penetration test stands for the ground
_HALF_STROKE_M = 0.15
_HIGHEST_N = 300
_TESTED = ("fines_percent", "plasticity_index", "d50_mm", "unit_weight_kn_m3")


@dataclass(frozen=True, eq=False)
class Slices:
    """The slices of one log after another, each from the surface to 20 m. Unknown is NaN."""

    bottom_m: Floats
    soil: Floats  # the number of a Soil
    n_value: Floats
    fines_percent: Floats
    plasticity_index: Floats
    d50_mm: Floats
    unit_weight_kn_m3: Floats

    @classmethod
    def unpacked(cls, packed: bytes) -> Self:
        """The slices that `packed_slices` gave, of one log or of several joined."""
        rows = np.frombuffer(packed, "<f4").reshape(-1, len(fields(cls)))
        return cls(*np.ascontiguousarray(rows.T, float))

    @cached_property
    def top_m(self) -> Floats:
        above_m = np.roll(self.bottom_m, 1)
        return np.where(above_m == DEEPEST_M, 0, above_m)

    @cached_property
    def log(self) -> Ints:
        """The log that each is of, counted from 0."""
        return np.cumsum(self.top_m == 0) - 1


def _middle_m(test: Blows) -> float:
    """A single test is listed by the depth at which its stroke began."""
    return test.depth_m if test.span_m else test.depth_m + _HALF_STROKE_M


def _blows_for_30_cm(test: Blows) -> float:
    """Unlike for Vs, N is not held from 1 to 50: that would hide both ends of resistance."""
    if not test.penetration_cm:
        return _HIGHEST_N
    return min(30 * test.count / test.penetration_cm, _HIGHEST_N)


def _n_value(depth_m: float, own: Sequence[Blows], every: Sequence[Blows]) -> float:
    """The N of the nearest test in the layer; failing that, of one just outside it."""
    single = [test for test in every if not test.span_m]
    for tests, reach_m in ((own, _REACH_IN_LAYER_M), (single, _REACH_ACROSS_LAYERS_M)):
        nearest = min(tests, key=lambda test: abs(_middle_m(test) - depth_m), default=None)
        if nearest and abs(_middle_m(nearest) - depth_m) <= max(reach_m, nearest.span_m):
            return _blows_for_30_cm(nearest)
    # Testing stops at refusal, though drilling goes on.
    if single and single[-1].n_value == MOST_N and depth_m > single[-1].depth_m:
        return _blows_for_30_cm(single[-1])
    return nan


def _tested(name: str, depth_m: float, samples: Sequence[SoilTest]) -> float:
    """A property, from the layer's nearest sample that was tested for it."""
    having = [sample for sample in samples if getattr(sample, name) is not None]
    nearest = min(having, key=lambda sample: abs(sample.depth_m - depth_m), default=None)
    return getattr(nearest, name) if nearest else nan


def _bottoms_m(top_m: float, bottom_m: float, tests: Sequence[Blows]) -> Iterator[float]:
    """Where a layer's slices end: halfway between its tests, and at its own bottom."""
    between_m = [(_middle_m(a) + _middle_m(b)) / 2 for a, b in pairwise(tests)]
    edges_m = [top_m, *(edge for edge in between_m if top_m < edge < bottom_m), bottom_m]
    for upper_m, lower_m in pairwise(edges_m):
        parts = ceil(lower_m - upper_m) if round(lower_m - upper_m, 6) > _THICKEST_M else 1
        yield from (upper_m + (lower_m - upper_m) * part / parts for part in range(1, parts))
        yield lower_m


def _rows(log: Log) -> Iterator[tuple[float, ...]]:
    tests, top_m, untested = log.usable_tests(), 0.0, (nan,) * (1 + len(_TESTED))
    for layer in (*log.layers, Layer(log.bottom_m, "")):
        if (bottom_m := min(layer.bottom_m, DEEPEST_M)) <= top_m:
            continue
        soil = soil_of(layer.name)
        own = [test for test in tests if top_m <= _middle_m(test) < layer.bottom_m]
        samples = [each for each in log.soil_tests if top_m <= each.depth_m < layer.bottom_m]
        if soil in (Soil.CLAY, Soil.FIRM) and not samples:  # only its weight matters
            yield bottom_m, soil, *untested
        else:
            for upper_m, lower_m in pairwise([top_m, *_bottoms_m(top_m, bottom_m, own)]):
                depth_m = (upper_m + lower_m) / 2
                properties = (_tested(name, depth_m, samples) for name in _TESTED)
                yield lower_m, soil, _n_value(depth_m, own, tests), *properties
        top_m = bottom_m
    if top_m < DEEPEST_M:
        ends_in_rock = log.layers and soil_of(log.layers[-1].name) == Soil.FIRM
        ends_in_refusal = tests and tests[-1].n_value == MOST_N
        yield DEEPEST_M, Soil.FIRM if ends_in_rock or ends_in_refusal else Soil.UNKNOWN, *untested


def packed_slices(log: Log) -> bytes:
    """A log's slices as bytes, which can be stored, and joined to those of other logs."""
    rows = np.array(list(_rows(log)), "<f4")
    # Rounding may leave a slice with no thickness, which would look like the end of a log.
    return rows[np.diff(rows[:, 0], prepend=0) > 0].tobytes()
