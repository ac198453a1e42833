"""A briefing's map as SVG, which the screen and the A4 page both show.

It is not drawn with matplotlib, which would take longer than the whole estimate.
"""

import base64
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from django.contrib.staticfiles import finders
from django.template.loader import render_to_string

from core.scales import UNKNOWN_COLOUR
from core.tiles import Grid, sample_grid, tile_png
from engine.arrays import Floats
from engine.jma import CLASSES
from engine.mesh import MESHES, Box
from ground.maps.scales import CLASS_COLOURS, INTENSITY
from scenarios.briefing.figures import Figures, rank_of
from scenarios.briefing.parts import class_label, ink_on, short
from scenarios.briefing.wording import drill_mark
from scenarios.exports.map_views import Outlines, size_km, view_around
from scenarios.models import Run
from scenarios.models.first_hour import FirstHourReport, Told

WIDTH, HEIGHT = 600, 640  # without the legend below it; the template has the same figures
_WIDEST_KM = 280  # beyond which the map closes in on the strongest shaking
_CLOSEST_KM = 120
_MOST_NAMES = 14
_LETTER = 16
_EDGE = 22
_LEGEND_STEP = 54


@dataclass(frozen=True)
class _Canvas:
    view: Box

    def pixels(self, lon_lat_deg: Any) -> Floats:
        """From the top left corner."""
        view = self.view
        corner = np.array([view.west_deg, view.north_deg])
        span = np.array([view.east_deg, view.south_deg]) - corner
        return (np.asarray(lon_lat_deg) - corner) / span * [WIDTH, HEIGHT]

    def point(self, lon_deg: float, lat_deg: float) -> dict[str, int] | None:
        """None if it lies outside the map."""
        x, y = self.pixels([lon_deg, lat_deg]).round().astype(int).tolist()
        return {"x": x, "y": y} if 0 <= x <= WIDTH and 0 <= y <= HEIGHT else None

    def path(self, shapes: Any) -> str:
        """The rings of these polygons as SVG's path data, pressed flat far outside the map."""
        view, size = self.view, np.array([WIDTH, HEIGHT])
        frame = shapely.box(view.west_deg, view.south_deg, view.east_deg, view.north_deg)
        rings = shapely.get_rings(shapely.get_parts(shapes))
        near = rings[shapely.intersects(shapely.envelope(rings), frame)]
        drawn = shapely.transform(near, lambda points: self.pixels(points).clip(-size, 2 * size))
        simple = shapely.simplify(drawn, 0.5, preserve_topology=False)
        return "".join(
            f"M{' '.join(map(str, points.round(1).ravel().tolist()))}Z"
            for points in map(shapely.get_coordinates, simple)
            if len(points) > 3
        )


@cache
def land() -> Any:
    """The islands of Japan, roughly."""
    text = Path(finders.find("ground/land.json") or "").read_text()
    return shapely.get_parts(shapely.from_geojson(text))


def _longer_side_km(bounds: Any) -> float:
    return max(size_km(Box(*bounds)))


def _view(run: Run, outlines: Outlines, figures: Figures, told: Told) -> tuple[Box, bool]:
    """What to show, and whether that is only a part of the area."""
    assert run.extent
    bounds, least_km = run.extent.extent, 5
    if is_part := bool(outlines.codes) and _longer_side_km(bounds) > _WIDEST_KM:
        least = rank_of(figures.whole_area.estimated_class) - 1
        codes = [
            each.code
            for place in figures.places
            for each in place.wards or [place]
            if rank_of(each.estimated_class) >= least
        ]
        strong = np.isin(outlines.codes, codes)
        shapes = outlines.shapes[strong] if strong.any() else outlines.shapes
        bounds, least_km = shapely.total_bounds(shapes), _CLOSEST_KM
    shown = shapely.box(*bounds)
    if hypocentre := told["hypocentre"]:
        both = shown.union(shapely.Point(hypocentre["lon_deg"], hypocentre["lat_deg"])).envelope
        if _longer_side_km(both.bounds) < 1.25 * max(_longer_side_km(bounds), least_km):
            shown = both
    return view_around(shown, WIDTH / HEIGHT, margin=0.04, least_km=least_km), is_part


