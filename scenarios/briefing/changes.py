"""What changed since the last report."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from core.rounding import in_words
from scenarios.briefing.figures import SHAKEN, Figures, losses_of, people_from, rank_of
from scenarios.briefing.parts import Entry, Section, class_label, classed, listed, short
from scenarios.briefing.wording import amount_labels, depth_text, magnitude_text, number_text
from scenarios.models import Run
from scenarios.models.first_hour import FirstHourReport, Told

_WEAKEST_MENTIONED = "5-"
_MOST_NAMES = 3


def _change(label: object, before: object, after: object) -> Iterator[Entry]:
    if before != after:
        yield Entry(f"{label} {before} → {after}")


def _of_source(before: Told, after: Told) -> Iterator[Entry]:
    old, new = before["hypocentre"], after["hypocentre"]
    if new and not old:
        yield Entry(_("The hypocentre was announced."))
    if old and new:
        for text in (magnitude_text, depth_text):
            yield from _change(_("Hypocentre"), text(old), text(new))
        if (old["lat_deg"], old["lon_deg"]) != (new["lat_deg"], new["lon_deg"]):
            yield Entry(_("The epicentre was revised."))


def _of_stations(before: Told, after: Told) -> Iterator[Entry]:
    was_silent = {
        (each["municipality_code"], each["name"])
        for each in before["stations"]
        if each["is_silent"]
    }
    newly_silent = []
    for station in sorted(after["stations"], key=lambda each: -rank_of(each["intensity_class"])):
        if not station["in_area"]:
            continue
        is_known_silent = (station["municipality_code"], station["name"]) in was_silent
        if is_known_silent and not station["is_silent"]:
            yield classed(station["intensity_class"], short(station["name"]), _("has now reported"))
        elif station["is_silent"] and not is_known_silent:
            newly_silent.append(short(station["name"]))
    if newly_silent:
        yield Entry(_("Newly silent: %(names)s") % {"names": listed(newly_silent, _MOST_NAMES)})
    counts = (sum(not each["is_silent"] for each in told["stations"]) for told in (before, after))
    yield from _change(_("Stations that reported"), *(f"{count:,}" for count in counts))


def _of_municipalities(before: Told, after: Told) -> Iterator[Entry]:
    """Strong classes that differ. The first list of municipalities is news as a whole."""
    if not (before["municipalities"] and after["municipalities"]):
        return
    towns = before["municipalities"] | after["municipalities"]
    for code in sorted(towns, key=lambda code: -rank_of(towns[code]["intensity_class"])):
        old, new = (
            told["municipalities"][code]["intensity_class"]
            if code in told["municipalities"]
            else ""
            for told in (before, after)
        )
        if old != new and max(rank_of(old), rank_of(new)) >= rank_of(_WEAKEST_MENTIONED):
            was = _("was %(name)s") % {"name": class_label(old)} if old else _("newly observed")
            yield classed(new, short(towns[code]["name"]), was)


def _of_totals(before: Run, after: Run, figures: Figures) -> Iterator[Entry]:
    medians = {name: amounts[-1].median for name, amounts in losses_of(before).items()}
    medians[SHAKEN] = people_from(before, figures.strong_class)
    for name, (label, unit) in amount_labels(after, figures.strong_class).items():
        now = figures.whole_area.amount(name).median
        yield from _change(label, in_words(medians.get(name), unit), in_words(now, unit))


def _entries(last: FirstHourReport, report: FirstHourReport, figures: Figures) -> Iterator[Entry]:
    before, after = last.told, report.told
    for kind in after["cancelled_kinds"]:
        if kind not in before["cancelled_kinds"]:
            yield Entry(_("JMA cancelled its telegram %(kind)s.") % {"kind": kind})
    if report.basis == report.Basis.CANCELLED:
        return
    if last.basis != report.basis:
        yield Entry(_("Now: %(basis)s") % {"basis": report.get_basis_display()})
    highest = (class_label(told["highest_class_in_area"]) for told in (before, after))
    yield from _change(_("Highest observed in the area"), *highest)
    yield from _of_source(before, after)
    if last.run and report.run:
        yield from _of_totals(last.run, report.run, figures)
    yield from _of_municipalities(before, after)
    yield from _of_stations(before, after)


def changes_section(report: FirstHourReport, figures: Figures) -> Section:
    if not (last := report.previous()):
        return Section(_("Changes"), _("This is the first report."))
    entries = list(_entries(last, report, figures))
    return Section(
        _("Changes since %(report)s") % {"report": number_text(last.number)},
        "" if entries else _("The main figures are as they were."),
        entries,
    )
