"""A run's map as a picture."""

from collections.abc import Callable, Collection
from functools import partial
from math import ceil
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core.charts import DPI, png
from core.scales import Scale
from core.tiles import Grid, paint
from engine.mesh import Box
from engine.messages import Message, Refusal
from scenarios.exports import map_parts
from scenarios.exports.map_views import Frames, Outlines, aspect_of, frames_of
from scenarios.maps.layers import Layer, layer_name, layer_named, layer_values
from scenarios.maps.run_map import drawn_sources
from scenarios.models import Run
from scenarios.pages.conditions import credits_of
from scenarios.pages.tables import short_notice
from scenarios.results.quantities import cell_quantities

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SIZE_IN = (8, 8.4)
_INSETS_IN_A_ROW = 5
_MOST_PIXELS = 4_000  # along a side

# Left, bottom, width and height, in inches from the figure's lower left corner.
Place = tuple[float, float, float, float]


def has_layer(run: Run, layer: str) -> bool:
    """Whether a run has the map of this layer or quantity."""
    return layer_named(run, layer_name(layer)) is not None


def _layer(run: Run, name: str) -> Layer:
    if layer := layer_named(run, layer_name(name)):
        return layer
    names = ", ".join(each.name for each in cell_quantities(run) if each.scale)
    raise Refusal(Message(gettext_noop("This run has no such map. It has: %(names)s"), names=names))


def _pixels(view: Box, size_in: tuple[float, float], dpi: float) -> Grid:
    counts = (min(ceil(side_in * dpi), _MOST_PIXELS) for side_in in size_in)
    across, down = ((np.arange(count) + 0.5) / count for count in counts)
    return Grid(
        view.north_deg - down * (view.north_deg - view.south_deg),
        view.west_deg + across * (view.east_deg - view.west_deg),
    )


def draw_base(axes: Any, view: Box) -> None:
    """Set axes to a view, true to scale, and draw its sea and land."""
    width_deg, height_deg = view.east_deg - view.west_deg, view.north_deg - view.south_deg
    axes.set(
        xlim=(view.west_deg, view.east_deg),
        ylim=(view.south_deg, view.north_deg),
        xticks=[],
        yticks=[],
        facecolor=map_parts.SEA_COLOUR,
        aspect=width_deg / height_deg / aspect_of(view),
    )
    axes.apply_aspect()
    axes.spines[:].set(linewidth=0.5, color="#777777")
    map_parts.add_land(axes, view)


def draw_layer(
    axes: Any,
    run: Run,
    view: Box,
    layer: str = "intensity",
    *,
    outlines: Outlines | None = None,
    focus: Collection[str] = (),
    names: bool = True,
    name_pt: float = 7,
    sources: bool = True,
    scale: Scale | None = None,
    dpi: float = DPI,
) -> Scale:
    """Draw one layer of a run within a view, and return the scale of its colours.

    The municipalities whose codes are in `focus` are outlined, and the others veiled.
    """
    chosen, outlines = _layer(run, layer), outlines or Outlines.of(run)
    scale = scale or chosen.scale
    draw_base(axes, view)
    values = layer_values(run, chosen, _pixels(view, map_parts.size_in(axes), dpi))
    axes.imshow(
        paint(values, scale).convert("RGBA"),
        extent=(view.west_deg, view.east_deg, view.south_deg, view.north_deg),
        aspect=axes.get_aspect(),
        interpolation="nearest",
        zorder=1,
    )
    map_parts.add_boundaries(axes, view, outlines)
    if focus:
        map_parts.add_focus(axes, view, outlines.shape_of(focus))
    if sources:
        map_parts.add_sources(axes, drawn_sources(run))
    if names:
        map_parts.add_names(axes, view, outlines, name_pt, focus)
    return scale


def axes_at(figure: "Figure", place: Place) -> Any:
    """New axes at a place in a figure, which then keeps no layout of its own."""
    figure.set_layout_engine("none")
    left, bottom, width, height = np.array(place) / np.tile(figure.get_size_inches(), 2)
    return figure.add_axes((left, bottom, width, height))


def _inset_rows(frames: Frames) -> int:
    return ceil(len(frames.insets) / _INSETS_IN_A_ROW)


def height_over_width(frames: Frames) -> float:
    """The shape of a map that has its insets beneath its main view."""
    return 1 / aspect_of(frames.main) + _inset_rows(frames) / _INSETS_IN_A_ROW


