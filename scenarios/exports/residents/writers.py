"""The residents' maps of one run, as formats of export."""

from collections.abc import Callable
from pathlib import Path

from scenarios.exports.residents.publication import Publication
from scenarios.exports.residents.sheet import write_sheets
from scenarios.exports.residents.web import write_web_folder
from scenarios.models import Run


def write_run_sheets(
    run: Run, path: Path, progress: Callable[[float], None], code: str = ""
) -> None:
    """Write one place's sheet as a PDF; or with no code, every place's in a zip."""
    write_sheets(Publication.of_runs([run]), path, progress, code)


def write_run_web_folder(run: Run, path: Path, progress: Callable[[float], None]) -> None:
    write_web_folder(Publication.of_runs([run]), path, progress)
