"""People and buildings, totalled by municipality. A sum of nothing known is NaN."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, Mask, stretches
from engine.damage.collapse import ROWS, DamageModel, table_rows
from engine.jma import CLASSES, class_index

_ROW_CLASSES = class_index(np.arange(ROWS) / 10)


@dataclass(frozen=True)
class Tally:
    """Cells binned by group and by row of the collapse table, with a last row for "no result"."""

    rows: Ints
    groups: int
    # Neighbouring cells mostly share a bin, so each stretch of them is added up first.
    starts: Ints
    bins: Ints

    @classmethod
    def of(cls, group: Ints, groups: int, intensity: Floats) -> "Tally":
        rows = table_rows(intensity)
        starts, bins = stretches(len(group), lambda part: group[part] * (ROWS + 1) + rows[part])
        return cls(rows, groups, starts, bins)

    def _by_bin(self, bins: Ints, amounts: Floats | Ints | None = None) -> Floats:
        sums = np.bincount(bins, amounts, self.groups * (ROWS + 1)).reshape(self.groups, -1)
        return np.vstack([sums, sums.sum(axis=0)], dtype=np.float64)

    def _sum(self, amounts: Floats | Mask) -> Floats:
        return self._by_bin(self.bins, np.add.reduceat(amounts, self.starts, dtype=np.float64))

    def sums(self, amounts: Floats) -> tuple[Floats, Floats]:
        """Each row of amounts by group (then all) and table row; and the cells without any."""
        is_known = ~np.isnan(amounts[0])
        if np.count_nonzero(is_known) < len(is_known) / 8:  # then cell by cell is quicker
            known = np.flatnonzero(is_known)
            bins = self.bins[np.searchsorted(self.starts, known, "right") - 1]
            sums = np.array([self._by_bin(bins, np.fmax(row[known], 0)) for row in amounts])
            known_cells = self._by_bin(bins).sum(axis=1)
        else:
            sums = np.array([self._sum(np.fmax(row, 0)) for row in amounts])
            known_cells = self._sum(is_known).sum(axis=1)
        sums[:, known_cells == 0] = np.nan
        cells = self._by_bin(self.bins, np.diff(self.starts, append=len(is_known))).sum(axis=1)
        return sums, cells - known_cells


@dataclass(frozen=True)
class People:
    by_class: Floats  # a row for each group; a column for each class, then one for "no result"
    cells_without_data: Floats


def count_people(tally: Tally, population: Floats) -> People:
    (sums,), missing = tally.sums(population[None])
    return People(sums @ np.eye(len(CLASSES) + 1)[[*_ROW_CLASSES, -1]], missing)


@dataclass(frozen=True)
class Losses:
    """A row for each class of building, and a column for each group."""

    buildings: Floats
    without_result: Floats
    collapsed: Floats
    collapsed_if_retrofitted: Floats
    cells_without_data: Floats


def count_losses(
    tally: Tally, model: DamageModel, classes: tuple[str, ...], stock: Floats
) -> Losses:
    return losses_at_rates(tally, model.rates(classes), model.retrofitted_rates(classes), stock)


def losses_at_rates(
    tally: Tally, rates: Floats, retrofitted_rates: Floats, stock: Floats
) -> Losses:
    """The rates have a row for each of the stock's classes."""
    sums, missing = tally.sums(stock)
    shaken, unknown = sums[..., :-1], sums[..., -1]
    all_unknown = (shaken.sum(axis=(0, 2)) == 0) & (unknown.sum(axis=0) > 0)
    collapsed, retrofitted = (
        np.where(all_unknown, np.nan, np.einsum("cgr,cr->cg", shaken, each))
        for each in (rates, retrofitted_rates)
    )
    return Losses(sums.sum(axis=2), unknown, collapsed, retrofitted, missing)
