"""The chapter that compares a study with the previous one."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from engine.jma import reported_intensity
from scenarios.exports.reports import cells, layout
from scenarios.exports.reports.document import (
    LEFT,
    PART,
    SUBTOTAL,
    Block,
    Cell,
    Column,
    Heading,
    Paragraph,
    Row,
    Table,
    items,
)
from scenarios.exports.reports.study.findings import Findings
from scenarios.exports.reports.subject import listed
from scenarios.quantities import RunQuantity
from scenarios.studies.comparison import Comparison, Pair, compare
from scenarios.studies.description import describe


def _change(pair: Pair, figure: RunQuantity) -> Cell:
    before, after = pair.before.value(figure.name), pair.after.value(figure.name)
    if before is None or after is None:
        return cells.UNKNOWN
    if pair.before.figures[figure.name].unit != pair.after.figures[figure.name].unit:
        return cells.UNKNOWN  # buildings then, and dwellings now
    if figure.name == "intensity":
        was, now = reported_intensity([before, after]).tolist()
        return cells.number(now - was, 1, signed=True)
    if figure.is_estimate:
        return cells.estimate(after - before, signed=True)
    return cells.number(after - before, figure.digits, signed=True)


def _figures(findings: Findings, comparison: Comparison) -> Table:
    rows: list[Row] = []
    for pair in comparison.pairs:
        rows.append(cells.row(findings.of(pair.after).cell(), "", "", "", kind=SUBTOTAL))
        for figure in comparison.figures:
            values = [side.value(figure.name) for side in (pair.before, pair.after)]
            if values != [None, None]:
                figures = (cells.of_quantity(figure, value) for value in values)
                heading = cells.heading_of(figure)
                rows.append(cells.row(heading, *figures, _change(pair, figure), kind=PART))
    headings = (_("Previous study"), _("This study"), pgettext("difference", "Change"))
    note = _(
        "A change is worked out before rounding. That of the intensity is in instrumental "
        "intensity."
    )
    columns = [Column(_("Item"), LEFT), *map(Column, headings)]
    return Table(_("Main figures, then and now"), columns, rows, findings.notes(note))


def _changes(comparison: Comparison) -> Table:
    rows = (
        [each.label, each.before, each.after, listed(each.earthquakes) or _("All earthquakes")]
        for each in comparison.changes
    )
    headings = [_("Item"), _("Previous study"), _("This study"), _("Earthquake of the study")]
    return cells.table(_("Conditions that differ"), "llll", headings, rows)


def _places(findings: Findings, comparison: Comparison) -> Table:
    places = {place.code: place for place in findings.places}
    columns = cells.place_columns()
    for group in (_("Previous study"), _("This study")):
        intensity = cells.column_of(findings.description.figures["intensity"], group)
        columns += [intensity, Column(_("Earthquake"), LEFT, group)]
    rows = [
        cells.place_row(
            places[code],
            [
                cells.of_intensity(change.before.value("intensity", code)),
                Cell(layout.shortened(change.before.name, 17), change.before.name),
                cells.of_intensity(change.after.value("intensity", code)),
                findings.of(change.after).cell(17),
            ],
        )
        for change in comparison.places
        if (code := change.place.code) in places
    ]
    return Table(_("Municipalities whose strongest shaking has changed"), columns, rows)


def _earthquakes_in_words(findings: Findings, comparison: Comparison) -> Iterator[str]:
    if added := [findings.of(each).label for each in comparison.added]:
        yield _("New in this study: %(names)s.") % {"names": listed(added)}
    if dropped := [each.name for each in comparison.dropped]:
        yield _("Only in the previous study: %(names)s.") % {"names": listed(dropped)}
    if comparison.changes:
        yield _(
            "The data or the settings differ, so a change in a figure need not be a change in "
            "the risk itself."
        )
    elif comparison.pairs:
        yield _("The earthquakes that both have were computed from the same inputs.")
    if comparison.before.uses_sample:
        yield _("The previous study was made on sample data, which are not real.")


def comparison_chapter(findings: Findings) -> Iterator[Block]:
    if not (previous := findings.edition.previous):
        return
    comparison = compare(findings.description, describe(previous))
    yield Heading(_("Comparison with the previous study"))
    yield Paragraph(_("The previous study is “%(name)s”.") % {"name": previous})
    yield from items(_earthquakes_in_words(findings, comparison))
    if comparison.changes:
        yield _changes(comparison)
    if comparison.pairs:
        yield _figures(findings, comparison)
    if comparison.places:
        yield _places(findings, comparison)
