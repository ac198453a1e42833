"""Classes of buildings, and how one list of classes divides among another.

A class is a structure and a span of years, both ends included. Its name says both: `wood_to_1959`,
`wood_1960_1980`, `nonwood_from_1981`, or `wood_unknown` where nothing is known of the era.

A table's eras are seldom those of a set of curves. The rule between them is that an era's
buildings were built evenly over its years.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from engine.arrays import Floats

WOOD, NONWOOD = "wood", "nonwood"
STRUCTURES = (WOOD, NONWOOD)
BUILDINGS, DWELLINGS = "buildings", "dwellings"  # what a stock may count

# Where an era that is open at one end is taken to begin or to end. These first years give "to
# 1980" half of each older curve of 2005, as the Cabinet Office's four-class table does. The last
# year is fixed, so that a run gives the same figures whenever it is computed.
OPEN_ERA_BEGINS = {WOOD: 1939, NONWOOD: 1963}
OPEN_ERA_ENDS = 2025

_NAME = re.compile(
    r"(?P<structure>wood|nonwood)_"
    r"(unknown|to_(?P<to>\d{4})|from_(?P<from>\d{4})|(?P<first>\d{4})_(?P<last>\d{4}))"
)


@dataclass(frozen=True)
class BuildingClass:
    """A structure and the years in which it was built. None is an open end."""

    structure: str
    first_year: int | None = None
    last_year: int | None = None

    @classmethod
    def parse(cls, name: str) -> Self:
        """The class of that name. Raises ValueError if it is none."""
        if not (match := _NAME.fullmatch(name)):
            raise ValueError(f"{name!r} is not a class of buildings")
        first, last = match["from"] or match["first"], match["to"] or match["last"]
        if first and last and first > last:
            raise ValueError(f"{name!r} ends before it begins")
        return cls(match["structure"], int(first) if first else None, int(last) if last else None)

    @property
    def name(self) -> str:
        if self.first_year and self.last_year:
            return f"{self.structure}_{self.first_year}_{self.last_year}"
        if self.first_year:
            return f"{self.structure}_from_{self.first_year}"
        if self.last_year:
            return f"{self.structure}_to_{self.last_year}"
        return f"{self.structure}_unknown"

    @property
    def years(self) -> range:
        """The years over which its buildings are taken to have been built evenly."""
        last = self.last_year or max(OPEN_ERA_ENDS, self.first_year or 0)
        first = self.first_year or min(OPEN_ERA_BEGINS[self.structure], last)
        return range(first, last + 1)

    def includes(self, year: int) -> bool:
        return (self.first_year or year) <= year <= (self.last_year or year)

    def share_in(self, other: "BuildingClass") -> float:
        """The share of its buildings that belong to the other class."""
        if other.structure != self.structure:
            return 0.0
        return sum(map(other.includes, self.years)) / len(self.years)


def classes_between(structure: str, first_years: Iterable[int]) -> tuple[str, ...]:
    """The names of the classes that cover all time, where a new one begins in each given year."""
    starts = [None, *sorted(set(first_years)), None]
    return tuple(
        BuildingClass(structure, first, following - 1 if following else None).name
        for first, following in pairwise(starts)
    )


# A tax roll is cut wherever the curves of 2005 or of 2025 change, and at 1960, where exposure to
# liquefaction does. So none of them has to divide any of its classes.
ROLL_CLASSES = (
    *classes_between(WOOD, (1960, 1963, 1972, 1981, 1990, 2002)),
    *classes_between(NONWOOD, (1960, 1972, 1981)),
)


def division(stock_classes: Sequence[str], curve_classes: Sequence[str]) -> Floats:
    """The share of each stock class (a row) that falls in each curve class (a column).

    Every row adds up to 1, so `division(…) @ rates` gives each stock class its rates, and
    `division(…).T @ amounts` moves buildings into the curves' classes, losing none. Raises
    ValueError unless the curve classes hold each of the stock's years exactly once.
    """
    targets = list(map(BuildingClass.parse, curve_classes))
    sources = list(map(BuildingClass.parse, stock_classes))
    for source in sources:
        own = [target for target in targets if target.structure == source.structure]
        if any(sum(target.includes(year) for target in own) != 1 for year in source.years):
            raise ValueError(f"{list(curve_classes)} do not hold each year of {source.name} once")
    shares = [[source.share_in(target) for target in targets] for source in sources]
    return np.array(shares, np.float64).reshape(len(sources), len(targets))


def share_built_by(classes: Sequence[str], last_year: int) -> Floats:
    """The share of each class that was built in that year or before."""
    parsed = map(BuildingClass.parse, classes)
    return np.array(
        [each.share_in(BuildingClass(each.structure, None, last_year)) for each in parsed]
    )
