"""The page on which earthquakes are chosen: the faults around an area, on a map and in a list."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import shapely
from django.utils.translation import gettext as _

from core.rounding import in_table
from engine.cabinet_office import BENEATH
from engine.jma import CLASSES
from ground.geometry import to_shapely
from ground.maps.base import geojson
from ground.maps.scales import INTENSITY
from ground.office_area import outlines_url, view_of
from imports.formats.faults.activity import MAXIMUM
from scenarios.faults import probabilities
from scenarios.faults.distances import distances_km, with_versions
from scenarios.models import Fault
from scenarios.runs.screening import Effect, Screening, beneath_source

REACHES_KM = (30, 50, 100, 200, 300)
USUAL_REACH_KM = 100
# A great earthquake shakes hard much further off, so it is listed from further off too.
GREAT_MW, GREAT_REACH_FACTOR = 8.0, 3
_WIDE_MW = 8.5  # no fault on land is so large
_OUTLINE_TOLERANCE_DEG = 0.005
_MARGIN_DEG = 0.25  # around the area, at first
_WEAKEST_IN_LEGEND = CLASSES.index("3")


@dataclass(frozen=True)
class Candidate:
    """A row of the list."""

    key: str  # the fault's id, or BENEATH
    name: str
    mw: float
    effect: Effect
    fault: Fault | None = None
    distance_km: float = 0

    @property
    def people(self) -> str:
        return in_table(self.effect.strongly_shaken)

    @property
    def probability(self) -> dict[str, Any] | None:
        """Its 30-year probability, in parts short enough for a column."""
        if not (self.fault and (known := probabilities.probabilities_of(self.fault))):
            return None
        shown = known[0]
        notes = {
            _("the whole trough"): shown.get("group"),
            _("this segment alone"): shown.get("alone"),
            _("maximum case"): shown["case"] == MAXIMUM,
            _("entered by the office"): shown["case"] == probabilities.ENTERED,
        }
        return {
            "value": shown["probability_30y"],
            "percent": probabilities.percentage(shown),
            "notes": [note for note, applies in notes.items() if applies],
            "basis": probabilities.basis(shown),
            "in_full": probabilities.describe(shown),
        }


def candidates(
    screening: Screening, reach_km: float, also: Collection[int] = ()
) -> list[Candidate]:
    """The faults within reach and those in `also`, worst first, after the earthquake beneath."""
    distances = distances_km(screening.area.codes)
    near = [
        pk
        for pk, mw in Fault.objects.filter(pk__in=distances).values_list("pk", "mw")
        if pk in also or distances[pk] <= reach_km * (GREAT_REACH_FACTOR if mw >= GREAT_MW else 1)
    ]
    rows = with_versions(Fault.objects.filter(pk__in=near)).defer("points")
    faults = list(rows.prefetch_related("planes"))
    listed = [
        Candidate(str(fault.pk), fault.name, fault.mw, effect, fault, distances[fault.pk])
        for fault, effect in zip(faults, screening.of_faults(faults), strict=True)
    ]
    listed.sort(key=lambda each: (-(each.effect.strongly_shaken or 0), -each.effect.intensity_max))
    name = _("Earthquake directly beneath")
    return [Candidate(BENEATH, name, beneath_source().mw, screening.of_beneath()), *listed]


def _shape(candidate: Candidate, fault: Fault) -> dict[str, Any]:
    footprint = to_shapely(fault.footprint)
    return {
        "key": candidate.key,
        "outline": geojson(shapely.simplify(footprint, _OUTLINE_TOLERANCE_DEG)),
        "colour": INTENSITY.colour(candidate.effect.intensity_max),
        # These lie under whole prefectures, and would hide the other faults.
        "isWide": fault.shape == Fault.Shape.POINT_SET or fault.mw >= _WIDE_MW,
    }


def choice_map(area_codes: Sequence[str], listed: Sequence[Candidate]) -> dict[str, Any]:
    """What scenarios/static/scenarios/earthquake_choice.js draws."""
    view = view_of(area_codes)
    assert view  # the candidates were found in an area
    west, south, east, north = view
    legend = INTENSITY.legend()
    strong = INTENSITY.labels[_WEAKEST_IN_LEGEND:]
    return {
        "extent": [
            west - _MARGIN_DEG,
            south - _MARGIN_DEG,
            east + _MARGIN_DEG,
            north + _MARGIN_DEG,
        ],
        "townsUrl": outlines_url(area_codes),
        "faults": [_shape(each, each.fault) for each in listed if each.fault],
        "legend": {
            "title": _("Highest here"),
            "entries": [entry for entry in legend["entries"] if entry[1] in strong],
        },
    }
