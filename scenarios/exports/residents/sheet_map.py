"""One map of a sheet: shapes as SVG, and the places of its words, which the template sets.

Lengths are millimetres on the paper, from the map's top left. The SVG holds no text.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import cos, radians
from typing import Any, Self

import numpy as np
import shapely

from engine.arrays import Floats, Mask
from scenarios.exports.residents.levels import Patch
from scenarios.exports.residents.places import Place, land_beyond
from scenarios.exports.residents.shelters import Shelter
from scenarios.exports.residents.themes import DOTTED, STRIPED, UNKNOWN, Level

SEA, OTHER_LAND, SHELTER_GREEN = "#e6f0f7", "#f1f1ef", "#00693e"
OTHER_HAZARDS_GREY = "#555555"  # and square, for a site that is not designated for earthquakes
DISC_RADIUS_MM = 2.2
_DOT_RADIUS_MM = 0.55
_EDGE_MM = 9  # the north arrow and the scale bar stand here, so no shelter's number may
_KM_PER_DEG = 111.0
_LEAST_SPAN_DEG = 0.012
_FINEST_MM = 0.06  # detail that print can't show
_BAR_LENGTHS_KM = (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100)
_PATTERNS = "".join(
    f'<pattern id="{name}" width="1.6" height="1.6" patternUnits="userSpaceOnUse">{marks}</pattern>'
    for name, marks in {
        DOTTED: '<circle cx=".8" cy=".8" r=".2" fill="#666"/>',
        STRIPED: '<path d="M0 1.6L1.6 0M-1 1L1-1M.6 2.6l2-2" stroke="#8a8270" stroke-width=".16"/>',
    }.items()
)


@dataclass(frozen=True)
class Frame:
    """A rectangle of paper, and the ground that it shows with north at the top."""

    width_mm: float
    height_mm: float
    west_deg: float
    north_deg: float
    mm_per_deg_lon: float
    mm_per_deg_lat: float

    @classmethod
    def around(
        cls, shape: shapely.Geometry, width_mm: float, height_mm: float, margin_mm: float
    ) -> Self:
        west, south, east, north = shape.bounds
        squeeze = cos(radians((south + north) / 2))
        per_lat = min(
            (height_mm - 2 * margin_mm) / max(north - south, _LEAST_SPAN_DEG),
            (width_mm - 2 * margin_mm) / max((east - west) * squeeze, _LEAST_SPAN_DEG),
        )
        per_lon = per_lat * squeeze
        corner = (west + east - width_mm / per_lon) / 2, (south + north + height_mm / per_lat) / 2
        return cls(width_mm, height_mm, *corner, per_lon, per_lat)

    @property
    def view(self) -> shapely.Polygon:
        south_deg = self.north_deg - self.height_mm / self.mm_per_deg_lat
        east_deg = self.west_deg + self.width_mm / self.mm_per_deg_lon
        return shapely.box(self.west_deg, south_deg, east_deg, self.north_deg)

    def on_paper(self, lon_lat_deg: Any) -> Floats:
        scale = self.mm_per_deg_lon, -self.mm_per_deg_lat
        return np.subtract(lon_lat_deg, (self.west_deg, self.north_deg)) * scale

    def path(self, shape: shapely.Geometry) -> str:
        """SVG's data for the part of some polygons that is in the frame."""
        drawn = shapely.transform(shape, self.on_paper)
        drawn = shapely.clip_by_rect(drawn, -2, -2, self.width_mm + 2, self.height_mm + 2)
        rings = shapely.get_rings(shapely.get_parts(drawn.simplify(_FINEST_MM)))
        return "".join(
            "M" + " ".join(f"{x:.2f} {y:.2f}" for x, y in ring.coords[:-1]) + "Z" for ring in rings
        )

    def scale_bar(self) -> dict[str, Any]:
        mm_per_km = self.mm_per_deg_lat / _KM_PER_DEG
        fitting = (km for km in _BAR_LENGTHS_KM if km * mm_per_km < self.width_mm / 4)
        km = max(fitting, default=_BAR_LENGTHS_KM[0])
        return {"mm": km * mm_per_km, "label": f"{km:g} km" if km >= 1 else f"{km * 1000:g} m"}


def _filled(path: str, level: Level, fill_rule: str = "evenodd") -> str:
    """A path in a level's colour, and in its pattern if it has one."""
    fills = [level.colour, f"url(#{level.pattern})"] if level.pattern else [level.colour]
    return "".join(f'<path d="{path}" fill="{fill}" fill-rule="{fill_rule}"/>' for fill in fills)


def _svg(width_mm: float, height_mm: float, *parts: str) -> str:
    size = f'width="{width_mm}mm" height="{height_mm}mm" viewBox="0 0 {width_mm} {height_mm}"'
    style = 'fill-rule="evenodd" stroke-linejoin="round"'
    content = "".join((_PATTERNS, *parts))
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style}>{content}</svg>'


