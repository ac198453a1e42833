"""How each table was read: the columns used, their units, the columns ignored, the first rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from math import isfinite

from engine.messages import Message, Refusal
from engine.messages import Message as _
from imports.formats import header as headers
from imports.formats import times, values
from imports.formats.binding import Bound
from imports.formats.header import Header, Row
from imports.formats.layout import Column, Layout, MissingColumns, choices_in
from imports.formats.reading import Finding
from imports.formats.statements import Angle
from imports.formats.table import Table

_FIRST_ROWS = 5
_LONGEST_CELL = 60
_BY_THE_FORMAT = _("as its publisher defines it")
_ONLY_QUALIFIES = _("states the datum, unit or time zone")


@dataclass(frozen=True)
class ColumnUse:
    """One column of a layout. Its heading is empty if the sheet doesn't have it."""

    name: str
    japanese: str
    required: bool
    heading: str
    unit: Message | str = ""


@dataclass
class TableUse:
    """One sheet, or several with the same columns."""

    files: list[str]
    headings: list[str]  # all that the sheet has, for the user to choose from
    columns: list[ColumnUse]
    others_used: list[tuple[str, Message | str]]  # headings, with what was taken from each
    ignored: list[str]
    first_headings: list[str]
    first_rows: list[list[str]]
    was_read: bool  # not if the sheet was refused for its columns


def _unit(table: Table, bound: Bound) -> Message | str:
    column, meaning = bound.column, bound.meaning
    datums = {False: _("JGD"), True: _("Tokyo datum, converted to JGD")}
    shifts = set(table.shifted.values())
    if "in_tokyo_datum" in vars(table):  # a reader may have settled it
        shifts.add(table.in_tokyo_datum)
    datum = datums[min(shifts)] if len(shifts) == 1 else _("datum by row") if shifts else ""
    if column.name in table.units:
        return table.units[column.name]
    if column.name == "mesh_code":
        return datum
    if column.parse is values.degrees:
        form = "° ′ ″" if bound.parts else (meaning.angle or Angle.DEGREES).value
        return _("%(unit)s; %(datum)s", unit=form, datum=datum) if datum else form
    if column.parse is times.moment:
        return _(
            "%(zone)s, unless a value names its zone", zone="UTC" if meaning.zone is UTC else "JST"
        )
    if column.counts:
        return meaning.unit or "×1"
    unit = column.parse.unit if isinstance(column.parse, values.Number) else ""
    return unit if meaning.scale == 1 else f"{meaning.unit} → {unit}"


def _shown(value: object) -> str:
    if isinstance(value, float):
        return "" if not isfinite(value) else f"{round(value, 7):.12g}"
    if isinstance(value, datetime):
        return f"{value.astimezone(times.JST):%Y-%m-%d %H:%M:%S} JST"
    return "" if value is None else str(value)[:_LONGEST_CELL]


def _as_read(bound: Bound, row: Row) -> str:
    try:
        return _shown(bound.parse(bound.text_in(row)))
    except Refusal:
        return "?"


def _column_use(column: Column, heading: str, unit: Message | str = "") -> ColumnUse:
    return ColumnUse(
        column.name,
        column.japanese or (*column.aliases, column.name)[0],
        column.required,
        heading,
        unit,
    )


def _unread(file: str, layout: Layout, head: Sequence[Row]) -> TableUse:
    """A sheet whose columns are missing or unclear, with its first rows as they stand."""
    header = layout.find_header(head)
    texts, found = _texts(header), layout.candidates(header, choices_in(head))
    sure = {name: texts[indexes[0]] for name, indexes in found.items() if len(indexes) == 1}
    rows = [row for row in head[header.bottom + 1 :] if headers.filled(row)][:_FIRST_ROWS]
    return TableUse(
        [file],
        list(filter(None, texts)),
        [_column_use(column, sure.get(column.name, "")) for column in layout.columns],
        [],
        [],
        texts,
        [[cell[:_LONGEST_CELL] for cell in row[: len(texts)]] for row in rows],
        was_read=False,
    )


def _texts(header: Header) -> list[str]:
    return [heading.text[:200] for heading in header.headings]


def _read(table: Table) -> TableUse:
    texts, neighbours = _texts(table.binding.header), table.binding.neighbours
    used = {name: table.bound[name] for name in table.parsers}
    others: dict[int, Message | str] = {}
    if len(table.layout.columns) == 1:  # a publisher's format, whose reader takes the rest itself
        others = {
            i: _BY_THE_FORMAT
            for i, text in enumerate(texts)
            if text and i not in table.index.values()
        }
    for index in (neighbours.datum, *neighbours.constants):
        if index is not None:
            others[index] = _ONLY_QUALIFIES
    for bound in used.values():
        if bound.column not in table.layout.columns:
            others[bound.index] = _unit(table, bound)
        part = _("part of %(heading)s", heading=bound.heading.text)
        others |= dict.fromkeys(bound.parts.indexes[1:] if bound.parts else (), part)
    taken = others.keys() | {bound.index for bound in used.values()}
    return TableUse(
        [table.place.file],
        list(filter(None, texts)),
        [
            _column_use(column, texts[own.index], _unit(table, own))
            if (own := used.get(column.name))
            else _column_use(column, "")
            for column in table.layout.columns
        ],
        [(table.binding.heading_text(index), use) for index, use in sorted(others.items())],
        [text for index, text in enumerate(texts) if text and index not in taken],
        [table.heading(name) for name in used],
        [
            [_as_read(bound, row) for bound in used.values()]
            for row in table.binding.first_rows[:_FIRST_ROWS]
        ],
        was_read=True,
    )


def describe(tables: Iterable[Table], problems: Iterable[Finding] = ()) -> list[TableUse]:
    """How each table was read, or how far. Tables with the same columns are told once."""
    uses = [
        _unread(problem.place.file, message.layout, message.head)
        for problem in problems
        if isinstance(message := problem.message, MissingColumns) and message.head
    ]
    uses += [
        _read(table) if table.bound else _unread(table.place.file, table.layout, table.sheet.head)
        for table in tables
    ]
    alike: dict[str, TableUse] = {}
    for use in uses:
        first = alike.setdefault(repr((use.headings, use.columns, use.was_read)), use)
        if first is not use:
            first.files += use.files
    return list(alike.values())
