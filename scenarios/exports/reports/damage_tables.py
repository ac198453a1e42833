"""The tables that a run's consequences declare, as tables of a report."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from core.rounding import Estimate, rule_note
from scenarios.consequences.base import DamageTable
from scenarios.consequences.tables import COEFFICIENT_TABLE
from scenarios.exports.reports import cells
from scenarios.exports.reports.document import LEFT, RIGHT, Cell, Column, Row, Table
from scenarios.pages.places import Place

_MOST_OF_A_LIST = 40
_NARROW_COLUMNS = 3  # tables with no more figures than this share one


def is_by_municipality(table: DamageTable) -> bool:
    """Whether its rows start with a place's code and name, and end with the whole area."""
    return table.text_columns == 2 and bool(table.rows) and table.rows[-1][0] == ""


def _rounding_notes(table: DamageTable) -> list[str]:
    is_rounded = any(isinstance(value, Estimate) for row in table.rows for value in row)
    return [rule_note()] if is_rounded else []


def _figures(table: DamageTable, row: Sequence[Any]) -> Iterator[Cell]:
    """A place's figures. Those of a quantity all have its number of decimals."""
    for index, value in enumerate(row[2:]):
        is_plain = index < len(table.quantities) and not isinstance(value, Estimate)
        yield cells.number(value, table.quantities[index].digits) if is_plain else cells.cell(value)


def _headings(table: DamageTable) -> list[str]:
    units = [quantity.unit for quantity in table.quantities]
    units += [""] * (len(table.headings) - len(units))
    return list(map(cells.counted_in, table.headings[2:], units))


def _of_places(title: str, tables: Sequence[DamageTable], places: Mapping[str, Place]) -> Table:
    """Tables with the same rows as one. A municipality with no figure at all is not printed."""
    columns = cells.place_columns()
    for table in tables:
        group = table.title if len(tables) > 1 else ""
        columns += (Column(heading, group=group) for heading in _headings(table))
    rows = [
        cells.place_row(
            places[own[0][0]],
            (cell for table, row in zip(tables, own, strict=True) for cell in _figures(table, row)),
            is_printed=not all(map(DamageTable.lacks_data, tables, own)),
        )
        for own in zip(*(table.rows for table in tables), strict=True)
    ]
    notes = [note for table in tables for note in (table.note, *_rounding_notes(table)) if note]
    if count := sum(not row.is_printed for row in rows):
        text = _("Municipalities that have no data, and are not listed: %(count)s.")
        notes.append(text % {"count": count})
    caption = _("%(name)s, by municipality") % {"name": title}
    return Table(caption, columns, rows, list(dict.fromkeys(notes)))


def _column(values: Sequence[Any]) -> list[Cell]:
    """A column's cells. Numbers get the same decimals, unless some of them have many."""
    decimals = [len(repr(value).partition(".")[2]) for value in values if type(value) is float]
    digits = max(decimals, default=0)
    return [
        cells.number(value, digits) if type(value) is float and digits <= 2 else cells.cell(value)
        for value in values
    ]


def report_table(table: DamageTable, places: Mapping[str, Place]) -> Table:
    """One table. Of a long list, only the first rows and columns are printed."""
    if is_by_municipality(table):
        return _of_places(table.title, [table], places)
    printed = len(table.printed_widths or table.headings)
    columns = [
        Column(heading, LEFT if index < table.text_columns else RIGHT, is_printed=index < printed)
        for index, heading in enumerate(table.headings)
    ]
    rows = [Row(own) for own in zip(*map(_column, zip(*table.rows, strict=True)), strict=True)]
    notes = [note for note in (table.note, *_rounding_notes(table)) if note]
    if is_long_list(table):
        rows[_MOST_OF_A_LIST:] = [replace(row, is_printed=False) for row in rows[_MOST_OF_A_LIST:]]
        text = _("The first %(count)s of %(all)s are shown. The workbook has them all.")
        notes.append(text % {"count": _MOST_OF_A_LIST, "all": f"{len(rows):,}"})
    return Table(table.title, columns, rows, notes, is_printed=not table.download_only)


def is_long_list(table: DamageTable) -> bool:
    is_of_coefficients = table.name == COEFFICIENT_TABLE  # a reader needs every one
    return (
        bool(table.printed_widths) and len(table.rows) > _MOST_OF_A_LIST and not is_of_coefficients
    )


def tables_by_municipality(
    tables: Sequence[DamageTable], places: Mapping[str, Place]
) -> Iterator[Table]:
    """Each of those that is by municipality, with the narrow ones together to save pages."""
    of_places = [table for table in tables if is_by_municipality(table)]
    narrow = [t for t in of_places if t.quantities and len(t.headings) - 2 <= _NARROW_COLUMNS]
    if len(narrow) < 2 or len({len(table.rows) for table in narrow}) > 1:
        narrow = []
    for table in of_places:
        if table not in narrow:
            yield report_table(table, places)
    if narrow:
        yield _of_places(_("Other damage"), narrow, places)
