"""What a printed map shows of the ground: a view of the area, and insets for remote islands."""

from collections.abc import Collection
from dataclasses import dataclass
from math import cos, radians
from typing import Any, Self

import numpy as np
import shapely

from engine.arrays import Floats, Ints
from engine.mesh import Box
from ground.models import local_name
from scenarios.models import Run
from scenarios.results.views import select

KM_PER_DEG = 111.1
_TALLEST, _WIDEST = 0.9, 1.6  # a view's width over its height, if it may choose
_MOST_INSETS = 10
# Land this close together shares a view. The first gap that leaves few enough insets is taken.
_GAPS_KM = (15, 25, 40, 60, 100, 200, 400)
_MOST_SHRINKING = 1.7  # of the mainland, to make room for islands in its own view
_SMALLEST_ISLAND_KM2 = 10  # unless it is the most of a municipality
_SMALLEST_INSET_KM = 10


@dataclass(frozen=True)
class Outlines:
    """The municipalities of a run, as it froze them."""

    codes: list[str]
    names: list[str]
    shapes: Any  # an array of shapely geometries
    label_points: Floats  # a row of longitude and latitude for each

    @classmethod
    def of(cls, run: Run) -> Self:
        rows = select(
            "SELECT code, name, name_en, ST_AsBinary(outline) AS outline,"
            " ST_X(label_point) AS lon_deg, ST_Y(label_point) AS lat_deg"
            " FROM results.municipality WHERE run_id = %s ORDER BY code",
            [run.pk],
        )
        return cls(
            [row["code"] for row in rows],
            [local_name(row["name"], row["name_en"]) for row in rows],
            shapely.from_wkb(np.array([bytes(row["outline"]) for row in rows], object)),
            np.array([(row["lon_deg"], row["lat_deg"]) for row in rows]).reshape(-1, 2),
        )

    def shape_of(self, codes: Collection[str]) -> shapely.Geometry:
        """These municipalities as one shape."""
        chosen = self.shapes[np.isin(self.codes, list(codes))]
        return shapely.union_all(shapely.make_valid(chosen, method="structure"))


@dataclass(frozen=True)
class Frames:
    """The main view of a map, and a square inset for each group of remote islands."""

    main: Box
    insets: tuple[tuple[str, Box], ...] = ()  # with the name of each


def size_km(view: Box) -> tuple[float, float]:
    """A view's width and height on the ground."""
    squeeze = cos(radians((view.south_deg + view.north_deg) / 2))
    return (
        (view.east_deg - view.west_deg) * squeeze * KM_PER_DEG,
        (view.north_deg - view.south_deg) * KM_PER_DEG,
    )


def aspect_of(view: Box) -> float:
    """A view's width over its height, on the ground."""
    width_km, height_km = size_km(view)
    return width_km / height_km


def view_around(
    geometry: shapely.Geometry,
    aspect: float | None = 1.0,
    margin: float = 0.05,
    least_km: float = 0.2,
) -> Box:
    """The view that holds a geometry. Without an `aspect`, it takes one that suits a page."""
    west, south, east, north = geometry.bounds
    width_km, height_km = (max(km, least_km) for km in size_km(Box(west, south, east, north)))
    aspect = aspect or min(max(width_km / height_km, _TALLEST), _WIDEST)
    lon_deg, lat_deg = (west + east) / 2, (south + north) / 2
    up_deg = (0.5 + margin) * max(height_km, width_km / aspect) / KM_PER_DEG
    across_deg = up_deg * aspect / cos(radians(lat_deg))
    return Box(lon_deg - across_deg, lat_deg - up_deg, lon_deg + across_deg, lat_deg + up_deg)


def _groups(boxes: Any, gap_km: float) -> list[Ints]:
    """The indexes of boxes that lie within the gap of each other, directly or through others."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    pairs = shapely.STRtree(boxes).query(boxes, "dwithin", distance=gap_km / KM_PER_DEG)
    links = coo_array((np.ones(pairs.shape[1]), (pairs[0], pairs[1])), (len(boxes), len(boxes)))
    count, group = connected_components(links, directed=False)
    return [np.flatnonzero(group == number) for number in range(count)]


def _split_off_islands(boxes: Any, groups: list[Ints]) -> tuple[Ints, list[Ints]]:
    """The land of the main view, and the groups that it has no room for. The first is in it."""

    def view_height_km(land: Ints) -> float:
        width_km, height_km = size_km(Box(*shapely.total_bounds(boxes[land])))
        return max(width_km / _WIDEST, height_km)

    main, remote = groups[0], []
    most_km = _MOST_SHRINKING * view_height_km(main)
    for group in sorted(groups[1:], key=lambda group: view_height_km(np.append(groups[0], group))):
        if view_height_km(joined := np.append(main, group)) <= most_km:
            main = joined
        else:
            remote.append(group)
    return main, remote


def frames_around(outlines: Outlines, aspect: float | None = None) -> Frames:
    """Frames that show every municipality. Remote rocks are left out."""
    parts, owner = shapely.get_parts(outlines.shapes, return_index=True)
    boxes = shapely.envelope(parts)
    squeeze = np.cos(np.radians(shapely.bounds(parts)[:, 1]))
    area_km2 = shapely.area(parts) * squeeze * KM_PER_DEG**2
    largest_km2 = np.zeros(len(outlines.codes))
    np.maximum.at(largest_km2, owner, area_km2)
    is_wanted = (area_km2 == largest_km2[owner]) | (area_km2 >= _SMALLEST_ISLAND_KM2)
    for gap_km in _GAPS_KM:
        groups = [group for group in _groups(boxes, gap_km) if is_wanted[group].any()]
        groups.sort(key=lambda group: -area_km2[group].sum())
        main, remote = _split_off_islands(boxes, groups)
        if len(remote) <= _MOST_INSETS:
            break

    def view(land: Ints, **options: Any) -> Box:
        return view_around(shapely.box(*shapely.total_bounds(boxes[land])), **options)

    def inset(land: Ints) -> tuple[str, Box]:
        first, *others = dict.fromkeys(owner[land[np.argsort(-area_km2[land])]].tolist())
        name = outlines.names[first] + ("…" if others else "")
        return name, view(land, margin=0.15, least_km=_SMALLEST_INSET_KM)

    insets = sorted(map(inset, remote), key=lambda named: -named[1].north_deg)
    return Frames(view(main, aspect=aspect), tuple(insets))


def frames_of(run: Run, outlines: Outlines, aspect: float | None = None) -> Frames:
    """Frames for a run's cells: by its municipalities, unless its area is a box across them."""
    assert run.extent
    extent = np.array(run.extent.extent)
    if outlines.codes:
        apart_deg = np.abs(shapely.total_bounds(outlines.shapes) - extent).max()
        if run.frozen.area.codes or apart_deg < 0.1 * (extent[2:] - extent[:2]).max():
            return frames_around(outlines, aspect)
    return Frames(view_around(shapely.box(*extent), aspect))
