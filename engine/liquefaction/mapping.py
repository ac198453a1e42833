"""Which log each cell takes, and the map of PL that follows."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.geodesy import geocentric_km
from engine.liquefaction.classes import PlClass, pl_class
from engine.mesh import Mesh, look_up

# J-SHIS's JCODEs of mountains, hills, volcanoes and terraces.
FIRST_UPLAND, LAST_UPLAND = 1, 9
_BETWEEN_LANDFORMS_KM = 1_000  # farther than any reach, along an axis of their own
_TIE_BREAK_KM = 1e-5

# The PL of each of these logs, were it in the cell beside it.
PlOf = Callable[[Ints, Ints], Floats]


class Basis(IntEnum):
    """Where a cell's PL comes from. Runs store these numbers."""

    OWN_LOGS = 1
    NEAREST_LOG = 2


@dataclass(frozen=True, eq=False)
class Sites:
    """Where the logs are. A landform is NaN if it is unknown."""

    lat_deg: Floats
    lon_deg: Floats
    landform: Floats
    is_usable: Mask


def is_upland(landform: Floats) -> Mask:
    return (landform >= FIRST_UPLAND) & (landform <= LAST_UPLAND)


class LogChoice:
    """A cell takes the logs in it, or else the nearest on its own landform within `reach_km`.

    Uplands take none. A cell whose landform is unknown can only take its own.
    """

    def __init__(
        self, mesh: Mesh, keys: Ints, landform: Floats, sites: Sites, reach_km: float
    ) -> None:
        self._mesh, self._keys, self._landform = mesh, keys, landform
        self._sites, self._reach_km = sites, reach_km
        self.is_upland = is_upland(landform)
        self.cell_of_log, self.is_in_area = look_up(
            mesh.keys_at(sites.lat_deg, sites.lon_deg), keys
        )
        self.own_logs = np.flatnonzero(
            sites.is_usable & self.is_in_area & ~self.is_upland[self.cell_of_log]
        )
        self.own_cells, self._first, self._group = np.unique(
            self.cell_of_log[self.own_logs], return_index=True, return_inverse=True
        )
        is_lowland = ~np.isnan(sites.landform) & ~is_upland(sites.landform)
        self._lenders = np.flatnonzero(sites.is_usable & is_lowland)
        may_borrow = ~self.is_upland & ~np.isnan(landform)
        may_borrow[self.own_cells] = False
        cells = np.flatnonzero(may_borrow)
        logs = self._nearest(cells, 1)[:, 0]
        self.borrowing_cells, self.borrowed_logs = cells[logs >= 0], logs[logs >= 0]

    def _nearest(self, cells: Ints, count: int) -> Ints:
        """For each cell, the `count` nearest logs that it may take, and -1 for those it lacks."""
        if not (len(self._lenders) and len(cells)):
            return np.full((len(cells), count), -1)
        from scipy.spatial import cKDTree  # it is slow to load

        sites, lenders = self._sites, self._lenders
        # Of two logs that are equally near, the earlier must win in every version of SciPy.
        apart_km = (
            sites.landform[lenders] * _BETWEEN_LANDFORMS_KM + np.sqrt(lenders) * _TIE_BREAK_KM
        )
        logs_km = geocentric_km(sites.lat_deg[lenders], sites.lon_deg[lenders])
        tree = cKDTree(np.vstack([logs_km, apart_km]).T)
        cells_km = geocentric_km(*self._mesh.centres(self._keys[cells]))
        landform = np.nan_to_num(self._landform[cells], nan=-1).astype(float)
        points_km = np.vstack([cells_km, landform * _BETWEEN_LANDFORMS_KM]).T
        ranks = list(range(1, count + 1))
        found = tree.query(points_km, ranks, distance_upper_bound=self._reach_km)[1]
        nearest: Ints = np.append(lenders, -1)[found]
        return nearest

    def _by_cell(self, of_own: Floats | Ints | int, of_borrowed: Floats | Ints | int) -> Floats:
        values = np.full(len(self._keys), np.nan, np.float32)
        values[self.own_cells], values[self.borrowing_cells] = of_own, of_borrowed
        return values

    @cached_property
    def basis(self) -> Floats:
        """Each cell's Basis, or NaN if it takes no log."""
        return self._by_cell(Basis.OWN_LOGS, Basis.NEAREST_LOG)

    @cached_property
    def log_number(self) -> Floats:
        """The log that each cell takes, counted from 1; the first, if it has several."""
        return self._by_cell(self.own_logs[self._first] + 1, self.borrowed_logs + 1)

    @cached_property
    def cells_served(self) -> Ints:
        """How many cells take each log."""
        taken = np.concatenate([self.own_logs, self.borrowed_logs])
        return np.bincount(taken, minlength=len(self.cell_of_log))

    def pl(self, pl_of: PlOf) -> Floats:
        """Each cell's PL: the mean of its logs' under its own shaking. NaN if it takes none."""
        of_own = pl_of(self.own_logs, self.cell_of_log[self.own_logs])
        mean = np.bincount(self._group, of_own) / np.bincount(self._group)
        return self._by_cell(mean, pl_of(self.borrowed_logs, self.borrowing_cells))

    def classes(self, pl: Floats) -> Floats:
        """Each cell's PlClass, or NaN if it is unknown."""
        classes = np.where(self.is_upland, np.float32(PlClass.NOT_ASSESSED), np.float32("nan"))
        for cells in (self.own_cells, self.borrowing_cells):
            classes[cells] = pl_class(pl[cells])
        return classes

    def pl_at_logs(self, pl_of: PlOf) -> Floats:
        """Each log's own PL under the shaking of its cell; NaN if unusable or outside the area."""
        logs = np.arange(len(self.cell_of_log))
        is_known = self.is_in_area & self._sites.is_usable
        return np.where(is_known, pl_of(logs, self.cell_of_log), np.nan)

    def pl_from_the_others(self, pl_of: PlOf) -> Floats:
        """For each log, the PL that its cell would have without it; NaN if it would have none."""
        logs, cells = self.own_logs, self.cell_of_log[self.own_logs]
        own = pl_of(logs, cells)
        others = np.bincount(self._group)[self._group] - 1
        of_cellmates = (np.bincount(self._group, own)[self._group] - own) / np.maximum(others, 1)
        first, second = self._nearest(cells, 2).T
        nearest = np.where(first == logs, second, first)
        of_nearest = np.where(nearest >= 0, pl_of(np.maximum(nearest, 0), cells), np.nan)
        predicted = np.full(len(self.cell_of_log), np.nan)
        predicted[logs] = np.where(others > 0, np.maximum(of_cellmates, 0), of_nearest)
        return predicted