def _cells_png(run: Run, view: Box) -> str:
    from scenarios.results import read  # SQLAlchemy is slow to load

    down, across = ((np.arange(count) + 0.5) / count for count in (HEIGHT, WIDTH))
    grid = Grid(
        view.north_deg - down * (view.north_deg - view.south_deg),
        view.west_deg + across * (view.east_deg - view.west_deg),
    )
    blocks = partial(read.cell_blocks, run.pk, ["place", "intensity"])
    png = tile_png(sample_grid(MESHES[run.mesh], blocks, grid), INTENSITY)
    return base64.b64encode(png).decode()


def _names(canvas: _Canvas, outlines: Outlines, figures: Figures) -> Iterator[dict[str, Any]]:
    """The names of the worst places, as far as they have room."""
    label_points = dict(zip(outlines.codes, outlines.label_points, strict=True))
    taken: list[shapely.Polygon] = []
    for place in figures.places:
        position = label_points.get((place.wards or [place])[0].code)
        if position is None or not (at := canvas.point(*position)):
            continue
        name = short(place.name, 14)
        half = _LETTER / 2 * sum(1 if letter > "~" else 0.55 for letter in name)
        room = shapely.box(at["x"] - half, at["y"] - _LETTER, at["x"] + half, at["y"] + 3)
        if not shapely.intersects(room, taken).any():
            taken.append(room)
            yield at | {"text": name}
        if len(taken) == _MOST_NAMES:
            return


def _stations(canvas: _Canvas, told: Told) -> tuple[str, list[dict[str, int]]]:
    """The dots of the stations that reported, as SVG; and the points of the silent ones."""
    placed = [station for station in told["stations"] if station["lat_deg"] is not None]
    placed.sort(key=lambda station: rank_of(station["intensity_class"]))
    positions = np.array([(s["lon_deg"], s["lat_deg"]) for s in placed]).reshape(-1, 2)
    dots, silent = [], []
    for station, (x, y) in zip(placed, canvas.pixels(positions).astype(int).tolist(), strict=True):
        if not (0 <= x <= WIDTH and 0 <= y <= HEIGHT):
            continue
        if station["is_silent"]:
            silent.append({"x": x, "y": y})
        elif fill := CLASS_COLOURS.get(station["intensity_class"]):
            dots.append(f'<circle cx="{x}" cy="{y}" r="3.5" fill="{fill}"/>')
    return "".join(dots), silent


def _epicentre(canvas: _Canvas, told: Told) -> dict[str, Any] | None:
    """Its point; or if it lies outside, the point of the map's edge that is towards it."""
    if not (hypocentre := told["hypocentre"]):
        return None
    middle = np.array([WIDTH, HEIGHT]) / 2
    away = canvas.pixels([hypocentre["lon_deg"], hypocentre["lat_deg"]]) - middle
    is_beyond = bool((np.abs(away) > middle).any())
    if is_beyond:
        away /= np.abs(away / (middle - _EDGE)).max()
    x, y = (middle + away).astype(int).tolist()
    return {"x": x, "y": y, "is_beyond": is_beyond, "is_east": x > WIDTH / 2}


def _scale_bar(view: Box) -> dict[str, int]:
    width_km = size_km(view)[0]
    km = max(km for km in (1, 2, 5, 10, 20, 50, 100, 200, 500) if km <= max(width_km / 4, 1))
    return {"km": km, "length": round(km / width_km * WIDTH)}


def map_svg(report: FirstHourReport, figures: Figures) -> str:
    """The estimated intensity, with the stations, the epicentre and the worst places' names."""
    assert report.run
    run, told, outlines = report.run, report.told, Outlines.of(report.run)
    view, is_part = _view(run, outlines, figures, told)
    canvas = _Canvas(view)
    dots, silent = _stations(canvas, told)
    context = {
        "land": canvas.path(land()),
        "cells": _cells_png(run, view),
        "outlines": canvas.path(outlines.shapes),
        "dots": dots,
        "silent": silent,
        "names": list(_names(canvas, outlines, figures)),
        "epicentre": _epicentre(canvas, told),
        "scale_bar": _scale_bar(view),
        "is_part": is_part,
        "unknown_colour": UNKNOWN_COLOUR,
        "drill_mark": drill_mark(report),
        "legend": [
            {
                "x": number * _LEGEND_STEP,
                "label": class_label(name),
                "fill": CLASS_COLOURS[name],
                "ink": ink_on(name),
            }
            for number, name in enumerate(CLASSES[1:])
        ],
    }
    return render_to_string("scenarios/briefing/map.html", context).strip()
