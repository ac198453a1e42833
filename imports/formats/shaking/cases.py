"""Gather the columns of every table into one map for each case."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from engine.arrays import Floats, Ints
from engine.cells import Cells
from engine.mesh import Mesh
from engine.messages import Message as _
from engine.regrid import shift_tokyo_cells
from imports.formats.cell_rows import CellRows
from imports.formats.files import InputFile
from imports.formats.reading import Place, Reading
from imports.formats.shaking import layers, publishers
from imports.formats.shaking.header import LAYOUT, NOT_SHAKING, Heading
from imports.formats.shaking.measures import INTENSITY, PGV
from imports.formats.shaking.table import ONLY_CLASSES, ShakingTable
from imports.formats.sheets import SKIPPED, Sheet, recognised_sheets

# Intensity varies smoothly, so a map that is nowhere else below this has no true 0.
_LEAST_BESIDE_TRUE_ZERO = 2.0
_TOO_MANY_TO_BE_WHOLE_BY_CHANCE = 10


@dataclass(frozen=True)
class ShakingCase:
    """One map. Its cells are in JGD, with NaN where a value is unknown."""

    name: str  # what tells it from the other cases read with it; "" if there are none
    measures: tuple[str, ...]  # the rows of `cells.values`: "intensity", "pgv" (cm/s), or both
    cells: Cells
    credit: str = ""


@dataclass(frozen=True)
class _Part:
    """One measure of one case, from all the tables that have the same columns."""

    column: Heading
    place: Place
    mesh: Mesh
    keys: Ints
    values: Floats
    is_jshis: bool


def _sheets(files: list[InputFile], reading: Reading) -> Iterator[Sheet]:
    gis, tables = [], []
    for file in files:
        if publishers.is_companion(file):
            reading.warn(file.place, SKIPPED)
        elif layers.is_gis(file):
            gis.append(file)
        else:
            tables.append(file)
    found = False
    for sheet in layers.layer_sheets(gis, reading):
        found = True
        yield sheet
    if found and all(file.from_archive and not _is_table(file) for file in tables):
        for file in tables:  # a read-me or the terms of use
            reading.warn(file.place, SKIPPED)
    elif tables:
        yield from recognised_sheets(tables, reading, LAYOUT.fit, LAYOUT.explain)


def _is_table(file: InputFile) -> bool:
    return file.suffix.startswith((".csv", ".tsv", ".xls"))


def _read_tables(
    files: list[InputFile], reading: Reading
) -> list[tuple[str, list[ShakingTable], CellRows]]:
    """Tables with the same columns and the same case in their names, and their rows together."""
    groups: dict[object, tuple[str, list[ShakingTable], CellRows]] = {}
    for sheet in _sheets(files, reading):
        table = ShakingTable(sheet, reading)
        named = publishers.case_in_name(sheet.place.file)
        columns = tuple((each.meaning.case, each.meaning.measure) for each in table.columns)
        _named, tables, rows = groups.setdefault((named, columns), (named, [], CellRows(reading)))
        tables.append(table)
        table.read_into(rows)
    reading.finish()
    if not groups:
        reading.abort(files[0].place, NOT_SHAKING)
    return list(groups.values())


def _parts(tables: list[ShakingTable], rows: CellRows) -> Iterator[_Part]:
    table, is_jshis = tables[0], all(table.is_jshis for table in tables)
    cells = rows.finish(table.place)
    keys, numbers = cells.keys, cells.values
    if cells.in_tokyo_datum:
        keys, index = shift_tokyo_cells(cells.mesh, keys)
        numbers = numbers[:, index]
    for column, values in zip(table.columns, numbers, strict=True):
        place = table.place.at(column=column.text)
        yield _Part(column, place, cells.mesh, keys, values, is_jshis)


def _joined(parts: list[_Part], keys: Ints, reading: Reading) -> Floats:
    """One measure on `keys`. Parts that overlap must agree."""
    joined = np.full(len(keys), np.nan, np.float32)
    for part in parts:
        known = ~np.isnan(part.values)
        at, values = np.searchsorted(keys, part.keys[known]), part.values[known]
        if (clashes := at[~np.isnan(joined[at]) & (joined[at] != values)]).size:
            code = part.mesh.codes(keys[clashes[:1]])[0]
            reading.abort(
                part.place.at(column=part.column.text, value=code),
                _("Another file gives this cell a different value. Import the two apart."),
            )
        joined[at] = values
    return joined


def _check_intensity(intensity: Floats, part: _Part, reading: Reading) -> None:
    """Make unknown the zeros that fill the sea, and notice classes written as numbers."""
    zero = intensity == 0
    others = intensity[~zero & ~np.isnan(intensity)]
    if zero.any() and (others >= _LEAST_BESIDE_TRUE_ZERO).all():
        intensity[zero] = np.nan
        message = _(
            "An intensity of exactly 0 was taken to mean no value. Cells left unknown: %(count)s.",
            count=f"{zero.sum():,}",
        )
        reading.warn(part.place, message)
    if not others.size or (others % 1).any():
        return
    if "震度" in part.column.text and "計測震度" not in part.column.text:
        reading.refuse(part.place, ONLY_CLASSES)
    elif others.size >= _TOO_MANY_TO_BE_WHOLE_BY_CHANCE:
        reading.warn(
            part.place,
            _("Every intensity is a whole number. Check that these are not intensity classes."),
        )


def _case(name: str, parts: list[_Part], reading: Reading) -> ShakingCase | None:
    """None if the case has no value at all."""
    first = parts[0]
    for part in parts:
        if part.mesh is not first.mesh:
            reading.abort(
                part.place, _("The files have different cell sizes. Import one size at a time.")
            )
    keys = reduce(np.union1d, {id(part.keys): part.keys for part in parts}.values())
    rows = {}
    for measure in (INTENSITY, PGV):
        if own := [part for part in parts if part.column.meaning.measure == measure]:
            row = _joined(own, keys, reading)
            if measure == INTENSITY:
                _check_intensity(row, own[0], reading)
            if np.isnan(row).all():
                reading.warn(own[0].place, _("This column has no values, so it was left out."))
            else:
                rows[measure] = row
    if not rows:
        return None
    credit = publishers.JSHIS_CREDIT if all(part.is_jshis for part in parts) else ""
    return ShakingCase(
        name, tuple(rows), Cells(first.mesh, keys, np.array([*rows.values()])), credit
    )


def _names(cases: dict[tuple[str, str], list[_Part]]) -> list[str]:
    """For each case, what tells it apart: its file's name, its column's heading, or both."""
    files_differ = len({in_file for in_file, _in_column in cases}) > 1
    columns_differ = len({in_column for _in_file, in_column in cases}) > 1
    names = []
    for (in_file, in_column), parts in cases.items():
        one_measure = len({part.column.meaning.measure for part in parts}) == 1
        heading = parts[0].column.text if one_measure or not in_column else in_column
        words = [in_file if files_differ else "", heading if columns_differ else ""]
        names.append(" ".join(filter(None, words)))
    return publishers.without_shared_series(names)


def read_shaking(files: list[InputFile], reading: Reading) -> list[ShakingCase]:
    """The maps in these files, in the order met. Files of the same case are parts of one map."""
    parts: dict[tuple[str, str], list[_Part]] = {}
    for in_file, tables, rows in _read_tables(files, reading):
        for part in _parts(tables, rows):
            parts.setdefault((in_file, part.column.meaning.case), []).append(part)
    named = zip(_names(parts), parts.values(), strict=True)
    cases = [case for name, own in named if (case := _case(name, own, reading))]
    reading.finish()
    if not cases:
        reading.abort(files[0].place, _("No cell has an intensity or a PGV."))
    return cases
