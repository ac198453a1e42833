"""A run's map as a picture."""

import json
from collections.abc import Callable
from functools import partial
from math import cos, radians
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from django.contrib.staticfiles import finders
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from shapely.geometry import shape

from core.charts import png
from core.tiles import Grid, paint
from engine.mesh import Box
from engine.messages import Message, Refusal
from scenarios.faults import footprint, plane_edges
from scenarios.maps.layers import layer_name, layer_values, layers_of
from scenarios.maps.run_map import drawn_sources
from scenarios.models import Run
from scenarios.pages.conditions import credits_of
from scenarios.pages.tables import short_notice
from scenarios.results.quantities import cell_quantities

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SIZE_IN = (8, 8.4)
_PIXELS = 1600
_KM_PER_DEG = 111.1


def _view(run: Run) -> Box:
    """A square on the ground round the area, and round the source too if that is near."""
    assert run.extent
    area = shapely.box(*run.extent.extent)
    both = shapely.GeometryCollection([area, *map(footprint, drawn_sources(run))]).envelope
    west, south, east, north = (both if both.length < 1.3 * area.length else area).bounds
    lon_deg, lat_deg = (west + east) / 2, (south + north) / 2
    squeeze = cos(radians(lat_deg))
    half_deg = 0.53 * max(north - south, (east - west) * squeeze)
    return Box(
        lon_deg - half_deg / squeeze,
        lat_deg - half_deg,
        lon_deg + half_deg / squeeze,
        lat_deg + half_deg,
    )


def _lines(axes: Any, geometries: Any, **style: Any) -> None:
    from matplotlib.collections import LineCollection

    parts = shapely.get_parts(geometries)
    lines = [
        *shapely.get_rings(parts),
        *(part for part in parts if isinstance(part, shapely.LineString)),
    ]
    axes.add_collection(
        LineCollection([shapely.get_coordinates(line) for line in lines], **style), autolim=False
    )


def _land(axes: Any) -> None:
    from matplotlib.collections import PolyCollection

    land = shape(json.loads(Path(finders.find("ground/land.json") or "").read_text()))
    rings = [shapely.get_coordinates(part.exterior) for part in land.geoms]
    axes.add_collection(
        PolyCollection(rings, facecolor="#f4f2ec", edgecolor="#cfcabd", linewidth=0.5, zorder=0)
    )


def _names(axes: Any, towns: list[Any], view: Box) -> None:
    from matplotlib.patheffects import withStroke

    letter_deg = np.array([view.east_deg - view.west_deg, view.north_deg - view.south_deg]) / 68
    taken: list[shapely.Polygon] = []
    for town in sorted(towns, key=lambda town: -town.outline.area):
        at = np.array(town.label_point.coords[0])
        half = letter_deg * [sum(1 if letter > "~" else 0.55 for letter in town.name) / 2, 0.6]
        room = shapely.box(*(at - half), *(at + half))
        if not shapely.intersects(room, taken).any():
            taken.append(room)
            halo = [withStroke(linewidth=1.8, foreground="white")]
            axes.text(
                *at,
                town.name,
                size=7,
                ha="center",
                va="center",
                path_effects=halo,
                clip_on=True,
                zorder=5,
            )


def _scale_bar(axes: Any, view: Box) -> None:
    across_km = (view.north_deg - view.south_deg) * _KM_PER_DEG
    bar_km = max(
        km
        for km in (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500)
        if km < across_km / 4
    )
    end = 0.04 + bar_km / across_km
    axes.plot(
        [0.04, 0.04, end, end],
        [0.05, 0.04, 0.04, 0.05],
        color="black",
        transform=axes.transAxes,
        zorder=6,
    )
    axes.text(
        (0.04 + end) / 2,
        0.048,
        f"{bar_km:g} km",
        ha="center",
        size=8,
        transform=axes.transAxes,
        zorder=6,
    )
    axes.annotate(
        "N",
        (0.05, 0.975),
        (0.05, 0.91),
        "axes fraction",
        ha="center",
        arrowprops={"arrowstyle": "-|>", "color": "black"},
    )


