"""The background of every map: a coastline, municipal outlines, and GSI's tiles if chosen."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from django.templatetags.static import static
from django.urls import reverse
from django.utils.translation import gettext as _

from ground.models import MapSettings, Office
from ground.office_area import view_of

GSI_ORIGIN = "https://cyberjapandata.gsi.go.jp"
# GSI asks for its name with a link to its list of tiles, and that list asks for this sentence,
# untranslated, wherever the pale map's small-scale tiles are shown.
_GSI_CREDITS = {
    "listUrl": "https://maps.gsi.go.jp/development/ichiran.html",
    "shoreline": "Shoreline data is derived from: United States. National Imagery and Mapping "
    'Agency. "Vector Map Level 0 (VMAP0)." Bethesda, MD: Denver, CO: The Agency; '
    "USGS Information Services, 1997.",
    "shorelineMaxZoom": 8,
}


def gsi_base_map() -> dict[str, Any]:
    """The address of GSI's pale tiles, and the notices that must be shown with them."""
    return {"gsiUrl": GSI_ORIGIN + "/xyz/pale/{z}/{x}/{y}.png", "gsiCredits": _GSI_CREDITS}


def map_config() -> dict[str, Any]:
    """What ground/static/ground/map.js needs to draw the base."""
    use_gsi = MapSettings.objects.filter(use_gsi_base_map=True).exists()
    return {
        "officeExtent": view_of(Office.current().area_codes),
        "landUrl": static("ground/land.json"),
        "townsUrl": reverse("map_towns"),
        **(gsi_base_map() if use_gsi else dict.fromkeys(gsi_base_map())),
        "text": {
            "gsi": _("GSI Tiles"),
            "land": _("Rough coastline: JMA"),
            "zoomIn": _("Zoom in"),
            "zoomOut": _("Zoom out"),
            "more": _("Other layers…"),
            "open": _("Open"),
            "unreachable": _("The server can't be reached."),
        },
    }


def geojson(geometry: shapely.Geometry) -> dict[str, Any]:
    rounded = shapely.transform(geometry, lambda points: np.round(points, 5))
    return dict(json.loads(shapely.to_geojson(rounded)))


def extent_around(points: Sequence[dict[str, Any]]) -> list[float] | None:
    """West, south, east and north of map points, with a margin."""
    if not points:
        return None
    places = np.array([point["at"][::-1] for point in points])
    return [*(places.min(axis=0) - 0.08).tolist(), *(places.max(axis=0) + 0.08).tolist()]


@dataclass(frozen=True)
class Town:
    name: str
    outline: shapely.Geometry
    label_point: shapely.Point


def towns_json(towns: Sequence[Town]) -> list[dict[str, Any]]:
    """Largest first, the order in which names get room. A wide map gets less detail."""
    if not towns:
        return []
    outlines = np.array([town.outline for town in towns])
    west, south, east, north = shapely.total_bounds(outlines)
    tolerance_deg = max(east - west, north - south) / 4000
    simple = shapely.simplify(outlines, tolerance_deg, preserve_topology=False)
    vanished = shapely.is_empty(simple)  # the quick way drops what is smaller than the tolerance
    simple[vanished] = shapely.simplify(outlines[vanished], tolerance_deg)
    shapes = shapely.to_geojson(shapely.transform(simple, lambda points: np.round(points, 5)))
    labels = shapely.get_coordinates([town.label_point for town in towns])[:, ::-1].tolist()
    return [
        {"name": towns[index].name, "label": labels[index], "outline": json.loads(shapes[index])}
        for index in np.argsort(-shapely.area(outlines), kind="stable")
    ]
