"""Total collapse and deaths as the first release computed them, and the tables of both.

New runs take the version in collapse_by_era.py.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from core.rounding import estimate
from engine.arrays import Floats
from engine.damage.collapse import SIX_CLASSES, DamageModel
from engine.damage.totals import Losses, count_losses
from engine.explanation import Step
from engine.messages import Message, Refusal
from engine.totalling import Total
from ground.labels import building_label
from ground.maps.scales import COLLAPSE_PERCENT, per_cell
from scenarios.consequences.base import (
    Consequence,
    DamageTable,
    ShakenCells,
    TableOptions,
    places_of,
    totals_table,
)
from scenarios.consequences.curve_sets import curve_formula
from scenarios.consequences.losses import counts_dwellings
from scenarios.consequences.registry import register
from scenarios.models import Run, Scenario
from scenarios.options import NUMBERS, Setting
from scenarios.quantities import BUILDINGS, PEOPLE, RATIO, Quantity, RunQuantity
from scenarios.results.columns import collapsed_in
from scenarios.results.outcome import Outcome, Row
from scenarios.results.summaries import known

_RATE = Quantity(
    name="collapse_rate",
    label=gettext_lazy("Collapse rate"),
    unit=RATIO,
    digits=2,
    scale=COLLAPSE_PERCENT,
    total=Total.MEAN,  # over its buildings, not its cells
)
_STANDING = Quantity(
    name="buildings",
    label=gettext_lazy("Buildings"),
    unit=BUILDINGS,
    digits=0,
    scale=partial(per_cell, ""),
    total=Total.SUM,
)
_COLLAPSED = Quantity(
    name="collapsed_buildings",
    label=gettext_lazy("Collapsed buildings"),
    unit=BUILDINGS,
    scale=partial(per_cell, "", scale=0.1),
    total=Total.SUM,
)
_DEATHS = Quantity(
    name="deaths",
    label=gettext_lazy("Deaths from collapse"),
    unit=PEOPLE,
    total=Total.SUM,
    in_cells=False,
)


OVERSTATED = gettext_lazy(
    "The formula for deaths was fitted to earthquakes up to Kobe, 1995. Given the collapses that "
    "were observed, it overstated the deaths of Kumamoto 2016 twelve times (587 against 50), and "
    "those of Noto 2024 twice (556 against 230)."
)


def column_setting(name: str) -> Setting:
    """The setting of one of a scenario's own columns."""
    field: Any = Scenario._meta.get_field(name)
    return Setting(name, field.verbose_name, NUMBERS[name], field.default, field.help_text)


def collapse_steps(run: Run, model: DamageModel) -> Iterator[Step]:
    """The formulas of collapse and deaths, with their coefficients."""
    yield Step(
        Message(gettext_noop("Rate of total collapse: wooden, then non-wooden, from the oldest")),
        Message("%(name)s", name=model.name)
        if model.name
        else Message(gettext_noop("Cabinet Office (2005)")),
        curve_formula(model.curves, model.zero_below, model.frozen_above),
    )
    if run.counts_buildings:
        yield Step(
            Message(
                gettext_noop("Deaths, from the collapsed wooden (W) and non-wooden (N) buildings")
            ),
            Message(gettext_noop("Tokyo Metropolitan Government (2022)")),
            f"(0.0676 W + 0.00840 × {model.occupants_ratio:g} N) × {model.occupancy:g}",
        )


def loss_figures(run: Run, losses: Losses, deaths: Floats, retrofitted: Floats) -> list[Row]:
    """Each group's totals, and the same `by_building` for each class. Unknown is None.

    `deaths`, and those if all were `retrofitted`, are by class and group, as `losses` are.
    """
    columns = {
        "buildings": losses.buildings,
        "buildings_without_result": losses.without_result,
        "collapsed_buildings": losses.collapsed,
        "deaths": deaths,
        "collapsed_if_retrofitted": losses.collapsed_if_retrofitted,
        "deaths_if_retrofitted": retrofitted,
    }
    by_group = np.stack(list(columns.values())).T  # group, class, column

    def named(amounts: Floats) -> Row:
        return dict(zip(columns, map(known, amounts.tolist()), strict=True))

    def figures(by_class: Floats, missing: float) -> Row:
        sums = named(by_class.sum(axis=0))
        own: Row = {"collapse_rate": None, "cells_without_stock": int(missing)}
        if sums["buildings"] is None:
            return own
        shaken = sums["buildings"] - sums["buildings_without_result"]
        if shaken > 0 and sums["collapsed_buildings"] is not None:
            own["collapse_rate"] = sums["collapsed_buildings"] / shaken
        if run.counts_buildings:
            own |= sums
            own["by_building"] = dict(zip(run.building_classes, map(named, by_class), strict=True))
        return own

    return list(map(figures, by_group, losses.cells_without_data))