def draw_frames(
    figure: "Figure", place: Place, frames: Frames, draw: Callable[..., object], names: bool = True
) -> Any:
    """Draw each frame by `draw(axes, view, names=…)`, as large as fits. Returns the main axes."""
    left, bottom, room_in, height_in = place
    width_in = min(room_in, height_in / height_over_width(frames))
    left += (room_in - width_in) / 2
    main_in, inset_in = width_in / aspect_of(frames.main), width_in / _INSETS_IN_A_ROW
    bottom += height_in - main_in
    size_pt = min(4 + width_in, 7.5)
    main = axes_at(figure, (left, bottom, width_in, main_in))
    draw(main, frames.main, names=names)
    map_parts.add_scale_bar(main, frames.main, size_pt=size_pt)
    for number, (name, view) in enumerate(frames.insets):
        row, column = divmod(number, _INSETS_IN_A_ROW)
        corner = left + column * inset_in, bottom - (row + 1) * inset_in
        axes = axes_at(figure, (*corner, inset_in, inset_in))
        draw(axes, view, names=False)
        map_parts.add_scale_bar(axes, view, north=False, size_pt=size_pt - 1.5)
        name_pt = min(size_pt - 1, 0.92 * 72 * inset_in / map_parts.width_in_letters(name or " "))
        axes.text(0.04, 0.96, name, size=name_pt, va="top", transform=axes.transAxes, zorder=6)
    return main


def _draw_within(
    figure: "Figure", place: Place, run: Run, layer: str, view: Box | None, **options: Any
) -> Any:
    """Draw a view, or else the whole area, so that it fills a place. Returns the main axes."""
    outlines, (width_in, height_in) = Outlines.of(run), place[2:]
    frames = Frames(view) if view else frames_of(run, outlines, width_in / height_in)
    if frames.insets:
        main_in = height_in - _inset_rows(frames) * width_in / _INSETS_IN_A_ROW
        frames = frames_of(run, outlines, width_in / max(main_in, width_in / 2))

    def draw(axes: Any, view: Box, names: bool) -> None:
        draw_layer(axes, run, view, layer, outlines=outlines, names=names, **options)

    return draw_frames(figure, place, frames, draw)


def map_png(
    run: Run,
    layer: str = "intensity",
    size_in: tuple[float, float] = (6, 4.5),
    *,
    view: Box | None = None,
    legend: bool = True,
    dpi: float = DPI,
    focus: Collection[str] = (),
) -> bytes:
    """A picture of a view, or else of the whole area, with its legend beneath it."""

    def draw(figure: "Figure") -> None:
        scale = _layer(run, layer).scale
        below_in = map_parts.strip_height_in(scale, size_in[0]) if legend else 0.01
        place = (0.01, below_in, size_in[0] - 0.02, size_in[1] - below_in - 0.01)
        _draw_within(figure, place, run, layer, view, dpi=dpi, focus=focus)
        if legend:
            map_parts.add_legend_strip(figure, scale)

    return png(draw, size_in, dpi)


def draw_map(run: Run, figure: "Figure", *, titled: bool = True, layer: str = "intensity") -> None:
    """Draw a map that can stand alone: with its legend, its credits and any notice."""
    width_in, height_in = figure.get_size_inches()
    scale = _layer(run, layer).scale
    below_in = 0.3 + map_parts.strip_height_in(scale, width_in)
    place = (0.1, below_in, width_in - 0.2, height_in - below_in - (0.4 if titled else 0.1))
    axes = _draw_within(figure, place, run, layer, None)
    map_parts.add_legend_strip(figure, scale, bottom_in=0.3)
    if notice := short_notice(run):
        box = {"facecolor": "#fff0c2", "edgecolor": "#e0a100"}
        axes.text(
            0.5, 0.97, notice, ha="center", va="top", bbox=box, transform=axes.transAxes, zorder=8
        )
    credits = [*credits_of(run), _("Rough coastline: JMA"), f"SHA-256 {run.input_checksum[:16]}"]
    figure.text(0.985, 0.012, " / ".join(credits)[:110], size=7.5, ha="right")
    if titled:
        axes.set_title(str(run)[:48])


def write_png(
    run: Run, path: Path, progress: Callable[[float], None], layer: str = "intensity"
) -> None:
    """Write the map of one quantity."""
    path.write_bytes(png(partial(draw_map, run, layer=layer), SIZE_IN))