def pattern_svg(level: Level) -> str:
    """A piece of a level's pattern, large enough for any swatch."""
    return _svg(32, 16, _filled("M0 0H32V16H0Z", level))


def _cells_path(frame: Frame, patch: Patch, chosen: Mask) -> str:
    """The chosen cells that are in the frame, as a rectangle for each stretch along a row."""
    rows, cols = np.nonzero(np.diff(chosen, axis=1, prepend=False, append=False))
    rows, cols = rows[::2] + patch.first_row, cols + patch.first_col
    left, bottom = frame.on_paper(np.transpose(patch.mesh.position(rows, cols[::2])[::-1])).T
    right, top = frame.on_paper(np.transpose(patch.mesh.position(rows + 1, cols[1::2])[::-1])).T
    is_seen = (right > 0) & (left < frame.width_mm) & (bottom > 0) & (top < frame.height_mm)
    return "".join(
        "M{0:.2f} {1:.2f}H{2:.2f}V{3:.2f}H{0:.2f}Z".format(*edges)
        for edges in np.column_stack([left, top, right, bottom])[is_seen].tolist()
    )


def _offsets_mm() -> Iterator[Floats]:
    """Where a number may stand, relative to its shelter: on it, then in ever wider rings."""
    yield np.zeros((1, 2))
    for ring in range(1, 30):
        angles = np.linspace(0, 2 * np.pi, 10 * ring, endpoint=False) - np.pi / 4
        reach_mm = (0.8 + 1.2 * ring) * DISC_RADIUS_MM
        yield reach_mm * np.column_stack([np.cos(angles), np.sin(angles)])


def number_positions(points_mm: Floats, width_mm: float, height_mm: float) -> Floats:
    """A place for each shelter's disc that hides neither another disc nor another shelter."""
    rings, discs = list(_offsets_mm()), points_mm.copy()
    far_corner = np.array([width_mm, height_mm]) - _EDGE_MM
    for number, point in enumerate(points_mm):
        others = np.delete(points_mm, number, axis=0)
        for tried in (point + ring for ring in rings):
            is_free = ((tried >= _EDGE_MM) & (tried <= far_corner)).all(axis=1)
            for taken, radius_mm in ((discs[:number], DISC_RADIUS_MM), (others, _DOT_RADIUS_MM)):
                distances = np.linalg.norm(tried[:, None] - taken, axis=2)
                is_free &= (distances >= DISC_RADIUS_MM + radius_mm + 0.1).all(axis=1)
            if is_free.any():
                discs[number] = tried[is_free.argmax()]
                break
    return discs


def _mark(shelter: Shelter, x: float, y: float, radius_mm: float) -> str:
    rim = f'stroke="#fff" stroke-width="{min(radius_mm / 4.5, 0.25):.2f}"'
    if not shelter.only_for:
        return f'<circle cx="{x:.2f}" cy="{y:.2f}" r="{radius_mm}" fill="{SHELTER_GREEN}" {rim}/>'
    half = 0.85 * radius_mm
    square = f"M{x - half:.2f} {y - half:.2f}H{x + half:.2f}V{y + half:.2f}H{x - half:.2f}Z"
    return f'<path d="{square}" fill="{OTHER_HAZARDS_GREY}" {rim}/>'


