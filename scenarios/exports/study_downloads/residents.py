"""The maps for residents, from the worst of an edition's earthquakes."""

from collections.abc import Callable
from pathlib import Path

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from scenarios.exports.residents.publication import Earthquake, Publication
from scenarios.exports.residents.sheet import write_sheets
from scenarios.exports.residents.web import write_web_folder
from scenarios.exports.study_formats import StudyFormat
from scenarios.models.study import Edition
from scenarios.studies.description import describe


def _publication(edition: Edition) -> Publication:
    earthquakes = [Earthquake(each.name, each.run) for each in describe(edition).earthquakes]
    return Publication(earthquakes, study_title=format_lazy("{}", edition))


def _write_sheets(
    edition: Edition, path: Path, progress: Callable[[float], None], code: str = ""
) -> None:
    write_sheets(_publication(edition), path, progress, code)


def _write_web_folder(edition: Edition, path: Path, progress: Callable[[float], None]) -> None:
    write_web_folder(_publication(edition), path, progress)


FORMATS = [
    StudyFormat(
        name="sheet",
        label=_("Residents' map (A3)"),
        suffix="pdf",
        suffix_for_all="zip",
        content_type="application/pdf",
        write=_write_sheets,
        order=40,
        by_municipality=True,
    ),
    StudyFormat(
        name="web",
        label=_("Residents' web map (zip)"),
        suffix="zip",
        content_type="application/zip",
        write=_write_web_folder,
        order=50,
    ),
]