def collapse_table(run: Run, quantities: Sequence[RunQuantity]) -> DamageTable:
    """The totals of each municipality, followed by its collapses in each class."""
    table, places = totals_table(run, "collapse", quantities), places_of(run)
    classes = run.building_classes if run.counts_buildings else ()

    def by_class(place: Row) -> Iterator[float | None]:
        for name in classes:
            yield estimate(place.get("by_building", {}).get(name, {}).get("collapsed_buildings"))

    return replace(
        table,
        headings=[
            *table.headings,
            *(_("Collapsed: %(name)s") % {"name": building_label(name)} for name in classes),
        ],
        rows=[[*row, *by_class(place)] for row, place in zip(table.rows, places, strict=True)],
        note=_(
            "Expected values at the median intensity. A municipality without data has no "
            "figure, which is not zero."
        ),
        mapped=_RATE.name,
    )


def retrofit_note(percent: float) -> str:
    return _(
        "If %(percent)g percent of the buildings from before 1981 were made as strong as the "
        "newer ones."
    ) % {"percent": percent}


def retrofit_table(run: Run, labels: Mapping[str, Any], percent: float) -> DamageTable:
    """Collapses and deaths in each municipality. `labels` are those of the run's quantities."""

    def effect(now: float | None, at_best: float) -> list[float | None]:
        if now is None:
            return [None] * 3
        saved = (now - at_best) * percent / 100
        return list(map(estimate, (now, now - saved, saved)))

    rows = [
        [
            place["code"],
            place["name"],
            *effect(place["collapsed_buildings"], place["collapsed_if_retrofitted"]),
            *effect(place["deaths"], place["deaths_if_retrofitted"]),
        ]
        for place in places_of(run)
        if place.get("collapsed_buildings") is not None
    ]
    spared = _("Dwellings saved") if counts_dwellings(run) else _("Buildings saved")
    headings = [_("Code"), _("Municipality")]
    headings += [str(labels["collapsed_buildings"]), _("After retrofitting"), spared]
    headings += [str(labels["deaths"]), _("After retrofitting"), _("Lives saved")]
    title = _("Effect of retrofitting")
    return DamageTable("retrofit", title, headings, rows, 2, retrofit_note(percent))


class Collapse(Consequence):
    name, key, title = "collapse", "collapse-1", gettext_lazy("Total collapse of buildings")
    needs = ("intensity", "stock")
    order = 10
    settings = (column_setting("occupancy"), column_setting("occupants_ratio"))
    quantities = (_STANDING, _COLLAPSED, _RATE, _DEATHS)
    limits = (
        gettext_lazy(
            "Collapse and deaths are expected values from shaking alone: fire, "
            "liquefaction, landslides, tsunami and lifelines are not counted. "
            "They can't be used to judge a single building."
        ),
        OVERSTATED,
    )

    def freeze(self, scenario: Scenario, settings: Mapping[str, Any]) -> dict[str, Any]:
        if scenario.curves and tuple(scenario.curves.classes) != SIX_CLASSES:
            text = gettext_noop(
                "These curves have eras of their own: estimate all that the data allow."
            )
            raise Refusal(Message(text))
        return {}

    def quantities_for(self, run: Run) -> Sequence[Quantity]:
        """A stock of shares gives only the rate."""
        return self.quantities if run.counts_buildings else [_RATE]

    def compute(self, run: Run, cells: ShakenCells, settings: Mapping[str, float]) -> Outcome:
        model = replace(
            run.frozen_damage_model(),
            occupancy=settings["occupancy"],
            occupants_ratio=settings["occupants_ratio"],
        )
        classes, stock = run.building_classes, cells["stock"]
        values = {"collapse_rate": model.collapse_rate(classes, stock, cells.tally.rows)}
        if run.counts_buildings:
            values["buildings"] = stock.sum(axis=0)
            values["collapsed_buildings"] = collapsed_in(
                values["buildings"], values["collapse_rate"], cells["intensity"]
            )
        losses = count_losses(cells.tally, model, classes, stock)
        deaths = model.deaths_per_collapse(classes)[:, None]
        by_group = loss_figures(
            run, losses, deaths * losses.collapsed, deaths * losses.collapsed_if_retrofitted
        )
        return Outcome(cells=values, by_group=by_group, steps=list(collapse_steps(run, model)))

    def tables(
        self, run: Run, quantities: Sequence[RunQuantity], options: TableOptions
    ) -> Iterable[DamageTable]:
        yield collapse_table(run, quantities)
        if run.totals["damage"].get("collapsed_buildings") is not None:
            labels = {each.name: each.label for each in quantities}
            yield retrofit_table(run, labels, options.retrofit_percent)


register(Collapse())
