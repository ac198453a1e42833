"""The shelters of a municipality.

They are today's, not those that a run froze: residents must not be sent to one that has closed,
and a new list should reach them without computing anything again.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from engine.mesh import Box
from ground.geometry import to_shapely
from ground.labels import HAZARD_LABELS
from ground.models import GroundModel, Municipality
from scenarios.consequences.exposure import facilities_for
from scenarios.exports.residents.places import Place

_NEAR_DEG = 0.001  # about 100 m: the error of an outline, or of a position on a quay
_SAME_PLACE_DECIMALS = 3


@dataclass(frozen=True)
class Shelter:
    name: str
    address: str
    lat_deg: float
    lon_deg: float
    only_for: str = ""  # as a Facility's


def designation(only_for: str) -> str:
    """What to tell residents of a site that is not designated for earthquakes."""
    if not only_for:
        return ""
    hazards = pgettext("between hazards", ", ").join(
        str(HAZARD_LABELS[name]) for name in only_for.split()
    )
    return _("Only for %(hazards)s") % {"hazards": hazards}


def shelters_in(
    municipality: Place, others: Sequence[Place], *, on_sample_ground: bool
) -> list[Shelter]:
    """Those inside it, or just off its coast, from north to south. One in two lists counts once."""
    west, south, east, north = municipality.outline.bounds
    box = Box(west - _NEAR_DEG, south - _NEAR_DEG, east + _NEAR_DEG, north + _NEAR_DEG)
    listed = facilities_for(GroundModel(is_sample=on_sample_ground), box).filter(kind="shelter")
    once: dict[tuple[object, ...], Shelter] = {}
    rows = listed.values_list("name", "address", "lat_deg", "lon_deg", "only_for")
    # Of two lists, the one that lets it serve after an earthquake decides.
    for each in (Shelter(*row) for row in rows.order_by("only_for", "pk")):
        rough = (round(degrees, _SAME_PLACE_DECIMALS) for degrees in (each.lat_deg, each.lon_deg))
        once.setdefault((each.name, *rough), each)
    if not once:
        return []
    shelters = sorted(once.values(), key=lambda shelter: (-shelter.lat_deg, shelter.lon_deg))
    points = shapely.points([(shelter.lon_deg, shelter.lat_deg) for shelter in shelters])

    # The outline is simplified, so the full boundary decides on which side a shelter stands.
    neighbours = [
        other
        for other in others
        if other.code != municipality.code and other.outline.envelope.intersects(_shape(box))
    ]
    shapes = {place.code: place.outline for place in (municipality, *neighbours)}
    for code, boundary in Municipality.objects.filter(code__in=shapes).values_list(
        "code", "boundary"
    ):
        shapes[code] = to_shapely(boundary)
    shapely.prepare([municipality.outline, *shapes.values()])
    is_inside = shapely.intersects(shapes.pop(municipality.code), points)
    is_elsewhere = np.zeros(len(points), bool)
    for shape in shapes.values():
        is_elsewhere |= shapely.intersects(shape, points)
    is_own = shapely.dwithin(municipality.outline, points, _NEAR_DEG) & (is_inside | ~is_elsewhere)
    return [shelter for shelter, own in zip(shelters, is_own, strict=True) if own]


def _shape(box: Box) -> shapely.Polygon:
    return shapely.box(box.west_deg, box.south_deg, box.east_deg, box.north_deg)
