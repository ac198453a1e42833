"""What the pages of a survey and of its analyses say."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from core.charts import Draw
from core.excel import Rows
from core.language import translate
from engine.survey import sesame
from engine.survey.curve import DispersionCurve
from engine.waves.structure import SEISMIC_BEDROCK_M_S
from stations.models import Analysis, Survey
from stations.surveys import charts, kinds, labels
from stations.surveys.adoption import existing_column
from stations.surveys.summary import curves_of

Chart = tuple[Draw, tuple[float, float]]
Facts = list[tuple[str, str]]

_CURVE_IN = 6.4, 3.4


def _amount(value: float | None, unit: str, digits: str = ".0f", within: Any = None) -> str:
    if value is None:
        return "—"
    return f"{value:{digits}} {unit}" + (
        f" ({within[0]:{digits}} – {within[1]:{digits}})" if within else ""
    )


def result_of(analysis: Analysis) -> Any:
    return kinds.result_class(analysis.kind).from_json(analysis.result)


def headline(analysis: Analysis) -> str:
    if not (result := analysis.result):
        return analysis.error_text
    if analysis.kind == Analysis.Kind.HV:
        return (
            _amount(result["period_s"], "s", ".3g") if result["period_s"] else _("No clear peak.")
        )
    if analysis.kind == Analysis.Kind.PROFILE:
        return f"Vs30 {_amount(result['vs30_m_s'], 'm/s')}"
    wavelength_m = result.get("curve", result)["wavelength_m"] or [0]
    reach = _("wavelengths of %(least).3g to %(most).0f m") % {
        "least": min(wavelength_m),
        "most": max(wavelength_m),
    }
    return f"C40 {_amount(result['c40_m_s'], 'm/s')}, {reach}"


def _profile_facts(analysis: Analysis, result: Any) -> Facts:
    facts = [
        (
            _("Vs30 (and the range that fits)"),
            _amount(result.vs30_m_s, "m/s", within=result.vs30_range_m_s),
        ),
        (
            _("Depth of the seismic bedrock (and the range that fits)"),
            _amount(result.bedrock_depth_m, "m", within=result.bedrock_depth_range_m),
        ),
        (_("Misfit (1 is the curve's own scatter)"), f"{result.misfit:.2f}"),
        (
            _("Predominant period of this profile"),
            _amount(result.best.predominant_period_s(), "s", ".3g"),
        ),
    ]
    if existing := existing_column(analysis.survey):
        column = existing[1].down_to(SEISMIC_BEDROCK_M_S)
        facts.append(
            (
                _("Predominant period of the existing model"),
                f"{_amount(column.predominant_period_s(), 's', '.3g')} ({existing[0]})",
            )
        )
    return facts


def facts_of(analysis: Analysis, result: Any) -> Facts:
    if analysis.kind == Analysis.Kind.HV:
        return [
            (_("Predominant period (s)"), _amount(result.period_s, "", ".3g")),
            (_("Frequency of the peak"), _amount(result.f0_hz, "Hz", ".3g")),
            (_("Height of the peak"), _amount(result.amplitude, "", ".1f")),
        ]
    if analysis.kind == Analysis.Kind.PROFILE:
        return _profile_facts(analysis, result)
    facts = [(_("C40 (m/s)"), _amount(result.c40_m_s, ""))]
    if analysis.kind == Analysis.Kind.ARRAY:
        facts.append(
            (
                _("Wavelengths that the array resolves"),
                f"{result.min_wavelength_m:.1f} – {result.max_wavelength_m:.0f} m",
            )
        )
    return facts


def criteria_of(result: Any) -> list[tuple[str, str, str, bool]]:
    names = sesame.RELIABILITY | sesame.CLARITY
    return [
        (
            translate(names[each.name]),
            "—" if each.value is None else f"{each.value:,.2f}",
            f"{'>' if each.must_exceed else '<'} {each.limit:.3g}",
            each.passed,
        )
        for each in (result.peak.criteria if getattr(result, "peak", None) else ())
    ]


def settings_of(analysis: Analysis) -> Facts:
    given = analysis.settings | analysis.options
    given.pop("konno_ohmachi_b" if given.get("smoothing") == "parzen" else "parzen_hz", None)
    return [
        (str(label), labels.value_label(given[name], name))
        for name, label in labels.SETTINGS.items()
        if name in given
    ]


def charts_of(analysis: Analysis, result: Any) -> dict[str, Chart]:
    if analysis.kind == Analysis.Kind.CURVE:
        return {"result": (partial(charts.draw_curves, {str(analysis): result}, result), _CURVE_IN)}
    if analysis.kind == Analysis.Kind.PROFILE:
        existing = existing_column(analysis.survey)
        named = existing and (existing[0].name, existing[1])
        return {
            "result": (
                partial(charts.draw_profile, result, named, analysis.survey.period_s),
                (11, 4),
            )
        }
    windows = (
        partial(charts.draw_windows, result.windowing),
        (10, 1.5 + 0.28 * len(result.windowing.channels)),
    )
    if analysis.kind == Analysis.Kind.HV:
        return {"result": (partial(charts.draw_hv, result), _CURVE_IN), "windows": windows}
    return {"result": (partial(charts.draw_array, result), (10, 4.8)), "windows": windows}


def joined_chart(survey: Survey) -> Chart:
    parts = {str(analysis): curve for analysis, curve in curves_of(survey).items()}
    return partial(charts.draw_curves, parts, DispersionCurve.from_json(survey.curve)), _CURVE_IN


def _table(columns: dict[str, Any]) -> Iterator[list[object]]:
    yield list(columns)
    for row in np.transpose(list(columns.values())).tolist():
        yield [float(f"{value:.5g}") if np.isfinite(value) else None for value in row]


def curve_table(curve: DispersionCurve) -> Rows:
    """Under headings that the reader of curves knows, so that it can be imported again."""
    return _table(
        {
            _("frequency (Hz)"): curve.frequency_hz,
            _("phase velocity (m/s)"): curve.velocity_m_s,
            _("standard deviation (m/s)"): curve.scatter_m_s,
            _("wavelength (m)"): curve.wavelength_m,
        }
    )


def table_of(analysis: Analysis, result: Any) -> Rows:
    if analysis.kind == Analysis.Kind.HV:
        return _table(
            {
                _("frequency (Hz)"): result.frequency_hz,
                "H/V": result.ratio,
                _("scatter (a factor)"): result.scatter,
            }
        )
    if analysis.kind != Analysis.Kind.PROFILE:
        return curve_table(getattr(result, "curve", result))
    best = result.best
    return _table(
        {
            _("top depth (m)"): best.top_m.round(1),
            _("Vs (m/s)"): best.vs_m_s.round(),
            _("Vp (m/s)"): best.vp_m_s.round(),
            _("density (kg/m³)"): best.density_kg_m3.round(),
        }
    )


def survey_context(survey: Survey) -> dict[str, Any]:
    analyses = list(survey.analyses.prefetch_related("files"))
    used = {each.kind: each for each in analyses if each.in_use}
    profile = used.get(Analysis.Kind.PROFILE)
    return {
        "analyses": [(each, headline(each)) for each in analyses],
        "hv": used.get(Analysis.Kind.HV),
        "profile": profile,
        "profile_is_stale": profile and profile.result["observed"] != survey.curve,
        "curve_notes": map(translate, DispersionCurve.from_json(survey.curve).notes)
        if survey.curve
        else (),
        "facts": [
            (_("Predominant period by H/V"), _amount(survey.period_s, "s", ".3g")),
            (
                _("Vs30 as C40 (the phase velocity at a wavelength of 40 m)"),
                _amount(survey.c40_m_s, "m/s"),
            ),
            *(facts_of(profile, result_of(profile)) if profile else ()),
        ],
    }
