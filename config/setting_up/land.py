"""The office's land, as well as it is known, and how much of it some data cover."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple
from enum import StrEnum
from functools import cached_property

import numpy as np
import shapely
from django.db.models import QuerySet

from engine.mesh import Box, Mesh, blocks_touching
from ground.first_meshes import first_mesh_box, first_mesh_of_block, first_meshes_of
from ground.geometry import to_shapely
from ground.office_area import codes_without_boundaries, municipalities_in

_BLOCKS = Mesh("10km", digits=6, side=1)
_HAIR_DEG = 1e-7  # a boundary that only runs along a mesh's edge is not in it


class State(StrEnum):
    THERE = "there"
    PART = "part"
    SAMPLE = "sample"  # only the sample's stands in
    MISSING = "missing"


def state_of_all(states: Iterable[State]) -> State:
    """The state of a whole, from those of its parts."""
    distinct = set(states)
    return distinct.pop() if len(distinct) == 1 else State.PART


class Land:
    """An area's municipalities, or until they are imported its prefectures' first-level meshes."""

    def __init__(self, area_codes: Sequence[str]) -> None:
        self.area_codes = area_codes
        self.prefectures = sorted({code[:2] for code in area_codes})
        self.towns = list(municipalities_in(area_codes).defer("boundary", "label_point"))
        self.codes_lacking = codes_without_boundaries(area_codes)
        meshes = first_meshes_of(area_codes)
        boxes = [shapely.box(*astuple(first_mesh_box(mesh))) for mesh in meshes]
        outlines = [to_shapely(town.outline) for town in self.towns]
        self._shapes = shapely.STRtree(boxes if self.codes_lacking else outlines)
        # A prefecture needs every one of its meshes, even if rough boundaries leave out an island.
        whole = first_meshes_of(code for code in area_codes if len(code) == 2)
        touched = self._shapes.query(shapely.buffer(boxes, -_HAIR_DEG), "intersects")[0]
        self.meshes = sorted({*whole, *(meshes[index] for index in touched)})
        self.box = Box(*shapely.total_bounds(self._shapes.geometries).tolist())

    def _holds(self, lat_deg: Sequence[float], lon_deg: Sequence[float]) -> list[int]:
        """The indices of the points that lie on it."""
        points = shapely.STRtree(shapely.points(lon_deg, lat_deg))
        return np.unique(points.query(self._shapes.geometries, "intersects")[1]).tolist()

    def count(self, places: QuerySet) -> int:  # type: ignore[type-arg]
        """How many of these rows, which have a `lat_deg` and a `lon_deg`, lie on it."""
        west, south, east, north = astuple(self.box)
        near = places.filter(lat_deg__range=(south, north), lon_deg__range=(west, east))
        positions = list(near.values_list("lat_deg", "lon_deg"))
        return len(self._holds(*zip(*positions, strict=True))) if positions else 0

    @cached_property
    def _inland_blocks(self) -> set[int]:
        """The 10 km blocks whose middle is surely on it."""
        if self.codes_lacking:
            return set()
        blocks = blocks_touching(self.box)
        lat_deg, lon_deg = _BLOCKS.centres(blocks)
        return set(blocks[self._holds(lat_deg.tolist(), lon_deg.tolist())].tolist())

    def cover(self, blocks: Iterable[int], *, has_gaps: bool = False) -> dict[int, State]:
        """The state of each of its meshes, for data that has cells in these 10 km blocks.

        Data that `has_gaps`, as people leave the mountains empty, need not reach every block.
        """
        given, inland = set(blocks), self._inland_blocks
        with_data = set(map(first_mesh_of_block, given))
        with_inland_data = set(map(first_mesh_of_block, inland & given))
        with_holes = set() if has_gaps else set(map(first_mesh_of_block, inland - given))

        def state(mesh: int) -> State:
            if mesh in with_holes:
                return State.PART if mesh in with_inland_data else State.MISSING
            return State.THERE if mesh in with_data else State.MISSING

        return {mesh: state(mesh) for mesh in self.meshes}
