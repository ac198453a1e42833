"""The share of each cell's buildings that is damaged, by shaking and by liquefaction."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, Mask, chunks
from engine.damage.curves import Rates
from engine.damage.eras import share_built_by

_LAST_YEAR_OF_OLD_FOUNDATIONS = 1959


def class_mix(stock: Floats, group: Ints, group_stock: Floats, inhabited: Mask) -> Floats:
    """Each class's share of a cell's buildings: NaN where they are unknown, 0 where there are none.

    People are often known only by coarser cells than buildings are. So that none of them is lost,
    an inhabited cell without buildings takes the mix of its group. `stock` has a column for each
    cell, and `group_stock` one for each group.
    """
    buildings, in_group = stock.sum(axis=0), group_stock.sum(axis=0)
    is_empty = buildings == 0
    mix = stock / np.where(is_empty, np.float32(1), buildings)
    lodged = np.flatnonzero(is_empty & inhabited)
    mix[:, lodged] = (group_stock / np.where(in_group > 0, in_group, 1))[:, group[lodged]]
    return mix


def damaged_share(rates: Floats, mix: Floats, rows: Ints) -> Floats:
    """The mean rate of each cell's mix of classes, at its row of the table. NaN where unknown."""
    table = np.pad(rates, ((0, 0), (0, 1)), constant_values=np.nan).astype(np.float32)
    share = np.zeros(len(rows), np.float32)
    for part in chunks(len(rows)):
        for of_class, weights in zip(table, mix[:, part], strict=True):
            share[part] += of_class.take(rows[part]) * weights
    return np.minimum(share, 1, out=share)  # the mix adds up to 1 only to the last digit


@dataclass(frozen=True)
class LiquefactionDamage:
    """A building's rate is the share of land that liquefies × its exposure × its damage there."""

    exposure_old: float  # of a building from 1959 or before
    exposure_new: float
    total: float
    half: float

    def exposure(self, classes: tuple[str, ...], tall_shares: Floats) -> Floats:
        """Of each class. A building of four storeys or more stands on piles, and has none."""
        old = share_built_by(classes, _LAST_YEAR_OF_OLD_FOUNDATIONS)
        return (old * self.exposure_old + (1 - old) * self.exposure_new) * (1 - tall_shares)

    def shares(
        self, land_share: Floats, exposure: Floats, shaking: Rates, mix: Floats, rows: Ints
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """The shares collapsed, and collapsed or half so, by liquefaction; then those it adds.

        The causes are independent, and a building counts once, in its worse state. So
        liquefaction adds only the buildings that shaking leaves in a better one.
        """
        assert shaking.total_or_half is not None
        total, either = self.total, min(self.total + self.half, 1)

        def exposed(spared: Floats) -> Floats:
            return land_share * damaged_share(exposure[:, None] * spared, mix, rows)

        all_exposed = exposed(np.ones_like(shaking.total))
        return (
            total * all_exposed,
            either * all_exposed,
            total * exposed(1 - shaking.total),
            either * exposed(1 - shaking.total_or_half),
        )
