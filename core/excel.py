"""CSV and workbooks that Japanese Excel opens correctly, and in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from math import isfinite
from pathlib import Path
from typing import IO, Any
from unicodedata import east_asian_width

from django.http import StreamingHttpResponse

from core.pages import attachment

Rows = Iterable[Sequence[object]]

SHEET_ROWS = 1_048_576
WORKBOOK_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]?\d+)?", re.ASCII)


def _disarmed(value: object) -> object:
    """Excel would run a cell that starts like a formula; an apostrophe stops that."""
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value


def excel_csv(rows: Rows) -> Iterator[bytes]:
    """The file in pieces."""
    mark = "\ufeff"  # without it, Excel would read the file as CP932
    rows = iter(rows)
    while batch := list(islice(rows, 5_000)):
        piece = io.StringIO()
        csv.writer(piece).writerows(map(_disarmed, row) for row in batch)
        yield (mark + piece.getvalue()).encode()
        mark = ""


def csv_response(rows: Rows, file_name: str) -> StreamingHttpResponse:
    content_type = "text/csv; charset=utf-8"
    return StreamingHttpResponse(
        excel_csv(rows), content_type=content_type, headers=attachment(file_name)
    )


def _width(value: object) -> int:
    return sum(2 if east_asian_width(letter) in "WFA" else 1 for letter in str(value or ""))


def _write_sheet(
    workbook: Any, name: str, rows: Iterator[Sequence[object]], headings: Sequence[object]
) -> None:
    sheet = workbook.add_worksheet(name)
    bold = workbook.add_format(
        {"bold": True, "bg_color": "#dde6f0", "text_wrap": True, "valign": "top"}
    )
    sheet.freeze_panes(1, 0)
    widths = [min(_width(heading), 20) for heading in headings]
    for column, heading in enumerate(headings):
        sheet.write_string(0, column, str(heading), bold)
    for number, row in enumerate(rows, 1):
        # Never `write`, which takes some text for a formula or a link.
        for column, value in enumerate(row):
            if isinstance(value, int | float) and isfinite(value):
                sheet.write_number(number, column, value)
            elif value is not None:
                sheet.write_string(number, column, str(value))
        if number < 100:
            widths = [
                max(width, min(_width(value), 90)) for width, value in zip(widths, row, strict=True)
            ]
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width + 2)


def write_workbook(target: Path | IO[bytes], sheets: Mapping[str, Rows]) -> None:
    """Each table starts with its headings. One too long for a sheet goes on in further sheets."""
    import xlsxwriter

    with xlsxwriter.Workbook(target, {"constant_memory": True}) as workbook:
        for name, table in sheets.items():
            rows = iter(table)
            headings, first, part = next(rows), next(rows, None), 1
            while first is not None or part == 1:
                own = chain([] if first is None else [first], islice(rows, SHEET_ROWS - 2))
                _write_sheet(workbook, name if part == 1 else f"{name} {part}", own, headings)
                first, part = next(rows, None), part + 1
