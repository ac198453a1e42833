"""The municipal outlines of a run's map."""

import json
from collections.abc import Sequence
from math import ceil, log10
from typing import Any

import numpy as np
import shapely
from django.utils.translation import get_language

from core.cache import cached
from ground.maps.base import geojson, towns_json
from scenarios.maps.first_view import Extent
from scenarios.models import Run
from scenarios.results.seal import first_seal
from scenarios.results.views import select

_DRAWN = ("name", "name_en", "outline", "label_point")
_MOST_IN_A_SKETCH = 300  # municipalities; the lines of more would hide the colours
_SKETCH_STEPS = 1_000  # across the view, so that each is about a pixel
_OUTLINE_GAP_DEG = 0.0005  # each outline was simplified alone, so neighbours don't quite meet


def outlines_json(run: Run) -> bytes:
    """What the map's script reads. Runs that have the same outlines share it."""

    def make() -> bytes:
        from scenarios.results import read  # SQLAlchemy is slow to load

        towns = towns_json(read.outlines(run.pk))
        return json.dumps({"towns": towns}, ensure_ascii=False, separators=(",", ":")).encode()

    seal = first_seal(run.pk)
    drawn = [seal.digests.get(f"municipality.{name}") for name in _DRAWN] if seal else run.identity
    return cached(("outlines", drawn, get_language()), make)


def _merged(outlines: Any, gap_deg: float) -> Any:
    """Several outlines as one, without the slivers between them."""
    grown = shapely.buffer(outlines, gap_deg, quad_segs=1)
    return shapely.union_all(grown).buffer(-gap_deg, quad_segs=1)


def _sketched(outline: Any, step_deg: float) -> dict[str, Any]:
    """An outline as GeoJSON, without what is finer than a step."""
    parts = shapely.get_parts(shapely.simplify(outline, step_deg, preserve_topology=False))
    visible = shapely.MultiPolygon(list(parts[shapely.area(parts) > 4 * step_deg**2]))
    decimals = ceil(-log10(step_deg / 2))
    return geojson(shapely.transform(visible, lambda points: np.round(points, decimals)))


def sketch_of_outlines(run: Run, view: Extent) -> dict[str, Any]:
    """Outlines just fine enough for the first view: of municipalities, or if many, of prefectures.

    The page carries them, and asks for `outlines_json` only when the map is zoomed in.
    """
    from scenarios.results import read  # SQLAlchemy is slow to load

    step_deg = max(view[2] - view[0], view[3] - view[1]) / _SKETCH_STEPS
    count = select("SELECT count(*) FROM results.municipality WHERE run_id = %s", [run.pk])
    if count[0]["count"] <= _MOST_IN_A_SKETCH:
        largest_first = sorted(read.outlines(run.pk), key=lambda town: -town.outline.area)
        towns = [
            {
                "name": town.name,
                "label": [round(town.label_point.y, 4), round(town.label_point.x, 4)],
                "outline": _sketched(town.outline, step_deg),
            }
            for town in largest_first
        ]
        return {"towns": towns}
    rows = select(
        "SELECT ST_AsBinary(ST_Collect(ST_Simplify(outline, %s, true))) AS outlines"
        " FROM results.municipality WHERE run_id = %s GROUP BY left(code, 2)",
        [step_deg / 2, run.pk],
    )
    parts = (shapely.get_parts(shapely.from_wkb(bytes(row["outlines"]))) for row in rows)
    return {"prefectures": [_sketched(_merged(each, step_deg), step_deg) for each in parts]}


def place_outline(run: Run, codes: Sequence[str]) -> dict[str, Any] | None:
    """The `outline` and the `extent` of these municipalities together; None if the run has none."""
    rows = select(
        "SELECT ST_AsBinary(outline) AS outline FROM results.municipality"
        " WHERE run_id = %s AND code = ANY(%s)",
        [run.pk, list(codes)],
    )
    if not rows:
        return None
    outlines = shapely.from_wkb([bytes(row["outline"]) for row in rows])
    outline = outlines[0] if len(rows) == 1 else _merged(outlines, 2 * _OUTLINE_GAP_DEG)
    return {"outline": geojson(outline), "extent": outline.bounds}
