"""Store municipal boundaries, retiring the ones that they supersede."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import shapely
from django.dispatch import Signal

from ground import rough_land
from ground.geometry import to_django, to_shapely
from ground.models import Municipality
from ground.prefectures import city_code
from imports.models import Import

if TYPE_CHECKING:  # every command loads this module, and few need the reader
    from imports.formats.boundaries import MunicipalityRecord


# Sent inside the transaction that imports boundaries.
municipalities_stored = Signal()

_OUTLINE_TOLERANCE_DEG = 0.0005  # about 50 m
_SMALLEST_ISLAND_DEG2 = 5e-6  # about one 250 m cell


@dataclass
class Changes:
    added: int = 0
    updated: int = 0
    samples_removed: int = 0
    absorbed: list[str] = field(default_factory=list)


def _english_name(code: str, point: shapely.Point) -> str:
    """JMA's English name for the municipality at a point, if it has this code."""
    if not rough_land.HAS_LOOK_UP or city_code(code) != code:  # JMA gives wards their city's name
        return ""

    import reversejp

    places = reversejp.find_properties(point.x, point.y)
    return next((place.en_name for place in places if place.code == f"{code}00"), "")


def _set_boundary(town: Municipality, boundary: shapely.MultiPolygon) -> None:
    largest = max(boundary.geoms, key=lambda part: part.area)
    least_deg2 = min(largest.area, _SMALLEST_ISLAND_DEG2)
    visible = shapely.MultiPolygon([part for part in boundary.geoms if part.area >= least_deg2])
    outline = shapely.get_parts(visible.simplify(_OUTLINE_TOLERANCE_DEG))
    middle = shapely.maximum_inscribed_circle(max(outline, key=lambda part: part.area))
    town.boundary = to_django(boundary)
    town.outline = to_django(shapely.MultiPolygon(list(outline)))
    town.label_point = to_django(shapely.Point(middle.coords[0]))


def _absorbed(records: Sequence["MunicipalityRecord"]) -> list[Municipality]:
    """Stored municipalities, absent from the records, whose land the records mostly cover."""
    tree = shapely.STRtree([record.boundary for record in records])
    others = Municipality.objects.exclude(code__in=[record.code for record in records])
    near = others.filter(
        boundary__bboverlaps=to_django(shapely.box(*shapely.total_bounds(tree.geometries)))
    )
    absorbed = []
    for town in near.iterator(chunk_size=20):
        boundary = to_shapely(town.boundary)
        overlaps = shapely.intersection(boundary, tree.geometries[tree.query(boundary)])
        if shapely.area(overlaps).sum() > boundary.area / 2:
            absorbed.append(town)
    return absorbed


def store_municipalities(records: Sequence["MunicipalityRecord"], origin: Import | None) -> Changes:
    """With no origin, they are the sample's."""
    changes = Changes()
    for prefecture in {record.code[:2] for record in records} if origin else ():
        samples = Municipality.objects.filter(is_sample=True, code__startswith=prefecture)
        changes.samples_removed += samples.delete()[0]
    for gone in _absorbed(records) if origin else ():
        changes.absorbed.append(f"{gone.code} {gone.name}")
        gone.delete()
    for record in records:
        town = Municipality.objects.filter(code=record.code).first()
        if not town:
            town = Municipality(code=record.code, is_sample=not origin)
            changes.added += 1
        elif town.name == record.name and to_shapely(town.boundary) == record.boundary:
            continue
        else:
            changes.updated += 1
        _set_boundary(town, record.boundary)
        if town.name != record.name:
            town.name_en = _english_name(record.code, to_shapely(town.label_point))
        town.name, town.origin = record.name, origin
        town.save()
    if changes.added or changes.updated:
        municipalities_stored.send(Municipality)
    return changes
