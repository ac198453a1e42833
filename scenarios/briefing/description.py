"""Describe a finished report. The screen, the A4 page and the mail all set this description."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from core.language import in_my_language
from core.rounding import BUILDINGS, DWELLINGS, FEWEST_STATED, in_table, in_words, range_in_words
from scenarios.briefing import sections, wording
from scenarios.briefing.changes import changes_section
from scenarios.briefing.figures import LOSSES, SHAKEN, Amount, Figures, Place, figures_of, rank_of
from scenarios.briefing.map_picture import map_svg
from scenarios.briefing.parts import (
    Briefing,
    Entry,
    Table,
    Total,
    classed,
    listed,
    short,
    time_text,
)
from scenarios.models.first_hour import FirstHourReport, Told
from scenarios.pages.conditions import credits_of

_MOST_ROWS = 200
_MOST_NAMES = 3
_LONGEST_NOTE = 400
_LONG_AGO = timedelta(days=1)
# The codes of the report's notes that stand above the figures, and not below them.
_ALERTS = ("cancelled", "partly_cancelled", "not_computed", "no_hypocentre", "sample")

Labels = dict[str, tuple[str, str]]  # see wording.amount_labels


def _range_cell(amount: Amount) -> Entry:
    if amount.low is None or amount.high is None:
        return Entry(in_table(amount.median))
    if (most := max(amount.low, amount.high)) < FEWEST_STATED:
        return Entry(in_table(most))
    return Entry("～".join(dict.fromkeys(map(in_table, sorted((amount.low, amount.high))))))


def _total(amount: Amount, label: str, unit: str) -> Total:
    median = in_words(amount.median, unit)
    if not (span := range_in_words(amount.low, amount.high, unit)) or span == median:
        return Total(label, median, "")
    return Total(label, span, _("median: %(figure)s") % {"figure": median})


def _name_cell(place: Place) -> Entry:
    if not place.wards:
        return Entry(short(place.name))
    ward = short(place.wards[0].name.removeprefix(place.name))
    return Entry(place.name, _("worst: %(ward)s") % {"ward": ward})


def _observed_cell(place: Place) -> Entry:
    if not place.silent_stations:
        return classed(place.observed_class)
    return classed(
        place.observed_class, detail=_("%(count)s silent") % {"count": place.silent_stations}
    )


def _heading(label: str, unit: str) -> str:
    """Collapse counts buildings or dwellings, so its heading says which."""
    units = {BUILDINGS: _("%(name)s (buildings)"), DWELLINGS: _("%(name)s (dwellings)")}
    return units[unit] % {"name": label} if unit in units else label


def _municipality_table(figures: Figures, labels: Labels) -> Table:
    """Without `labels`, nothing was estimated."""
    headings = [_("Municipality"), pgettext("intensity", "Observed")]
    if labels:
        headings += [
            pgettext("intensity", "Estimated"),
            *(_heading(*each) for each in labels.values()),
        ]
    rows = []
    for place in figures.places[:_MOST_ROWS]:
        rows.append([_name_cell(place), _observed_cell(place)])
        if labels:
            rows[-1] += [
                classed(place.estimated_class),
                *map(_range_cell, map(place.amount, labels)),
            ]
    if figures.by_collapse:
        return Table(_("Municipalities, with the most collapse first"), headings, rows)
    return Table(_("Municipalities, with the strongest shaking first"), headings, rows)


def _region_table(told: Told) -> Table | None:
    """JMA's first telegram gives classes only by region."""
    regions = sorted(
        told["regions"], key=lambda r: (not r["in_area"], -rank_of(r["intensity_class"]))
    )
    rows = [
        [
            Entry(short(region["name"]), "" if region["in_area"] else _("outside the area")),
            classed(region["intensity_class"]),
        ]
        for region in regions
    ]
    headings = [pgettext("of JMA", "Region"), pgettext("intensity", "Observed")]
    return Table(_("Observed intensity by region"), headings, rows) if rows else None


def _highest(figures: Figures) -> Entry:
    """It names where that was, since a small town may be far down the table."""
    top = figures.whole_area.observed_class
    names = [short(place.name, 12) for place in figures.places if place.observed_class == top]
    return classed(top, detail=listed(names, _MOST_NAMES) if top else "")


def _tsunami_comment(told: Told) -> str:
    return _("JMA at the time: %(text)s") % {"text": told["tsunami_comment"]}


def _warns_of_tsunami(told: Told) -> bool:
    """Whether JMA's comment says that a warning or an advisory is in force."""
    return "発表中" in told["tsunami_comment"]


