"""The chapters of a run's report that only one kind of shaking has."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from django.utils.translation import gettext as _

from core.charts import Draw
from scenarios.comparison.data import Comparison
from scenarios.exports.reports import cells, layout
from scenarios.exports.reports.document import Block, Heading, Paragraph, Picture, Table
from scenarios.exports.reports.maps import stamped
from scenarios.models import Run
from scenarios.models.scenario import DETAILED_METHOD, EARTHQUAKE, MAXIMUM
from scenarios.pages import comparison_charts, wave_charts, wave_tables
from scenarios.pages.comparison import table_rows
from scenarios.pages.tables import short_notice, towns_by_faults
from scenarios.waves.frozen import characterised_source

_MOST_FAULTS, _MOST_CHARTS = 12, 12
_HIGHEST_CHART_IN = 8.4


def _chart(run: Run, caption: str, draw: Draw, size_in: tuple[float, float]) -> Picture:
    """A chart of the run's page, reduced to the paper if need be."""
    picture = stamped(caption, draw, size_in, short_notice(run))
    width_in, height_in = picture.size_in
    reduction = max(width_in / layout.WIDTH_IN, height_in / _HIGHEST_CHART_IN, 1)
    return Picture(caption, picture.draw, (width_in / reduction, height_in / reduction), reduction)


def by_fault_chapter(run: Run) -> Iterator[Block]:
    table = towns_by_faults(run)
    codes = list(table["sources"])[:_MOST_FAULTS]
    if not codes:
        return
    names = {code: name for code, name, _source in run.frozen_sources()}
    rows = (
        [
            town["name"],
            *(cells.of_class(e["max_class"], e["classes"]) for e in town["entries"][:_MOST_FAULTS]),
        ]
        for town in table["towns"]
    )
    note = _("The %(count)s strongest faults are shown. The workbook has them all.")
    yield Heading(_("Intensity by municipality and fault"))
    yield cells.table(
        _("Lowest and highest intensity"),
        "l" + "c" * len(codes),
        [_("Municipality"), *(f"{code}\n{names[code]}" for code in codes)],
        rows,
        [note % {"count": len(codes)}],
    )


def _band_row(band: dict[str, Any]) -> list[object]:
    near, far = f"{band['from_km']:.0f}", band["to_km"]
    return [
        f"{near} – {far:.0f}" if far else f"≧ {near}",
        band["count"],
        cells.number(band["bias"], 2),
        cells.number(band["rms"], 2),
        _("Beyond the relation's range") if band["is_beyond"] else "",
    ]


def _station_table(comparison: Comparison) -> Table:
    headings = [_("Station code"), _("Station"), _("AVS30 (m/s)"), _("Distance (km)")]
    headings += [_("Observed"), _("Computed"), _("Residual"), _("Remarks")]
    rows = (
        [
            row["station_code"],
            row["station"],
            cells.number(row["avs30"]),
            cells.number(row["distance_km"], 1),
            row["observed"],
            row["computed"],
            cells.number(row["residual"], 2),
            _("Outlier") if row["is_outlier"] else "",
        ]
        for row in sorted(table_rows(comparison), key=lambda row: row["distance_km"] or 0)
        if row["residual"] is not None
    )
    caption = f"{_('Observed and computed, by station')}: {comparison.measure.label}"
    return cells.table(caption, "llrrrrrl", headings, rows)


def comparison_chapter(run: Run) -> Iterator[Block]:
    comparison = Comparison(run)
    yield Heading(_("Comparison with observations"))
    if not comparison.scatter:
        yield Paragraph(_("There is no observation to compare with."))
        return
    yield Paragraph(comparison.verdict())
    yield Paragraph(f"{comparison.as_of_sentence()} {comparison.classes_sentence()}".strip())
    figures = [_("Stations"), _("Bias (mean)"), _("Scatter (standard deviation)"), "RMS"]
    yield cells.table(
        _("Bias and scatter"),
        "lrrrr",
        [comparison_charts.residual_label(comparison), *figures],
        (
            [label, s.count, *(cells.number(each, 2) for each in (s.bias, s.sigma, s.rms))]
            for label, s in comparison.scatters()
        ),
    )
    yield cells.table(
        _("Residual by distance"),
        "lrrrl",
        [_("Distance (km)"), _("Stations"), _("Bias (mean)"), "RMS", _("Remarks")],
        map(_band_row, comparison.by_distance()),
    )

    def draw_plots(figure: Any) -> None:
        plots = comparison_charts.PLOTS.values()
        for draw, part in zip(plots, figure.subfigures(1, len(plots)), strict=True):
            draw(comparison, part)

    yield _chart(run, _("Computed against observed"), draw_plots, (10.5, 3.5))
    yield _station_table(comparison)
    left_out: dict[str, list[str]] = {}
    for row in comparison.left_out():
        cause = f"{row['cause_text']}: {row['reason'] or ''}".rstrip(": ")
        left_out.setdefault(cause, []).append(row["station_code"])
    if left_out:
        rows = ([cause, ", ".join(codes)] for cause, codes in left_out.items())
        yield cells.table(_("Stations left out"), "ll", [_("Reason"), _("Station code")], rows)


def source_chapter(run: Run) -> Iterator[Block]:
    source, sheet = characterised_source(run.frozen), wave_tables.recipe_sheet(run)
    draw, size_in = partial(wave_charts.draw_source, source), wave_charts.source_size_in(source)
    yield Heading(_("Source parameters"))
    yield _chart(run, _("The asperities and the hypocentre"), draw, size_in)
    yield cells.table(_("The fault as a whole"), "ll", [_("Item"), _("Value")], sheet["outer"])
    caption = _("The asperities and the background")
    yield cells.table(caption, "lrrrrrr", sheet["headings"], sheet["patches"], [sheet["note"]])


def wave_chapters(run: Run) -> Iterator[Block]:
    title = _("Check against the attenuation relation")
    yield Heading(title)
    yield Paragraph(wave_tables.verdict(run))
    yield _chart(run, title, partial(wave_charts.draw_check, run), wave_charts.CHECK_IN)
    headings, rows = wave_tables.site_figures(run)
    if rows:
        yield Heading(_("Waves on the engineering bedrock"))
        yield cells.table(_("Sites"), "l" + "r" * 8, headings, rows)
    for site in wave_tables.sites_of(run, series=True)[:_MOST_CHARTS]:
        yield _chart(run, site["name"], partial(wave_charts.draw_site, site), wave_charts.SITE_IN)


Chapter = Callable[[Run], Iterator[Block]]
AFTER_THE_SOURCE: dict[str, Chapter] = {DETAILED_METHOD: source_chapter}
AFTER_THE_SHAKING: dict[str, Chapter] = {
    MAXIMUM: by_fault_chapter,
    EARTHQUAKE: comparison_chapter,
    DETAILED_METHOD: wave_chapters,
}
