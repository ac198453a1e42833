"""Quantities: how one is declared, and how it reads once a run has stored that declaration.

Every layer, pop-up, table, export, API field and comparison is a loop over a run's own list.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import isnan
from typing import Any, Self

import numpy as np
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from core import rounding
from core.language import in_every_language, in_my_language
from core.rounding import BUILDINGS as BUILDINGS
from core.rounding import COUNT as COUNT
from core.rounding import DWELLINGS as DWELLINGS
from core.rounding import PEOPLE as PEOPLE
from core.scales import NO_DATA, Scale, stepped
from engine.arrays import Floats, Ints
from engine.mesh import Mesh
from engine.totalling import Total
from ground.maps.scales import INTENSITY

RATIO = "ratio"  # stored from 0 to 1, and shown in percent
AREA = "km²"
# Sums of what was counted, and is there without any earthquake. Every other sum is an estimate.
_COUNTED = ("population", "buildings", "shelter_capacity", "shelters_of_unknown_capacity")
_OTHERS_COLOUR = "#e4e4e4"
_LONGEST_LEGEND_ENTRY = 44


@dataclass(frozen=True)
class Category:
    """What one number of a quantity stands for."""

    number: int
    label: StrOrPromise
    colour: str | None  # those without one share the legend's "Others"
    code: str | None = None  # what files hold in place of the number, if anything


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """A kind of figure that a run has for each cell, for each municipality, or both."""

    name: str  # in SQL, the API and GIS files
    label: StrOrPromise
    unit: str = ""
    digits: int = 1  # decimals in tables. Pages and reports round an estimate further
    file_digits: int = 5  # decimals in CSV and Excel
    # Its map layer, whose title is not used. A count's steps may depend on the size of a cell.
    scale: Scale | Callable[[Mesh], Scale] | None = None
    categories: Sequence[Category] = ()  # in place of a scale, in the legend's order
    total: Total | None = None  # how a municipality's cells are totalled, if they are
    in_cells: bool = True

    def to_json(self, mesh: Mesh) -> dict[str, Any]:
        """All that a run must keep to show it, whatever later versions declare."""
        scale = self.scale(mesh) if callable(self.scale) else self.scale
        return {
            "label": in_every_language(self.label),
            **{n: getattr(self, n) for n in ("unit", "digits", "file_digits", "total", "in_cells")},
            "scale": scale and _scale_json(scale),
            "categories": [
                [each.number, in_every_language(each.label), each.colour, each.code]
                for each in self.categories
            ],
        }


def _scale_json(scale: Scale) -> dict[str, Any]:
    if scale is INTENSITY:
        return {"jma_classes": True}
    unknown = in_every_language(scale.unknown_label)
    return {"edges": scale.edges, "colours": " ".join(scale.colours), "unknown": unknown}


def _category_scale(categories: Sequence[Category]) -> Scale:
    coloured = [each for each in reversed(categories) if each.colour]
    entries = [(_OTHERS_COLOUR, _("Others"))] if len(coloured) < len(categories) else []
    index_of = np.zeros(max(each.number for each in categories) + 1, np.int64)
    for each in coloured:
        index_of[each.number] = len(entries)
        entries.append((each.colour or "", str(each.label)[:_LONGEST_LEGEND_ENTRY]))

    def classify(numbers: Floats) -> Ints:
        return index_of.take(np.nan_to_num(numbers, neginf=0).astype(int), mode="clip")

    colours, labels = zip(*entries, strict=True)
    return Scale("", colours, labels, classify, NO_DATA)


@dataclass(frozen=True, kw_only=True)
class RunQuantity(Quantity):
    """A quantity as a run stored it, in the reader's language, with its totals."""

    scale: Scale | None = None
    consequence: str = ""  # the name and the title of the one that it belongs to, if any
    consequence_title: str = ""
    # By municipality code, and under "" for the whole area. Unknown is None.
    totals: dict[str, float | None] = field(default_factory=dict)

    @classmethod
    def from_json(cls, name: str, stored: dict[str, Any], totals: dict[str, Any]) -> Self:
        categories = [
            Category(number, in_my_language(label), *rest)
            for number, label, *rest in stored["categories"]
        ]
        scale = _category_scale(categories) if categories else None
        if (steps := stored["scale"]) and "jma_classes" in steps:
            scale = INTENSITY
        elif steps:
            unknown = in_my_language(steps["unknown"])
            scale = stepped("", tuple(steps["edges"]), steps["colours"], unknown_label=unknown)
        return cls(
            name=name,
            label=in_my_language(stored["label"]),
            **{n: stored[n] for n in ("unit", "digits", "file_digits", "in_cells")},
            total=stored["total"] and Total(stored["total"]),
            scale=scale,
            categories=categories,
            consequence=stored.get("consequence", ""),
            consequence_title=in_my_language(stored.get("consequence_title")),
            totals=totals,
        )

    @property
    def _symbol(self) -> str:
        return "" if self.unit in (PEOPLE, BUILDINGS, DWELLINGS, COUNT, RATIO) else self.unit

    @property
    def file_heading(self) -> str:
        """Its label and unit, over values as they are stored."""
        if self.unit == RATIO:
            return _("%(name)s (0 to 1)") % {"name": self.label}
        return f"{self.label} ({self._symbol})" if self._symbol else str(self.label)

    @property
    def heading(self) -> str:
        """Its label and unit, over values as they are `shown`."""
        if self.unit == RATIO:
            return _("%(name)s (percent)") % {"name": self.label}
        return self.file_heading

    @property
    def shown_factor(self) -> int:
        return 100 if self.unit == RATIO else 1

    @property
    def total_name(self) -> str:
        """The name of its total as a column, such as pgv_max or population."""
        return f"{self.name}_{self.total}" if self.total in (Total.MAX, Total.MIN) else self.name

    @property
    def total_heading(self) -> str:
        """The heading over its totals as they are `shown`."""
        templates = {Total.MAX: _("%(name)s, highest"), Total.MIN: _("%(name)s, lowest")}
        label = templates.get(self.total or Total.SUM, "%(name)s") % {"name": self.label}
        return replace(self, label=label).heading

    def legend_scale(self) -> Scale:
        """The scale of its map layer, under its title. It takes values times `shown_factor`."""
        assert self.scale
        return self.scale if self.scale is INTENSITY else replace(self.scale, title=self.heading)

    @property
    def is_estimate(self) -> bool:
        """Whether pages and reports round its totals by the rule of core/rounding.py."""
        return self.total == Total.SUM and self.unit != AREA and self.name not in _COUNTED

    def shown(self, value: float | None) -> float | None:
        """A value as a cell of a table. Unknown is None."""
        if value is None or isnan(value):
            return None
        if self.is_estimate:
            return rounding.Estimate(value * self.shown_factor, self.digits)
        return round(value * self.shown_factor, self.digits or None)

    def for_workbook(self, value: float | None) -> object:
        """A total as a workbook gives it: a number, the mark for a few, or None."""
        return rounding.workbook_cell(self.shown(value))

    def in_table(self, value: float | None) -> str:
        """A total as text under its heading, such as 21,000."""
        if self.is_estimate or value is None or isnan(value):
            return rounding.in_table(value)
        return f"{value * self.shown_factor:,.{self.digits}f}"

    def in_words(self, value: float | None) -> str:
        """A total with its unit, such as 約21,000人."""
        if self.is_estimate or value is None or isnan(value):
            return rounding.in_words(value, self.unit)
        return rounding.with_unit(self.in_table(value), "%" if self.unit == RATIO else self.unit)

    def described(self, value: float) -> tuple[str, str]:
        """A label and a value in words, for the map's pop-up."""
        label = self.heading if self.unit == RATIO else str(self.label)
        if isnan(value):
            return label, str(self.scale.unknown_label if self.scale else NO_DATA)
        if self.categories:
            return label, next((str(c.label) for c in self.categories if c.number == value), "—")
        if self.is_estimate:
            return label, self.in_words(value)
        # A cell's share of a count may be far less than one.
        digits = max(self.digits, 1) if self.total == Total.SUM else self.digits
        return label, f"{value * self.shown_factor:,.{digits}f} {self._symbol}".rstrip()


def in_order(quantities: Iterable[RunQuantity], first: Sequence[str]) -> list[RunQuantity]:
    """Those named come first, in that order. Programs rely on a file's columns staying in place."""
    rank = {name: number for number, name in enumerate(first)}
    return sorted(quantities, key=lambda quantity: rank.get(quantity.name, len(rank)))