def _alerts(report: FirstHourReport) -> Iterator[str]:
    assert report.finished_at
    if report.is_drill:
        yield _("This is a drill or a test. No earthquake has occurred.")
    yield from (in_my_language(note["text"]) for note in report.notes if note["code"] in _ALERTS)
    if _warns_of_tsunami(report.told):
        yield _tsunami_comment(report.told)
    if report.finished_at - datetime.fromisoformat(report.told["origin_time"]) > _LONG_AGO:
        yield _("This earthquake occurred more than a day before this report.")


def _gaps(figures: Figures) -> Iterator[str]:
    """Say which totals leave out municipalities."""
    places = [place for place in figures.places if place.estimated_class]
    lacking = {
        name: sum(any(w.amount(name).median is None for w in p.wards or [p]) for p in places)
        for name in (SHAKEN, *LOSSES)
        if figures.whole_area.amount(name).median is not None
    }
    if most := max(lacking.values(), default=0):
        yield _(
            "Totals leave out places without data on people or buildings, in up to %(count)s of "
            "%(all)s municipalities."
        ) % {"count": most, "all": len(places)}


def _notes(report: FirstHourReport, figures: Figures) -> Iterator[str]:
    told, shown_elsewhere = report.told, (*_ALERTS, "unplaced_stations")
    if report.run:
        yield _(
            "These are estimates from shaking, not reports of damage. Tsunami, fire, slope failure "
            "and lifelines are not counted."
        )
    if report.basis != report.Basis.CANCELLED:
        yield _("For tsunami, follow JMA's warnings.")
    if told["tsunami_comment"] and not _warns_of_tsunami(told):
        yield _tsunami_comment(told)
    if long_period := told["long_period_class_in_area"]:
        yield _("Highest class of long-period motion in the area: %(name)s.") % {
            "name": long_period
        }
    yield from (in_my_language(n["text"]) for n in report.notes if n["code"] not in shown_elsewhere)
    if report.run:
        yield from _gaps(figures)
        if any(rank_of(p.observed_class) > rank_of(p.estimated_class) >= 0 for p in figures.places):
            yield _("A station on soft ground can record more than the estimate for its cell.")
        yield _(
            "A range is for shaking one σ weaker and stronger everywhere; the real figure may lie "
            "outside it. ＊ is under 5, and — is unknown."
        )


def _last_told(report: FirstHourReport) -> Told:
    """A cancellation tells nothing, so it names the earthquake as the report before it did."""
    is_cancelled = report.basis == report.Basis.CANCELLED
    return ((is_cancelled and report.previous()) or report).told


def _record(report: FirstHourReport) -> str:
    told = report.told
    telegram = {"name": told["telegram"], "time": time_text(told["telegram_time"])}
    words = [report.event_code, _("JMA's telegram %(name)s of %(time)s") % telegram]
    if run := report.run:
        words += [f"{_('Run')} #{run.pk} SHA-256 {run.input_checksum[:16]}", *credits_of(run)]
        words.append(_("Rough coastline: JMA"))
    return short(" / ".join(words), _LONGEST_NOTE)


def describe(report: FirstHourReport, *, with_map: bool = True) -> Briefing:
    """Describe a finished report in the reader's language."""
    assert report.finished_at
    run, told, figures = report.run, report.told, figures_of(report)
    labels = wording.amount_labels(run, figures.strong_class) if run else {}
    table = _municipality_table(figures, labels) if figures.places else _region_table(told)
    return Briefing(
        drill_mark=wording.drill_mark(report),
        estimate_mark=_("推計 ESTIMATE"),
        title=wording.title(report),
        office=short(report.office_name),
        time=_("As of %(time)s") % {"time": time_text(report.finished_at)},
        earthquake=wording.earthquake_text(_last_told(report)),
        basis=report.get_basis_display(),
        is_cancelled=report.basis == report.Basis.CANCELLED,
        highest=_highest(figures),
        alerts=[short(alert, _LONGEST_NOTE) for alert in _alerts(report)],
        map_svg=map_svg(report, figures) if run and with_map else "",
        totals=[_total(figures.whole_area.amount(name), *labels[name]) for name in labels],
        municipalities=table,
        silent=sections.silent_section(report),
        unplaced=sections.unplaced_section(told),
        facilities=list(sections.facility_sections(run)) if run else [],
        changes=changes_section(report, figures),
        notes=[short(note, _LONGEST_NOTE) for note in _notes(report, figures)],
        record=_record(report),
    )
