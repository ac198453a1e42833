"""AVS30 by mesh cell: J-SHIS surface ground (V3, V4), or a plain `mesh_code,avs30` table."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, Self

import numpy as np

from engine.arrays import Floats, Ints
from engine.cells import Cells
from engine.mesh import MESH_BY_DIGITS, Mesh
from engine.messages import Message as _
from engine.messages import Refusal
from engine.regrid import shift_tokyo_cells
from imports.formats import values
from imports.formats.cell_rows import MESH_CODE, CellRows
from imports.formats.files import InputFile
from imports.formats.reading import Reading
from imports.formats.sheets import Row, recognised_sheets
from imports.formats.table import NO_ROWS, Column, Layout, Table

NO_LANDFORM = -1


class _Avs30(values.Number):
    """Zero, J-SHIS's mark for water, is no value."""

    def __call__(self, text: str, scale: float = 1.0) -> float:
        return np.nan if self._readings(values.tidy(text)) == [0] else super().__call__(text, scale)


def _landform(text: str) -> int:
    number = values.Number(0, 99)(text)
    if not number.is_integer():
        raise Refusal(_("This must be a whole number."))
    return int(number)


LAYOUT = Layout(
    MESH_CODE,
    Column(
        "avs30",
        ("平均S波速度", "30m平均S波速度", "表層30m平均S波速度", "avs", "vs30", "avs30_m_s"),
        _Avs30(values.AVS30_M_S.low, values.AVS30_M_S.high, "m/s"),
        required=True,
    ),
    Column("jcode", ("微地形区分コード", "微地形分類コード"), _landform),
)


@dataclass(frozen=True)
class GroundCells:
    mesh: Mesh
    keys: Ints  # sorted, each once
    avs30_m_s: Floats  # NaN for water or a blank
    landform: Ints  # J-SHIS's JCODE, or NO_LANDFORM
    edition: str  # "J-SHIS V3" or "J-SHIS V4" if all the cells are from that, else empty

    @classmethod
    def of(cls, cells: Cells, edition: str = "") -> Self:
        """From cells that hold AVS30 and landform, in either datum."""
        keys, (avs30_m_s, landform) = cells.keys, cells.values
        if cells.in_tokyo_datum:
            keys, index = shift_tokyo_cells(cells.mesh, keys)
            avs30_m_s, landform = avs30_m_s[index], landform[index]
        return cls(cells.mesh, keys, avs30_m_s.copy(), landform.astype(np.int16), edition)


class _Memo(dict[str, Any]):
    """Parses each distinct text once: a column of millions holds a few thousand values."""

    def __init__(self, parse: Callable[[str], Any], blank: float) -> None:
        self.parse, self.blank = parse, blank

    def __missing__(self, text: str) -> Any:
        value = self.parse(text)
        self[text] = value = self.blank if value is None else value
        return value


def _take_clean(
    rows: CellRows, table: Table, first: int, batch: list[Row], memos: dict[str, _Memo]
) -> bool:
    """Take a batch at once, if every row is regular. `_take_each` is the definition."""
    widths = set(map(len, batch))
    if min(widths) < max(_least_width(table), max(table.index.values()) + 1):
        return False
    if max(widths) > len(table.header) and any(map(table.overflows, batch)):
        return False
    cells_of = {name: itemgetter(index) for name, index in table.index.items()}
    texts = list(map(cells_of["mesh_code"], batch))
    mesh = rows.mesh or MESH_BY_DIGITS.get(len(texts[0]))
    joined = "".join(texts)
    if not (mesh and set(map(len, texts)) == {mesh.digits}):
        return False
    if not (joined.isascii() and joined.isdigit()):
        return False
    digits = np.frombuffer(joined.encode(), np.uint8).reshape(-1, mesh.digits) - ord("0")
    codes = digits @ 10 ** np.arange(mesh.digits - 1, -1, -1)
    if not mesh.valid(codes).all():
        return False
    try:
        parsed = {
            name: list(map(memo.__getitem__, map(cells_of[name], batch)))
            for name, memo in memos.items()
        }
    except Refusal:
        return False
    landform = parsed.get("jcode", [NO_LANDFORM] * len(batch))
    rows.add_many(table, mesh, first, codes, [parsed["avs30"], landform])
    return True


def _take_each(rows: CellRows, table: Table, first: int, batch: list[Row]) -> None:
    least_width = _least_width(table)
    for number, cells in enumerate(batch, first):
        record = table.parse(number, cells)
        if not (record and record.require("mesh_code") and record.sound):
            continue
        if len(cells) < least_width:
            rows.reading.refuse(
                table.place.at(number, value=",".join(cells)),
                _("This row is cut short. Download the file again."),
            )
        else:
            landform = NO_LANDFORM if record["jcode"] is None else record["jcode"]
            rows.add(record, (record["avs30"] or np.nan, landform))


def _take(rows: CellRows, table: Table) -> None:
    cells_before = len(rows)
    memos = {"avs30": _Memo(table.parsers["avs30"], np.nan)}
    if "jcode" in table.index:
        memos["jcode"] = _Memo(table.parsers["jcode"], NO_LANDFORM)
    for first, batch in table.batches():
        if not (table.has_plain_rows and _take_clean(rows, table, first, batch, memos)):
            _take_each(rows, table, first, batch)
        if len(memos["avs30"]) > 100_000:
            memos["avs30"].clear()
    if len(rows) == cells_before and not rows.reading.problems:
        rows.reading.refuse(table.place, NO_ROWS)


def _least_width(table: Table) -> int:
    """J-SHIS fills every column, so a short row there is a broken download."""
    return table.width if _edition(table) else 0


def _edition(table: Table) -> str:
    headings = {cell.strip("# ").upper() for cell in table.header}
    if not {"CODE", "JCODE", "AVS", "ARV"} <= headings:
        return ""
    # Some V4 downloads keep V3's four columns, and then only the file's name tells.
    named = re.search(r"Z-(V\d)-JAPAN", table.place.file, re.IGNORECASE)
    return f"J-SHIS {'V4' if 'AVS_EB' in headings else named[1].upper() if named else 'V3'}"


def read_ground(files: list[InputFile], reading: Reading) -> GroundCells:
    rows, editions = CellRows(reading), set()
    for sheet in recognised_sheets(files, reading, LAYOUT.fit, LAYOUT.explain):
        table = Table(sheet, LAYOUT, reading)
        editions.add(edition := _edition(table))
        if edition:
            table.in_tokyo_datum = table.shifts(False)
        _take(rows, table)
    cells = rows.finish(files[0].place, compared=1)
    return GroundCells.of(cells, "" if len(editions) > 1 else editions.pop())
