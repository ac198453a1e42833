"""A run as an Excel workbook."""

from collections.abc import Callable
from pathlib import Path

from django.utils.translation import gettext as _

from core.excel import Rows, write_workbook
from core.language import in_my_language
from scenarios.consequences.tables import damage_tables
from scenarios.exports.cells import cell_table
from scenarios.models import Run
from scenarios.models.scenario import DETAILED_METHOD, EARTHQUAKE, MAXIMUM
from scenarios.pages.comparison import station_table
from scenarios.pages.conditions import conditions, input_files
from scenarios.pages.tables import fault_table, municipality_table, with_notice
from scenarios.pages.wave_tables import site_table, source_table, spectrum_table
from scenarios.waves.frozen import waves_of

_LONGEST_SHEET_NAME = 31


def _about(run: Run) -> Rows:
    return [
        (_("Item"), _("Value")),
        (_("Run"), str(run)),
        *((_("Warnings"), in_my_language(warning["text"])) for warning in run.warnings),
        *conditions(run),
        *((in_my_language(step["citation"]), step["formula"]) for step in run.formulas),
        *((file["name"], f"SHA-256 {file['sha256']}") for file in input_files(run)),
    ]


def _sheets_of_waves(run: Run) -> dict[str, Rows]:
    sheets: dict[str, Rows] = {_("Source parameters"): source_table(run)}
    if waves_of(run.frozen)["sites"]:
        sheets |= {_("Sites"): site_table(run), _("Response spectra"): spectrum_table(run)}
    return sheets


# The sheets that only one kind of shaking has.
_OWN_SHEETS: dict[str, Callable[[Run], dict[str, Rows]]] = {
    MAXIMUM: lambda run: {_("By fault"): fault_table(run)},
    EARTHQUAKE: lambda run: {_("Stations"): station_table(run)},
    DETAILED_METHOD: _sheets_of_waves,
}


def write(run: Run, path: Path, progress: Callable[[float], None]) -> None:
    sheets = {_("Conditions"): _about(run), _("Municipalities"): municipality_table(run)}
    if own_sheets := _OWN_SHEETS.get(run.kind):
        sheets |= own_sheets(run)
    for table in damage_tables(run):
        rows = list(table.rows)
        for text in filter(None, (table.note, *table.limits)):
            rows.append([str(text), *[None] * (len(table.headings) - 1)])
        sheets[table.title[:_LONGEST_SHEET_NAME]] = with_notice(run, table.headings, rows)
    write_workbook(path, sheets | {_("Mesh cells"): cell_table(run, progress)})
