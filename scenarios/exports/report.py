"""A run as a report."""

from collections.abc import Callable
from pathlib import Path

from scenarios.models import Run

WORD_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"


def write_pdf(run: Run, path: Path, progress: Callable[[float], None]) -> None:
    from scenarios.exports.reports import pdf  # every start would otherwise load the reports
    from scenarios.exports.reports.run import describe_run

    pdf.write(describe_run(run), path, progress)


def write_word(run: Run, path: Path, progress: Callable[[float], None]) -> None:
    from scenarios.exports.reports import word
    from scenarios.exports.reports.run import describe_run

    word.write(describe_run(run), path, progress)
