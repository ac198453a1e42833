"""The chapters on the whole area: the earthquakes side by side, and then a page for each."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from core.rounding import FEWEST_STATED, PEOPLE
from engine.jma import CLASSES
from ground.labels import CLASS_LABELS
from scenarios.consequences.outlook_tables import HIGH, LOW
from scenarios.exports.reports import cells, charts
from scenarios.exports.reports.document import (
    LEFT,
    PART,
    PLAIN,
    SUBTOTAL,
    Block,
    Column,
    Heading,
    Paragraph,
    Row,
    Table,
)
from scenarios.exports.reports.study.findings import LOSSES, Earthquake, Findings
from scenarios.exports.reports.subject import joined, listed, sigma_note
from scenarios.quantities import RunQuantity

MAP_HEIGHT_IN = 5.2  # what a page has left beside an earthquake's words and figures
_MOST_NAMED = 5  # of the municipalities that suffer most
_LOWEST_CLASS = "4"  # with a column of its own


def _side_by_side(findings: Findings) -> Table:
    """Every figure of the whole area, with a column for each earthquake."""
    earthquakes, groups = findings.earthquakes, dict[str, list[RunQuantity]]()
    for figure in findings.figures(findings.description.figures):
        groups.setdefault(figure.consequence_title, []).append(figure)
    rows: list[Row] = []
    for title, figures in groups.items():
        if title:
            rows.append(cells.row(title, *[""] * len(earthquakes), kind=SUBTOTAL))
        rows += (
            cells.row(
                cells.heading_of(figure),
                *(cells.of_quantity(figure, each.value(figure.name)) for each in earthquakes),
                kind=PART if title else PLAIN,
            )
            for figure in sorted(figures, key=lambda figure: figure.name != "intensity")
        )
    columns = [Column(_("Item"), LEFT)]
    columns += [Column(each.label, short_heading=each.short_label(22)) for each in earthquakes]
    return Table(_("All figures for the whole area"), columns, rows, findings.notes())


def _by_class(findings: Findings, *, of_people: bool) -> Iterator[Block]:
    """A table and a chart of the people, or the area, in each class of intensity."""
    earthquakes = findings.earthquakes
    title = cells.counted_in(_("Population by intensity"), PEOPLE)
    amounts = [e.places[""].class_population if not e.run.is_maximum else None for e in earthquakes]
    if not of_people:
        title = _("Area by intensity (km²)")
        amounts = [each.places[""].class_area_km2 for each in earthquakes]
    if not any(amounts):
        return
    lowest = CLASSES.index(_LOWEST_CLASS)
    spans = {name: [name] for name in CLASSES[lowest:][::-1]}
    spans[CLASSES[lowest - 1]] = list(CLASSES[:lowest])
    by_class = {
        name: [None if own is None else sum(own.get(n) or 0 for n in span) for own in amounts]
        for name, span in spans.items()
    }
    labels = [str(CLASS_LABELS[name]) for name in spans]
    labels[-1] = _("%(name)s or below") % {"name": labels[-1]}
    columns = [Column(_("Earthquake of the study"), LEFT)]
    columns += [Column(label, group=_("Intensity")) for label in labels]
    rows = [
        cells.row(
            each.cell(), *(cells.estimate(v) if of_people else cells.number(v, 1) for v in own)
        )
        for each, *own in zip(earthquakes, *by_class.values(), strict=True)
    ]
    yield Table(title, columns, rows, findings.notes() if of_people else [])
    if of_people or not any(each.run.has_population for each in earthquakes):
        names = [each.short_label() for each in earthquakes]
        series = dict(zip(spans, zip(labels, by_class.values(), strict=True), strict=True))
        yield charts.by_class(title, names, series, findings.notice)


def _maps(findings: Findings, caption: str, layer: str) -> Sequence[Block]:
    titled = [(each.label, each.run) for each in findings.earthquakes]
    return findings.atlas.side_by_side(caption, titled, layer)


def _shaking(findings: Findings) -> Iterator[Block]:
    yield Heading(_("Shaking"), level=2)
    if findings.has_several:
        yield from _maps(findings, _("Intensity in each earthquake, at one scale"), "intensity")
    yield from _by_class(findings, of_people=False)
    yield from _by_class(findings, of_people=True)
    if maps := _maps(findings, _("Liquefaction hazard"), "liquefaction_class"):
        yield Heading(_("Liquefaction"), level=2)
        yield from maps


def _cases(earthquake: Earthquake, loss: RunQuantity) -> list[float | None]:
    """A loss at −1σ of shaking, at the median and at +1σ."""
    low, high = (earthquake.total_if(case, loss.name) for case in (LOW, HIGH))
    return [low, earthquake.value(loss.name), high]


def _ranges(findings: Findings, losses: Sequence[RunQuantity]) -> Iterator[Block]:
    panels = []
    for loss in losses:  # a maximum map would dwarf the real earthquakes
        low, median, high = zip(*(_cases(each, loss) for each in findings.rivals), strict=True)
        panels.append(charts.Panel(cells.heading_of(loss), {"": median}, (low, high)))
    has_ranges = any(
        _cases(each, loss)[0] is not None for each in findings.earthquakes for loss in losses
    )
    caption = _("Summary of damage")
    if has_ranges:
        caption = _("Damage at the median, with a line from −1σ to +1σ of shaking")
    names = [each.short_label() for each in findings.rivals]
    yield charts.bars(caption, names, panels, findings.notice)
    if has_ranges:
        columns = [Column(_("Earthquake of the study"), LEFT)]
        columns += (
            Column(text, group=p.title) for p in panels for text in ("−1σ", _("Median"), "+1σ")
        )
        rows = [
            cells.row(
                each.cell(), *(cells.estimate(v) for loss in losses for v in _cases(each, loss))
            )
            for each in findings.earthquakes
        ]
        yield Table(_("Damage at ±1σ of shaking"), columns, rows, findings.notes(sigma_note()))


def _damage(findings: Findings) -> Iterator[Block]:
    counted = findings.description.figures.get("collapsed_buildings")
    if counted:
        maps = _maps(findings, _("%(name)s in each cell") % {"name": counted.label}, counted.name)
    else:
        maps = _maps(findings, _("Collapse rate"), "collapse_rate")
    losses = findings.figures(LOSSES)
    if maps or losses:
        yield Heading(_("Damage to buildings and people"), level=2)
    if losses:
        yield from _ranges(findings, losses)
    yield from maps


def _facilities(findings: Findings) -> Iterator[Block]:
    """The facilities of each kind in each class of intensity."""
    counts = [
        (earthquake, kind, dict(zip(table.headings[1:], by_class, strict=True)))
        for earthquake in findings.earthquakes
        if (table := earthquake.tables.get("facility-classes"))
        for kind, *by_class in table.rows
    ]
    if not counts:
        return
    labels = [*(f"{_('Intensity')} {CLASS_LABELS[name]}" for name in CLASSES[::-1]), _("No result")]
    labels = [label for label in labels if any(label in own for _each, _kind, own in counts)]
    rows = ([e.cell(), kind, *(own.get(label, 0) for label in labels)] for e, kind, own in counts)
    headings = [_("Earthquake of the study"), _("Kind of facility"), *labels]
    yield Heading(_("Facilities"), level=2)
    yield cells.table(_("Facilities by intensity"), "ll" + "r" * len(labels), headings, rows)


def overall_chapter(findings: Findings) -> Iterator[Block]:
    yield Heading(_("Results for the whole area"), starts_page=True)
    yield Heading(_("All figures"), level=2)
    if findings.has_several:
        yield Paragraph(_("Each earthquake is assumed by itself, so never add their figures up."))
    yield _side_by_side(findings)
    yield from _shaking(findings)
    yield from _damage(findings)
    yield from _facilities(findings)


def _where_worst(earthquake: Earthquake) -> str:
    """A sentence that names the municipalities with the most collapses, if any has some."""
    if not (collapsed := earthquake.quantities.get("collapsed_buildings")):
        return ""
    counts = {p.name: p.totals[collapsed.name] or 0 for p in earthquake.municipalities}
    most = sorted(counts, key=counts.__getitem__, reverse=True)[:_MOST_NAMED]
    named = [
        _("%(figure)s (%(basis)s)") % {"figure": name, "basis": collapsed.in_words(counts[name])}
        for name in most
        if counts[name] >= FEWEST_STATED
    ]
    return _("Collapse is greatest in %(places)s.") % {"places": listed(named)} if named else ""


def each_earthquake_chapter(findings: Findings) -> Iterator[Block]:
    yield Heading(_("Results of each earthquake"), starts_page=True)
    for position, each in enumerate(findings.earthquakes):
        yield Heading(each.label, level=2, starts_page=position > 0)
        yield Paragraph(joined([each.what_happens(), _where_worst(each)]))
        caption = f"{_('Distribution of intensity')}: {each.short_label(36)}"
        yield findings.atlas.large(caption, each.run, "intensity", MAP_HEIGHT_IN)
        yield each.headline_table(
            _("Main figures for the whole area") + f": {each.short_label(36)}"
        )
