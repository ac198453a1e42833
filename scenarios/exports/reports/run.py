"""What the report of one run holds."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from engine.jma import CLASSES
from engine.sources import Plane
from ground.labels import CLASS_LABELS, EVENT_TYPE_LABELS
from ground.models import Office
from scenarios.exports.reports import cells, layout
from scenarios.exports.reports.accuracy import accuracy_chapter
from scenarios.exports.reports.closing import data_and_credits, limits_chapter
from scenarios.exports.reports.damage_tables import (
    is_by_municipality,
    report_table,
    tables_by_municipality,
)
from scenarios.exports.reports.document import (
    CENTRE,
    Block,
    Column,
    Contents,
    Document,
    Heading,
    Paragraph,
    Table,
)
from scenarios.exports.reports.maps import Atlas
from scenarios.exports.reports.method import METHOD_TABLES, method_chapter
from scenarios.exports.reports.run_kinds import AFTER_THE_SHAKING, AFTER_THE_SOURCE
from scenarios.exports.reports.subject import Subject, cautions, joined, notice_of, subtitle
from scenarios.maps.layers import DEFAULT_REACH, reach_label
from scenarios.models import Run
from scenarios.pages.conditions import conditions
from scenarios.pages.places import Place
from scenarios.pages.tables import sample_notices, short_notice

_DAMAGE_MAP_IN = 4.2  # two fit a page


def _summary(subject: Subject, atlas: Atlas, title: str) -> list[Block]:
    """The first page. Its map takes whatever room is left."""
    above: list[Block] = [
        *notice_of(sample_notices(subject.run)),
        Heading(_("What happens"), is_numbered=False),
        Paragraph(joined([subject.what_happens(), subject.coverage()])),
        subject.headline_table(_("Main figures for the whole area")),
    ]
    caution = cautions([subject])
    room_in = layout.room_for_a_picture_in(title, [*above, caution])
    picture = atlas.large(_("Distribution of intensity"), subject.run, "intensity", max(room_in, 3))
    return [*above, picture, caution]


def _plane_row(number: int, plane: Plane) -> list[object]:
    sizes = (plane.top_km, plane.strike_deg, plane.dip_deg, plane.length_km, plane.width_km)
    position = (cells.number(angle_deg, 4) for angle_deg in (plane.lat_deg, plane.lon_deg))
    return [number, *position, *(cells.number(size, 1) for size in sizes)]


def _sources(run: Run) -> Iterator[Block]:
    if not (sources := run.frozen_sources()):
        return
    yield Heading(_("Source"))
    yield cells.table(
        _("Magnitude and depth"),
        "lllrr",
        [_("Code"), _("Source"), _("Earthquake type"), "Mw", _("Source depth D") + " (km)"],
        (
            [code, name, EVENT_TYPE_LABELS[s.event_type], f"{s.mw:.3g}", f"{s.depth_km:.1f}"]
            for code, name, s in sources
        ),
    )
    if run.frozen.source and (planes := run.frozen_source().planes):
        headings = [_("fault plane"), _("latitude"), _("longitude"), _("top depth (km)")]
        headings += [_("strike (°)"), _("dip (°)"), _("length (km)"), _("width (km)")]
        rows = (_plane_row(number, plane) for number, plane in enumerate(planes, 1))
        yield cells.table(_("Shape of the fault"), "crrrrrrr", headings, rows)


def _shaking(subject: Subject) -> Iterator[Block]:
    whole = subject.places[""]
    classes = [name for name in reversed(CLASSES) if whole.class_area_km2.get(name)]
    columns = [*cells.place_columns(), Column(_("Highest intensity"), CENTRE)]
    columns.append(Column(_("Instrumental intensity")))
    notes = []
    if whole.range:
        columns += [Column(_("±1σ range"), CENTRE), Column(reach_label(DEFAULT_REACH))]
        notes.append(_("The range and the chance are those of each place's strongest cell."))
    labels = [*(str(CLASS_LABELS[name]) for name in classes), _("No result")]
    columns += [Column(label, group=_("Area by intensity (km²)")) for label in labels]

    def figures(place: Place) -> Iterator[object]:
        yield cells.of_intensity(place.intensity_max)
        yield cells.instrumental(place.intensity_max)
        if whole.range:
            yield from (place.range or None, place.chance or None)
        for area_km2 in (*map(place.class_area_km2.get, classes), place.area_without_result_km2):
            yield cells.number(area_km2, 1) if area_km2 else ""

    yield Heading(_("Intensity by municipality"))
    rows = [cells.place_row(place, figures(place)) for place in subject.places.values()]
    yield Table(_("Highest intensity, and the area in each class"), columns, rows, notes)


def damage_chapters(subject: Subject, atlas: Atlas) -> Iterator[Block]:
    """The tables and the maps of the run's consequences."""
    tables = [
        table
        for table in subject.tables.values()
        if not table.download_only and table.name not in METHOD_TABLES
    ]
    others = [table for table in tables if not is_by_municipality(table)]
    overall: list[Block] = [report_table(t, subject.places) for t in others if not t.printed_widths]
    overall += (
        atlas.large(subject.quantities[t.mapped].heading, subject.run, t.mapped, _DAMAGE_MAP_IN)
        for t in tables
        if t.mapped
    )
    chapters: dict[str, Sequence[Block]] = {
        _("Damage in the whole area"): overall,
        _("Damage by municipality"): list(tables_by_municipality(tables, subject.places)),
        _("Lists of sites"): [report_table(t, subject.places) for t in others if t.printed_widths],
    }
    for title, blocks in chapters.items():
        if blocks:
            yield Heading(title)
            yield from blocks


def _record(subject: Subject) -> Iterator[Block]:
    yield Heading(_("Record for reproducing it"))
    checksums = (_("Checksum of the inputs"), _("Checksum of the results"))
    rows = (
        [label, cells.checksum(value) if label in checksums else value]
        for label, value in conditions(subject.run)
    )
    yield cells.table(_("Conditions of this run"), "ll", [_("Item"), _("Value")], rows)
    yield from data_and_credits([subject])


def describe_run(run: Run) -> Document:
    """The report of a finished run, in the reader's language."""
    subject, notice = Subject(run, run.scenario_name), short_notice(run)
    atlas, kind = Atlas(run, notice), _("Estimate of earthquake shaking")
    if any(quantity.consequence for quantity in subject.quantities.values()):
        kind = _("Estimate of earthquake shaking and damage")
    return Document(
        title=run.scenario_name,
        subtitle=subtitle(kind, f"{_('Run')} #{run.pk}", made_at=run.created_at),
        author=Office.current().name,
        notice=notice,
        footer=f"{_('Yuremap')} #{run.pk}   SHA-256 {run.input_checksum}",
        blocks=[
            *_summary(subject, atlas, run.scenario_name),
            Contents(depth=1),
            *_sources(run),
            *(AFTER_THE_SOURCE[run.kind](run) if run.kind in AFTER_THE_SOURCE else ()),
            *_shaking(subject),
            *(AFTER_THE_SHAKING[run.kind](run) if run.kind in AFTER_THE_SHAKING else ()),
            *damage_chapters(subject, atlas),
            *method_chapter([subject]),
            *accuracy_chapter([subject]),
            *limits_chapter([subject]),
            *_record(subject),
        ],
    )
