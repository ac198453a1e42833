"""The charts of a study's report. Each has a row of bars for each name, from the top down."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np

from core import rounding
from core.charts import BLUE
from ground.maps.scales import CLASS_COLOURS
from scenarios.exports.reports import layout
from scenarios.exports.reports.document import Picture
from scenarios.exports.reports.maps import stamped

Values = Sequence[float | None]
_SERIES_COLOURS = ("#5b8bb8", "#b5cde3", "#ffffff")  # they differ in lightness, for print
_TEXT_PT = 7.5
_HIGHEST_IN = 8.4


@dataclass(frozen=True)
class Panel:
    """The bars of one figure."""

    title: str
    series: Mapping[str, Values]  # by label; one series alone needs none
    ranges: tuple[Values, Values] | None = None  # the ends of a line across each first bar


def _prepare(axes: Any, names: Sequence[str], title: str) -> None:
    from matplotlib.ticker import MaxNLocator

    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.set_title(title, size=_TEXT_PT + 1, pad=3)
    axes.tick_params(labelsize=_TEXT_PT, length=0)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=(1, 2, 5, 10)))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.grid(visible=False, axis="y")
    axes.spines[["top", "right"]].set_visible(False)


def _draw_panel(axes: Any, panel: Panel) -> None:
    thickness, longest = 0.76 / len(panel.series), 10.0
    for number, (label, values) in enumerate(panel.series.items()):
        lengths = np.nan_to_num(np.array(values, float))
        rows = np.arange(len(values)) - 0.38 + (number + 0.5) * thickness
        style = {"color": _SERIES_COLOURS[number], "edgecolor": BLUE, "linewidth": 0.4}
        axes.barh(rows, lengths, thickness, label=label, **style)
        longest = max(longest, 1.3 * lengths.max())  # with room for the figures
        if panel.ranges:  # the line runs beneath the figure
            low, high = (np.array(end, float) for end in panel.ranges)
            axes.hlines(rows + 0.22, low, high, color="black", linewidth=0.8)
            axes.plot([*low, *high], np.tile(rows + 0.22, 2), "|", color="black", ms=3.5)
            longest, rows = max(longest, 1.04 * np.nan_to_num(high).max()), rows - 0.16
        for row, length, value in zip(rows, lengths, values, strict=True):
            offset = {"xytext": (3, 0), "textcoords": "offset points", "va": "center"}
            axes.annotate(rounding.in_table(value), (length, row), size=_TEXT_PT - 1, **offset)
    axes.set_xlim(0, longest)


def bars(caption: str, names: Sequence[str], panels: Sequence[Panel], notice: str) -> Picture:
    """Panels of bars, two to a row, with each bar's figure at its end."""
    across = min(len(panels), 2)
    down, series = ceil(len(panels) / across), len(panels[0].series)
    height_in = down * (0.5 + len(names) * (0.14 + 0.09 * series)) + 0.25 * (series > 1)

    def draw(figure: Any) -> None:
        grid = figure.subplots(down, across, sharey=True, squeeze=False).ravel()
        for axes, panel in zip(grid, panels, strict=False):
            _draw_panel(axes, panel)
            _prepare(axes, names, panel.title)
        for unused in grid[len(panels) :]:
            unused.remove()
        if series > 1:
            _add_legend(figure, grid[0])

    return stamped(caption, draw, (layout.WIDTH_IN, min(height_in, _HIGHEST_IN)), notice)


def _add_legend(figure: Any, axes: Any) -> None:
    handles, labels = axes.get_legend_handles_labels()
    style = {"fontsize": _TEXT_PT, "frameon": False, "columnspacing": 1.2, "handlelength": 1.3}
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), **style)


def by_class(
    caption: str, names: Sequence[str], amounts: Mapping[str, tuple[str, Values]], notice: str
) -> Picture:
    """A bar for each name, divided by intensity. `amounts` has each class's label and values."""

    def draw(figure: Any) -> None:
        axes, start = figure.subplots(), np.zeros(len(names))
        for name, (label, values) in amounts.items():
            lengths = np.nan_to_num(np.array(values, float))
            style = {"color": CLASS_COLOURS[name], "edgecolor": "#555555", "linewidth": 0.3}
            axes.barh(range(len(names)), lengths, 0.7, start, label=label, **style)
            start = start + lengths
        _prepare(axes, names, "")
        _add_legend(figure, axes)

    height_in = min(0.65 + 0.24 * len(names), _HIGHEST_IN)
    return stamped(caption, draw, (layout.WIDTH_IN, height_in), notice)
