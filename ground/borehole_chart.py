"""A borehole's column of soils, its N-values and its Vs, side by side."""

from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext as _

from core.charts import BLUE, GREY, ORANGE
from engine.site.borehole import MOST_N, Interval, Log, soil_kind

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DEEPEST_M = 60  # the top 30 m stay legible, however deep the hole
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


def draw_column(log: Log, figure: "Figure") -> None:
    soils, blows, speeds = figure.subplots(1, 3, sharey=True, width_ratios=(1.3, 1, 1))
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
