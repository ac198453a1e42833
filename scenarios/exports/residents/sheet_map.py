"""One map of a sheet: shapes as SVG, and the places of its words, which the template sets.

Lengths are millimetres on the paper, from the map's top left. The SVG holds no text.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from engine.arrays import Floats, Mask
from scenarios.exports.residents.frame import Frame
from scenarios.exports.residents.levels import Patch
from scenarios.exports.residents.numbering import (
    DISC_RADIUS_MM,
    DOT_RADIUS_MM,
    number_positions,
    positions_deg,
)
from scenarios.exports.residents.places import Place, land_beyond
from scenarios.exports.residents.shelters import Shelter
from scenarios.exports.residents.themes import DOTTED, STRIPED, UNKNOWN, Level

SEA, OTHER_LAND, SHELTER_GREEN = "#e6f0f7", "#f1f1ef", "#00693e"
OTHER_HAZARDS_GREY = "#555555"  # and square, for a site that is not designated for earthquakes
_PATTERNS = "".join(
    f'<pattern id="{name}" width="1.6" height="1.6" patternUnits="userSpaceOnUse">{marks}</pattern>'
    for name, marks in {
        DOTTED: '<circle cx=".8" cy=".8" r=".2" fill="#666"/>',
        STRIPED: '<path d="M0 1.6L1.6 0M-1 1L1-1M.6 2.6l2-2" stroke="#8a8270" stroke-width=".16"/>',
    }.items()
)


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
        points = frame.on_paper(positions_deg([*shelters]))
        discs = number_positions(points[: len(numbered)], frame.width_mm, frame.height_mm)
        marks = [
            f'<path d="M{x:.2f} {y:.2f}L{to_x:.2f} {to_y:.2f}" stroke="{ink}" stroke-width="{mm}"/>'
            for ink, mm in (("#fff", 0.6), (SHELTER_GREEN, 0.25))
            for (x, y), (to_x, to_y) in zip(points, discs, strict=False)
        ]
        for centres, radius_mm in ((points, DOT_RADIUS_MM), (discs, DISC_RADIUS_MM)):
            marks += (
                _mark(shelter, x, y, radius_mm)
                for shelter, (x, y) in zip(shelters, centres.tolist(), strict=False)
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
