"""Store faults, and see them from above."""

from dataclasses import asdict, astuple
from itertools import zip_longest
from math import ceil

import numpy as np
import shapely

from engine.sources import Plane, Point, Source
from ground.geometry import to_django
from imports.formats.faults import FaultRecord
from imports.models import Import
from scenarios.models import Fault, FaultPlane

_EDGE_STEP_KM = 20


def plane_edges(plane: Plane) -> tuple[shapely.LineString, shapely.LineString]:
    """The top edge and the bottom edge."""
    lat_deg, lon_deg, _depth_km = plane.grid(ceil(plane.length_km / _EDGE_STEP_KM) + 1, 2)
    top, bottom = np.stack([lon_deg, lat_deg], axis=-1)
    return shapely.LineString(top), shapely.LineString(bottom)


def plane_footprint(plane: Plane) -> shapely.Geometry:
    top, bottom = plane_edges(plane)
    return top if plane.dip_deg == 90 else shapely.Polygon([*top.coords, *bottom.coords[::-1]])


def points_footprint(points: tuple[Point, ...]) -> shapely.Geometry:
    spots = shapely.multipoints([(point.lon_deg, point.lat_deg) for point in points])
    return spots.geoms[0] if len(points) == 1 else shapely.concave_hull(spots, ratio=0.1)


def footprint(source: Source) -> shapely.Geometry:
    if source.points:
        return points_footprint(source.points)
    return shapely.GeometryCollection([plane_footprint(plane) for plane in source.planes])


def refresh_footprint(fault: Fault) -> None:
    fault.footprint = to_django(footprint(fault.source()))
    fault.save(update_fields=["footprint"])


def matches(fault: Fault, record: FaultRecord) -> bool:
    rakes_deg = [plane.rake_deg for plane in fault.planes.all()]
    same_rakes = all(a == b for a, b in zip_longest(rakes_deg, record.rakes_deg))
    return fault.name == record.name and same_rakes and fault.source() == record.source


def store_fault(fault: Fault, record: FaultRecord, origin: Import | None) -> None:
    """Make a new or existing fault what the record says."""
    source = record.source
    fault.code, fault.name, fault.origin = record.code, record.name, origin
    fault.english_name = record.english_name or fault.english_name
    fault.mw, fault.mj, fault.event_type = source.mw, record.mj, source.event_type.value
    fault.lat_deg, fault.lon_deg, fault.depth_km = None, None, source.stated_depth_km
    fault.shape, fault.points = Fault.Shape.PLANES, []
    if len(source.points) == 1 and source.stated_depth_km is None:
        fault.shape = Fault.Shape.POINT
        fault.lat_deg, fault.lon_deg, fault.depth_km = astuple(source.points[0])
    elif source.points:
        fault.shape, fault.points = Fault.Shape.POINT_SET, source.to_json()["points"]
    fault.footprint = to_django(footprint(source))
    fault.save()
    # Planes are changed in place, so that the history shows only what differs.
    stored = list(fault.planes.all())
    fault.planes.filter(pk__in=[plane.pk for plane in stored[len(source.planes) :]]).delete()
    for index, (plane, rake_deg) in enumerate(zip_longest(source.planes, record.rakes_deg)):
        pk = stored[index].pk if index < len(stored) else None
        FaultPlane(pk=pk, fault=fault, rake_deg=rake_deg, **asdict(plane)).save()
