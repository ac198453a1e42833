"""Pictures of surveys and their analyses."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from django.utils.translation import gettext as _

from core.charts import BLUE, GREY, ORANGE, log_axis
from core.language import translate
from engine.site.layers import Layers
from engine.survey.curve import C40_WAVELENGTH_M, DispersionCurve
from engine.survey.windows import REASONS, Windowing
from engine.waves.structure import SEISMIC_BEDROCK_M_S
from ground.structure_charts import plot_response, plot_steps

if TYPE_CHECKING:
    from engine.survey.array import ArrayResult
    from engine.survey.hv import HvResult
    from engine.survey.inversion import Inversion

_REASON_COLOURS = dict(zip(REASONS, ("#bbbbbb", "#d9a0dd", "#f4a582", "#f7e8a4"), strict=True))
_MOST_LINES, _MOST_RINGS, _MOST_LABELS = 150, 5, 30
_FAINT = "#c9d6e3"


def draw_windows(windowing: Windowing, figure: Any) -> None:
    axes = figure.subplots()
    for reason, colour in _REASON_COLOURS.items():
        if spans := [
            (w.start_s, w.end_s - w.start_s) for w in windowing.windows if w.reason == reason
        ]:
            label = f"{translate(REASONS[reason])} ({len(spans)})"
            axes.broken_barh(
                spans, (-0.6, len(windowing.channels) + 0.2), color=colour, linewidth=0, label=label
            )
    for row, envelope in enumerate(windowing.envelope):
        half = np.minimum(envelope / 8, 0.48)
        axes.fill_between(
            windowing.envelope_time_s, row - half, row + half, color=BLUE, linewidth=0
        )
    axes.set_yticks(
        range(len(windowing.channels)), [name[:24] for name in windowing.channels], fontsize=8
    )
    axes.set(
        xlim=(0, windowing.duration_s),
        ylim=(len(windowing.channels) - 0.4, -0.6),
        xlabel=_("Time (s)"),
    )
    text = _("Windows of %(length)g s: %(kept)s used, and %(rejected)s rejected (coloured)")
    axes.set_title(
        text
        % {"length": windowing.window_s, "kept": windowing.kept, "rejected": windowing.rejected},
        loc="left",
        fontsize=10,
    )
    axes.grid(False)
    if windowing.rejected:
        figure.legend(loc="outside lower right", ncols=4, frameon=False)


def draw_hv(result: "HvResult", figure: Any) -> None:
    axes, frequency_hz = figure.subplots(), result.frequency_hz
    axes.plot(frequency_hz, result.window_ratios[:_MOST_LINES].T, color=_FAINT, linewidth=0.5)
    axes.plot([], [], color=_FAINT, label=_("Each window"))
    axes.plot(frequency_hz, result.ratio, color=BLUE, linewidth=2, label=_("Mean"))
    for power, label in ((1, "±1σ"), (-1, None)):
        axes.plot(
            frequency_hz,
            result.ratio * result.scatter**power,
            "--",
            color=BLUE,
            linewidth=0.8,
            label=label,
        )
    if result.f0_hz:
        axes.axvline(
            result.f0_hz, color=ORANGE, label=f"{result.f0_hz:.3g} Hz ({result.period_s:.3g} s)"
        )
    top = 1.15 * np.nanmax([*(result.ratio * result.scatter), *result.ratio, 2])
    axes.set(xlabel=_("Frequency (Hz)"), ylabel="H/V", xlim=frequency_hz[[0, -1]], ylim=(0, top))
    log_axis(axes, "x")
    axes.legend()


def _plot_curve(axes: Any, curve: DispersionCurve, **style: Any) -> None:
    axes.errorbar(
        curve.frequency_hz,
        curve.velocity_m_s,
        np.nan_to_num(curve.scatter_m_s),
        fmt="o",
        ms=3,
        elinewidth=0.6,
        **style,
    )


def _finish_curves(
    axes: Any, curve: DispersionCurve, wavelengths: Mapping[float, tuple[str, str]]
) -> None:
    """Lines of one wavelength are drawn within the limits that the points have set."""
    top_m_s = 1.35 * curve.velocity_m_s.max() if len(curve.frequency_hz) else axes.get_ylim()[1]
    axes.set(xlabel=_("Frequency (Hz)"), ylabel=_("Phase velocity (m/s)"), ylim=(0, top_m_s))
    if axes.dataLim.x0 > 0 and np.isfinite(axes.dataLim.x0):
        axes.set_xlim(axes.dataLim.x0 / 1.2, axes.dataLim.x1 * 1.2)
    else:
        axes.set_xlim(1, 50)
    log_axis(axes, "x")
    frequency_hz = np.geomspace(axes.get_xlim()[0], axes.get_xlim()[1], 100)
    for wavelength_m, (style, label) in wavelengths.items():
        axes.plot(
            frequency_hz, wavelength_m * frequency_hz, style, color=GREY, linewidth=0.8, label=label
        )
    if c40_m_s := curve.c40_m_s:
        axes.plot(
            c40_m_s / C40_WAVELENGTH_M,
            c40_m_s,
            "*",
            color=ORANGE,
            ms=13,
            zorder=5,
            label=f"C40 = {c40_m_s:.0f} m/s",
        )
    axes.legend()


def _at_40_m() -> dict[float, tuple[str, str]]:
    return {C40_WAVELENGTH_M: (":", _("Wavelength of 40 m"))}


def draw_curves(parts: Mapping[str, DispersionCurve], joined: DispersionCurve, figure: Any) -> None:
    axes = figure.subplots()
    for label, curve in parts.items():
        _plot_curve(axes, curve, label=label, alpha=0.7)
    if len(parts) > 1:
        axes.plot(
            joined.frequency_hz, joined.velocity_m_s, color="#000", zorder=4, label=_("Joined")
        )
    _finish_curves(axes, joined, _at_40_m())


def draw_array(result: "ArrayResult", figure: Any) -> None:
    panels = figure.subplot_mosaic(
        [["curve", "layout"], ["curve", "fit" if result.spac_fit else "layout"]],
        width_ratios=[3, 2],
    )
    axes, unresolved = panels["curve"], result.unresolved
    axes.plot(
        unresolved.frequency_hz,
        unresolved.velocity_m_s,
        "x",
        color="#bbb",
        ms=3,
        label=_("Not resolved"),
    )
    _plot_curve(axes, result.curve, color=BLUE, label=_("Phase velocity"))
    limits = {
        result.min_wavelength_m: ("--", _("Limits of the array")),
        result.max_wavelength_m: ("--", "_"),
    }
    _finish_curves(axes, result.curve, limits | _at_40_m())
    axes = panels["layout"]
    for name, (x_m, y_m) in zip(result.windowing.channels, result.xy_m, strict=True):
        axes.plot(x_m, y_m, "x" if name in result.left_out else "^", color=BLUE)
        axes.annotate(name[-12:], (x_m, y_m), (3, 3), textcoords="offset points", fontsize=7)
    axes.set(aspect="equal", adjustable="datalim", xlabel="x (m)", ylabel="y (m)")
    axes.margins(0.15)
    if fit := result.spac_fit:
        axes = panels["fit"]
        for ring in np.unique(np.linspace(0, len(fit.distance_m) - 1, _MOST_RINGS).astype(int)):
            dots = axes.plot(fit.frequency_hz, fit.observed[ring], ".", ms=2)[0]
            axes.plot(
                fit.frequency_hz,
                fit.fitted[ring],
                color=dots.get_color(),
                label=f"{fit.distance_m[ring]:.3g} m",
            )
        axes.set(xlabel=_("Frequency (Hz)"), ylabel=_("SPAC coefficient"))
        log_axis(axes, "x")
        axes.legend(fontsize=6.5)


def draw_profile(
    result: "Inversion", existing: tuple[str, Layers] | None, period_s: float | None, figure: Any
) -> None:
    fit, profile, response = figure.subplots(1, 3, width_ratios=[3, 2.2, 3])
    _plot_curve(fit, result.observed, color=BLUE, label=_("Observed"))
    fit.plot(
        result.observed.frequency_hz,
        result.computed_m_s,
        color=ORANGE,
        zorder=4,
        label=_("Best profile"),
    )
    _finish_curves(fit, result.observed, {})
    best = result.best
    bottom_m = max(min(result.resolved_depth_m, 2 * best.top_m[-1]), 1.15 * best.top_m[-1], 30)
    for layers in result.acceptable[:_MOST_LINES]:
        plot_steps(profile, layers, layers.vs_m_s, bottom_m, color=_FAINT, linewidth=0.6)
    profile.plot([], [], color=_FAINT, label=_("Others that fit"))
    plot_steps(
        profile, best, best.vs_m_s, bottom_m, color=ORANGE, linewidth=2, label=_("Best profile")
    )
    plot_response(response, best, color=ORANGE, label=_("Best profile"))
    if existing:
        column, label = existing[1].down_to(SEISMIC_BEDROCK_M_S), _("Existing model")
        plot_steps(profile, column, column.vs_m_s, bottom_m, color=BLUE, label=label)
        plot_response(
            response,
            best.continued_by(column).down_to(SEISMIC_BEDROCK_M_S),
            color=ORANGE,
            linestyle="--",
            linewidth=0.9,
            label=_("Best profile on the existing model"),
        )
        plot_response(response, column, color=BLUE, label=label)
    if period_s:
        response.axvline(period_s, color=GREY, linestyle=":", label=_("Peak of H/V"))
    fastest_m_s = max(
        each.vs_m_s[each.top_m < bottom_m].max()
        for each in (*result.acceptable, *(existing or ())[1:])
    )
    profile.set(
        xlabel="Vs (m/s)", ylabel=_("Depth (m)"), xlim=(0, 1.1 * fastest_m_s), ylim=(bottom_m, 0)
    )
    response.set_ylim(0, 1.25 * response.get_ylim()[1])
    for axes in (profile, response):
        axes.legend(fontsize=7)


def draw_period_against_vs30(
    surveys: list[tuple[str, float, float]], stations: list[tuple[float, float]], figure: Any
) -> None:
    axes = figure.subplots()
    if stations:
        axes.plot(
            *np.transpose(stations),
            "o",
            mfc="none",
            color=GREY,
            ms=4,
            label=_("Stations that have both"),
        )
    if surveys:
        axes.plot(
            *zip(*(row[1:] for row in surveys), strict=True), "o", color=ORANGE, label=_("Surveys")
        )
    for name, *place in surveys if len(surveys) <= _MOST_LABELS else ():
        axes.annotate(str(name)[:12], place, (4, 4), textcoords="offset points", fontsize=7.5)
    points = np.array([(80, 0.08), (800, 3), *stations, *(row[1:] for row in surveys)])
    low, high = points.min(axis=0) / 1.15, points.max(axis=0) * 1.15
    axes.set(
        xlabel="Vs30 (m/s)",
        ylabel=_("Predominant period (s)"),
        xlim=(low[0], high[0]),
        ylim=(low[1], high[1]),
    )
    log_axis(axes, "x")
    log_axis(axes, "y")
    if surveys or stations:
        axes.legend()
