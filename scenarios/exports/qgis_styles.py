"""Styles that make QGIS show the GIS exports as intensity maps, in the site's colours."""

from typing import Any

from django.template.loader import render_to_string

from core.scales import NO_RESULT, UNKNOWN_COLOUR
from engine.jma import CLASS_STARTS
from ground.labels import CLASS_LABELS
from ground.maps.scales import CLASS_COLOURS

# In the styles that Yuremap wrote. QGIS drops it when it saves a user's own.
OWN_STYLE_MARK = "Written by Yuremap"
# JMA rounds to two decimals first, so 4.495 is class 5 Lower. The last digits keep a value that
# was stored in single precision on its own side of the edge, which QGIS counts to the class below.
_BELOW_START = 0.00500035


def _classes() -> list[dict[str, Any]]:
    return [
        {"value": name, "label": CLASS_LABELS[name], "colour": colour}
        for name, colour in CLASS_COLOURS.items()
    ]


def cell_style() -> str:
    """For polygons that have an `intensity_class`."""
    classes = [*_classes()[::-1], {"value": "", "label": NO_RESULT, "colour": UNKNOWN_COLOUR}]
    for each in classes:
        each["rgb"] = ",".join(map(str, bytes.fromhex(each["colour"][1:])))
    return render_to_string("scenarios/intensity.qml", {"classes": classes})


def outline_style(width_mm: float, line: str) -> str:
    """For polygons that lie over the cells, and must not hide them. `line` is solid or dash."""
    return render_to_string("scenarios/outline.qml", {"width_mm": str(width_mm), "line": line})


def raster_style() -> str:
    """For a raster whose first band is the unrounded intensity."""
    upper_edges = [*(f"{start - _BELOW_START:.8f}" for start in CLASS_STARTS), "inf"]
    classes = [each | {"to": edge} for each, edge in zip(_classes(), upper_edges, strict=True)]
    context = {"classes": classes, "mark": OWN_STYLE_MARK}
    return render_to_string("scenarios/intensity_raster.qml", context)
