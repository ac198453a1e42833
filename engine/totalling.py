"""Total any value of cells by group, such as by municipality. A total of nothing known is NaN."""

from enum import StrEnum

import numpy as np

from engine.arrays import Floats, Ints, Mask, stretch_starts


class Total(StrEnum):
    SUM = "sum"
    MEAN = "mean"
    MAX = "max"
    MIN = "min"


class Grouping:
    """Cells in numbered groups. Each result has a value for every group, then one for them all."""

    def __init__(self, group: Ints, groups: int) -> None:
        # Neighbouring cells are mostly of one group, so each stretch of them is reduced first.
        self._starts = stretch_starts(group)
        self._group_of_stretch, self._groups = group[self._starts], groups
        self._cells = self._by_group(np.diff(self._starts, append=len(group)))

    def _by_group(self, of_stretches: Floats | Ints) -> Floats:
        by_group = np.bincount(self._group_of_stretch, of_stretches, self._groups)
        return np.append(by_group, by_group.sum())

    def _extreme(self, function: np.ufunc, values: Floats) -> Floats:
        by_group, stretches = np.full(self._groups, np.nan), function.reduceat(values, self._starts)
        function.at(by_group, self._group_of_stretch, stretches.astype(np.float64))
        return np.append(by_group, function.reduce(by_group))

    def _sum(self, values: Floats | Mask) -> Floats:
        return self._by_group(np.add.reduceat(values, self._starts, dtype=np.float64))

    def total(self, how: Total, values: Floats) -> Floats:
        """The totals of the values that are known."""
        if how in (Total.MAX, Total.MIN):
            return self._extreme(np.fmax if how == Total.MAX else np.fmin, values)
        is_known = ~np.isnan(values)
        if is_known.all():
            counts, sums = self._cells, self._sum(values)
        else:
            counts, sums = self._sum(is_known), self._sum(np.where(is_known, values, 0))
        sums = np.where(counts > 0, sums, np.nan)
        return sums if how == Total.SUM else sums / np.maximum(counts, 1)
