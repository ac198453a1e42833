"""The charts of a comparison and of a calibration."""

from typing import TYPE_CHECKING, Any

import numpy as np
from django.utils.translation import gettext as _

from core.charts import BLUE, GREY, ORANGE, log_axis
from core.language import translate
from engine.arrays import Floats
from engine.conditioning import observed_log_pgv
from engine.method import AMPLIFICATIONS
from engine.shaking import bedrock_pga_cm_s2
from scenarios.comparison.data import Comparison

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SIZE_IN = (4.2, 4.0)


def _stations(axes: Any, comparison: Comparison, x: Floats, y: Floats) -> None:
    flagged = comparison.outliers
    style = {"s": 20, "linewidths": 0.4, "edgecolors": "white", "zorder": 3}
    axes.scatter(x[~flagged], y[~flagged], color=BLUE, alpha=0.8, label=_("Station"), **style)
    if flagged.any():
        axes.scatter(x[flagged], y[flagged], color=ORANGE, marker="D", label=_("Outlier"), **style)


def draw_agreement(comparison: Comparison, figure: "Figure") -> None:
    axes, name = figure.subplots(), comparison.measure.name
    computed, observed = (
        comparison.column(f"{name}_computed"),
        comparison.column("intensity_plotted" if name == "intensity" else f"{name}_observed"),
    )
    _stations(axes, comparison, computed, observed)
    both = np.array([computed, observed])[:, np.isfinite(observed)]
    if name == "intensity":
        ends = [both.min() - 0.3, both.max() + 0.3]
    else:
        ends = [both.min() / 1.4, both.max() * 1.4]
    axes.plot(ends, ends, color=GREY, label=_("Computed = observed"))
    axes.set(
        xlim=ends,
        ylim=ends,
        title=str(comparison.measure.label),
        xlabel=_("Computed"),
        ylabel=_("Observed"),
    )
    if name != "intensity":
        log_axis(axes, "x")
        log_axis(axes, "y")
    axes.legend(loc="upper left")


def draw_attenuation(comparison: Comparison, figure: "Figure") -> None:
    """Each observation is divided by all that its place adds, so one curve serves them all."""
    axes, source = figure.subplots(), comparison.run.frozen_source()
    method = comparison.run.frozen_method().for_source(source)
    attenuation, column = method.attenuation_relation, comparison.column
    distance_km = np.maximum(column("distance_km"), 0.1)
    shown_km = distance_km[np.isfinite(comparison.residuals)]
    curve_km = np.geomspace(shown_km.min() / 1.5, shown_km.max() * 1.3, 100)
    if comparison.measure.name == "pga":
        title = _("PGA reduced to bedrock (gal)")
        reduced = (
            column("pga_observed")
            / column("pga_computed")
            * bedrock_pga_cm_s2(source, method, distance_km)
        )
        median, sigma = (
            bedrock_pga_cm_s2(source, method, curve_km),
            np.array(attenuation.pga_sigma_log10),
        )
    else:
        title, pgv_cm_s = _("PGV reduced to bedrock (cm/s)"), column("pgv_observed")
        if comparison.measure.name == "intensity":
            title = _("PGV from intensity, reduced to bedrock (cm/s)")
            pgv_cm_s = 10 ** observed_log_pgv(
                pgv_cm_s * np.nan, column("intensity_plotted"), method.intensity_relation
            )
        of_source = method.mw_used(source.mw), source.depth_km, source.event_type
        median, at_stations = (
            10 ** attenuation.log_pgv600_cm_s(*of_source, km) for km in (curve_km, distance_km)
        )
        reduced = pgv_cm_s / column("pgv_computed") * at_stations
        sigma = attenuation.sigma_log10(source.event_type, curve_km, median)
    _stations(axes, comparison, distance_km, reduced)
    axes.plot(curve_km, median, color="black", label=_("Attenuation relation"))
    axes.plot(curve_km, median * 10**sigma, "--", color=GREY, label="±1σ")
    axes.plot(curve_km, median / 10**sigma, "--", color=GREY)
    if comparison.range_km < curve_km[-1]:
        beyond = _("Beyond the relation's range")
        axes.axvspan(comparison.range_km, curve_km[-1], color=GREY, alpha=0.15, label=beyond)
    distance = (
        _("Equivalent hypocentral distance (km)")
        if attenuation.equivalent_distance
        else _("Distance to the fault (km)")
    )
    axes.set(title=title, xlabel=distance, xlim=curve_km[[0, -1]])
    log_axis(axes, "x")
    log_axis(axes, "y")
    axes.legend(loc="lower left")


def residual_label(comparison: Comparison) -> str:
    if comparison.measure.name == "intensity":
        return _("Residual: observed − computed")
    return _("Residual: log (observed / computed)")


def draw_residuals(comparison: Comparison, figure: "Figure") -> None:
    axes = figure.subplots()
    _stations(axes, comparison, comparison.column("avs30"), comparison.residuals)
    axes.axhline(0, color="black", linewidth=1)
    axes.axhline(
        float(np.nanmean(comparison.residuals)), color=ORANGE, linestyle="--", label=_("Mean")
    )
    axes.set(title=residual_label(comparison), xlabel=_("AVS30 (m/s)"))
    log_axis(axes, "x")
    axes.legend()


PLOTS = {"agreement": draw_agreement, "attenuation": draw_attenuation, "residuals": draw_residuals}


def draw_amplification(fit: dict[str, Any], peak: str, figure: "Figure") -> None:
    """A calibration's AFV ("pgv") or AFA ("pga"), beside the published relations."""
    axes = figure.subplots()
    for event in fit["events"]:
        avs30_m_s, log_factor = np.transpose(event["points"])
        label = event["code"] if len(fit["events"]) <= 6 else None
        axes.scatter(avs30_m_s, 10**log_factor, s=14, alpha=0.65, linewidths=0, label=label)
    curve_m_s = np.geomspace(80, 1200, 60)
    for relation, dashes in zip(
        AMPLIFICATIONS.values(), ("--", ":", "-.", (0, (6, 2, 1, 2, 1, 2))), strict=False
    ):
        if law := getattr(relation, peak):
            factor = 10 ** relation.log_factor(curve_m_s, law)
            axes.plot(
                curve_m_s, factor, color=GREY, linestyle=dashes, label=translate(relation.citation)
            )
    intercept, slope, _sigma = fit["law"]
    fitted_m_s = np.array(fit["avs30_m_s"])
    axes.plot(
        fitted_m_s,
        10**intercept * fitted_m_s**slope,
        color="black",
        linewidth=2.5,
        label=_("This fit"),
    )
    axes.set(
        xlabel=_("AVS30 (m/s)"),
        ylabel=_("Amplification over the reference station"),
        title="AFV" if peak == "pgv" else "AFA",
    )
    log_axis(axes, "x")
    log_axis(axes, "y")
    figure.legend(loc="outside right upper")
