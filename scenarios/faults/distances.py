"""How far faults lie from an area, on the map."""

import json
from collections.abc import Sequence

import numpy as np
import shapely
from django.db.models import QuerySet, TextField
from django.db.models.expressions import RawSQL

from core.cache import cached
from engine.arrays import Floats
from ground.geometry import to_shapely
from ground.office_area import municipalities_in
from scenarios.models import Fault

_TOLERANCE_KM = 0.1  # of the area's outline; distances are shown in whole kilometres


def with_versions(faults: QuerySet[Fault]) -> QuerySet[Fault]:
    """Give each a `version`, which PostgreSQL changes whenever the row changes, by any means."""
    table = Fault._meta.db_table
    version = RawSQL(f"{table}.xmin::text || {table}.ctid::text", (), TextField())
    return faults.annotate(version=version)


def projected(outline: shapely.Geometry) -> tuple[list[int], Floats, Floats]:
    """The faults' ids, their footprints, and the parts of an outline, in km from its middle."""
    from pyproj import Proj

    centre = outline.envelope.centroid
    projection = Proj(proj="aeqd", lat_0=centre.y, lon_0=centre.x, ellps="GRS80", units="km")

    def in_km(points: Floats) -> Floats:
        return np.column_stack(projection(points[:, 0], points[:, 1]))

    footprints = {pk: shape for pk, shape in Fault.objects.values_list("pk", "footprint") if shape}
    shapes = shapely.transform([to_shapely(footprint) for footprint in footprints.values()], in_km)
    parts = shapely.get_parts(shapely.transform(outline.segmentize(0.1), in_km))
    return list(footprints), shapes, parts


def distances_km(area_codes: Sequence[str]) -> dict[int, float]:
    """By id, how far each fault's footprint is from the area. Empty if that has no boundaries."""
    towns = municipalities_in(area_codes)
    boundaries = list(towns.values_list("pk", "origin"))
    versions = list(with_versions(Fault.objects.all()).values_list("pk", "version"))  # type: ignore[misc]
    if not (boundaries and versions):
        return {}

    def measure() -> bytes:
        outlines = [to_shapely(each) for each in towns.values_list("outline", flat=True)]
        ids, shapes, parts = projected(shapely.MultiPolygon(list(shapely.get_parts(outlines))))
        tree = shapely.STRtree(shapely.simplify(parts, _TOLERANCE_KM))
        found, km = tree.query_nearest(shapes.astype(object), return_distance=True)
        return json.dumps(list(zip(np.take(ids, found[0]).tolist(), km, strict=True))).encode()

    return dict(json.loads(cached(("fault distances", boundaries, versions), measure)))
