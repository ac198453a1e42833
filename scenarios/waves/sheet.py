"""The parameter sheet of a characterised source: its figures, which a run stores, and its words."""

from typing import Any

from django.utils.translation import gettext as _

from engine.waves.characterised import CharacterisedSource, Patch
from engine.waves.recipe import DENSITY_KG_M3, VS_KM_S
from engine.waves.slip_velocity import FMAX_HZ

Rows = list[tuple[str, ...]]
Figures = dict[str, Any]

_OF_THE_FAULT = (
    *("area_km2", "m0_nm", "mw", "slip_m", "stress_drop_mpa", "short_period_level_nm_s2"),
    *("asperity_area_km2", "asperity_slip_m", "rupture_velocity_km_s", "rigidity_pa"),
)


def _patch_figures(source: CharacterisedSource, patch: Patch) -> Figures:
    recipe, function = source.parameters, source.slip_velocity(patch)
    if patch.asperity is None:
        slip_m, stress_mpa = recipe.background_slip_m, recipe.background_stress_mpa
    else:
        slip_m, stress_mpa = recipe.asperities[patch.asperity].slip_m, recipe.asperity_stress_mpa
    amounts = {
        "m0_nm": patch.m0_nm,
        "area_km2": patch.m0_nm / recipe.rigidity_pa / slip_m / 1e6,
        "slip_m": slip_m,
        "stress_mpa": stress_mpa,
        "computed_area_km2": patch.cells * patch.cell_km2,
        "computed_slip_m": patch.slip_m,
        "computed_stress_mpa": patch.stress_mpa,
        "peak_slip_velocity_m_s": function.peak_m_s,
        "rise_time_s": function.tr_s,
    }
    numbers = {"asperity": patch.asperity, "plane": patch.plane}
    return numbers | {name: float(amount) for name, amount in amounts.items()}


def recipe_figures(source: CharacterisedSource) -> Figures:
    """Every number on the sheet."""
    patches = sorted(
        source.patches, key=lambda patch: (patch.asperity is None, patch.asperity or 0)
    )
    return {
        **{name: float(getattr(source.parameters, name)) for name in _OF_THE_FAULT},
        "vs_km_s": VS_KM_S,
        "density_kg_m3": DENSITY_KG_M3,
        "fmax_hz": FMAX_HZ,
        "rakes_deg": list(source.rakes_deg),
        "hypocentre": [float(each[0]) for each in source.hypocentre_position],
        "patches": [_patch_figures(source, patch) for patch in patches],
    }


def _outer(figures: Figures) -> Rows:
    lat_deg, lon_deg, depth_km = figures["hypocentre"]
    share = figures["asperity_area_km2"] / figures["area_km2"]
    templates = [
        (_("Fault area S"), "{area_km2:,.0f} km²"),
        (_("Seismic moment M0"), "{m0_nm:.2e} N·m"),
        (_("Moment magnitude Mw"), "{mw:.2f}"),
        (_("Mean slip D"), "{slip_m:.2f} m"),
        (_("Static stress drop"), "{stress_drop_mpa:.2f} MPa"),
        (_("Short-period level A"), "{short_period_level_nm_s2:.2e} N·m/s²"),
        (_("Area of the asperities Sa"), "{asperity_area_km2:,.1f} km² ({share:.1%})"),
        (_("Their mean slip Da"), "{asperity_slip_m:.2f} m"),
        (_("Rupture velocity Vr"), "{rupture_velocity_km_s:.2f} km/s"),
        (
            _("Rock at the source"),
            "Vs {vs_km_s:g} km/s, ρ {density_kg_m3} kg/m³, μ {rigidity_pa:.2e} N/m²",
        ),
        ("fmax", "{fmax_hz:g} Hz"),
    ]
    return [
        *((label, template.format(share=share, **figures)) for label, template in templates),
        (
            _("Rake"),
            ", ".join(dict.fromkeys(f"{rake_deg:g}°" for rake_deg in figures["rakes_deg"])),
        ),
        (_("Hypocentre"), f"{lat_deg:.4f} N, {lon_deg:.4f} E, {depth_km:.1f} km"),
    ]


def _patch_row(patch: Figures, planes: int) -> tuple[str, ...]:
    if patch["asperity"] is not None:
        name = _("Asperity %(number)s") % {"number": patch["asperity"] + 1}
    elif planes > 1:
        name = f"{_('Background')} ({_('fault plane')} {patch['plane'] + 1})"
    else:
        name = _("Background")
    templates = (
        "{m0_nm:.2e}",
        "{area_km2:.1f} ({computed_area_km2:.0f})",
        "{slip_m:.2f} ({computed_slip_m:.2f})",
        "{stress_mpa:.2f} ({computed_stress_mpa:.2f})",
        "{peak_slip_velocity_m_s:.2f}",
        "{rise_time_s:.2f}",
    )
    return name, *(template.format(**patch) for template in templates)


def sheet_of(figures: Figures) -> dict[str, Any]:
    """The sheet in the reader's language, from what `recipe_figures` gave."""
    return {
        "outer": _outer(figures),
        "headings": (
            "",
            _("Moment (N·m)"),
            _("Area (km²)"),
            _("Slip (m)"),
            _("Effective stress (MPa)"),
            _("Peak slip velocity (m/s)"),
            _("Rise time (s)"),
        ),
        "patches": [_patch_row(patch, len(figures["rakes_deg"])) for patch in figures["patches"]],
        "note": _(
            "In brackets are the values on whole subfaults, which are those computed. "
            "They keep each part's moment and short-period level."
        ),
    }


def parameter_sheet(source: CharacterisedSource) -> dict[str, object]:
    """The sheet of a source that no run has frozen yet."""
    return sheet_of(recipe_figures(source))
