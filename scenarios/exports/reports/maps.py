"""The maps of a report. They share their frames, so that those of one size have one scale."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import ceil
from typing import Any

import numpy as np
import shapely

from core.charts import Draw
from core.scales import UNKNOWN_COLOUR, Scale
from engine.mesh import Box
from engine.sources import Source
from scenarios.exports import map_parts, picture
from scenarios.exports.map_views import Frames, Outlines, frames_of, view_around
from scenarios.exports.reports import layout
from scenarios.exports.reports.document import Picture
from scenarios.faults import footprint
from scenarios.maps.layers import layer_name, layer_named
from scenarios.models import Run

_NOTICE_IN, _TITLE_IN, _GAP_IN = 0.17, 0.2, 0.08
_HIGHEST_FIGURE_IN = 8.8  # with a heading and a caption, it fills a page
_NAMED_FROM_IN = 3.4  # a narrower map has no room for names
_AREA_COLOUR = "#c9dcb3"


def stamped(caption: str, draw: Draw, size_in: tuple[float, float], notice: str) -> Picture:
    """A picture that has any notice along its top, so that a copy of it has that too."""
    if not notice:
        return Picture(caption, draw, size_in)

    def draw_with_notice(figure: Any) -> None:
        if engine := figure.get_layout_engine():
            engine.set(rect=(0, 0, 1, size_in[1] / (size_in[1] + _NOTICE_IN)))
        draw(figure)
        colour = layout.STYLES["warning"].colour
        figure.text(0.5, 0.997, notice, size=7, color=colour, ha="center", va="top")

    return Picture(caption, draw_with_notice, (size_in[0], size_in[1] + _NOTICE_IN))


def _scale_of(run: Run, layer: str) -> Scale:
    found = layer_named(run, layer_name(layer))
    assert found
    return found.scale


def _add_marks(axes: Any, view: Box, marked: Sequence[tuple[str, Source]]) -> None:
    """Draw sources, each with its mark on its outline and as far as can be from the others'."""
    span_deg = np.array([view.east_deg - view.west_deg, view.north_deg - view.south_deg])
    taken: list[Any] = []
    for mark, source in marked:
        map_parts.add_sources(axes, [source])
        edge = shapely.get_coordinates(shapely.segmentize(footprint(source), span_deg[0] / 30))
        apart = np.linalg.norm((edge[:, None] - (taken or [edge.mean(axis=0)])) / span_deg, axis=2)
        taken.append(edge[np.minimum(apart.min(axis=1), 0.15).argmax()])
        box = {"boxstyle": "circle,pad=0.05", "facecolor": "white", "linewidth": 0}
        axes.text(*taken[-1], mark, size=12, ha="center", va="center", bbox=box, zorder=7)


