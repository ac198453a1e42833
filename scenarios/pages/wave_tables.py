"""A detailed run's tables, headings first, in the reader's language."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from scenarios.models import Run
from scenarios.pages.tables import Row, with_notice
from scenarios.results.quantities import statement
from scenarios.waves.explanation import AGREES_LOG10
from scenarios.waves.sheet import sheet_of

_PARTS = ("ns", "ew")


def sites_of(run: Run, *, series: bool = False, number: int | None = None) -> list[dict[str, Any]]:
    from scenarios.results import waves

    return waves.sites(run.pk, series=series, number=number)


def site_figures(run: Run) -> tuple[list[str], list[Row]]:
    headings = [
        _("Site"),
        _("latitude"),
        _("longitude"),
        _("Distance (km)"),
        _("Vs of the bedrock (m/s)"),
        _("PGV (cm/s)"),
        _("PGA (gal)"),
        _("Long-period response (cm/s)"),
        _("Long-period class"),
    ]
    digits = {
        "lat_deg": 4,
        "lon_deg": 4,
        "distance_km": 1,
        "bedrock_vs": None,
        "pgv": 1,
        "pga": None,
        "long_period_response": 1,
    }
    return headings, [
        [
            site["name"],
            *(round(site[name], n) for name, n in digits.items()),
            site["long_period_class"],
        ]
        for site in sites_of(run)
    ]


def site_table(run: Run) -> Iterator[Row]:
    return with_notice(run, *site_figures(run))


def _rounded(values: list[float]) -> list[float]:
    return [float(f"{value:.5g}") for value in values]


def spectrum_table(run: Run) -> Iterator[Row]:
    sites = sites_of(run, series=True)
    headings = [f"{site['name']} {part.upper()} (cm/s)" for site in sites for part in _PARTS]
    columns = [site["period_s"] for site in sites[:1]]
    columns += [site[f"psv_{part}"] for site in sites for part in _PARTS]
    return with_notice(run, [_("Period (s)"), *headings], zip(*map(_rounded, columns), strict=True))


def wave_table(run: Run, number: int | None = None) -> Iterator[Row]:
    """Of one site, or of all."""
    headings = [_("Site"), _("Time from the start of the rupture (s)")]
    for label in (_("Velocity (cm/s)"), _("Acceleration (gal)")):
        headings += [f"{label} {part.upper()}" for part in _PARTS]
    names = [f"{kind}_{part}" for kind in ("velocity", "acceleration") for part in _PARTS]
    rows = (
        [site["name"], round(sample / site["rate_hz"], 3), *values]
        for site in sites_of(run, series=True, number=number)
        for sample, values in enumerate(zip(*(_rounded(site[name]) for name in names), strict=True))
    )
    return with_notice(run, headings, rows)


def recipe_sheet(run: Run) -> dict[str, Any]:
    """The parameter sheet, from the figures that the run stored."""
    return sheet_of(statement(run, "recipe"))


def source_table(run: Run) -> list[Row]:
    sheet = recipe_sheet(run)
    width = len(sheet["headings"])
    rows = [
        (_("Item"), _("Value")),
        *sheet["outer"],
        (),
        sheet["headings"],
        *sheet["patches"],
        (sheet["note"],),
    ]
    return [[*row, *[None] * (width - len(row))] for row in rows]


def verdict(run: Run) -> str:
    figures = run.totals["waves"]
    mean = figures["mean_residual_log10"]
    text = _(
        "On average the result is %(ratio).2f times the attenuation relation (mean log residual "
        "%(mean)+.3f, scatter %(scatter).3f)."
    )
    ending = (
        _("That is within the relation's own scatter.")
        if abs(mean) <= AGREES_LOG10
        else _("That is beyond the relation's own scatter.")
    )
    return (
        f"{text % {'ratio': 10**mean, 'mean': mean, 'scatter': figures['scatter_log10']}} {ending}"
    )


def page_part(run: Run) -> dict[str, Any]:
    headings, rows = site_figures(run)
    return {
        "verdict": verdict(run),
        "sheet": recipe_sheet(run),
        "headings": headings,
        "sites": rows,
    }