def _free_corner(rgba: np.ndarray) -> dict[str, Any]:
    """Where the legend hides the fewest cells. On the left it keeps clear of the scale bar."""
    painted = rgba[..., 3] > 0
    high, wide = _PIXELS * 2 // 5, _PIXELS // 4
    corners: list[tuple[np.ndarray, dict[str, Any]]] = [
        (painted[-high:, -wide:], {"loc": "lower right"}),
        (painted[:high, -wide:], {"loc": "upper right"}),
        (painted[-high:, :wide], {"loc": "lower left", "bbox_to_anchor": (0, 0.08)}),
    ]
    return min(corners, key=lambda corner: corner[0].sum())[1]


def draw_map(run: Run, figure: "Figure", *, titled: bool = True, layer: str = "intensity") -> None:
    from matplotlib.patches import Patch

    from scenarios.results import read

    axes, view = figure.subplots(), _view(run)
    chosen = layers_of(run)[layer_name(layer)]
    scale = chosen.scale
    share = (np.arange(_PIXELS) + 0.5) / _PIXELS
    grid = Grid(
        view.north_deg - share * (view.north_deg - view.south_deg),
        view.west_deg + share * (view.east_deg - view.west_deg),
    )
    _land(axes)
    edges = view.west_deg, view.east_deg, view.south_deg, view.north_deg
    image = paint(layer_values(run, chosen, grid), scale).convert("RGBA")
    axes.imshow(image, extent=edges, interpolation="nearest", zorder=1)
    towns = read.outlines(run.pk)
    _lines(axes, [town.outline for town in towns], color="#333333", linewidth=0.4, zorder=2)
    for source in drawn_sources(run):
        _lines(axes, [footprint(source)], color="black", linewidth=0.8, linestyle="--", zorder=3)
        _lines(
            axes,
            [plane_edges(plane)[0] for plane in source.planes],
            color="black",
            linewidth=2,
            zorder=3,
        )
        if len(source.points) == 1:
            axes.plot(
                source.points[0].lon_deg,
                source.points[0].lat_deg,
                "*",
                ms=15,
                mfc="white",
                mec="black",
                zorder=4,
            )
    _names(axes, towns, view)
    _scale_bar(axes, view)
    legend = [
        Patch(facecolor=c, edgecolor="#888888", label=str(text))
        for c, text in scale.legend()["entries"]
    ]
    axes.legend(
        handles=legend, title=str(scale.title), framealpha=0.95, **_free_corner(np.asarray(image))
    ).set_zorder(7)
    axes.set(
        xlim=edges[:2],
        ylim=edges[2:],
        facecolor="#dfeaf2",
        aspect=(edges[1] - edges[0]) / (edges[3] - edges[2]),
    )
    axes.grid(visible=False)
    axes.tick_params(labelsize=8)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:.6g}°")
    if notice := short_notice(run):
        box = {"facecolor": "#fff0c2", "edgecolor": "#e0a100"}
        axes.text(
            0.5, 0.97, notice, ha="center", va="top", bbox=box, transform=axes.transAxes, zorder=8
        )
    credits = [
        *credits_of(run),
        _("Rough coastline: JMA"),
        f"SHA-256 {run.input_checksum[:16]}",
    ]
    axes.set_xlabel(" / ".join(filter(None, credits))[:110], size=7.5, loc="right")
    if titled:
        axes.set_title(str(run)[:48])


def write_png(
    run: Run, path: Path, progress: Callable[[float], None], layer: str = "intensity"
) -> None:
    """Write the map of one quantity."""
    if layer_name(layer) not in layers_of(run):
        names = ", ".join(each.name for each in cell_quantities(run) if each.scale)
        raise Refusal(
            Message(gettext_noop("This run has no such map. It has: %(names)s"), names=names)
        )
    path.write_bytes(png(partial(draw_map, run, layer=layer), SIZE_IN))
