"""J-SHIS's deep structure by cell, as depths (LYRD: D0, D1, …) or as elevations (LYRE: E0, E1, …).

Column k is the bottom of layer k, and so the top of layer k + 1. In V1 and V2, column 0 is also the
surface. From V3.2 the surface is S0, and the soil between it and layer 1 is not described; layer 1
is continued up through it, so that every other layer stays at its depth. Under the sea, the surface
is the sea floor.
"""

import re
from dataclasses import dataclass, replace
from itertools import chain
from operator import itemgetter

import numpy as np

from engine.arrays import Floats
from engine.mesh import MESH_BY_DIGITS
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import values
from imports.formats.cell_rows import MESH_CODE, CellRows
from imports.formats.sheets import Row
from imports.formats.structure.layers import DEPTH_M, MOST_LAYERS
from imports.formats.table import Layout, Record, Table

_HEADING = re.compile(r"[DES][0-9]{1,3}")
_VALUE_M = values.Count(-DEPTH_M.high, DEPTH_M.high)
_TOKYO_MARK = "N"
_ROUNDING_M = 1  # the surfaces are rounded one by one, so two that coincide may cross by this
OUT_OF_ORDER = _(
    "In this cell, a layer begins above the one before it. "
    "Give a layer that is absent the same depth as the next."
)


def _code(text: str) -> int:
    return values.mesh_code(values.tidy(text).upper().removesuffix(_TOKYO_MARK))


CODE = replace(MESH_CODE, parse=_code)
CODE_ALONE = Layout(CODE)


@dataclass(frozen=True)
class Columns:
    indexes: list[int]  # the surface's first, then downward
    are_elevations: bool
    has_own_surface: bool  # S0, from V3.2 on

    @property
    def layers(self) -> int:
        return len(self.indexes) - self.has_own_surface


def columns_of(head: list[Row]) -> Columns | None:
    """Return where the numbers are, or None if this is not J-SHIS's table."""
    if CODE_ALONE.fit(head) < 1:
        return None
    header = [values.tidy(cell).upper() for cell in head[CODE_ALONE.header_index(head)]]
    indexes = [index for index, cell in enumerate(header) if _HEADING.fullmatch(cell)]
    surface = [header.index("S0")] if "S0" in header and {"D0", "E0"} & set(header) else []
    indexes = [index for index in indexes if index not in surface]
    # If a number repeats, as in the specification's own example, they are taken as they come.
    if len({header[index][1:] for index in indexes}) == len(indexes):
        indexes.sort(key=lambda index: int(header[index][1:]))
    if not 1 < len(indexes) <= MOST_LAYERS + 1 or header[indexes[0]][1:] != "0":
        return None
    return Columns(surface + indexes, header[indexes[0]] == "E0", bool(surface))


def settle_datum(table: Table, columns: Columns | None) -> None:
    """Codes in the Tokyo datum end in N. From V3.2 they are in JGD."""
    at = table.index["mesh_code"]
    rows = table.sheet.head[table.header_rows :]
    codes = (values.tidy(row[at]).upper() for row in rows if len(row) > at)
    if next((code for code in codes if code[:1].isdigit()), "").endswith(_TOKYO_MARK):
        table.in_tokyo_datum = table.reading.needs_shift(table.place, declared_tokyo=True)
    elif columns and columns.has_own_surface:
        table.in_tokyo_datum = table.reading.needs_shift(table.place, declared_tokyo=False)


@dataclass
class DepthReader:
    table: Table
    columns: Columns
    cells: CellRows

    def read(self) -> None:
        for first, batch in self.table.batches():
            if not self._take_batch(first, batch):
                for number, row in enumerate(batch, first):
                    if record := self.table.parse(number, row):
                        self._take_row(record)

    def _tops_m(self, numbers_m: Floats) -> Floats | None:
        """From [cell, column] to [cell, layer]; None if some cell's layers are out of order."""
        below_m = (numbers_m - numbers_m[:, :1]) * (-1 if self.columns.are_elevations else 1)
        ordered_m = np.maximum.accumulate(below_m, axis=1)
        if (ordered_m - below_m).max() > _ROUNDING_M:
            return None
        tops_m = ordered_m[:, -self.columns.layers :].round(3)
        tops_m[:, 0] = 0
        return tops_m + 0.0  # which turns −0 into 0, so that both kinds of file have one digest

    def _take_batch(self, first: int, batch: list[Row]) -> bool:
        """Take thousands of rows at once, if all are regular. `_take_row` is the definition."""
        if set(map(len, batch)) != {len(self.table.header)}:
            return False
        at = self.table.index["mesh_code"]
        texts = [row[at].removesuffix(_TOKYO_MARK) for row in batch]
        mesh, joined = self.cells.mesh or MESH_BY_DIGITS.get(len(texts[0])), "".join(texts)
        if not (mesh and set(map(len, texts)) == {mesh.digits}):
            return False
        if not (joined.isascii() and joined.isdigit()):
            return False
        codes, pick = np.array(texts, np.int64), itemgetter(*self.columns.indexes)
        try:
            numbers_m = np.fromiter(map(float, chain.from_iterable(map(pick, batch))), float)
        except ValueError:
            return False
        if not (mesh.valid(codes).all() and np.abs(numbers_m).max() <= DEPTH_M.high):
            return False
        if (tops_m := self._tops_m(numbers_m.reshape(len(batch), -1))) is None:
            return False
        self.cells.add_many(self.table, mesh, first, codes, list(tops_m.T))
        return True

    def _take_row(self, record: Record) -> None:
        table, numbers_m = self.table, []
        for index in self.columns.indexes:
            text = record.cells[index] if index < len(record.cells) else ""
            try:
                numbers_m.append(_VALUE_M(text))
            except Refusal as refusal:
                place = table.place.at(record.number, table.header[index], text)
                table.reading.refuse(place, refusal.message)
                return
        if not (record.require("mesh_code") and record.sound):
            return
        if (tops_m := self._tops_m(np.array([numbers_m]))) is None:
            record.refuse("mesh_code", OUT_OF_ORDER)
        else:
            self.cells.add(record, tops_m[0].tolist())
