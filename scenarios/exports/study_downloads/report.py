"""A study's report: as a PDF, as a Word file, and its tables as a workbook."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

from django.utils.translation import gettext_lazy as _

from core.excel import WORKBOOK_TYPE
from scenarios.exports.report import WORD_TYPE
from scenarios.exports.study_formats import StudyFormat
from scenarios.models.study import Edition


def _write(writer: str, edition: Edition, path: Path, progress: Callable[[float], None]) -> None:
    """Write with a module of `reports`. They are slow to load, so they wait until now."""
    from scenarios.exports.reports.study.outline import describe_study

    import_module(f"scenarios.exports.reports.{writer}").write(
        describe_study(edition), path, progress
    )


FORMATS = [
    StudyFormat(
        name=suffix,
        label=label,
        suffix=suffix,
        content_type=content_type,
        write=partial(_write, writer),
        order=order,
    )
    for order, suffix, writer, label, content_type in (
        (10, "pdf", "pdf", _("Report (PDF)"), "application/pdf"),
        (20, "docx", "word", _("Report (Word)"), WORD_TYPE),
        (30, "xlsx", "sheets", _("The report's tables (Excel)"), WORKBOOK_TYPE),
    )
]
