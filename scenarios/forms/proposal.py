"""For which faults the form proposes the national hazard maps' method."""

from typing import Any

from django.contrib.gis.db.models.functions import Centroid

from engine.sources import EventType, Point, Source
from engine.tectonics import is_subduction
from scenarios.models import Fault


def subduction_faults() -> list[str]:
    """The ids of the faults in subduction zones.

    A set of points is judged by its footprint, since reading them all is slow.
    """
    faults = Fault.objects.exclude(event_type=EventType.CRUSTAL).exclude(footprint=None)
    faults = faults.annotate(middle=Centroid("footprint")).defer("points", "footprint")

    def outline(fault: Any) -> Source:
        if fault.shape == Fault.Shape.PLANES or fault.depth_km is None:
            return fault.source()
        centre = Point(fault.middle.y, fault.middle.x, fault.depth_km)
        return Source(fault.mw, EventType(fault.event_type), points=(centre,))

    return [
        str(each.pk) for each in faults.prefetch_related("planes") if is_subduction(outline(each))
    ]