class Atlas:
    """Draws the maps of one area."""

    def __init__(self, run: Run, notice: str) -> None:
        self._outlines, self._notice = Outlines.of(run), notice
        self._frames = frames_of(run, self._outlines)
        self._shape = picture.height_over_width(self._frames)

    def _draw_layer(self, run: Run, layer: str, axes: Any, view: Box, names: bool) -> None:
        picture.draw_layer(
            axes,
            run,
            view,
            layer,
            outlines=self._outlines,
            names=names,
            name_pt=6,
            sources=layer != "avs30",  # the ground is the same in every earthquake
            dpi=layout.PICTURE_DPI,
        )

    def _one_map(self, caption: str, draw_view: Any, scale: Scale, height_in: float) -> Picture:
        legend_in = map_parts.strip_height_in(scale, layout.WIDTH_IN)
        room_in = height_in - legend_in - (_NOTICE_IN if self._notice else 0)
        map_in = min(room_in, (layout.WIDTH_IN - _GAP_IN) * self._shape)

        def draw(figure: Any) -> None:
            place = (0, legend_in, layout.WIDTH_IN, map_in - 0.01)
            names = map_in / self._shape >= _NAMED_FROM_IN
            picture.draw_frames(figure, place, self._frames, draw_view, names)
            map_parts.add_legend_strip(figure, scale)

        return stamped(caption, draw, (layout.WIDTH_IN, map_in + legend_in), self._notice)

    def large(self, caption: str, run: Run, layer: str, height_in: float) -> Picture:
        """One map, as large as a height allows."""
        draw_view = partial(self._draw_layer, run, layer)
        return self._one_map(caption, draw_view, _scale_of(run, layer), height_in)

    def side_by_side(
        self, caption: str, titled: Sequence[tuple[str, Run]], layer: str
    ) -> list[Picture]:
        """A small map of each run that has the layer, in as many pictures as that takes."""
        titled = [(title, run) for title, run in titled if picture.has_layer(run, layer)]
        if len(titled) < 2:
            return [self.large(f"{caption}: {title}", run, layer, 4.4) for title, run in titled]
        scale = _scale_of(titled[0][1], layer)
        legend_in = map_parts.strip_height_in(scale, layout.WIDTH_IN)
        # Many maps come three to a row, unless insets would then be too small to read.
        is_many = len(titled) > (4 if self._shape > 1 else 6)
        across = 3 if is_many and not self._frames.insets else 2
        cell_in = layout.WIDTH_IN / across
        map_in = (cell_in - _GAP_IN) * self._shape
        at_most = across * int((_HIGHEST_FIGURE_IN - legend_in) / (map_in + _TITLE_IN + _GAP_IN))

        def page(some: Sequence[tuple[str, Run]], ending: str) -> Picture:
            height_in = legend_in + ceil(len(some) / across) * (map_in + _TITLE_IN + _GAP_IN)

            def draw(figure: Any) -> None:
                for number, (title, run) in enumerate(some):
                    row, column = divmod(number, across)
                    bottom_in = height_in - (row + 1) * (map_in + _TITLE_IN + _GAP_IN) + _GAP_IN
                    place = (column * cell_in, bottom_in, cell_in, map_in)
                    draw_view = partial(self._draw_layer, run, layer)
                    axes = picture.draw_frames(figure, place, self._frames, draw_view, False)
                    letters = (cell_in - _GAP_IN) * layout.PT_PER_IN / 8
                    axes.set_title(layout.shortened(title, letters), size=8, loc="left", pad=3)
                map_parts.add_legend_strip(figure, scale)

            return stamped(caption + ending, draw, (layout.WIDTH_IN, height_in), self._notice)

        pages = [titled[start : start + at_most] for start in range(0, len(titled), at_most)]
        return [
            page(some, f" ({number}/{len(pages)})" if len(pages) > 1 else "")
            for number, some in enumerate(pages, 1)
        ]

    def _fill(self, axes: Any, view: Box, colours: Sequence[str]) -> None:
        picture.draw_base(axes, view)
        map_parts.add_areas(axes, self._outlines.shapes, colours)
        map_parts.add_boundaries(axes, view, self._outlines)

    def by_municipality(
        self, caption: str, marked: Mapping[str, tuple[str, str]], scale: Scale
    ) -> Picture:
        """A map of a mark and a colour for each municipality's code. `scale` is its legend."""
        entries = [marked.get(code, ("", UNKNOWN_COLOUR)) for code in self._outlines.codes]
        marks = replace(self._outlines, names=[mark for mark, _colour in entries])

        def draw_view(axes: Any, view: Box, names: bool) -> None:
            self._fill(axes, view, [colour for _mark, colour in entries])
            map_parts.add_names(axes, view, marks, 7.5, halo=False)

        return self._one_map(caption, draw_view, scale, 5.4)

    def of_sources(self, caption: str, marked: Sequence[tuple[str, Source]]) -> Picture:
        """A map of where the earthquakes are, wide enough for them all."""
        shapes = [footprint(source) for _mark, source in marked]
        whole = shapely.GeometryCollection([map_parts.polygon_of(self._frames.main), *shapes])
        frames = Frames(view_around(whole, aspect=1.45))
        height_in = 4.0

        def draw_view(axes: Any, view: Box, names: bool) -> None:
            self._fill(axes, view, [_AREA_COLOUR] * len(self._outlines.codes))
            _add_marks(axes, view, marked)

        def draw(figure: Any) -> None:
            place = (0, 0.01, layout.WIDTH_IN, height_in - 0.02)
            picture.draw_frames(figure, place, frames, draw_view)

        return stamped(caption, draw, (layout.WIDTH_IN, height_in), self._notice)
