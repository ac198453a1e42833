"""A run's figures for each municipality, each designated city and the whole area.

Pages and reports share them. They are at full precision, and unknown is None.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from core.rounding import Estimate
from engine.jma import CLASSES
from engine.totalling import Total
from ground.prefectures import designated_city
from scenarios.consequences.base import DEFAULT_RETROFIT_PERCENT, DamageTable
from scenarios.consequences.tables import damage_tables
from scenarios.maps.layers import DEFAULT_REACH
from scenarios.models import Run
from scenarios.pages.tables import municipality_figures
from scenarios.quantities import RunQuantity
from scenarios.results.quantities import totalled_quantities
from scenarios.results.views import select

MUNICIPALITY, WARD, CITY, WHOLE = "municipality", "ward", "city", "whole"
_MOST_DECIMALS = 6  # of a sum of rounded numbers, beyond which it is only noise


@dataclass(frozen=True, kw_only=True)
class Place:
    """One row of a run's figures."""

    code: str  # "" for the whole area
    name: str
    kind: str
    codes: tuple[str, ...]  # the municipalities that it covers
    cells: int  # those with a result
    intensity_min: float | None
    intensity_max: float | None
    pgv_max: float | None
    # At its strongest cell, as text; blank if the run has no sigma.
    range: str
    chance: str
    class_area_km2: dict[str, float]
    area_without_result_km2: float
    class_population: dict[str, float] | None
    totals: dict[str, float | None]  # by quantity
    buildings_with_result: float | None = None
    uncounted_classes: frozenset[str] = frozenset()  # in its parts that have no population data

    @property
    def label(self) -> str:
        """Its name in a table. A city's says how many wards the run has, which may not be all."""
        if self.kind != CITY:
            return self.name
        return _("%(city)s (total of %(count)s wards)") % {
            "city": self.name,
            "count": len(self.codes),
        }

    def people_from(self, intensity_class: str) -> float | None:
        """The people in this class and above it; unknown if none was found but data are lacking."""
        if self.class_population is None or not self.cells:
            return None
        people = _sum_from(self.class_population, intensity_class)
        is_complete = self.uncounted_classes.isdisjoint(CLASSES[CLASSES.index(intensity_class) :])
        return people if people or is_complete else None

    def area_from_km2(self, intensity_class: str) -> float | None:
        """The area in this class and those above it."""
        return _sum_from(self.class_area_km2, intensity_class) if self.cells else None


def _sum_from(by_class: dict[str, float], lowest: str) -> float:
    return sum(by_class.get(name) or 0 for name in CLASSES[CLASSES.index(lowest) :])


def _known(values: Iterable[Any]) -> list[Any]:
    return [value for value in values if value is not None]


def _sum(values: Iterable[float | None]) -> float | None:
    """Places without data add nothing, as in the total of the whole area."""
    known = _known(values)
    return sum(known) if known else None


def _by_class(parts: Sequence[dict[str, float]]) -> dict[str, float]:
    return {name: total for name in CLASSES if (total := sum(p.get(name) or 0 for p in parts))}


def _uncounted_classes(parts: Iterable[Place]) -> frozenset[str]:
    return frozenset(n for p in parts if p.class_population is None for n in p.class_area_km2)


def _city_total(quantity: RunQuantity, wards: Sequence[Place]) -> float | None:
    values = [ward.totals[quantity.name] for ward in wards]
    if quantity.total == Total.SUM:
        return _sum(values)
    if quantity.total != Total.MEAN:
        return (max if quantity.total == Total.MAX else min)(_known(values), default=None)
    # A rate of collapse is over buildings. A stock of shares has no numbers of them to weigh by.
    is_rate = quantity.name == "collapse_rate"
    weighed = [
        (value, (ward.buildings_with_result if is_rate else ward.cells) or 0)
        for value, ward in zip(values, wards, strict=True)
        if value is not None
    ]
    weights = sum(weight for _value, weight in weighed)
    return sum(value * weight for value, weight in weighed) / weights if weights else None


