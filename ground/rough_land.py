"""Rough outlines, traced from the JMA municipalities that the reversejp package can look up.

Official boundaries may not be shipped; these serve the sample, and give maps a coastline.
"""

from collections.abc import Callable, Iterable
from functools import cache
from importlib.util import find_spec
from itertools import groupby
from os.path import commonprefix
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from engine.mesh import MESHES, Box, Mesh

Cell = tuple[int, int]  # row, column

# reversejp has no wheel for ARM Linux, and building it needs Rust, so it is not installed there.
HAS_LOOK_UP = find_spec("reversejp") is not None
# The sample's region, which ground/maps/trace_sample.py has traced beforehand: that takes seconds.
SAMPLE_CELLS = Path(__file__).parent / "maps" / "sample_cells.npz"
SAMPLE_MESH = MESHES["250m"]


@cache
def _sample_cells() -> dict[str, Any]:
    with np.load(SAMPLE_CELLS) as arrays:
        return dict(arrays)


def _municipality_in_sample(lat_deg: float, lon_deg: float) -> tuple[str, str] | None:
    """From the shipped cells, which cover only the sample's region."""
    cells = _sample_cells()
    row, col = np.subtract(SAMPLE_MESH.locate(lat_deg, lon_deg), cells["corner"])
    rows, cols = cells["numbers"].shape
    if not (0 <= row < rows and 0 <= col < cols and (number := cells["numbers"][row, col])):
        return None
    code, name = cells["municipalities"][number - 1].tolist()
    return code, name


def sample_municipalities(
    prefectures: tuple[str, ...], seeds: Iterable[tuple[float, float]]
) -> dict[tuple[str, str], list[Cell]]:
    """The shipped cells of each code and name. As in `trace`, land must connect to a seed."""
    from scipy import ndimage

    shipped = _sample_cells()
    named = [(code, name) for code, name in shipped["municipalities"].tolist()]
    wanted = [number for number, (code, _name) in enumerate(named, 1) if code[:2] in prefectures]
    islands, _count = ndimage.label(np.isin(shipped["numbers"], wanted))
    places = np.transpose(SAMPLE_MESH.locate(*np.transpose(list(seeds)))) - shipped["corner"]
    rows, cols = places[((places >= 0) & (places < islands.shape)).all(axis=1)].T
    numbers = np.where(np.isin(islands, islands[rows, cols]) & (islands > 0), shipped["numbers"], 0)
    found = {}
    for code, group in groupby(wanted, lambda number: named[number - 1][0]):
        parts = list(
            group
        )  # JMA divides some municipalities, as in 大津市北部 and 与謝野町旧加悦町
        name = commonprefix([named[number - 1][1] for number in parts])  # noqa: RUF071
        if len(cells := np.argwhere(np.isin(numbers, parts)) + shipped["corner"]):
            found[code, name.removesuffix("旧")] = [(row, col) for row, col in cells.tolist()]
    return found


def municipality_at(lat_deg: float, lon_deg: float) -> tuple[str, str] | None:
    """Code and name. JMA's seven-digit areas are municipalities, or parts of one."""
    if not HAS_LOOK_UP:
        return _municipality_in_sample(lat_deg, lon_deg)

    import reversejp

    for place in reversejp.find_properties(lon_deg, lat_deg):
        if len(place.code) == 7:
            return place.code[:5], place.name
    return None


def seeds_in(box: Box, step_deg: float) -> list[tuple[float, float]]:
    return [
        (lat_deg, lon_deg)
        for lat_deg in np.arange(box.south_deg, box.north_deg, step_deg).tolist()
        for lon_deg in np.arange(box.west_deg, box.east_deg, step_deg).tolist()
    ]


def trace(
    mesh: Mesh,
    seeds: Iterable[tuple[float, float]],
    label_at: Callable[[float, float], str | None],
) -> dict[str, list[Cell]]:
    """The cells of each label that connect to a seed.

    It spreads from the seeds because a look-up at sea takes fifty times as long as one on land.
    """
    rows, cols = mesh.locate(*np.transpose(list(seeds)))
    seen = set(zip(rows.tolist(), cols.tolist(), strict=True))
    waiting = list(seen)
    cells: dict[str, list[Cell]] = {}
    while waiting:
        row, col = waiting.pop()
        if label := label_at(*mesh.centre(row, col)):
            cells.setdefault(label, []).append((row, col))
            for neighbour in ((row + 1, col), (row - 1, col), (row, col + 1), (row, col - 1)):
                if neighbour not in seen:
                    seen.add(neighbour)
                    waiting.append(neighbour)
    return cells


def outline(mesh: Mesh, cells: list[Cell]) -> shapely.MultiPolygon:
    strips = []
    # Along a row, a column less its place in the list is constant over each unbroken stretch.
    for (row, _), stretch in groupby(enumerate(sorted(cells)), lambda c: (c[1][0], c[1][1] - c[0])):
        cols = [col for _, (_, col) in stretch]
        strips.append(shapely.box(cols[0], row, cols[-1] + 1, row + 1))
    merged = shapely.transform(
        shapely.union_all(strips).simplify(0),
        lambda corners: np.column_stack(mesh.position(corners[:, 1], corners[:, 0])[::-1]),
    )
    return shapely.MultiPolygon(list(shapely.get_parts(merged)))
