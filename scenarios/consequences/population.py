"""The people in each class of intensity."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.rounding import estimate
from engine.damage.totals import count_people
from engine.jma import CLASSES
from engine.totalling import Total
from ground.labels import CLASS_LABELS
from ground.maps.scales import per_cell
from scenarios.consequences.base import (
    Consequence,
    DamageTable,
    ShakenCells,
    TableOptions,
    places_of,
    rounded,
)
from scenarios.consequences.registry import register
from scenarios.models import Run
from scenarios.quantities import PEOPLE, Quantity, RunQuantity
from scenarios.results.outcome import Outcome
from scenarios.results.summaries import known


class PeopleByIntensity(Consequence):
    name, key, title = "population", "population-1", gettext_lazy("Population by intensity")
    needs = ("intensity", "population")
    order = 20
    quantities = (
        Quantity(
            name="population",
            label=gettext_lazy("Population"),
            unit=PEOPLE,
            digits=0,
            scale=partial(per_cell, ""),
            total=Total.SUM,
        ),
    )

    def compute(self, run: Run, cells: ShakenCells, settings: Mapping[str, float]) -> Outcome:
        people = count_people(cells.tally, cells["population"])
        by_group: list[dict[str, Any]] = [
            {
                "population": known(by_class.sum()),
                "population_without_result": known(by_class[-1]),
                "cells_without_population": int(missing),
                "class_population": dict(zip(CLASSES, map(known, by_class), strict=False)),
            }
            for by_class, missing in zip(people.by_class, people.cells_without_data, strict=True)
        ]
        # Those who are in the area's box, but in none of its cells, have no result either.
        whole_area, beyond = by_group[-1], run.provenance["population"]["beyond"]
        whole_area["population"] += beyond
        whole_area["population_without_result"] += beyond
        return Outcome(by_group=by_group)

    def tables(
        self, run: Run, quantities: Sequence[RunQuantity], options: TableOptions
    ) -> Iterable[DamageTable]:
        places, whole_area = places_of(run), run.totals["damage"]
        classes = [name for name in reversed(CLASSES) if whole_area["class_population"][name]]

        def row(place: dict[str, Any]) -> list[object]:
            nobody = None if place["population"] is None else 0
            by_class = [place["class_population"].get(name, nobody) for name in classes]
            return [
                place["code"],
                place["name"],
                rounded(place["population"], 0),
                *(estimate(each, 0) for each in (*by_class, place["population_without_result"])),
            ]

        headings = [_("Code"), _("Municipality"), _("Population")]
        headings += [
            *(f"{_('Intensity')} {CLASS_LABELS[name]}" for name in classes),
            _("No result"),
        ]
        return [DamageTable(self.name, str(self.title), headings, list(map(row, places)), 2)]


register(PeopleByIntensity())