def _city(code: str, name: str, wards: list[Place], quantities: list[RunQuantity]) -> Place:
    strongest = max(wards, key=lambda ward: ward.pgv_max or 0)
    populations = _known(ward.class_population for ward in wards)
    return Place(
        code=code,
        name=name,
        kind=CITY,
        codes=tuple(ward.code for ward in wards),
        cells=sum(ward.cells for ward in wards),
        intensity_min=min(_known(ward.intensity_min for ward in wards), default=None),
        intensity_max=max(_known(ward.intensity_max for ward in wards), default=None),
        pgv_max=strongest.pgv_max,
        range=strongest.range,
        chance=strongest.chance,
        class_area_km2=_by_class([ward.class_area_km2 for ward in wards]),
        area_without_result_km2=sum(ward.area_without_result_km2 for ward in wards),
        class_population=_by_class(populations) if populations else None,
        totals={quantity.name: _city_total(quantity, wards) for quantity in quantities},
        buildings_with_result=_sum(ward.buildings_with_result for ward in wards),
        uncounted_classes=_uncounted_classes(wards),
    )


def _class_populations(run: Run) -> dict[str, dict[str, float]]:
    """By municipality's code, and under "" for the whole area."""
    if not run.has_population:
        return {}
    by_code = {"": run.totals["damage"]["class_population"]}
    for row in select(
        "SELECT code, intensity_class, population FROM results.municipality_class"
        " WHERE run_id = %s AND population IS NOT NULL",
        [run.pk],
    ):
        by_code.setdefault(row["code"], {})[row["intensity_class"]] = row["population"]
    return by_code


def _stored_places(run: Run, reach: str, quantities: list[RunQuantity]) -> Iterator[Place]:
    rows, populations = municipality_figures(run, reach), _class_populations(run)
    every_code = tuple(row["code"] for row in rows[:-1])
    for row in rows:
        code, buildings = row["code"], row.get("buildings")
        yield Place(
            code=code,
            name=row["name"],
            kind=MUNICIPALITY if code else WHOLE,
            codes=(code,) if code else every_code,
            **{name: row[name] for name in ("cells", "intensity_min", "intensity_max", "pgv_max")},
            range=row.get("range", ""),
            chance=row.get("chance", ""),
            class_area_km2=row["class_area_km2"],
            area_without_result_km2=row["area_without_result_km2"],
            class_population=populations.get(code),
            totals={quantity.name: quantity.totals.get(code) for quantity in quantities},
            buildings_with_result=buildings and buildings - (row["buildings_without_result"] or 0),
        )


def places_of_run(run: Run, reach: str = DEFAULT_REACH) -> list[Place]:
    """The municipalities by code, each designated city before its wards, and the whole area."""
    quantities = totalled_quantities(run)
    *municipalities, whole_area = _stored_places(run, reach, quantities)
    whole_area = replace(whole_area, uncounted_classes=_uncounted_classes(municipalities))
    places, wards_of = list[Place](), dict[tuple[str, str], list[Place]]()
    for place in municipalities:
        if city := designated_city(place.code):
            wards_of.setdefault(city, []).append(place)
        else:
            places.append(place)
    for (code, name), wards in wards_of.items():
        if len(wards) == 1 or code in whole_area.codes:
            places += wards
        else:
            places.append(_city(code, name, wards, quantities))
            places += (replace(ward, kind=WARD) for ward in wards)
    return [*sorted(places, key=lambda place: place.code), whole_area]


def _sum_of_cells(cells: Iterable[Any]) -> object:
    if not (known := _known(cells)):
        return None
    if isinstance(known[0], Estimate):
        return Estimate(sum(cell.exact for cell in known), known[0].digits)
    return round(sum(known), _MOST_DECIMALS)


def with_cities(table: DamageTable, places: Sequence[Place]) -> DamageTable:
    """A table by municipality with each designated city before its wards. Any other, as it is."""
    by_code = {row[0]: row for row in table.rows}
    if table.text_columns != 2 or "" not in by_code:
        return table
    before_ward, summed = {}, slice(2 + len(table.quantities), None)
    for city in (place for place in places if place.kind == CITY):
        if wards := [by_code[code] for code in city.codes if code in by_code]:
            before_ward[wards[0][0]] = [
                city.code,
                city.label,
                *(each.shown(city.totals[each.name]) for each in table.quantities),
                *map(_sum_of_cells, zip(*(ward[summed] for ward in wards), strict=True)),
            ]
    rows = [each for row in table.rows for each in (before_ward.get(row[0]), row) if each]
    return replace(table, rows=rows)


def published_tables(
    run: Run, retrofit_percent: float = DEFAULT_RETROFIT_PERCENT
) -> list[DamageTable]:
    """The run's tables of damage, with the totals of designated cities."""
    places = places_of_run(run)
    return [with_cities(table, places) for table in damage_tables(run, retrofit_percent)]
