"""The chapters that end every report: its limits, and whose data it drew on."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from core.language import in_my_language
from scenarios.consequences import registry
from scenarios.consequences.collapse import OVERSTATED
from scenarios.exports.reports import cells
from scenarios.exports.reports.document import Block, Heading, items
from scenarios.exports.reports.subject import Subject, marks_of
from scenarios.models import Run
from scenarios.pages.conditions import input_files
from scenarios.runs.data_warnings import SAMPLE_CODES
from scenarios.shaking.registry import kind_of


def _limits(subject: Subject) -> Iterator[object]:
    yield from kind_of(subject.run).limits
    for consequence in registry.of_finished(subject.run, subject.quantities):
        # The chapter on accuracy has just said that one.
        is_told = "deaths" in subject.quantities
        yield from (text for text in consequence.limits if not (is_told and text is OVERSTATED))
    yield from subject.gaps()
    yield subject.coverage()


def _warnings(subject: Subject) -> list[str]:
    own = (each for each in subject.run.warnings if each["code"] not in SAMPLE_CODES)
    return [in_my_language(warning["text"]) for warning in own]


def _each_once(subjects: Sequence[Subject], texts: Sequence[Sequence[object]]) -> list[str]:
    """What is said of each earthquake. Whatever is not said of all has the marks of its own."""
    concerned: dict[str, list[Subject]] = {}
    for subject, own in zip(subjects, texts, strict=True):
        for text in dict.fromkeys(filter(None, map(str, own))):
            concerned.setdefault(text, []).append(subject)
    of_all_first = sorted(concerned.items(), key=lambda entry: len(entry[1]) < len(subjects))
    return [f"{marks_of(some, subjects)} {text}".strip() for text, some in of_all_first]


def limits_chapter(subjects: Sequence[Subject]) -> Iterator[Block]:
    yield Heading(_("Limits of this estimate"))
    yield from items(_each_once(subjects, [list(_limits(each)) for each in subjects]))
    if warnings := _each_once(subjects, list(map(_warnings, subjects))):
        yield Heading(_("Warnings"), level=2)
        yield from items(warnings)


def _credits(run: Run) -> Iterator[str]:
    if imported := run.frozen.imported:
        yield f"{_('Imported intensity map')}: {imported['credit'] or run.source_name}"
    if run.ground_name:
        yield f"{_('Ground model')}: {run.provenance['ground']['credit'] or run.ground_name}"
    if any("N03" in file["name"].upper() for file in run.provenance["boundaries"]["files"]):
        yield _("Boundaries: processed from National Land Numerical Information (MLIT)")
    yield _("Rough coastline: JMA")
    for name in ("buildings", "population"):
        yield run.provenance.get(name, {}).get("credit", "")


def data_and_credits(subjects: Sequence[Subject]) -> Iterator[Block]:
    """A section with the credits, and the files that the runs drew on."""
    yield Heading(_("Data and credits"), level=2)
    yield from items(credit for each in subjects for credit in _credits(each.run))
    files = {(file["name"], file["sha256"]) for each in subjects for file in input_files(each.run)}
    if files:
        rows = ([name, cells.checksum(sha256)] for name, sha256 in sorted(files))
        headings = [_("File"), _("Checksum (SHA-256)")]
        yield cells.table(_("Files that the figures come from"), "ll", headings, rows)
