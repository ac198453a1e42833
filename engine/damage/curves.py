"""Sets of damage curves. Each has its own classes of buildings, and serves a stock of any."""

from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from statistics import NormalDist
from typing import Any, Self

import numpy as np

from engine.arrays import Floats
from engine.damage.collapse import CABINET_CURVES, ROWS, SIX_CLASSES
from engine.damage.eras import WOOD, BuildingClass, classes_between, division

Curves = tuple[tuple[float, float], ...]  # the median intensity λ and the spread ζ of each class

NEW_CODE_YEAR = 1981  # of the building code that a retrofitted building meets


@dataclass(frozen=True)
class Rates:
    """Each has a row for each class of building, and a column for each of `table_rows`."""

    total: Floats
    total_or_half: Floats | None


@dataclass(frozen=True, kw_only=True)
class CurveSet:
    """Each rate is Φ((I − λ) / ζ), at the intensity I as JMA reports it."""

    classes: tuple[str, ...]
    total: Curves
    total_or_half: Curves | None  # None if the set says nothing of half collapse
    zero_below: float = 5.5
    half_zero_below: float = 5.0
    frozen_above: float = 7.0
    printed_decimals: int | None = None  # if its rates of total collapse are a printed table's

    def _table(self, curves: Curves, zero_below: float) -> Floats:
        steps = np.arange(ROWS) / 10
        held = np.minimum(steps, self.frozen_above)
        rates = np.array([list(map(NormalDist(*curve).cdf, held)) for curve in curves])
        rates[:, steps < zero_below] = 0
        return rates

    def _retrofitted(self, rates: Floats) -> Floats:
        """An older class becomes as strong as its structure's of 1981, and never weaker."""
        classes = list(map(BuildingClass.parse, self.classes))
        targets = {c.structure: row for row, c in enumerate(classes) if c.includes(NEW_CODE_YEAR)}
        rows = [
            targets[each.structure] if (each.last_year or NEW_CODE_YEAR) < NEW_CODE_YEAR else row
            for row, each in enumerate(classes)
        ]
        return np.minimum(rates, rates[rows])

    @lru_cache(32)  # noqa: B019  (a set is a few numbers, and each run asks several times)
    def rates(self, stock_classes: tuple[str, ...], retrofitted: bool = False) -> Rates:
        """The rates of a stock's classes, each of which is divided among the set's own."""

        def for_stock(rates: Floats) -> Floats:
            own = self._retrofitted(rates) if retrofitted else rates
            return division(stock_classes, self.classes) @ own

        total = self._table(self.total, self.zero_below)
        if self.printed_decimals is not None:
            total = total.round(self.printed_decimals)
        if not self.total_or_half:
            return Rates(for_stock(total), None)
        # Two curves of different spreads cross somewhere.
        either = np.maximum(self._table(self.total_or_half, self.half_zero_below), total)
        return Rates(for_stock(total), for_stock(either))

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {
            "classes": list(self.classes),
            "total": list(map(list, self.total)),
            "total_or_half": self.total_or_half and list(map(list, self.total_or_half)),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        either = data["total_or_half"]
        return replace(
            cls(**data),
            classes=tuple(data["classes"]),
            total=tuple(map(tuple, data["total"])),
            total_or_half=tuple(map(tuple, either)) if either else None,
        )


# Total collapse is the Cabinet Office's (2005). Total or half is that of MLIT's workbook for
# disaster waste (PLATEAU), which pairs it with the same curves of total collapse.
_NONWOOD_TOTAL_OR_HALF = ((6.58, 0.53), (6.67, 0.54), (7.10, 0.58))
CURVES_2005 = CurveSet(
    classes=SIX_CLASSES,
    total=CABINET_CURVES,
    total_or_half=((5.91, 0.33), (6.01, 0.33), (6.57, 0.44), *_NONWOOD_TOTAL_OR_HALF),
    printed_decimals=3,
)
# The wooden curves are fitted to the graphs of the Cabinet Office's method of 2025.
CURVES_2025 = CurveSet(
    classes=(*classes_between(WOOD, (1963, 1972, 1981, 1990, 2002)), *SIX_CLASSES[3:]),
    total=(
        *((6.25, 0.27), (6.32, 0.29), (6.49, 0.33), (6.95, 0.43), (7.14, 0.43), (7.35, 0.43)),
        *CABINET_CURVES[3:],
    ),
    total_or_half=(
        *((5.90, 0.32), (5.94, 0.30), (6.06, 0.34), (6.57, 0.44), (6.82, 0.44), (6.96, 0.42)),
        *_NONWOOD_TOTAL_OR_HALF,
    ),
)
PUBLISHED_CURVES = {"2005": CURVES_2005, "2025": CURVES_2025}
