"""Which shelters share a page, and where their numbers stand on its map."""

from collections.abc import Iterator, Sequence
from itertools import compress
from math import ceil, cos, radians

import numpy as np
import shapely

from engine.arrays import Floats, Mask
from scenarios.exports.residents.frame import Frame
from scenarios.exports.residents.shelters import Shelter

DISC_RADIUS_MM, DOT_RADIUS_MM = 2.2, 0.55
_EDGE_MM = 9  # the north arrow and the scale bar stand here, so no shelter's number may
_FAR_MM = 3 * DISC_RADIUS_MM  # a number further from its shelter is hard to follow
_MOST_FAR_NUMBERS = 8
_LEAST_ENLARGEMENT = 1.8


def positions_deg(shelters: Sequence[Shelter]) -> Floats:
    """A row of longitude and latitude for each."""
    return np.reshape([(each.lon_deg, each.lat_deg) for each in shelters], (-1, 2))


def _offsets_mm() -> Iterator[Floats]:
    """Where a number may stand, relative to its shelter: on it, then in ever wider rings."""
    yield np.zeros((1, 2))
    for ring in range(1, 30):
        angles = np.linspace(0, 2 * np.pi, 10 * ring, endpoint=False) - np.pi / 4
        reach_mm = (0.8 + 1.2 * ring) * DISC_RADIUS_MM
        yield reach_mm * np.column_stack([np.cos(angles), np.sin(angles)])


def number_positions(points_mm: Floats, width_mm: float, height_mm: float) -> Floats:
    """A place for each shelter's disc that hides neither another disc nor another shelter."""
    rings, discs = list(_offsets_mm()), points_mm.copy()
    far_corner = np.array([width_mm, height_mm]) - _EDGE_MM
    for number, point in enumerate(points_mm):
        others = np.delete(points_mm, number, axis=0)
        for tried in (point + ring for ring in rings):
            is_free = ((tried >= _EDGE_MM) & (tried <= far_corner)).all(axis=1)
            for taken, radius_mm in ((discs[:number], DISC_RADIUS_MM), (others, DOT_RADIUS_MM)):
                distances = np.linalg.norm(tried[:, None] - taken, axis=2)
                is_free &= (distances >= DISC_RADIUS_MM + radius_mm + 0.1).all(axis=1)
            if is_free.any():
                discs[number] = tried[is_free.argmax()]
                break
    return discs


def neighbourhoods(shelters: Sequence[Shelter], most: int) -> list[list[Shelter]]:
    """The fewest groups of at most so many shelters that lie together, each from north to south."""
    groups = ceil(len(shelters) / most)
    from_north = sorted(shelters, key=lambda shelter: (-shelter.lat_deg, shelter.lon_deg))
    if groups <= 1:
        return [from_north] if shelters else []
    from_west = sorted(shelters, key=lambda shelter: shelter.lon_deg)
    high_deg = from_north[0].lat_deg - from_north[-1].lat_deg
    wide_deg = (from_west[-1].lon_deg - from_west[0].lon_deg) * cos(radians(shelters[0].lat_deg))
    ordered = from_west if wide_deg > high_deg else from_north
    cut = len(shelters) * (groups // 2) // groups
    return neighbourhoods(ordered[:cut], most) + neighbourhoods(ordered[cut:], most)


def _is_pushed_far(shelters: Sequence[Shelter], frame: Frame) -> Mask:
    points_mm = frame.on_paper(positions_deg(shelters))
    discs_mm = number_positions(points_mm, frame.width_mm, frame.height_mm)
    return np.linalg.norm(discs_mm - points_mm, axis=1) > _FAR_MM


def is_crowded(shelters: Sequence[Shelter], frame: Frame) -> bool:
    """Whether their numbers would be a thicket on this map."""
    return bool(_is_pushed_far(shelters, frame).sum() > _MOST_FAR_NUMBERS)


def frame_around(shelters: Sequence[Shelter], size_mm: tuple[int, int, int]) -> Frame:
    """`size_mm` is the map's width, height and margin."""
    return Frame.around(shapely.multipoints(positions_deg(shelters)), *size_mm)


def pages_of(
    shelters: Sequence[Shelter], most: int, size_mm: tuple[int, int, int]
) -> Iterator[list[Shelter]]:
    """The shelters of each page. A crowded centre gets a page of its own, if that enlarges it."""
    for group in neighbourhoods(shelters, most):
        frame, positions = frame_around(group, size_mm), positions_deg(group)
        crowd = positions[_is_pushed_far(group, frame)]
        if len(crowd) > _MOST_FAR_NUMBERS:
            is_central = ((positions >= crowd.min(0)) & (positions <= crowd.max(0))).all(axis=1)
            centre = list(compress(group, is_central))
            enlargement = frame_around(centre, size_mm).mm_per_deg_lat / frame.mm_per_deg_lat
            if enlargement >= _LEAST_ENLARGEMENT:
                yield list(compress(group, ~is_central))
                yield centre
                continue
        yield group
