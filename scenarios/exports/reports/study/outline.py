"""The chapters of a study's report in their order, and those that frame its results."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from ground.labels import EVENT_TYPE_LABELS
from ground.models import Office
from scenarios.exports import picture
from scenarios.exports.reports import cells
from scenarios.exports.reports.accuracy import accuracy_chapter
from scenarios.exports.reports.closing import data_and_credits, limits_chapter
from scenarios.exports.reports.document import Block, Contents, Document, Heading, Paragraph, items
from scenarios.exports.reports.method import method_chapter
from scenarios.exports.reports.study import measures, municipalities, previous, results
from scenarios.exports.reports.study.findings import Earthquake, Findings
from scenarios.exports.reports.study.summary import summary
from scenarios.exports.reports.subject import subtitle
from scenarios.faults import probabilities
from scenarios.models.study import Edition
from scenarios.results.seal import first_seal
from scenarios.studies.conditions import input_checksum, shared_conditions
from scenarios.studies.description import describe


def _conditions(findings: Findings) -> tuple[list[list[object]], list[list[object]]]:
    """Those that a reader needs first, and those that only the record needs."""
    checksum = _("Checksum of the inputs")
    of_record = (_("Started by"), _("Date"), _("Version of the engine"), checksum)
    facts: list[list[object]] = [
        [label, cells.checksum(value) if label == checksum else value]
        for label, value in shared_conditions(findings.description)
        if label not in (_("Purpose"), _("Runs"))
    ]
    return [f for f in facts if f[0] not in of_record], [f for f in facts if f[0] in of_record]


def _terms() -> list[tuple[str, str]]:
    return [
        (
            _("Intensity"),
            _(
                "JMA's ten classes, from 0 to 7, of which 5 and 6 each have a Lower and an Upper. "
                "The instrumental intensity is the number that decides the class."
            ),
        ),
        ("Mw", _("The moment magnitude: the size of the earthquake itself.")),
        ("AVS30", _("The mean S-wave velocity of the top 30 m. The lower, the more it shakes.")),
        (
            _("Median, ±1σ"),
            _(
                "Real shaking scatters about the median, which the figures are for. About two "
                "cases in three lie within one standard deviation (σ) of it."
            ),
        ),
        (
            _("Evacuees"),
            _("Residents who leave a damaged home, whether for a shelter or for elsewhere."),
        ),
    ]


def _about(findings: Findings) -> Iterator[Block]:
    yield Heading(_("About the study"), starts_page=True)
    yield Heading(_("Purpose"), level=2)
    if purpose := findings.edition.purpose:
        yield Paragraph(purpose)
    text = _(
        "This study estimates what earthquakes would do in %(area)s, as a basis for planning "
        "against them."
    )
    yield Paragraph(text % {"area": findings.description.area_name})
    yield Heading(_("Conditions"), level=2)
    headings = [_("Item"), _("Value")]
    yield cells.table(_("Conditions of the study"), "ll", headings, _conditions(findings)[0])
    if gaps := items(gap for each in findings.earthquakes for gap in each.gaps()):
        yield Heading(_("What could not be estimated"), level=2)
        yield from gaps
    yield Heading(_("Terms"), level=2)
    yield cells.table(_("Terms in this report"), "ll", [_("Term"), _("Meaning")], _terms())


def _earthquake_row(earthquake: Earthquake) -> list[object]:
    run, kind, depth_km = earthquake.run, _("Imported intensity map"), None
    if run.is_maximum:
        kind = _("Not one earthquake")
    elif run.frozen.source:
        source = run.frozen_source()
        kind, depth_km = str(EVENT_TYPE_LABELS[source.event_type]), source.depth_km
    known = run.frozen.origin.get("probabilities", {}).get(run.source_code)
    return [
        earthquake.cell(),
        kind,
        cells.number(earthquake.described.mw, 1),
        cells.number(depth_km),
        probabilities.describe(known[0]) if known else None,
        run.method_label(),
    ]


def _earthquakes(findings: Findings) -> Iterator[Block]:
    yield Heading(_("The earthquakes and the ground"))
    yield Heading(_("The earthquakes"), level=2)
    headings = [_("Earthquake of the study"), _("Earthquake type"), "Mw", _("Source depth (km)")]
    headings += [_("Probability in 30 years"), _("Method of calculation")]
    note = _(
        "A low or unknown probability does not mean safety. Earthquakes also come from faults "
        "that nobody has found."
    )
    rows = map(_earthquake_row, findings.earthquakes)
    yield cells.table(_("The earthquakes assumed"), "llrrll", headings, rows, [note])
    if single := [each for each in findings.earthquakes if each.run.frozen.source]:
        caption = _("The sources, seen from above. A thick line is a fault's top edge")
        yield findings.atlas.of_sources(caption, [(e.mark, e.run.frozen_source()) for e in single])
    on_ground = [e.run for e in findings.earthquakes if not e.run.frozen.imported]
    if on_ground and picture.has_layer(on_ground[0], "avs30"):
        yield Heading(_("The ground"), level=2)
        caption = _("AVS30. Soft ground, in the warm colours, amplifies the shaking")
        yield findings.atlas.large(caption, on_ground[0], "avs30", 4.5)


def _record(findings: Findings) -> Iterator[Block]:
    yield Heading(_("Record for reproducing it"))
    yield Paragraph(
        _(
            "Every figure comes from these runs, which Yuremap keeps unchanged with all their "
            "inputs. Verifying a run computes it again and compares the results. Equal inputs "
            "give the same checksum."
        )
    )
    headings = [_("Item"), _("Value")]
    yield cells.table(_("This edition"), "ll", headings, _conditions(findings)[1])

    def row(earthquake: Earthquake) -> list[object]:
        seal = first_seal(earthquake.run.pk)
        both = f"{earthquake.run.input_checksum}\n{seal.checksum if seal else ''}".strip()
        return [earthquake.cell(), f"#{earthquake.run.pk}", cells.checksum(both)]

    headings = [_("Earthquake of the study"), _("Run")]
    headings.append(f"{_('Checksum of the inputs')}\n{_('Checksum of the results')}")
    yield cells.table(_("The runs"), "lll", headings, map(row, findings.earthquakes))
    yield from data_and_credits(findings.earthquakes)


def describe_study(edition: Edition) -> Document:
    """The report of a finished edition, in the reader's language."""
    findings = Findings(describe(edition))
    kind = _("Report, edition %(number)s") % {"number": edition.number}
    return Document(
        title=edition.study_name,
        subtitle=subtitle(kind, made_at=edition.created_at),
        author=Office.current().name,
        notice=findings.notice,
        footer=f"{_('Yuremap')}   {kind}   SHA-256 {input_checksum(findings.description)[:16]}",
        blocks=[
            *summary(findings),
            Contents(),
            *_about(findings),
            *_earthquakes(findings),
            *results.overall_chapter(findings),
            *results.each_earthquake_chapter(findings),
            *municipalities.worst_chapter(findings),
            *measures.measures_chapter(findings),
            *previous.comparison_chapter(findings),
            *method_chapter(findings.earthquakes),
            *accuracy_chapter(findings.earthquakes),
            *limits_chapter(findings.earthquakes),
            *municipalities.tables_chapter(findings),
            *_record(findings),
        ],
    )
