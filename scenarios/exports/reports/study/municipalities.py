"""The chapters by municipality: each one's worst earthquake, and every earthquake's table."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

from django.utils.translation import gettext as _

from core.scales import Scale
from engine.jma import CLASSES, intensity_class
from ground.labels import CLASS_LABELS
from scenarios.exports.reports import cells
from scenarios.exports.reports.damage_tables import report_table
from scenarios.exports.reports.document import (
    CENTRE,
    LEFT,
    Block,
    Column,
    Heading,
    Paragraph,
    Table,
)
from scenarios.exports.reports.study.findings import Earthquake, Findings
from scenarios.exports.reports.subject import listed
from scenarios.pages.places import Place

# Pale, so that the mark on each municipality can be read. The mark, not the colour, is decisive.
_COLOURS = (
    "#8fbcdb #f4b183 #a8d5a2 #f2df8a #c5a9d8 #f0a6b8 #9fdcd8 #c9b79c "
    "#d5e59a #b3b8e8 #e8c4e0 #ffd9b0 #6fb3a0 #d98f7a #dcecf7"
)
_IN_EACH_TABLE = (
    *("intensity", "strongly_shaken", "collapsed_buildings", "half_collapsed_buildings"),
    *("deaths", "injured", "needing_rescue", "evacuees", "debris_t", "liquefaction_above_15_km2"),
)
_LOWEST_PRINTED = "5-"  # below it, the method gives no damage
_MOST_NAMED_COLUMNS = 5


def _worst_map(findings: Findings) -> Iterator[Block]:
    places = findings.earthquakes[0].municipalities
    worst = {place.code: each for place in places if (each := findings.worst(place.code))}
    counts = Counter(worst.values())
    winners = [each for each in findings.earthquakes if each in counts]
    shares = [f"{each.label}: {count}" for each, count in counts.most_common()]
    text = _("The number of municipalities that each earthquake shakes hardest: %(list)s.")
    yield Paragraph(text % {"list": listed(shares)})
    if len(winners) > 1:
        colours = dict(zip(winners, cycle(_COLOURS.split())))
        labels = tuple(each.short_label(26) for each in winners[::-1])
        legend = Scale(
            "", tuple(colours.values())[::-1], labels, lambda numbers: numbers.astype(int)
        )
        marked = {code: (each.mark, colours[each]) for code, each in worst.items()}
        caption = _("The earthquake that shakes each municipality hardest")
        yield findings.atlas.by_municipality(caption, marked, legend)


def _worst_table(findings: Findings) -> Table:
    ranked_by, columns = findings.description.ranked_by, cells.place_columns()
    letters = 9 if len(ranked_by) > 2 else 14 if len(ranked_by) > 1 else 40
    for figure in ranked_by:
        group = cells.heading_of(figure)
        value_column = replace(cells.column_of(figure, group), heading=_("Value"))
        columns += [value_column, Column(_("Earthquake"), LEFT, group)]

    def figures(place: Place) -> Iterator[object]:
        for figure in ranked_by:
            worst = findings.worst(place.code, figure.name)
            # With no worst, the figure is unknown or is zero in them all.
            values = (each.value(figure.name, place.code) for each in findings.rivals)
            value = max((value for value in values if value is not None), default=None)
            yield from (cells.of_quantity(figure, value), worst.cell(letters) if worst else "")

    note = _("Each figure is its own worst case, so the rows don't add up to the whole area.")
    rows = [cells.place_row(place, figures(place)) for place in findings.places]
    notes = findings.notes(findings.key(), note, of=findings.rivals)
    return Table(_("Each municipality's worst earthquake"), columns, rows, notes)


def _intensity_table(findings: Findings) -> Table:
    """The instrumental intensity stands beside each class, on paper only if there is room."""
    earthquakes, columns = findings.earthquakes, cells.place_columns()
    has_room = len(earthquakes) <= _MOST_NAMED_COLUMNS
    for each in earthquakes:
        if has_room:
            group = each.short_label(28)
            columns.append(Column(_("Intensity"), CENTRE, group))
            columns.append(Column(_("Instrumental intensity"), group=group))
        else:
            columns.append(Column(each.label, CENTRE, short_heading=each.mark))
            columns.append(Column(f"{each.mark} {_('Instrumental intensity')}", is_printed=False))

    def figures(place: Place) -> Iterator[object]:
        for each in earthquakes:
            intensity = each.value("intensity", place.code)
            yield from (cells.of_intensity(intensity), cells.instrumental(intensity))

    rows = [cells.place_row(place, figures(place)) for place in findings.places]
    return Table(_("Highest intensity, by municipality and earthquake"), columns, rows)


def worst_chapter(findings: Findings) -> Iterator[Block]:
    if not (findings.has_several and findings.earthquakes[0].municipalities):
        return
    yield Heading(_("The municipalities"), starts_page=True)
    if len(findings.rivals) > 1:
        yield Heading(_("Each municipality's worst earthquake"), level=2)
        yield from _worst_map(findings)
        yield _worst_table(findings)
    yield Heading(_("Intensity by municipality"), level=2)
    if len(findings.earthquakes) > _MOST_NAMED_COLUMNS:
        yield Paragraph(findings.key(), "note")
    yield _intensity_table(findings)


def _table_of(findings: Findings, earthquake: Earthquake) -> Table:
    """One earthquake's main figures. Places that it spares are left to the workbook."""
    known = findings.figures(_IN_EACH_TABLE, anywhere=True)
    own = earthquake.described.figures
    figures = [own[figure.name] for figure in known if figure.name in own]
    lowest = CLASSES.index(_LOWEST_PRINTED)

    def is_affected(place: Place) -> bool:
        intensity, *others = (earthquake.value(figure.name, place.code) for figure in figures)
        name = None if intensity is None else intensity_class(intensity)
        return name not in CLASSES[:lowest] or any(others)

    rows = [
        cells.place_row(
            place,
            (cells.of_quantity(f, earthquake.value(f.name, place.code)) for f in figures),
            is_printed=is_affected(place),
        )
        for place in findings.places
    ]
    notes = []
    if count := sum(not row.is_printed for row in rows):
        text = _(
            "Places below %(name)s and with no damage are printed only in the workbook: %(count)s."
        )
        notes.append(text % {"name": CLASS_LABELS[_LOWEST_PRINTED], "count": count})
    caption = _("%(name)s, by municipality") % {"name": earthquake.short_label(36)}
    # The headings name the earthquake, since they stand on every page of the table.
    columns = cells.place_columns() + [cells.column_of(f, earthquake.label) for f in figures]
    return Table(
        caption,
        columns,
        rows,
        findings.notes(*notes, of=[earthquake]) if len(figures) > 1 else notes,
    )


def tables_chapter(findings: Findings) -> Iterator[Block]:
    if not findings.earthquakes[0].municipalities:
        return
    yield Heading(_("Tables by municipality"))
    for each in findings.earthquakes:
        yield _table_of(findings, each)
        if ranges := each.tables.get("ranges"):  # for the workbook alone
            table = report_table(ranges, each.places)
            yield replace(table, caption=f"{each.mark} {table.caption}: {each.name}")
