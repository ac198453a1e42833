"""The fault that broke in a real earthquake: giving it one, and finding one that fits."""

from dataclasses import replace

import numpy as np
from django.contrib.gis import geos
from django.db import transaction
from django.utils.translation import gettext as _

from engine import scaling
from engine.distance import shortest_distance
from engine.geodesy import geocentric_km
from engine.messages import Refusal
from engine.sources import EventType, Plane, Point, Source
from ground.geometry import SRID
from imports.formats.faults import FaultRecord
from imports.formats.reading import Place
from scenarios.faults import store_fault
from scenarios.models import Fault, Rupture
from stations.models import Earthquake

PERMISSIONS = ("stations.change_earthquake", "scenarios.add_fault")  # to take what is offered
NEAR_KM = 30.0  # a hypocentre this close to a fault may be on it, given the errors of both
_FITS_WITHIN_MW = 0.7
_MOST_OFFERED = 8


def with_rupture(earthquake: Earthquake, fault: Fault) -> Source:
    """Return the fault's shape, with the earthquake's magnitude, and its type if it has one."""
    point = earthquake.source(EventType(fault.event_type))
    return replace(fault.source(), mw=point.mw, event_type=point.event_type)


def source_of(earthquake: Earthquake) -> Source:
    """Return an earthquake's source: its rupture if it has one, or else its hypocentre."""
    rupture = Rupture.objects.filter(earthquake=earthquake).select_related("fault").first()
    return with_rupture(earthquake, rupture.fault) if rupture else earthquake.source()


def is_great_point(source: Source, mj: float | None) -> bool:
    """Whether an earthquake is one point, but too large for that. `mj` is what Mw came from."""
    return len(source.points) == 1 and max(source.mw, mj or 0) >= scaling.GREAT_MAGNITUDE


def lacks_rupture(earthquake: Earthquake) -> bool:
    """Whether it is a great earthquake that would be computed from a point."""
    try:
        return is_great_point(source_of(earthquake), None if earthquake.mw else earthquake.mj)
    except Refusal:  # it has no magnitude or no depth yet
        return False


def distance_km(earthquake: Earthquake, source: Source) -> float:
    """Return how far the hypocentre is from a source."""
    lat_deg, lon_deg = np.array([[earthquake.lat_deg], [earthquake.lon_deg]], np.float32)
    depth_km = source.depth_km if earthquake.depth_km is None else earthquake.depth_km
    return float(shortest_distance(source)(geocentric_km(lat_deg, lon_deg, depth_km))[0])


def _faults_near(earthquake: Earthquake) -> list[tuple[Fault, float]]:
    """Return the faults that pass near the hypocentre with their distance, the nearest first."""
    epicentre = geos.Point(earthquake.lon_deg, earthquake.lat_deg, srid=SRID)
    faults = Fault.objects.filter(footprint__dwithin=(epicentre, NEAR_KM / 70))  # in degrees
    faults = faults.exclude(shape=Fault.Shape.POINT).exclude(is_scaled=True)
    measured = [(f, distance_km(earthquake, f.source())) for f in faults.prefetch_related("planes")]
    return sorted((each for each in measured if each[1] <= NEAR_KM), key=lambda each: each[1])


def fitting_faults(earthquake: Earthquake) -> list[tuple[Fault, float]]:
    """Return stored faults of about its place and size with their distance, the likeliest first."""

    def size_misfit(fault: Fault) -> float:
        return abs(fault.mw - earthquake.source(EventType(fault.event_type)).mw) / _FITS_WITHIN_MW

    fitting = [
        (fault, gap_km)
        for fault, gap_km in _faults_near(earthquake)
        if size_misfit(fault) <= 1 and earthquake.event_type in ("", fault.event_type)
    ]
    fitting.sort(key=lambda each: size_misfit(each[0]) + each[1] / NEAR_KM)
    return fitting[:_MOST_OFFERED]


def _attitude(earthquake: Earthquake, point: Source) -> tuple[float, float, str]:
    """Return a strike and a dip for the earthquake, and a sentence on where they come from."""
    for fault, _gap_km in _faults_near(earthquake):
        if fault.event_type == point.event_type and (planes := fault.source().planes):

            def gap_km(plane: Plane) -> float:
                return distance_km(earthquake, Source(point.mw, point.event_type, (plane,)))

            nearest = min(planes, key=gap_km)
            words = _("Its strike and dip are those of %(fault)s, nearby.") % {"fault": fault}
            return nearest.strike_deg, nearest.dip_deg, words
    dip_deg = scaling.USUAL_DIP_DEG[point.event_type]
    length_km = scaling.size_km(point.mw, point.event_type, dip_deg)[0]
    words = _("Its strike is that of the nearest trench, and its dip is assumed.")
    return scaling.trench_strike_deg(point.points[0], length_km), dip_deg, words


def scaled_source(earthquake: Earthquake) -> tuple[Source, str]:
    """Return a plane of the size that its magnitude suggests, and notes on what was assumed."""
    hypocentre: Point = earthquake.source().points[0]
    magnitude = earthquake.mw or earthquake.mj or 0
    point = earthquake.source(scaling.likely_type(magnitude, hypocentre.depth_km))
    strike_deg, dip_deg, attitude = _attitude(earthquake, point)
    plane = scaling.scaled_plane(hypocentre, point.mw, point.event_type, strike_deg, dip_deg)
    is_crustal = point.event_type is EventType.CRUSTAL
    size = _("An assumed plane around the hypocentre, sized from Mw %(mw)s by %(rule)s.") % {
        "mw": f"{point.mw:.1f}",
        "rule": _("the Recipe") if is_crustal else "Strasser et al. (2010)",
    }
    return Source(point.mw, point.event_type, (plane,)), f"{size} {attitude}"


def set_rupture(earthquake: Earthquake, fault: Fault) -> None:
    Rupture.objects.update_or_create(earthquake=earthquake, defaults={"fault": fault})


def code_for(prefix: str, earthquake: Earthquake) -> str:
    """Return the code of a fault that is made for one earthquake."""
    code = f"{prefix}-{earthquake.code}"
    return code if len(code) <= 50 else f"{code[:38]}-{earthquake.pk}"


@transaction.atomic
def take_scaled_plane(earthquake: Earthquake) -> Fault:
    """Store a plane scaled from the magnitude as a new fault, and make it the rupture."""
    source, notes = scaled_source(earthquake)
    code = first_code = code_for("scaled", earthquake)
    number = 1
    while Fault.objects.filter(code=code).exists():  # an earlier one may have been edited
        number += 1
        code = f"{first_code[:45]}-{number}"
    name = _("%(earthquake)s (assumed plane)") % {
        "earthquake": (earthquake.name or earthquake.code)[:170]
    }
    fault = Fault(notes=notes, is_scaled=True, type_is_guessed=not earthquake.event_type)
    store_fault(fault, FaultRecord(code, name, source, Place()), origin=None)
    set_rupture(earthquake, fault)
    return fault
