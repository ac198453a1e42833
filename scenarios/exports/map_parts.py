"""What a printed map has besides its colours. Each is drawn on axes that are in degrees."""

import json
from collections.abc import Collection, Sequence
from functools import cache
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from django.contrib.staticfiles import finders
from shapely.geometry import shape

from core.scales import Scale
from engine.mesh import Box
from engine.sources import Source
from scenarios.exports.map_views import Outlines, size_km
from scenarios.faults import footprint, plane_edges

SEA_COLOUR = "#dfeaf2"
_POINTS_PER_IN = 72
_LEGEND_PT = 8
_BAR_LENGTHS_KM = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500)
_FAINTEST_BOUNDARIES_PT = 5  # municipalities smaller than this on the paper get no outline


def size_in(axes: Any) -> tuple[float, float]:
    """The width and the height of axes on the paper."""
    return axes.bbox.width / axes.figure.dpi, axes.bbox.height / axes.figure.dpi


def polygon_of(view: Box) -> shapely.Polygon:
    return shapely.box(view.west_deg, view.south_deg, view.east_deg, view.north_deg)


def _halo(width_pt: float) -> list[Any]:
    from matplotlib.patheffects import withStroke

    return [withStroke(linewidth=width_pt, foreground="white")]


def add_lines(axes: Any, geometries: Any, **style: Any) -> None:
    """Draw the rings and the lines of shapely geometries."""
    from matplotlib.collections import LineCollection

    parts = shapely.get_parts(geometries)
    lines = [
        *shapely.get_rings(parts),
        *(part for part in parts if isinstance(part, shapely.LineString)),
    ]
    axes.add_collection(
        LineCollection([shapely.get_coordinates(line) for line in lines], **style), autolim=False
    )


@cache
def _rough_land() -> Any:
    land = shape(json.loads(Path(finders.find("ground/land.json") or "").read_text()))
    return shapely.get_exterior_ring(shapely.get_parts(land))


def add_land(axes: Any, view: Box) -> None:
    """Draw the rough land beneath everything else."""
    from matplotlib.collections import PolyCollection

    coasts = _rough_land()
    seen = coasts[shapely.intersects(shapely.envelope(coasts), polygon_of(view))]
    rings = [shapely.get_coordinates(coast) for coast in seen]
    axes.add_collection(
        PolyCollection(rings, facecolor="#f4f2ec", edgecolor="#cfcabd", linewidth=0.4, zorder=0),
        autolim=False,
    )


def add_boundaries(axes: Any, view: Box, outlines: Outlines) -> None:
    """Draw the outlines: the smaller they are on the paper, the finer, so that colours show."""
    seen = outlines.shapes[shapely.intersects(shapely.envelope(outlines.shapes), polygon_of(view))]
    if not len(seen):
        return
    pt_per_deg = size_in(axes)[1] * _POINTS_PER_IN / (view.north_deg - view.south_deg)
    typical_pt = float(np.sqrt(np.median(shapely.area(seen)))) * pt_per_deg
    if typical_pt >= _FAINTEST_BOUNDARIES_PT:
        width_pt = min(typical_pt / 80, 0.5)
        add_lines(axes, seen, color="#222222", alpha=0.7, linewidth=width_pt, zorder=2)


def add_areas(axes: Any, shapes: Any, colours: Sequence[str], **style: Any) -> None:
    """Fill each of some shapely geometries with its colour."""
    from matplotlib.collections import PathCollection
    from matplotlib.path import Path as Outline

    def outline(area: shapely.Geometry) -> Outline:
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))
        return Outline.make_compound_path(*(Outline(ring.coords, closed=True) for ring in rings))

    areas = PathCollection(list(map(outline, shapes)), facecolors=colours, linewidths=0, **style)
    axes.add_collection(areas, autolim=False)


def add_focus(axes: Any, view: Box, area: shapely.Geometry) -> None:
    """Outline an area boldly, and veil all that is outside it."""
    add_areas(axes, [polygon_of(view).difference(area)], ["white"], alpha=0.7, zorder=2.2)
    add_lines(axes, [area], color="black", linewidth=1.2, zorder=2.4)


def add_sources(axes: Any, sources: Sequence[Source]) -> None:
    """Draw faults as lines alone, since a fill would change the colours beneath."""
    weight = min(size_in(axes)[0] / 6, 1) * (1 if len(sources) == 1 else 0.6)
    for source in sources:
        outline, tops = [footprint(source)], [plane_edges(plane)[0] for plane in source.planes]
        add_lines(axes, outline, color="black", linewidth=0.9 * weight, linestyle="--", zorder=3)
        edge = {"linewidth": 2 * weight, "path_effects": _halo(3.2 * weight)}
        add_lines(axes, tops, color="black", zorder=3, **edge)
        if len(source.points) == 1:
            at = source.points[0].lon_deg, source.points[0].lat_deg
            axes.plot(*at, "*", ms=15 * weight, mfc="white", mec="black", zorder=4)


