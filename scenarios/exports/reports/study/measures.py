"""The chapter on what can be done: shelters against their capacity, and retrofitting."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from core.rounding import PEOPLE
from scenarios.consequences.base import DEFAULT_RETROFIT_PERCENT
from scenarios.consequences.evacuation import Evacuation
from scenarios.consequences.outlook_tables import RETROFITTED
from scenarios.exports.reports import cells, charts
from scenarios.exports.reports.document import LEFT, Block, Column, Heading, Paragraph, Row, Table
from scenarios.exports.reports.study.findings import Earthquake, Findings
from scenarios.pages.places import Place
from scenarios.quantities import RunQuantity

_SHELTERED, _CAPACITY, _LACKING = "in_shelters_day", "shelter_capacity", "shelter_shortage_day"
_GOODS = ("meals_per_day", "water_l_per_day", "blankets")
# Each changes in step with the share that is retrofitted.
_RETROFIT_LOSSES = ("collapsed_buildings", "deaths", "evacuees")
_MOST_BARS = 10


def _by_earthquake(findings: Findings, caption: str, names: Sequence[str], *notes: str) -> Table:
    figures = findings.figures(names)
    columns = [Column(_("Earthquake of the study"), LEFT), *map(cells.column_of, figures)]
    rows = [
        cells.row(each.cell(), *(cells.of_quantity(f, each.value(f.name)) for f in figures))
        for each in findings.earthquakes
    ]
    return Table(caption, columns, rows, findings.notes(*notes))


def _shelters_by_municipality(findings: Findings) -> Iterator[Block]:
    """Each place in the earthquake that fills its shelters most."""
    figures = findings.figures((_CAPACITY, _SHELTERED, _LACKING), anywhere=True)
    worst = {place.code: findings.worst(place.code, _SHELTERED) for place in findings.places}

    def value(name: str, place: Place) -> float | None:
        return (worst[place.code] or findings.rivals[0]).value(name, place.code)

    def fullness(place: Place) -> object:
        sheltered, capacity = value(_SHELTERED, place), value(_CAPACITY, place)
        return (
            cells.number(100 * sheltered / capacity) if sheltered is not None and capacity else None
        )

    short = [place for place in findings.earthquakes[0].municipalities if value(_LACKING, place)]
    short = sorted(short, key=lambda place: -(value(_LACKING, place) or 0))[:_MOST_BARS]
    if short:
        series = {
            str(findings.description.figures[name].label): [value(name, place) for place in short]
            for name in (_SHELTERED, _CAPACITY)
        }
        names = [
            f"{place.name} {(worst[place.code] or findings.rivals[0]).mark}" for place in short
        ]
        caption = cells.counted_in(
            _("The municipalities whose shelters lack the most room"), PEOPLE
        )
        yield charts.bars(caption, names, [charts.Panel("", series)], findings.notice)
    columns = [
        *cells.place_columns(),
        Column(_("Earthquake"), LEFT),
        *map(cells.column_of, figures),
    ]
    rows = [
        cells.place_row(
            place,
            [
                earthquake.cell(14) if (earthquake := worst[place.code]) else "",
                *(cells.of_quantity(figure, value(figure.name, place)) for figure in figures),
                fullness(place),
            ],
            is_printed=bool(value(_SHELTERED, place)),
        )
        for place in findings.places
    ]
    notes = [_("Each row is for the earthquake that brings the most people to its shelters.")]
    if count := sum(not row.is_printed for row in rows):
        text = _(
            "Places with no evacuees, or no data, are printed only in the workbook: %(count)s."
        )
        notes.append(text % {"count": count})
    columns.append(Column(_("People for each 100 places")))
    caption = _("%(name)s, by municipality") % {"name": _("Shelters against their capacity")}
    yield Table(caption, columns, rows, findings.notes(*notes, of=findings.rivals))


def _shelters(findings: Findings) -> Iterator[Block]:
    if not findings.figures([_SHELTERED]):
        return
    names = ("evacuees", _SHELTERED, "in_shelters_week", "in_shelters_month", _CAPACITY, _LACKING)
    yield Heading(_("Evacuees and shelters"), level=2)
    yield Paragraph(str(Evacuation.note))
    if findings.figures([_CAPACITY]):
        note = _("The whole area's lack of places is the sum of its municipalities'.")
        yield _by_earthquake(findings, _("Shelters against their capacity"), names, note)
        if findings.earthquakes[0].municipalities:
            yield from _shelters_by_municipality(findings)
    else:
        yield _by_earthquake(findings, _("Evacuees"), names)
    if findings.figures(_GOODS):
        note = _(
            "For the people in shelters when they are fullest. Multiply meals and water by the "
            "days that the stockpile must last."
        )
        yield _by_earthquake(findings, _("Meals, water and blankets"), _GOODS, note)


def _retrofitted(earthquake: Earthquake, loss: RunQuantity, percent: float) -> float | None:
    now, at_best = earthquake.value(loss.name), earthquake.total_if(RETROFITTED, loss.name)
    return None if now is None or at_best is None else now + (at_best - now) * percent / 100


def _retrofitting(findings: Findings) -> Iterator[Block]:
    losses = [
        loss
        for loss in findings.figures(_RETROFIT_LOSSES)
        if any(_retrofitted(each, loss, 0) is not None for each in findings.earthquakes)
    ]
    if not losses:
        return
    labels = {0: _("As it is")} | {
        percent: _("%(percent)s percent retrofitted") % {"percent": percent}
        for percent in (DEFAULT_RETROFIT_PERCENT, 100)
    }

    def row(earthquake: Earthquake) -> Row:
        figures = (_retrofitted(earthquake, loss, percent) for loss in losses for percent in labels)
        return cells.row(earthquake.cell(), *map(cells.estimate, figures))

    def panel(loss: RunQuantity) -> charts.Panel:
        series = {
            label: [_retrofitted(each, loss, percent) for each in findings.rivals]
            for percent, label in labels.items()
        }
        return charts.Panel(cells.heading_of(loss), series)

    columns = [Column(_("Earthquake of the study"), LEFT)]
    columns += (Column(t, group=cells.heading_of(loss)) for loss in losses for t in labels.values())
    title, rows = _("Effect of retrofitting"), list(map(row, findings.earthquakes))
    yield Heading(title, level=2)
    yield Paragraph(
        _(
            "Buildings from before 1981 were built to the old seismic code. The damage was "
            "computed again with half of them, and then all, as strong as the newer ones."
        )
    )
    yield Table(_("Damage before and after retrofitting"), columns, rows, findings.notes())
    names = [each.short_label() for each in findings.rivals]
    yield charts.bars(title, names, list(map(panel, losses[:2])), findings.notice)


def measures_chapter(findings: Findings) -> Iterator[Block]:
    if blocks := [*_shelters(findings), *_retrofitting(findings)]:
        yield Heading(_("Preparing for them"))
        yield from blocks
