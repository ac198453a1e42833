"""A borehole's column of soils, its N-values, its Vs and its FL, side by side."""

from typing import TYPE_CHECKING, Any

import numpy as np
from django.utils.translation import gettext as _

from core.charts import BLUE, GREY, ORANGE
from engine.liquefaction.slices import DEEPEST_M
from engine.site.borehole import MOST_N, Interval, Log, soil_kind
from ground.borehole_sheet import FORM_LABELS, Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DEEPEST_M = 60  # the top 30 m stay legible, however deep the hole
_HIGHEST_FL = 2
_SOILS = {
    "clay": ("#a9d4ea", "--"),
    "sand": ("#f7e98a", ".."),
    "gravel": ("#e3b477", "oo"),
    "rock": ("#c4b5d6", "xx"),
    "other": ("#e4e4e4", ""),
}


def _steps(axes: Any, profile: list[Interval], **style: Any) -> None:
    if profile:
        speeds = [part.vs_m_s for part in profile for _end in range(2)]
        axes.plot(speeds, [end for part in profile for end in (part.top_m, part.bottom_m)], **style)


def _draw_fl(axes: Any, sheet: Sheet) -> None:
    """FL of each slice by both forms, beside the water level and the depths that are unknown."""
    top_m, bottom_m = sheet.common.top_m, sheet.common.bottom_m
    axes.fill_betweenx([0, DEEPEST_M], 0, 1, color="#fbe3dc", lw=0)
    for number, index in enumerate(np.flatnonzero(sheet.common.is_unknown)):
        label = None if number else _("Unknown depths")
        axes.axhspan(top_m[index], bottom_m[index], color="#cfcfcf", lw=0, label=label)
    for (form, fl), colour, marker in zip(sheet.fl.items(), (BLUE, ORANGE), "ox", strict=True):
        shown = np.minimum(fl, _HIGHEST_FL)
        axes.vlines(shown, top_m, bottom_m, color=colour, lw=1)
        label = str(FORM_LABELS[form])
        axes.plot(shown, sheet.common.depth_m, marker, color=colour, ms=4, label=label)
    label = _("Assumed water level") if sheet.is_water_assumed else _("Water level")
    axes.axhline(sheet.water_m, color="#1e9bd7", ls="-.", lw=1.2, label=label)
    title = _("FL at intensity %(intensity)g") % {"intensity": sheet.intensity}
    axes.set(xlim=(0, _HIGHEST_FL + 0.1), title=title)
    axes.set_xticks([0, 0.5, 1, 1.5, _HIGHEST_FL], ["0", "0.5", "1", "1.5", f"≧{_HIGHEST_FL}"])
    axes.legend(loc="lower left")


def draw_column(log: Log, figure: "Figure", sheet: Sheet | None = None) -> None:
    """Draw a log; and given the working of its liquefaction, its FL."""
    widths = (1.3, 1, 1, 1.1) if sheet else (1.3, 1, 1)
    soils, blows, speeds, *more = figure.subplots(1, len(widths), sharey=True, width_ratios=widths)
    if sheet:
        _draw_fl(more[0], sheet)
    bottom_m, top_m = min(max(log.depth_m, 30) + 1, _DEEPEST_M), 0.0
    for layer in log.layers:
        colour, hatch = _SOILS[soil_kind(layer.name)]
        soils.axhspan(top_m, layer.bottom_m, 0, 0.25, fc=colour, ec=GREY, hatch=hatch, lw=0.5)
        if (thickness_m := min(layer.bottom_m, bottom_m) - top_m) > bottom_m / 65:
            soils.text(0.28, top_m + thickness_m / 2, layer.name[:16], va="center", size=8)
        top_m = layer.bottom_m
    soils.set(xticks=[], xlim=(0, 1), ylim=(bottom_m, 0), ylabel=_("Depth (m)"), title=_("Soil"))
    soils.grid(visible=False)
    tests = log.usable_tests()
    depths_m = [test.depth_m for test in tests]
    blows.plot([test.n_value for test in tests], depths_m, "o-", color=BLUE, ms=3.5, lw=1)
    blows.set(xlim=(0, MOST_N + 2), title=_("N-value, as used (1 to 50)"))
    measured = [part for part in log.usable_measured() if part.top_m < bottom_m]
    _steps(speeds, measured, color=ORANGE, lw=2, label=_("Measured Vs"))
    _steps(speeds, log.from_n_values(), color=BLUE, lw=1.2, label=_("From N-values"))
    speeds.axhline(30, color=GREY, ls="--", lw=1, label="30 m")
    speeds.set(xlim=(0, None), title="Vs (m/s)")
    speeds.legend(loc="lower left")
