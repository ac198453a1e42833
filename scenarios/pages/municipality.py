"""The page of one municipality, or one designated city, in a run."""

from itertools import groupby
from typing import Any

from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext as _

from core.rounding import in_table, rule_note
from engine.jma import CLASSES
from ground.labels import FACILITY_LABELS
from ground.prefectures import designated_city
from scenarios.maps.outlines import place_outline
from scenarios.maps.run_map import map_data
from scenarios.models import Run
from scenarios.pages.headlines import figures_of, headlines
from scenarios.pages.places import CITY, WARD, Place, places_of_run
from scenarios.pages.run import figures_context, render_part, rendered_once
from scenarios.pages.run_tabs import Context
from scenarios.pages.tables import class_label, sample_notices
from scenarios.results.quantities import quantities_of
from scenarios.results.views import select

_SHELTER = "shelter"
_SHELTER_COLOUR, _OTHER_COLOUR = "#00a05a", "#ffffff"


def place_on_map(run: Run, code: str) -> dict[str, Any]:
    """The outline of a municipality or a city, and the address of its page."""
    query = "SELECT code FROM results.municipality WHERE run_id = %s AND left(code, 2) = %s"
    codes = [row["code"] for row in select(query, [run.pk, code[:2]])]
    wards = [each for each in codes if (city := designated_city(each)) and city[0] == code]
    if not (outline := place_outline(run, [code, *wards])):
        raise Http404
    return outline | {"url": reverse("admin:scenarios_run_municipality", args=[run.pk, code])}


def _facilities(run: Run, place: Place) -> list[dict[str, Any]]:
    rows = select(
        "SELECT name, kind, address, lat_deg, lon_deg, intensity FROM results.facility"
        " WHERE run_id = %s AND municipality_code = ANY(%s)"
        " ORDER BY intensity DESC NULLS LAST, number",
        [run.pk, list(place.codes)],
    )
    return [row | {"kind_label": FACILITY_LABELS[row["kind"]]} for row in rows]


def _point(facility: dict[str, Any]) -> dict[str, Any]:
    return {
        "at": (facility["lat_deg"], facility["lon_deg"]),
        "colour": _SHELTER_COLOUR if facility["kind"] == _SHELTER else _OTHER_COLOUR,
        "rows": [
            (facility["kind_label"], facility["name"]),
            (_("Intensity"), class_label(facility["intensity"]) or _("No result")),
        ],
    }


def _classes(place: Place) -> list[tuple[str, float, str]]:
    """Each class that occurs, with its area and its people."""
    people = place.class_population
    return [
        (name, area_km2, in_table(None if people is None else people.get(name, 0)))
        for name in reversed(CLASSES)
        if (area_km2 := place.class_area_km2.get(name))
    ]


def _faults(run: Run, place: Place) -> list[dict[str, Any]]:
    """Each fault of a maximum map, with its own highest intensity here, strongest first."""
    return select(
        "SELECT source_code, source_name, max(intensity_max) AS intensity_max"
        " FROM reports.municipality_source WHERE run_id = %s AND municipality_code = ANY(%s)"
        " GROUP BY 1, 2 ORDER BY 3 DESC, 1",
        [run.pk, list(place.codes)],
    )


def _parts(run: Run, code: str) -> Context:
    places = places_of_run(run)
    if not (place := next((each for each in places[:-1] if each.code == code), None)):
        raise Http404
    facilities = _facilities(run, place)
    totalled = [q for q in quantities_of(run, with_totals=False) if q.total and q.consequence]
    figures = list(figures_of(run, places, place, totalled))
    groups = groupby(zip(totalled, figures, strict=True), lambda pair: pair[0].consequence_title)
    details = {
        "place": place,
        "classes": _classes(place),
        "groups": [(title, [figure for _quantity, figure in pairs]) for title, pairs in groups],
        "has_ranges": any(figure.range for figure in figures),
        "rule_note": rule_note(),
        "wards": [each for each in places if each.code in place.codes and place.kind == CITY],
        "faults": _faults(run, place) if run.is_maximum else [],
        "facility_lists": [
            ("shelters", _("Shelters"), [f for f in facilities if f["kind"] == _SHELTER]),
            ("facilities", _("Other facilities"), [f for f in facilities if f["kind"] != _SHELTER]),
        ],
        "has_facilities": "facilities" in run.provenance,
    }
    data, focus = map_data(run), place_on_map(run, code)
    data |= {
        "view": focus["extent"],
        "focus": focus["outline"],
        "points": list(map(_point, facilities)),
    }
    beside_map = figures_context(run, place, headlines(run, places, code))
    return {
        "name": place.name,
        "city": designated_city(code) if place.kind == WARD else None,
        "figures_html": render_part("figures.html", run, beside_map),
        "map_html": render_part("map.html", run, {"map": data}),
        "details_html": render_part("municipality.html", run, details),
        "sample_notices": sample_notices(run),
    }


def municipality_parts(run: Run, code: str) -> Context:
    """What scenarios/municipality.html needs of a finished run."""
    parts: Context = rendered_once(run, ("municipality", code), lambda whole: _parts(whole, code))
    return parts
