"""The office's area: its municipalities, its use as a default, and the maps' first view."""

from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
from django.db.models import FloatField, Func, QuerySet
from django.db.models.functions import Left
from django.urls import reverse

from engine.messages import Message as _
from engine.messages import Refusal
from ground.first_meshes import first_mesh_box, first_meshes_of
from ground.models import Municipality, Office
from ground.prefectures import city_code

Extent = Sequence[float]  # west, south, east and north, in degrees

_NEVER_REMOTE_DEG = 1.2


def is_in_area(code: str, area_codes: Sequence[str]) -> bool:
    """Whether a municipality is one of these codes, or a part of one."""
    return not {code, code[:2], city_code(code)}.isdisjoint(area_codes)


def municipalities_in(area_codes: Sequence[str]) -> QuerySet[Municipality]:
    """The stored municipalities of an area. A code that has no boundaries adds none."""
    near = Municipality.objects.alias(prefecture=Left("code", 2)).filter(
        prefecture__in={code[:2] for code in area_codes}
    )
    codes = near.values_list("code", flat=True)
    return Municipality.objects.filter(code__in=[c for c in codes if is_in_area(c, area_codes)])


def codes_without_boundaries(area_codes: Sequence[str]) -> list[str]:
    stored = list(municipalities_in(area_codes).values_list("code", flat=True))
    return [code for code in area_codes if not any(is_in_area(each, [code]) for each in stored)]


def check_boundaries(office: Office) -> None:
    """Refuse to take the office's area for a run while it has no boundaries."""
    if codes_without_boundaries(office.area_codes):
        raise Refusal(
            _(
                "The office's area, %(area)s, has no boundaries yet. The home page lists the "
                "files to import; the sample covers only Hyogo, Kyoto and Shiga.",
                area=office.area_name,
            )
        )


def _without_remote_islands(boxes: list[Extent]) -> list[float]:
    """The extent of the boxes, but for those far from most: Tokyo's reach 1,900 km out to sea."""
    corners = np.array(boxes)
    middles = (corners[:, :2] + corners[:, 2:]) / 2
    away_deg = np.hypot(*(middles - np.median(middles, axis=0)).T)
    near = corners[away_deg <= max(_NEVER_REMOTE_DEG, 3 * np.quantile(away_deg, 0.75))]
    return [*near[:, :2].min(axis=0).tolist(), *near[:, 2:].max(axis=0).tolist()]


def view_of(area_codes: Sequence[str]) -> list[float] | None:
    """What a map shows of an area at first. Without boundaries, its first-level meshes."""
    if not area_codes:
        return None
    edges = (
        Func("outline", function=f"ST_{edge}", output_field=FloatField())
        for edge in ("XMin", "YMin", "XMax", "YMax")
    )
    boxes: list[Extent] = list(municipalities_in(area_codes).values_list(*edges))
    meshes = first_meshes_of(area_codes)
    return _without_remote_islands(boxes or [astuple(first_mesh_box(mesh)) for mesh in meshes])


def first_view(extent: Extent | None) -> Extent | None:
    """The office's area, where data reach well beyond it; or else the data's own extent."""
    view = view_of(Office.current().area_codes)
    if not (view and extent):
        return view or extent
    low, high = np.reshape(extent, (2, 2))
    view_low, view_high = np.reshape(view, (2, 2))
    overlaps = (low < view_high).all() and (high > view_low).all()
    is_much_wider = (high - low > 2 * (view_high - view_low)).any()
    return view if overlaps and is_much_wider else extent


def outlines_url(area_codes: Sequence[str]) -> str:
    """Where a map gets the outlines and names of an area's municipalities alone."""
    return reverse("map_towns", query={"area": ",".join(area_codes)})
