"""Sources as shapes for scenarios/static/scenarios/source.js."""

from collections.abc import Sequence
from typing import Any

from engine.sources import Plane, Point, Source
from ground.geometry import to_shapely
from ground.maps.base import geojson
from scenarios.faults import plane_edges, plane_footprint, points_footprint
from scenarios.models import Fault

_MANY_POINTS = 500


def source_shapes(planes: Sequence[Plane], points: Sequence[Point] = ()) -> dict[str, Any]:
    areas = [points_footprint(tuple(points))] if points else map(plane_footprint, planes)
    return {
        "areas": [geojson(area) for area in areas],
        "topEdges": [geojson(plane_edges(plane)[0]) for plane in planes],
    }


def frozen_shapes(code: str, source: Source) -> dict[str, Any]:
    """The same for a run's source. Outlining many points is slow, so a stored outline is sought."""
    if len(source.points) > _MANY_POINTS:
        same = Fault.objects.filter(code=code, shape=Fault.Shape.POINT_SET)
        for points, footprint in same.values_list("points", "footprint"):
            if footprint and points == source.to_json()["points"]:
                return {"areas": [geojson(to_shapely(footprint))], "topEdges": []}
    return source_shapes(source.planes, source.points)
