"""Put a roll's buildings in 50 m cells, by their positions or, failing those, by their district."""

from collections import defaultdict
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.cells import Cells
from engine.geodesy import tokyo_to_jgd
from engine.mesh import MESH_BY_DIGITS, MESHES
from engine.messages import Message as _
from imports.formats.exposure.stock.districts import Districts
from imports.formats.exposure.stock.places import Places
from imports.formats.exposure.stock.record import CELL, FINE_MESH
from imports.formats.reading import MOST_POSITIONS
from imports.formats.table import Table

_NO_KEY = -1
_PREVIEW_STEP = 200  # past its first rows, the map of the check shows one building in so many


class Positions:
    """The cells of one sheet's buildings. Geocoding always leaves some without a position."""

    def __init__(self, table: Table, places: Places) -> None:
        self.table, self.places = table, places
        self._rows: list[Ints] = []
        self._zones: list[Ints] = []
        self._by_mesh_code = 0
        self._is_noted = True  # by `Record.position`, for the rows that were read one by one

    def in_jgd(self, lat_deg: Floats, lon_deg: Floats) -> tuple[Floats, Floats]:
        """The positions of a batch that was read whole."""
        self._is_noted = False
        return tokyo_to_jgd(lat_deg, lon_deg) if self.table.in_tokyo_datum else (lat_deg, lon_deg)

    def keys_of(self, rows: Ints, columns: dict[str, Any], zones: Ints) -> Ints:
        """The cell of each building of a batch. `place_the_rest` gives those that have none."""
        lat_deg, lon_deg = columns["lat"], columns["lon"]
        for index in np.flatnonzero(np.isnan(lat_deg)).tolist() if CELL in columns else ():
            if code := columns[CELL][index]:
                lat_deg[index], lon_deg[index] = self._centre(code)
                self._by_mesh_code += 1
        located = np.isfinite(lat_deg)
        keys = np.full(len(rows), _NO_KEY)
        keys[located] = FINE_MESH.keys_at(lat_deg[located], lon_deg[located])
        if not self._is_noted:
            self._note(rows[located], lat_deg[located], lon_deg[located])
        self._rows.append(rows.astype(np.int32))
        self._zones.append(zones.astype(np.int32))
        return keys

    def _centre(self, code: int) -> tuple[Any, Any]:
        mesh = MESH_BY_DIGITS[len(str(code))]
        lat_deg, lon_deg = mesh.centres(mesh.keys_of(np.array([code])))
        if self.table.in_tokyo_datum:
            lat_deg, lon_deg = tokyo_to_jgd(lat_deg, lon_deg)
        return lat_deg[0], lon_deg[0]

    def _note(self, rows: Ints, lat_deg: Floats, lon_deg: Floats) -> None:
        reading, self._is_noted = self.table.reading, True
        step = _PREVIEW_STEP if self._rows else len(rows) // MOST_POSITIONS + 1
        reading.positions_are_a_sample |= step > 1
        for index in range(0, len(rows), step):
            place = self.table.place.at(int(rows[index]))
            reading.note_position(float(lat_deg[index]), float(lon_deg[index]), place)

    def place_the_rest(self, keys: Ints, districts: Districts) -> None:
        """Fill in `keys` where they lack one, evenly among the other buildings of the district.

        A district with no such building uses its polygon, or else its municipality's buildings.
        """
        lacking = keys == _NO_KEY
        if lacking.any():
            rows, zones = np.concatenate(self._rows), np.concatenate(self._zones)
            located, lost = _by_zone(zones, ~lacking), _by_zone(zones, lacking)
            in_town = defaultdict(list)
            for number, own in located.items():
                if number >= 0 and (town := self.places.zones[number][0].municipality):
                    in_town[town].append(own)
            for number, own in lost.items():
                zone, _place, name = self.places.zones[number]
                cells = (
                    keys[located[number]] if number in located else districts.keys_of(zone, name)
                )
                if not len(cells) and zone.municipality in in_town:
                    cells = keys[np.concatenate(in_town[zone.municipality])]
                if len(cells):
                    keys[own] = np.sort(cells)[
                        (2 * np.arange(len(own)) + 1) * len(cells) // (2 * len(own))
                    ]
                else:
                    self._refuse(rows[own])
        if count := int(lacking.sum()) + self._by_mesh_code:
            message = _(
                "Buildings with no position: %(count)s. They were put in their mesh cell, or "
                "among the others of their district or municipality.",
                count=f"{count:,}",
            )
            self.table.reading.warn(self.table.place, message)

    def _refuse(self, rows: Ints) -> None:
        message = _("This building has no position, and neither has any other in its district.")
        for row in rows.tolist():
            self.table.reading.refuse(self.table.place.at(row, self.table.heading("lat")), message)


def _by_zone(zones: Ints, chosen: Any) -> dict[int, Ints]:
    """The indexes of the chosen buildings in each zone."""
    index = np.flatnonzero(chosen)
    index = index[np.argsort(zones[index], kind="stable")]
    numbers, starts = np.unique(zones[index], return_index=True)
    return dict(zip(numbers.tolist(), np.split(index, starts[1:]), strict=False))


def with_empty_neighbours(cells: Cells) -> Cells:
    """A roll lists every building, so the other cells of a 1 km cell that it reaches have none."""
    mesh, side = cells.mesh, cells.mesh.side // MESHES["1km"].side
    corners = np.unique(np.array(mesh.rows_cols(cells.keys)) // side * side, axis=1)
    rows, cols = corners[:, :, None] + np.indices((side, side)).reshape(2, 1, -1)
    keys = np.sort(mesh.keys(rows.ravel(), cols.ravel()))
    amounts = np.zeros((len(cells.values), len(keys)), np.float32)
    amounts[:, np.searchsorted(keys, cells.keys)] = cells.values
    return Cells(mesh, keys, amounts)
