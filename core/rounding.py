"""Estimates as offices publish them: the one rule for pages, reports and workbooks.

An estimate of damage is good to a factor of two or so, and 20,960.4 deaths would claim far more.
The steps are those that the Cabinet Office's and Aichi Prefecture's published estimates follow.
SQL, CSV and the API never come here.
"""

from math import copysign, floor, isfinite
from typing import Self

from django.utils.translation import gettext as _

FEW = "＊"  # more than none, but too few to round to ten
UNKNOWN = "—"
FEWEST_STATED = 5
# From each size upward, the step that it is rounded to.
_STEPS = ((10_000, 1_000), (100, 100), (0, 10))

# Units that a label already implies, and so no heading repeats.
PEOPLE, BUILDINGS, DWELLINGS = "people", "buildings", "dwellings"
COUNT = "count"


def rounded(value: float) -> int:
    """The nearest step, with halves away from zero. A few is 0."""
    step = next(step for least, step in _STEPS if abs(value) >= least)
    steps, rest = divmod(abs(value), step)
    return int(copysign(floor(steps) + (2 * rest >= step), value)) * step


def for_workbook(value: float | None) -> int | str | None:
    """A number that Excel can add up, the mark for a few, or None for unknown."""
    if value is None or not isfinite(value):
        return None
    return FEW if 0 < abs(value) < FEWEST_STATED else rounded(value)


def in_table(value: float | None, *, signed: bool = False) -> str:
    """The text of a table's cell, such as 21,000. A `signed` one is a change, such as +300."""
    figure = for_workbook(value)
    if not isinstance(figure, int):
        return figure or UNKNOWN
    sign = "−" if figure < 0 else "+" if signed and figure else ""
    return f"{sign}{abs(figure):,}"


def with_unit(number: str, unit: str) -> str:
    """A number and its unit. Japanese has a counter where English needs no word."""
    templates = {
        PEOPLE: _("%(people)s"),
        BUILDINGS: _("%(buildings)s"),
        DWELLINGS: _("%(dwellings)s"),
    }
    if unit in templates:
        return templates[unit] % {unit: number}
    return number if unit in ("", COUNT) else f"{number} {unit}"


def in_words(value: float | None, unit: str = "") -> str:
    """A figure for a headline or a sentence, such as 約21,000人."""
    figure = for_workbook(value)
    if figure is None:
        return _("unknown")
    if figure == FEW:
        return _("a few")
    number = with_unit(in_table(value), unit)
    return _("about %(number)s") % {"number": number} if figure else number


def range_in_words(low: float | None, high: float | None, unit: str = "") -> str:
    """Both ends, the lower first; one figure if they round alike; or nothing if one is unknown."""
    if low is None or high is None or not isfinite(low + high):
        return ""
    low, high = sorted((low, high))
    if for_workbook(low) == for_workbook(high):
        return in_words(high, unit)
    # The unit stands once, after the last number.
    first = in_words(low, unit if for_workbook(high) == FEW else "")
    return _("%(low)s to %(high)s") % {"low": first, "high": in_words(high, unit)}


def rule_note() -> str:
    """What a reader must be told beside rounded figures."""
    return _(
        "Estimates are rounded: below 100 to tens, below 10,000 to hundreds, and then to "
        "thousands, so parts may not add up to their total. "
        "＊ is a few (under 5), and — is unknown."
    )


class Estimate(float):
    """A table's cell that CSV gives to some decimals, and that pages round from its `exact` value.

    Rounding those decimals again would turn 0.04 into none, and 4.96 into ten.
    """

    exact: float
    digits: int

    def __new__(cls, exact: float, digits: int = 1) -> Self:
        estimate = super().__new__(cls, round(exact, digits))
        estimate.exact, estimate.digits = exact, digits
        return estimate

    def __repr__(self) -> str:
        return super().__repr__() if self.digits else str(int(self))


def estimate(value: float | None, digits: int = 1) -> Estimate | None:
    """An Estimate, or None for unknown."""
    return None if value is None or not isfinite(value) else Estimate(value, digits)


def workbook_cell(cell: object) -> object:
    """Any cell of a table, as a workbook gives it."""
    return for_workbook(cell.exact) if isinstance(cell, Estimate) else cell
