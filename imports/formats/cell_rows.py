"""Tables that give a few numbers for each mesh cell."""

from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Ints, chunks
from engine.cells import Cells
from engine.mesh import MESH_BY_DIGITS, Mesh
from engine.messages import Message
from engine.messages import Message as _
from imports.formats import limits, values
from imports.formats.reading import MOST_POSITIONS, Place, Reading
from imports.formats.table import NO_ROWS, Column, Record, Table
from imports.formats.text import TOO_MANY_ROWS

MESH_CODE = Column(
    "mesh_code",
    (
        *("メッシュコード", "メッシュ", "メッシュ番号", "地域メッシュコード", "50mメッシュ"),
        *(f"{size}メッシュコード" for size in ("1km", "500m", "250m", "125m", "50m", "3次", "5次")),
        *("code", "mesh", "key_code", "mesh_id"),
    ),
    values.mesh_code,
    required=True,
)
_AT_ONCE = 200_000  # so that the whole country needs no more temporary memory than a prefecture
_ABROAD = _("This mesh code is far from Japan. Check its first four digits.")
_MIXED_DATUMS = _("The files are in different datums. Import them apart.")


def differs_at(other: Message) -> Message:
    return _("This is given with other values at %(other)s. Keep one of the two.", other=other)


def _keys_of(mesh: Mesh, codes: Ints, reading: Reading) -> Ints:
    if reading.options.get("cell_order") == "column-first" and mesh.digits == 12:
        codes = codes // 10_000 * 10_000 + codes % 100 * 100 + codes // 100 % 100
    return mesh.keys_of(codes)


def _abroad(mesh: Mesh, keys: Ints) -> Ints:
    lat_deg, lon_deg = mesh.centres(keys)
    (south, north), (west, east) = values.LAT_RANGE_DEG, values.LON_RANGE_DEG
    return np.flatnonzero(
        (lat_deg < south) | (lat_deg > north) | (lon_deg < west) | (lon_deg > east)
    )


class CellRows:
    """Gathers the cells of every table, remembering the row that each came from."""

    def __init__(self, reading: Reading) -> None:
        self.reading, self.tables = reading, list[Table]()
        self.mesh: Mesh | None = None
        self.codes, self.origins, self.numbers = array("q"), array("i"), array("f")

    def __len__(self) -> int:
        return len(self.codes)

    def add(self, record: Record, numbers: Sequence[float]) -> None:
        mesh = MESH_BY_DIGITS[len(str(record["mesh_code"]))]
        if self.mesh and mesh is not self.mesh:
            message = _(
                "This is a %(size)s cell, but the rows before it are %(first)s cells. "
                "Import one cell size at a time.",
                size=mesh.name,
                first=self.mesh.name,
            )
            record.refuse("mesh_code", message)
            return
        self.origins.extend((self._enter(record.table, mesh, 1), record.number))
        self.codes.append(record["mesh_code"])
        self.numbers.extend(numbers)

    def add_many(
        self, table: Table, mesh: Mesh, first_row: int, codes: Ints, columns: Sequence[ArrayLike]
    ) -> None:
        """Consecutive rows, already checked, in the mesh of the rows before."""
        rows = np.arange(first_row, first_row + len(codes))
        origins = np.column_stack([np.full(len(codes), self._enter(table, mesh, len(codes))), rows])
        self.origins.frombytes(origins.astype(np.int32).tobytes())
        self.codes.frombytes(codes.astype(np.int64).tobytes())
        self.numbers.frombytes(np.array(columns, np.float32).T.tobytes())

    def _enter(self, table: Table, mesh: Mesh, count: int) -> int:
        if len(self) + count > limits.ROWS:
            self.reading.abort(table.place, TOO_MANY_ROWS)
        if not self.tables or self.tables[-1] is not table:
            self.tables.append(table)
        self.mesh = mesh
        return len(self.tables) - 1

    def _place(self, index: int) -> Place:
        table = self.tables[self.origins[2 * index]]
        row = self.origins[2 * index + 1]
        return table.place.at(row, table.heading("mesh_code"), self.codes[index])

    def _keys(self, mesh: Mesh) -> Ints:
        keys = np.array(self.codes)
        for part in chunks(len(keys), _AT_ONCE):
            keys[part] = _keys_of(mesh, keys[part], self.reading)
            for index in _abroad(mesh, keys[part]):
                self.reading.refuse(self._place(part.start + index), _ABROAD)
        return keys

    def _note_positions(self, mesh: Mesh, keys: Ints, order: Ints) -> None:
        step = 2 * len(keys) // MOST_POSITIONS + 1
        for index, lat_deg, lon_deg in zip(order[::step], *mesh.centres(keys[::step]), strict=True):
            self.reading.note_position(float(lat_deg), float(lon_deg), self._place(index))
        self.reading.positions_are_a_sample |= step > 1

    def finish(self, place: Place, compared: int | None = None) -> Cells:
        """A cell given twice must agree in its first `compared` values, or else in all.

        `place` is blamed if there is no cell.
        """
        if not self.mesh:
            self.reading.finish()
            self.reading.abort(place, NO_ROWS)
        if len({table.in_tokyo_datum for table in self.tables}) > 1:
            self.reading.abort(place, _MIXED_DATUMS)
        keys = self._keys(self.mesh)
        order = np.argsort(keys, kind="stable")
        keys.sort()
        numbers = np.asarray(self.numbers).reshape(len(keys), -1)
        once = np.append(True, keys[1:] != keys[:-1])
        again = np.flatnonzero(~once)
        later, earlier = order[again], order[again - 1]
        pairs = (np.nan_to_num(numbers[rows, :compared], nan=-1) for rows in (later, earlier))
        for index in np.flatnonzero(np.not_equal(*pairs).any(axis=1)):
            other = self._place(earlier[index]).describe()
            self.reading.refuse(self._place(later[index]), differs_at(other))
        self.reading.finish()
        self._note_positions(self.mesh, keys, order)
        del self.codes[:], self.origins[:]
        return Cells(self.mesh, keys[once], numbers[order[once]].T, self.tables[0].in_tokyo_datum)
