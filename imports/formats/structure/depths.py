"""The depths of layers by mesh cell: J-SHIS's deep structure, or a plain table."""

from engine.messages import Message as _
from imports.formats.cell_rows import CellRows
from imports.formats.reading import Reading
from imports.formats.sheets import Row, Sheet
from imports.formats.structure import jshis
from imports.formats.structure.layers import DEPTH_M, MOST_LAYERS
from imports.formats.table import Column, Layout, Record, Table


def _top(layer: int) -> Column:
    aliases = (f"第{layer}層上面深さ", f"上面深さ{layer}", f"第{layer}層上面深度", f"top_{layer}_m")
    return Column(f"top_{layer}", aliases, DEPTH_M, required=layer == 2)


_PLAIN = Layout(jshis.CODE, *map(_top, range(1, MOST_LAYERS + 1)))


def is_depth_table(head: list[Row]) -> bool:
    return _PLAIN.fit(head) == 1 or bool(jshis.columns_of(head))


def _take_plain(record: Record, layers: int, cells: CellRows) -> None:
    names = [f"top_{layer}" for layer in range(2, layers + 1)]
    if record["top_1"]:
        record.refuse("top_1", _("The first layer must begin at the surface, at depth 0."))
    if record.require(*names) and record.require("mesh_code") and record.sound:
        tops_m = [0, *(record[name] for name in names)]
        if tops_m == sorted(tops_m):
            cells.add(record, tops_m)
        else:
            record.refuse("mesh_code", jshis.OUT_OF_ORDER)


def read(sheet: Sheet, reading: Reading, cells: CellRows) -> None:
    """Add the sheet's cells, each with the depth of every layer's top."""
    columns = jshis.columns_of(sheet.head)
    table = Table(sheet, jshis.CODE_ALONE if columns else _PLAIN, reading)
    if columns:
        layers = columns.layers
    else:
        layers = max(int(name[4:]) for name in table.index if name.startswith("top_"))
    if len(cells) and layers != len(cells.numbers) // len(cells):
        reading.abort(
            sheet.place,
            _("This table has depths for more layers, or fewer, than the one before it."),
        )
    jshis.settle_datum(table, columns)
    if columns:
        jshis.DepthReader(table, columns, cells).read()
    else:
        for record in table.records():
            _take_plain(record, layers, cells)