class SheetMap:
    """A place among its neighbours, in one frame. It can be drawn with any theme."""

    def __init__(self, frame: Frame, place: Place, municipalities: Sequence[Place]) -> None:
        self.frame, self._place = frame, place
        self._seen = [each for each in municipalities if each.outline.intersects(frame.view)]
        self._outline = frame.path(place.outline)
        outlines = [each.outline for each in self._seen]
        self._background = (
            f'<rect width="{frame.width_mm}" height="{frame.height_mm}" fill="{SEA}"/>'
            f'<path d="{frame.path(land_beyond(outlines, frame.view))}" fill="{OTHER_LAND}"/>'
        ) + "".join(
            f'<path d="{frame.path(each)}" fill="{OTHER_LAND}" stroke="#aaa" stroke-width=".2"/>'
            for each in outlines
        )

    def _colours(self, patch: Patch, theme: int, levels: Sequence[Level]) -> Iterator[str]:
        """The whole place as unknown, then each level with all above it, so that no gap shows."""
        yield f'<clipPath id="place"><path d="{self._outline}" clip-rule="evenodd"/></clipPath>'
        yield '<g clip-path="url(#place)">'
        for number, level in enumerate(levels):
            if number == UNKNOWN:
                yield _filled(self._outline, level)
            elif (patch.worst[theme] == number).any():
                cells = _cells_path(self.frame, patch, patch.worst[theme] >= number)
                yield _filled(cells, level, "nonzero")
        yield "</g>"

    def _borders(self) -> Iterator[str]:
        for ward in self._place.wards:
            path = self.frame.path(ward.outline)
            yield f'<path d="{path}" fill="none" stroke="#fff" stroke-width=".45"/>'
            yield f'<path d="{path}" fill="none" stroke="#222" stroke-width=".18"/>'
        yield f'<path d="{self._outline}" fill="none" stroke="#111" stroke-width=".4"/>'

    def _names(self, taken_mm: Floats, letter_mm: float) -> Iterator[dict[str, Any]]:
        """The neighbours and the wards, each where its name has room."""
        taken = list(shapely.buffer(shapely.points(taken_mm), DISC_RADIUS_MM, quad_segs=2))
        paper = shapely.box(1, 1, self.frame.width_mm - 1, self.frame.height_mm - 1)
        # The north arrow has the top left corner, and the scale bar the bottom left.
        taken.append(shapely.box(0, 0, 10, 14))
        bar_mm = self.frame.scale_bar()["mm"]
        taken.append(shapely.box(0, self.frame.height_mm - 10, bar_mm + 6, self.frame.height_mm))
        wards = {ward.code for ward in self._place.wards}
        coloured = shapely.transform(self._place.outline, self.frame.on_paper)
        for each in self._seen:
            if each.code == self._place.code:
                continue
            name = each.name.removeprefix(self._place.name_ja) if each.code in wards else each.name
            seen = shapely.transform(each.outline, self.frame.on_paper) & paper
            if seen.area < 6 * letter_mm**2:
                continue
            middle = shapely.maximum_inscribed_circle(seen, 1).coords[0]
            half_mm = letter_mm * sum(1 if letter > "~" else 0.55 for letter in name) / 2
            for down in (0, 1.5, -1.5, 3, -3):
                x, y = middle[0], middle[1] + down * letter_mm
                room = shapely.box(x - half_mm, y - letter_mm / 2, x + half_mm, y + letter_mm / 2)
                in_the_way = taken if each.code in wards else [*taken, coloured]
                is_free = paper.contains(room) and not shapely.intersects(room, in_the_way).any()
                if is_free and shapely.contains_xy(seen, x, y):
                    taken.append(room)
                    yield {"text": name, "x": x, "y": y, "mm": letter_mm, "own": each.code in wards}
                    break

    def drawn(
        self,
        patch: Patch,
        theme: int,
        levels: Sequence[Level],
        *,
        dots: Sequence[Shelter] = (),
        numbered: dict[Shelter, int] | None = None,
    ) -> dict[str, Any]:
        """The map of one theme, with some shelters as dots and others as numbered discs."""
        frame, numbered = self.frame, numbered or {}
        shelters = dict.fromkeys([*numbered, *dots])
        points = frame.on_paper(np.reshape([(s.lon_deg, s.lat_deg) for s in shelters], (-1, 2)))
        discs = number_positions(points[: len(numbered)], frame.width_mm, frame.height_mm)
        marks = [
            f'<path d="M{x:.2f} {y:.2f}L{to_x:.2f} {to_y:.2f}" stroke="{ink}" stroke-width="{mm}"/>'
            for ink, mm in (("#fff", 0.6), (SHELTER_GREEN, 0.25))
            for (x, y), (to_x, to_y) in zip(points, discs, strict=False)
        ]
        for centres, radius_mm in ((points, _DOT_RADIUS_MM), (discs, DISC_RADIUS_MM)):
            marks += (
                _mark(shelter, *centre, radius_mm)
                for shelter, centre in zip(shelters, centres.tolist(), strict=False)
            )
        shapes = self._background, *self._colours(patch, theme, levels), *self._borders(), *marks
        return {
            "svg": _svg(frame.width_mm, frame.height_mm, *shapes),
            "width": frame.width_mm,
            "height": frame.height_mm,
            "bar": frame.scale_bar(),
            "names": list(self._names(discs, 3.0 if frame.width_mm > 150 else 2.1)),
            "numbers": [
                {"text": str(number), "x": x, "y": y}
                for number, (x, y) in zip(numbered.values(), discs.tolist(), strict=True)
            ],
        }


def locator_svg(outline: shapely.Geometry, part: Frame, size_mm: float) -> str:
    """A small outline, with the rectangle that a larger map shows."""
    both = shapely.GeometryCollection([outline, part.view])
    frame = Frame.around(both, size_mm, size_mm, margin_mm=1)
    return _svg(
        size_mm,
        size_mm,
        f'<path d="{frame.path(outline)}" fill="#ddd" stroke="#555" stroke-width=".15"/>',
        f'<path d="{frame.path(part.view)}" fill="none" stroke="#c00" stroke-width=".4"/>',
    )
