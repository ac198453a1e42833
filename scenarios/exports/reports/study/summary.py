"""The first page of a study's report: what happens."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from core.rounding import FEWEST_STATED, PEOPLE, in_words
from scenarios.consequences.outlook_tables import RETROFITTED
from scenarios.exports.reports import cells, layout
from scenarios.exports.reports.document import LEFT, Block, Column, Heading, Table, items
from scenarios.exports.reports.study.findings import Earthquake, Findings
from scenarios.exports.reports.subject import cautions, joined, notice_of

_FIGURES = ("intensity", "strongly_shaken", "collapsed_buildings", "half_collapsed_buildings")
_FIGURES_OF_PEOPLE = ("deaths", "injured", "evacuees")
_LOWEST_MAP_IN = 1.9


def _main_points(findings: Findings) -> Iterator[str]:
    worst, rivals = findings.worst_overall, findings.rivals
    opening = _("The earthquake assumed is “%(name)s”.")
    if len(rivals) > 1:
        opening = _("Of the %(count)s earthquakes, “%(name)s” is the worst for the whole area.")
    yield joined([opening % {"count": len(rivals), "name": worst.label}, worst.what_happens()])
    if (deaths := worst.headlines.get("deaths")) and deaths.range and deaths.value:
        text = _("If the shaking is 1σ weaker or stronger, the deaths in %(mark)s are %(range)s.")
        yield text % {"mark": worst.mark, "range": deaths.range}
    others = [findings.worst(place.code) not in (worst, None) for place in worst.municipalities]
    if any(others):
        text = _("Another earthquake shakes hardest in %(count)s of the %(all)s municipalities.")
        yield text % {"count": sum(others), "all": len(others)}
    if (lacking := worst.value("shelter_shortage_day") or 0) >= FEWEST_STATED:
        text = _("A day after %(mark)s, the shelters lack room for %(people)s.")
        yield text % {"mark": worst.mark, "people": in_words(lacking, PEOPLE)}
    now, at_best = worst.value("deaths") or 0, worst.total_if(RETROFITTED, "deaths")
    if now >= FEWEST_STATED and at_best is not None:
        text = _(
            "Retrofitting every building from before 1981 would cut the deaths in %(mark)s by "
            "%(percent).0f percent."
        )
        yield text % {"mark": worst.mark, "percent": 100 * (1 - at_best / now)}
    yield worst.coverage()


def _table(findings: Findings, shown: Sequence[Earthquake]) -> Table:
    figures = findings.figures((*_FIGURES, *_FIGURES_OF_PEOPLE))
    columns = [Column(_("Earthquake of the study"), LEFT), Column("Mw")]
    rows = [
        cells.row(
            each.cell(32),
            cells.number(each.described.mw, 1),
            *(cells.of_quantity(figure, each.value(figure.name)) for figure in figures),
        )
        for each in findings.earthquakes
        if each in shown
    ]
    notes = findings.notes() if len(figures) > 1 else []
    if len(shown) < len(findings.earthquakes):
        text = _("The %(count)s worst are shown here. The chapters have them all.")
        notes.insert(0, text % {"count": len(shown)})
    caption = _("Main figures for the whole area")
    return Table(caption, [*columns, *map(cells.column_of, figures)], rows, notes)


def summary(findings: Findings) -> list[Block]:
    """It keeps to one page: a map takes what room is left, and the mildest rows give way."""
    title, caution = findings.edition.study_name, cautions(findings.earthquakes)
    opening: list[Block] = [
        *notice_of(findings.description.notices),
        Heading(_("What happens"), is_numbered=False),
        *items(_main_points(findings)),
    ]
    worst_first = sorted(findings.earthquakes, key=Earthquake.harm, reverse=True)
    for count in range(len(worst_first), 0, -1):
        table = _table(findings, worst_first[:count])
        room_in = layout.room_for_a_picture_in(title, [*opening, table, caution])
        if room_in >= 0:
            break
    if room_in < _LOWEST_MAP_IN:
        return [*opening, table, caution]
    worst = findings.worst_overall
    caption = f"{_('Distribution of intensity')}: {worst.short_label(36)}"
    return [
        *opening,
        table,
        findings.atlas.large(caption, worst.run, "intensity", room_in),
        caution,
    ]