def width_in_letters(text: str) -> float:
    """About how many full-width letters a text is as wide as."""
    return sum(1 if letter > "~" else 0.58 for letter in text)


def add_names(
    axes: Any,
    view: Box,
    outlines: Outlines,
    size_pt: float,
    first: Collection[str] = (),
    *,
    halo: bool = True,
) -> None:
    """Name the municipalities that have room: those whose codes are `first`, then the largest."""
    span_deg = np.array([view.east_deg - view.west_deg, view.north_deg - view.south_deg])
    letter_deg = span_deg / size_in(axes) * size_pt / _POINTS_PER_IN
    areas, frame = shapely.area(outlines.shapes), polygon_of(view)
    taken: list[shapely.Polygon] = []
    for index in np.lexsort((-areas, ~np.isin(outlines.codes, list(first)))):
        name, at = outlines.names[index], outlines.label_points[index]
        half = letter_deg * [width_in_letters(name) / 2 + 0.2, 0.7]
        room = shapely.box(*(at - half), *(at + half))
        # A name far larger than its municipality would hide it and its neighbours.
        fits = name and (room.area < 2.5 * areas[index] or outlines.codes[index] in first)
        if fits and frame.contains(room) and not shapely.intersects(room, taken).any():
            taken.append(room)
            effects = _halo(size_pt / 4.5) if halo else []
            style = {"ha": "center", "va": "center", "path_effects": effects}
            axes.text(*at, name, size=size_pt, zorder=5, in_layout=False, **style)


def add_scale_bar(axes: Any, view: Box, *, north: bool = True, size_pt: float = 7.5) -> None:
    """Draw a scale bar at the lower left, and an arrow to the north at the upper left."""
    across_km, (width_in, height_in) = size_km(view)[0], size_in(axes)
    fitting = [km for km in _BAR_LENGTHS_KM if km < across_km / (4 if width_in > 2 else 2.2)]
    bar_km = max(fitting, default=_BAR_LENGTHS_KM[0])
    # One letter's width and height, as shares of the axes.
    across, up = (size_pt / _POINTS_PER_IN / side_in for side_in in (width_in, height_in))
    end = across + bar_km / across_km
    style = {"transform": axes.transAxes, "zorder": 6, "path_effects": _halo(2)}
    corners = [across, across, end, end], [1.3 * up, 0.8 * up, 0.8 * up, 1.3 * up]
    axes.plot(*corners, color="black", linewidth=0.8, **style)
    axes.text(across, 1.6 * up, f"{bar_km:g} km", size=size_pt, **style)
    if north:
        axes.plot(2 * across, 1 - 1.6 * up, "^", color="black", ms=size_pt * 0.8, **style)
        axes.text(2 * across, 1 - 2.3 * up, "N", size=size_pt, ha="center", va="top", **style)


def legend_handles(scale: Scale) -> list[Any]:
    """The entries of a scale, as matplotlib's legends take them."""
    from matplotlib.patches import Patch

    return [
        Patch(facecolor=colour, edgecolor="#777777", linewidth=0.5, label=str(label))
        for colour, label in scale.legend()["entries"]
    ]


def _strip_columns(scale: Scale, width_in: float) -> int:
    """The most columns in which a scale's entries fit a width."""
    letters = [width_in_letters(str(label)) + 2.6 for _colour, label in scale.legend()["entries"]]
    room = width_in * _POINTS_PER_IN / _LEGEND_PT
    for columns in range(len(letters), 1, -1):
        if sum(column.max() for column in np.array_split(letters, columns)) <= room:
            return columns
    return 1


def strip_height_in(scale: Scale, width_in: float) -> float:
    """The room that `add_legend_strip` needs."""
    rows = ceil(len(scale.legend()["entries"]) / _strip_columns(scale, width_in))
    return (2.2 + 1.4 * rows) * _LEGEND_PT / _POINTS_PER_IN


def add_legend_strip(figure: Any, scale: Scale, bottom_in: float = 0) -> None:
    """Put a legend across the foot of a figure, where it hides nothing."""
    width_in, height_in = figure.get_size_inches()
    figure.legend(
        handles=legend_handles(scale),
        title=str(scale.title),
        ncols=_strip_columns(scale, width_in),
        loc="lower center",
        bbox_to_anchor=(0.5, bottom_in / height_in),
        fontsize=_LEGEND_PT,
        title_fontsize=_LEGEND_PT,
        frameon=False,
        borderpad=0.1,
        borderaxespad=0.1,
        labelspacing=0.35,
        handlelength=1.3,
        handleheight=1,
        handletextpad=0.35,
        columnspacing=0.8,
    )
