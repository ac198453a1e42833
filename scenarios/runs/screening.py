"""What each of many earthquakes would do to an area, without running any of them.

The cells, the people and the formulas are those of a run at 250 m, so the figures are a run's.
Only the shaking is computed, and only two figures are kept, each in the cache.
"""

import json
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from core.cache import already_cached, cached
from engine import cabinet_office
from engine.arrays import Floats
from engine.jma import CLASSES, class_index
from engine.mesh import MESHES
from engine.messages import Message as _
from engine.messages import Refusal
from engine.method import NATIONAL, PRESETS, STANDARD
from engine.procedures import SIMPLE, newest_keys
from engine.sources import Source
from engine.tectonics import is_subduction
from ground.areas import Area, boundaries_stamp, cells_of
from ground.exposure.on_cells import Target
from ground.models import GroundModel, Population
from scenarios.models import Fault, Scenario
from scenarios.waves.estimate import cores

MESH = MESHES["250m"]
_STRONG = CLASSES.index("6-")
_SOURCES_AT_ONCE = 32  # a great earthquake has thousands of points


class Effect(NamedTuple):
    """What one earthquake does to the area."""

    intensity_max: float
    strongly_shaken: float | None  # the people in 6 Lower or above; None without a population


class Cover(NamedTuple):
    """How much of the area the data reach."""

    share_without_ground: float
    people: float | None


@dataclass(frozen=True)
class _Cells:
    """Those of the area that have an AVS30."""

    lat_deg: Floats
    lon_deg: Floats
    avs30_m_s: Floats
    people: Floats | None
    cover: Cover


def beneath_source() -> Source:
    """The earthquake directly beneath every cell, as a new scenario has it."""
    new = Scenario()
    return cabinet_office.beneath(new.beneath_mw, new.beneath_top_km, new.beneath_depth_km)


def _effect_of(source: Source, cells: _Cells) -> Effect:
    method = PRESETS[NATIONAL if is_subduction(source) else STANDARD]
    compute = SIMPLE.chosen(newest_keys())
    intensity = compute(source, method, cells.lat_deg, cells.lon_deg, cells.avs30_m_s).intensity
    highest = intensity.max()
    if cells.people is None:
        return Effect(float(highest), None)
    if class_index(highest) < _STRONG:
        return Effect(float(highest), 0)
    shaken = cells.people[class_index(intensity) >= _STRONG]
    return Effect(float(highest), float(np.nansum(shaken, dtype=np.float64)))


class Screening:
    """An area with its data. Its methods raise Refusal if the ground doesn't reach it."""

    def __init__(self, area: Area, ground: GroundModel, population: Population | None) -> None:
        self.area, self.ground, self.population = area, ground, population
        self._stamp = (
            (area, boundaries_stamp(area, ground)),
            (ground.pk, ground.revision, ground.imported_at),
            population and population.digest,
        )

    @cached_property
    def _cells(self) -> _Cells:
        cells = cells_of(self.area, MESH, self.ground)
        has_ground = np.isfinite(cells.avs30_m_s)
        if not has_ground.any():
            text = _(
                "The ground model “%(name)s” has no AVS30 anywhere in this area. "
                "Import ground data for it, or choose another ground model.",
                name=self.ground.name,
            )
            raise Refusal(text)
        people, total = None, None
        if self.population:
            placed = Target.of(self.ground, cells).people(self.population)
            if not np.isnan(placed).all():
                people, total = placed[has_ground], float(np.nansum(placed, dtype=np.float64))
        cover = Cover(cells.outside_ground / len(cells.keys), total)
        return _Cells(
            *MESH.centres(cells.keys[has_ground]), cells.avs30_m_s[has_ground], people, cover
        )

    def _recall(self, subject: object) -> Any:
        content = already_cached(("screening", self._stamp, subject))
        return content and json.loads(content)

    def _keep(self, subject: object, figures: Sequence[float | None]) -> None:
        cached(("screening", self._stamp, subject), json.dumps(figures).encode)

    def cover(self) -> Cover:
        if known := self._recall("cover"):
            return Cover(*known)
        self._keep("cover", self._cells.cover)
        return self._cells.cover

    def _effects(self, sources: dict[object, Callable[[], Source]]) -> list[Effect]:
        """The effect of each source. Its key names all that decides it; few need be read."""
        effects = {key: Effect(*known) for key in sources if (known := self._recall(key))}
        missing = [key for key in sources if key not in effects]
        with ThreadPoolExecutor(cores()) as pool:
            for start in range(0, len(missing), _SOURCES_AT_ONCE):
                coming = {
                    key: pool.submit(_effect_of, sources[key](), self._cells)
                    for key in missing[start : start + _SOURCES_AT_ONCE]
                }
                for key, future in coming.items():
                    effects[key] = future.result()
                    self._keep(key, effects[key])
        return [effects[key] for key in sources]

    def of_faults(self, faults: Sequence[Fault]) -> list[Effect]:
        """The effect of each fault. They must come `with_versions`."""
        return self._effects({_identity(fault): fault.source for fault in faults})

    def of_beneath(self) -> Effect:
        return self._effects({cabinet_office.BENEATH: beneath_source})[0]


def _identity(fault: Any) -> object:
    return fault.pk, fault.version, tuple(plane.plane() for plane in fault.planes.all())
