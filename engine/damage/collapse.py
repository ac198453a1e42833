"""Total collapse, by the Cabinet Office's guide (2005), and the deaths that it causes."""

from dataclasses import asdict, dataclass, replace
from statistics import NormalDist
from typing import Any, Self

import numpy as np

from engine.arrays import Floats, Ints, chunks
from engine.damage.eras import division
from engine.jma import reported_tenths

SIX_CLASSES = (
    *("wood_to_1959", "wood_1960_1980", "wood_from_1981"),
    *("nonwood_to_1971", "nonwood_1972_1980", "nonwood_from_1981"),
)
FOUR_CLASSES = ("wood_to_1980", "wood_from_1981", "nonwood_to_1980", "nonwood_from_1981")
# The median intensity λ and the spread ζ, in the order of SIX_CLASSES.
CABINET_CURVES = (
    (6.25, 0.27),
    (6.40, 0.32),
    (6.95, 0.44),
    (6.93, 0.50),
    (7.05, 0.54),
    (7.50, 0.60),
)
ROWS = 101  # for intensities 0.0 to 10.0
_WOOD_DEATHS, _NONWOOD_DEATHS = 0.0676, 0.00840


def table_rows(intensity: Floats) -> Ints:
    """The row of each intensity, as JMA reports it: 6.212 takes that of 6.2. Unknown is ROWS."""
    rows = np.empty(len(intensity), np.int32)
    for part in chunks(len(rows)):
        tenths = reported_tenths(intensity[part]).clip(0, ROWS - 1)
        rows[part] = np.fmin(tenths, ROWS)
    return rows


@dataclass(frozen=True, kw_only=True)
class DamageModel:
    name: str = ""  # blank for the Cabinet Office's
    curves: tuple[tuple[float, float], ...] = CABINET_CURVES
    zero_below: float = 5.5
    frozen_above: float = 7.0
    occupancy: float = 1.0  # people indoors, over those at 05:00
    occupants_ratio: float = 1.0  # people in a non-wooden building, over those in a wooden one

    def rates(self, classes: tuple[str, ...]) -> Floats:
        """For each class, the rate at each of `table_rows`."""
        steps = np.arange(ROWS) / 10
        held = np.minimum(steps, self.frozen_above)
        rates = np.array([list(map(NormalDist(*curve).cdf, held)) for curve in self.curves])
        rates[:, steps < self.zero_below] = 0
        if not self.name:  # the guide computes with its table as printed
            rates = rates.round(3)
        if classes == FOUR_CLASSES:
            rates = np.array([rates[:2].mean(axis=0), rates[2], rates[3:5].mean(axis=0), rates[5]])
        elif classes != SIX_CLASSES:
            rates = division(classes, SIX_CLASSES) @ rates
        return rates

    def retrofitted_rates(self, classes: tuple[str, ...]) -> Floats:
        """A retrofitted building is as strong as its structure's newest, and never weaker."""
        if classes not in (SIX_CLASSES, FOUR_CLASSES):
            return division(classes, SIX_CLASSES) @ self.retrofitted_rates(SIX_CLASSES)
        rates = self.rates(classes)
        newest = [classes.index(f"{name.split('_')[0]}_from_1981") for name in classes]
        return np.minimum(rates, rates[newest])

    def deaths_per_collapse(self, classes: tuple[str, ...]) -> Floats:
        nonwood = _NONWOOD_DEATHS * self.occupants_ratio
        by_class = [_WOOD_DEATHS if name.startswith("wood") else nonwood for name in classes]
        return self.occupancy * np.array(by_class)

    def collapse_rate(self, classes: tuple[str, ...], stock: Floats, rows: Ints) -> Floats:
        """`stock` has a row of counts or shares for each class. NaN where there is no building."""
        table = np.pad(self.rates(classes), ((0, 0), (0, 1)), constant_values=np.nan)
        pairs = zip(table.astype(np.float32), stock, strict=True)
        with np.errstate(invalid="ignore"):
            return sum(rates[rows] * amounts for rates, amounts in pairs) / stock.sum(axis=0)

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"curves": list(map(list, self.curves))}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        return replace(cls(**data), curves=tuple(map(tuple, data["curves"])))
