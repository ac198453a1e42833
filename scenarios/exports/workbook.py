"""A run as an Excel workbook."""

from collections.abc import Callable
from pathlib import Path

from django.utils.translation import gettext as _

from core.excel import Rows, write_workbook
from core.language import in_my_language
from scenarios.comparison.page import station_table
from scenarios.damage.tables import damage_tables
from scenarios.exports.tables import cell_table, fault_table, municipality_table, with_notice
from scenarios.models import Run
from scenarios.runs.page import conditions, input_files
from scenarios.waves.tables import site_table, source_table, spectrum_table


def _about(run: Run) -> Rows:
    return [
        (_("Item"), _("Value")),
        (_("Run"), str(run)),
        *((_("Warnings"), in_my_language(warning["text"])) for warning in run.warnings),
        *conditions(run),
        *((in_my_language(step["citation"]), step["formula"]) for step in run.formulas),
        *((file["name"], f"SHA-256 {file['sha256']}") for file in input_files(run)),
    ]


def write(run: Run, path: Path, progress: Callable[[float], None]) -> None:
    sheets = {_("Conditions"): _about(run), _("Municipalities"): municipality_table(run)}
    if run.is_maximum:
        sheets[_("By fault")] = fault_table(run)
    if run.earthquake_id:
        sheets[_("Stations")] = station_table(run)
    if run.is_detailed:
        sheets[_("Source parameters")] = source_table(run)
        if run.snapshot["waves"]["sites"]:
            sheets |= {_("Sites"): site_table(run), _("Response spectra"): spectrum_table(run)}
    for table in damage_tables(run):
        notes = [[table.note, *[None] * (len(table.headings) - 1)]] * bool(table.note)
        sheets[table.title] = with_notice(run, table.headings, [*table.rows, *notes])
    write_workbook(path, sheets | {_("Mesh cells"): cell_table(run, progress)})
