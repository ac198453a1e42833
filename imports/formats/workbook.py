"""Excel workbooks (.xlsx, .xls) as rows of text."""

import re
import zipfile
from collections.abc import Iterator
from typing import Any

from engine.messages import Message as _
from imports.formats import hidden_cells, limits
from imports.formats.files import InputFile, too_large
from imports.formats.reading import InputRefused, Place, Reading

_XLS_MAGIC, _ZIP_MAGIC = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
# Cells that hold a value; one that is only formatted closes itself.
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3}\d{1,7})"[^>]*? t="e"')


def is_workbook(file: InputFile) -> bool:
    """Call after `unpack`, which leaves no other kind of zip."""
    return file.head(4) in (_XLS_MAGIC, _ZIP_MAGIC)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _inspect(file: InputFile, reading: Reading) -> dict[str, list[int]]:
    """Check the size of an .xlsx, and return the hidden rows of each sheet.

    The parser lays a sheet out as a full rectangle, so one far cell could exhaust memory.
    """
    hidden = {}
    with zipfile.ZipFile(file.path) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
            reading.abort(file.place, too_large(limits.WORKBOOK_BYTES))
        sheet_names = hidden_cells.sheet_names(archive)
        for name in archive.namelist():
            if not name.startswith("xl/worksheets/"):
                continue
            xml = archive.read(name)
            hidden[sheet_names.get(name, "")] = hidden_cells.in_xlsx_sheet(xml)
            columns, last_row = set(), b"0"
            for cell in _FILLED_CELL.finditer(xml):
                columns.add(cell[1])
                last_row = cell[2]
            if max(map(_column_number, columns), default=0) * int(last_row) > limits.WORKBOOK_CELLS:
                reading.abort(
                    file.place,
                    _(
                        "A sheet spans more than %(limit)s cells. Delete any stray values far "
                        "from the table, or save the sheet as CSV.",
                        limit=f"{limits.WORKBOOK_CELLS:,}",
                    ),
                )
            if b' t="e"' in xml and (error := _ERROR_CELL.search(xml)):
                reading.warn(
                    file.place,
                    _(
                        "Cells that show an Excel error such as #N/A were read as blank. "
                        "The first is %(cell)s.",
                        cell=error[1].decode(),
                    ),
                )
    return hidden


def _warn_of_hidden_rows(
    place: Place, numbers: list[int], rows: list[list[Any]], reading: Reading
) -> None:
    with_values = [n for n in numbers if 0 < n <= len(rows) and any(v != "" for v in rows[n - 1])]
    if with_values:
        listed = ", ".join(map(str, with_values[:20])) + ("…" if len(with_values) > 20 else "")
        message = _(
            "Rows that are hidden or filtered out in Excel were read like the others: "
            "%(count)s (rows %(rows)s). Delete them if they should not count.",
            count=f"{len(with_values):,}",
            rows=listed,
        )
        reading.warn(place.at(with_values[0]), message)


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).replace("\0", "")


def read_sheets(
    file: InputFile, reading: Reading
) -> Iterator[tuple[str, int, Iterator[list[str]]]]:
    """The name, height and rows of each visible sheet."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        is_xlsx = file.head(4) == _ZIP_MAGIC
        hidden = _inspect(file, reading) if is_xlsx else {}
        with file.path.open("rb") as stream:
            workbook = CalamineWorkbook.from_filelike(stream)
        worksheets = [s for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if not is_xlsx:
            in_order = hidden_cells.in_xls(file.path.read_bytes())
            hidden = dict(zip((sheet.name for sheet in worksheets), in_order, strict=False))
        sheets = [
            (sheet.name, workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False))
            for sheet in worksheets
            if sheet.visible == SheetVisibleEnum.Visible
        ]
    except (InputRefused, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the Rust parser is not an Exception
        reading.abort(
            file.place,
            _("The workbook is damaged or has a password. Save it again without one."),
        )
    for sheet in worksheets:
        if sheet.visible != SheetVisibleEnum.Visible:
            message = _("This sheet is hidden, so it was not read.")
            reading.warn(Place(f"{file.name} [{sheet.name}]"), message)
    for name, rows in sheets:
        if rows:
            place = Place(f"{file.name} [{name}]")
            _warn_of_hidden_rows(place, hidden.get(name, []), rows, reading)
            yield name, len(rows), (list(map(_text, row)) for row in rows)
