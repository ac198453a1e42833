"""Planes given by their corners, as lines of text that are typed, pasted or read."""

import re
from collections.abc import Sequence

from engine.corners import Quadrilateral, quadrilaterals
from engine.messages import Message as _
from engine.messages import Refusal
from engine.sources import Point
from imports.formats import limits, values
from imports.formats.faults.record import TOO_MANY_PARTS

_MOST_LINES = 10 * limits.PLANES_PER_FAULT


def corner(lat: str, lon: str, depth_km: str) -> Point:
    lat_deg, lon_deg = values.degrees(lat), values.degrees(lon)
    values.check_position(lat_deg, lon_deg)
    return Point(lat_deg, lon_deg, values.DEPTH_KM(depth_km) + 0.0)  # -0.0 becomes 0.0


def _corner_in(line: str) -> Point:
    cells = line.split("\t") if line.count("\t") == 2 else re.split(r"[\s,、;]+", line)
    if len(cells) != 3:
        raise Refusal(_("A corner needs a longitude, a latitude and a depth in km."))
    # ShakeMap 3 has the latitude first, and ShakeMap 4 the longitude. In Japan they can't be mixed.
    if values.degrees(cells[0]) > 90:
        cells[:2] = cells[1::-1]
    return corner(*cells)


def rings_in(text: str) -> list[list[Point]]:
    """Return the outlines in a text of one corner to a line. A blank line or > begins the next."""
    if len(lines := text.splitlines()) > _MOST_LINES:
        raise Refusal(TOO_MANY_PARTS)
    rings: list[list[Point]] = [[]]
    for number, given in enumerate(lines, 1):
        line = values.tidy(given)
        if not line or line.startswith(">"):
            rings.append([])
        elif not line.startswith("#"):
            try:
                rings[-1].append(_corner_in(line))
            except Refusal as refusal:
                where = _("Line %(number)s: %(text)s", number=number, text=refusal.message)
                raise Refusal(where) from None
    return [ring for ring in rings if ring]


def planes_of(rings: Sequence[Sequence[Point]]) -> list[Quadrilateral]:
    """Return the quadrilaterals of all the outlines. A Refusal says which outline is wrong."""
    parts = []
    for number, ring in enumerate(rings, 1):
        try:
            parts += quadrilaterals(ring)
        except Refusal as refusal:
            where = _("Plane %(number)s: %(text)s", number=number, text=refusal.message)
            raise Refusal(where) from None
    if len(parts) > limits.PLANES_PER_FAULT:
        raise Refusal(TOO_MANY_PARTS)
    return parts


def planes_in(text: str) -> list[Quadrilateral]:
    """Return the planes of a typed text, in which each four corners in a row are one."""
    rings = []
    for ring in rings_in(text):
        is_fours = len(ring) % 4 == 0
        rings += [ring[i : i + 4] for i in range(0, len(ring), 4)] if is_fours else [ring]
    if not rings:
        raise Refusal(_("A corner needs a longitude, a latitude and a depth in km."))
    return planes_of(rings)
