"""Set a report's tables as a workbook: a sheet for each, after a sheet that lists them."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from scenarios.exports.reports import layout
from scenarios.exports.reports.document import (
    CENTRE,
    LEFT,
    PART,
    SUBTOTAL,
    TOTAL,
    Cell,
    Document,
    Paragraph,
    Table,
    label_of,
    printable,
    runs_of_groups,
)

_LONGEST_SHEET_NAME = 31
_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\'\x00-\x1f\U00010000-\U0010ffff]")
_FIRST_ROW = 2  # beneath the caption and the notice
_NARROWEST, _WIDEST = 9, 60  # in digits

Formats = Callable[..., Any]


def _formats(workbook: Any) -> Formats:
    """A function from properties to a format, which makes each format once."""

    @cache
    def format_of(**properties: Any) -> Any:
        return workbook.add_format({"font_name": "Yu Gothic", "font_size": 10} | properties)

    return format_of


def _number_format(cell: Cell) -> str:
    """The format in which Excel shows a number as the report prints it."""
    whole, point, decimals = cell.text.partition(".")
    digits = ("#,##0" if "," in whole else "0") + point + "0" * len(decimals)
    return f"+{digits};-{digits};0" if whole.startswith("+") else digits


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Never `write`, which takes some text for a formula or a link."""
    is_like_markup = text.startswith("<r>")  # XlsxWriter would store that unescaped
    sheet.write_string(row, column, " " + text if is_like_markup else text, style)


def _write_headings(sheet: Any, table: Table, format_of: Formats) -> int:
    """Write them in one row or two, and return the row after them."""
    style = format_of(
        bold=True,
        bg_color=layout.HEADING_FILL,
        border=1,
        border_color=layout.RULE_COLOUR,
        text_wrap=True,
        align="center",
        valign="vcenter",
    )
    lower = _FIRST_ROW + any(column.group for column in table.columns)
    for group in runs_of_groups(table.columns):
        first = table.columns[group[0]]
        corners = (_FIRST_ROW, group[0], _FIRST_ROW if first.group else lower, group[-1])
        if corners[:2] != corners[2:]:
            sheet.merge_range(*corners, "", style)
        _write_text(sheet, _FIRST_ROW, group[0], first.group or first.heading, style)
        for index in group if first.group else ():
            _write_text(sheet, lower, index, table.columns[index].heading, style)
    sheet.set_row(lower, 50)
    sheet.repeat_rows(_FIRST_ROW, lower)
    return lower + 1


def _write_table(sheet: Any, table: Table, format_of: Formats) -> None:
    top = _write_headings(sheet, table, format_of)
    named_by = next(n for n, column in enumerate(table.columns) if column.is_printed)
    sheet.freeze_panes(top, named_by + 1)
    for number, row in enumerate(table.rows, top):
        for index, (cell, column) in enumerate(zip(row.cells, table.columns, strict=True)):
            style: dict[str, Any] = {
                "border": 1,
                "border_color": layout.RULE_COLOUR,
                "align": CENTRE if cell.fill else column.align,
                "valign": "vcenter",
                "text_wrap": column.align == LEFT,
                "bold": row.kind in (SUBTOTAL, TOTAL),
                "indent": int(row.kind == PART and index == named_by),
                "font_color": "#ffffff" if cell.is_dark else "#000000",
            }
            if fill := cell.fill or (layout.TOTAL_FILL if style["bold"] else ""):
                style["bg_color"] = fill
            if isinstance(cell.value, int | float):
                shown = format_of(**style, num_format=_number_format(cell))
                sheet.write_number(number, index, cell.value, shown)
            elif cell.value:
                _write_text(sheet, number, index, str(cell.value), format_of(**style))
            else:
                sheet.write_blank(number, index, None, format_of(**style))
    for index, column in enumerate(table.columns):
        texts = (str(row.cells[index].value or "") for row in table.rows)
        letters = max((layout.text_width_pt(text, 1) for text in texts), default=0)
        letters = max(letters, layout.text_width_pt(column.heading, 1) / 2.5)
        sheet.set_column(index, index, min(max(2 * letters + 3, _NARROWEST), _WIDEST))
    for number, note in enumerate(table.notes, top + len(table.rows) + 1):
        _write_text(sheet, number, 0, note, format_of())


def _start_sheet(workbook: Any, name: str, title: str, notice: str, format_of: Formats) -> Any:
    sheet = workbook.add_worksheet(_NOT_IN_SHEET_NAMES.sub(" ", name)[:_LONGEST_SHEET_NAME].strip())
    sheet.set_paper(9)  # A4
    sheet.fit_to_pages(1, 0)
    _write_text(sheet, 0, 0, title, format_of(bold=True, font_size=12))
    if notice:
        _write_text(sheet, 1, 0, notice, format_of(font_color=layout.STYLES["warning"].colour))
    return sheet


def write(document: Document, path: Path, progress: Callable[[float], None]) -> None:
    """Write the workbook."""
    import xlsxwriter

    tables = [(n, block) for n, block in document.numbered() if isinstance(block, Table)]
    notices = [b.text for b in document.blocks if isinstance(b, Paragraph) and b.style == "notice"]
    about = _(
        "The tables have the report's numbers, and its rounding. A blank cell is unknown, "
        "which is not zero."
    )
    with xlsxwriter.Workbook(path) as workbook:
        workbook.set_properties(
            {name: printable(getattr(document, name)) for name in ("title", "author")}
        )
        format_of = _formats(workbook)
        listing = _start_sheet(workbook, _("Contents"), document.title, document.notice, format_of)
        listing.set_column(0, 0, 110)
        opening = [document.subtitle, document.footer, *notices, about]
        for row, text in enumerate(opening, _FIRST_ROW):
            _write_text(listing, row, 0, text, format_of(text_wrap=True))
        for count, (number, table) in enumerate(tables, 1):
            title = printable(f"{label_of(table)} {number} {table.caption}")
            sheet = _start_sheet(workbook, title, title, document.notice, format_of)
            _write_table(sheet, table, format_of)
            link = format_of(font_color="#0b57a4", underline=1)
            row = _FIRST_ROW + len(opening) + count
            listing.write_url(row, 0, f"internal:'{sheet.name}'!A1", link, title)
            progress(count / len(tables))
