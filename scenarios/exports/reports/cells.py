"""Figures as the cells, columns and rows of a report's tables."""

from collections.abc import Iterable, Sequence
from math import isfinite

from django.utils.translation import gettext as _

from core import rounding
from engine.jma import intensity_class, reported_intensity
from ground.labels import CLASS_LABELS
from ground.maps.scales import CLASS_COLOURS, DARK_CLASSES
from scenarios.exports.reports.document import (
    CENTRE,
    LEFT,
    PART,
    PLAIN,
    RIGHT,
    SUBTOTAL,
    TOTAL,
    Cell,
    Column,
    Row,
    Table,
)
from scenarios.pages.places import CITY, WARD, WHOLE, Place
from scenarios.quantities import RunQuantity

UNKNOWN = Cell(rounding.UNKNOWN)
_ROW_KINDS = {CITY: SUBTOTAL, WARD: PART, WHOLE: TOTAL}
_ALIGNS = {"l": LEFT, "c": CENTRE, "r": RIGHT}


def estimate(value: float | None, *, signed: bool = False) -> Cell:
    """An estimate, rounded as offices publish it."""
    return Cell(rounding.in_table(value, signed=signed), rounding.for_workbook(value))


def number(value: float | None, digits: int = 0, *, signed: bool = False) -> Cell:
    """A figure that is no estimate of damage, to so many decimals."""
    if value is None or not isfinite(value):
        return UNKNOWN
    shown = round(value, digits or None) + 0  # adding drops the sign of −0.0
    sign = "+" if signed and shown else ""
    return Cell(f"{shown:{sign},.{digits}f}".replace("-", "−"), shown)


def cell(value: object) -> Cell:
    """Any value of a table. None is unknown."""
    if isinstance(value, Cell):
        return value
    if isinstance(value, rounding.Estimate):
        return estimate(value.exact)
    if isinstance(value, int | float):
        return Cell(f"{value:,}".removesuffix(".0"), value) if isfinite(value) else UNKNOWN
    return UNKNOWN if value is None else Cell(str(value), str(value))


def checksum(text: str) -> Cell:
    return Cell(text, text, is_small=True)


def of_class(name: str | None, text: str = "") -> Cell:
    """A class of intensity, in its colour."""
    if not name:
        return UNKNOWN
    text = text or str(CLASS_LABELS[name])
    return Cell(text, text, CLASS_COLOURS[name], name in DARK_CLASSES)


def of_intensity(intensity: float | None) -> Cell:
    """The class of an instrumental intensity."""
    return of_class(None if intensity is None else intensity_class(intensity))


def instrumental(intensity: float | None) -> Cell:
    """An instrumental intensity, as JMA reports it."""
    return UNKNOWN if intensity is None else number(float(reported_intensity(intensity)), 1)


def of_quantity(quantity: RunQuantity, value: float | None) -> Cell:
    """A total of a quantity."""
    if quantity.name == "intensity":
        return of_intensity(value)
    if quantity.is_estimate:
        return estimate(value)
    return number(quantity.shown(value), quantity.digits)


def counted_in(label: object, unit: str) -> str:
    """A heading with its counter, such as （人）, where the language has one."""
    is_counted = unit in (rounding.PEOPLE, rounding.BUILDINGS, rounding.DWELLINGS)
    counter = rounding.with_unit("", unit) if is_counted else ""
    return f"{label}（{counter}）" if counter else str(label)


def heading_of(quantity: RunQuantity) -> str:
    """The heading over a quantity's totals."""
    if quantity.name == "intensity":
        return _("Highest intensity")
    return counted_in(quantity.total_heading, quantity.unit)


def column_of(quantity: RunQuantity, group: str = "") -> Column:
    return Column(heading_of(quantity), CENTRE if quantity.name == "intensity" else RIGHT, group)


def row(*values: object, kind: str = PLAIN) -> Row:
    return Row(list(map(cell, values)), kind)


def table(
    caption: str,
    aligns: str,
    headings: Sequence[object],
    rows: Iterable[Sequence[object]],
    notes: Sequence[str] = (),
) -> Table:
    """A plain table. `aligns` has l, c or r for each column."""
    columns = [Column(str(text), _ALIGNS[a]) for text, a in zip(headings, aligns, strict=True)]
    return Table(caption, columns, [row(*values) for values in rows], notes)


def place_columns() -> list[Column]:
    """The first columns of a table by municipality. Only a workbook needs the code."""
    return [Column(_("Code"), LEFT, is_printed=False), Column(_("Municipality"), LEFT)]


def place_row(place: Place, values: Iterable[object], is_printed: bool = True) -> Row:
    """A row for those columns and more."""
    cells = list(map(cell, (place.code, place.label, *values)))
    return Row(cells, _ROW_KINDS.get(place.kind, PLAIN), is_printed or place.kind == WHOLE)
