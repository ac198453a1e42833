"""Total collapse of buildings, and the deaths that it causes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import isnan
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from engine.damage.collapse import DamageModel
from engine.damage.totals import Losses, count_losses
from engine.explanation import Step
from engine.messages import Message
from engine.totalling import Total
from ground.labels import BUILDING_LABELS
from ground.maps.scales import COLLAPSE_PERCENT, per_cell
from scenarios.consequences.base import (
    Consequence,
    DamageTable,
    ShakenCells,
    TableOptions,
    places_of,
    rounded,
    totals_table,
)
from scenarios.consequences.registry import register
from scenarios.models import Run, Scenario
from scenarios.options import NUMBERS, Setting
from scenarios.quantities import BUILDINGS, PEOPLE, RATIO, Quantity, RunQuantity
from scenarios.results.columns import collapsed_in
from scenarios.results.outcome import Outcome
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


def _setting(name: str) -> Setting:
    field: Any = Scenario._meta.get_field(name)
    return Setting(name, field.verbose_name, NUMBERS[name], field.default, field.help_text)


def collapse_steps(run: Run, model: DamageModel) -> Iterator[Step]:
    """The formulas of collapse and deaths, with their coefficients."""
    curves = ", ".join(f"({median:g}, {spread:g})" for median, spread in model.curves)
    limits = f"P = 0 (I < {model.zero_below:g}), I ≤ {model.frozen_above:g}"
    yield Step(
        Message(gettext_noop("Rate of total collapse: wooden, then non-wooden, from the oldest")),
        Message("%(name)s", name=model.name)
        if model.name
        else Message(gettext_noop("Cabinet Office (2005)")),
        f"P = Φ((I − λ) / ζ), (λ, ζ) = {curves}; {limits}",
    )
    if run.counts_buildings:
        yield Step(
            Message(
                gettext_noop("Deaths, from the collapsed wooden (W) and non-wooden (N) buildings")
            ),
            Message(gettext_noop("Tokyo Metropolitan Government (2022)")),
            f"(0.0676 W + 0.00840 × {model.occupants_ratio:g} N) × {model.occupancy:g}",
        )


def _figures_of(run: Run, model: DamageModel, losses: Losses, group: int) -> dict[str, Any]:
    """One group's totals, and the same `by_building` for each class. Unknown is None."""
    classes, counted = run.building_classes, run.counts_buildings
    deaths = model.deaths_per_collapse(classes)
    columns = {
        "buildings": losses.buildings[:, group],
        "buildings_without_result": losses.without_result[:, group],
        "collapsed_buildings": losses.collapsed[:, group],
        "deaths": deaths * losses.collapsed[:, group],
        "collapsed_if_retrofitted": losses.collapsed_if_retrofitted[:, group],
        "deaths_if_retrofitted": deaths * losses.collapsed_if_retrofitted[:, group],
    }
    sums = {name: column.sum() for name, column in columns.items()}
    shaken = sums["buildings"] - sums["buildings_without_result"]
    figures: dict[str, Any] = {
        "collapse_rate": known(sums["collapsed_buildings"] / shaken) if shaken > 0 else None,
        "cells_without_stock": int(losses.cells_without_data[group]),
    }
    if counted and not isnan(sums["buildings"]):
        figures |= {name: known(total) for name, total in sums.items()}
        figures["by_building"] = {
            name: {column: known(amounts[row]) for column, amounts in columns.items()}
            for row, name in enumerate(classes)
        }
    return figures


def _retrofit_table(places: list[dict[str, Any]], percent: float) -> DamageTable:
    def effect(place: dict[str, Any], now: str, at_best: str) -> list[float | None]:
        saved = (place[now] - place[at_best]) * percent / 100
        return list(map(rounded, (place[now], place[now] - saved, saved)))

    rows = [
        [
            place["code"],
            place["name"],
            *effect(place, "collapsed_buildings", "collapsed_if_retrofitted"),
            *effect(place, "deaths", "deaths_if_retrofitted"),
        ]
        for place in places
        if place.get("collapsed_buildings") is not None
    ]
    headings = [_("Code"), _("Municipality")]
    headings += [_("Collapsed buildings"), _("After retrofitting"), _("Buildings saved")]
    headings += [_("Deaths from collapse"), _("After retrofitting"), _("Lives saved")]
    note = _(
        "If %(percent)g percent of the buildings from before 1981 were made as strong as the "
        "newer ones."
    ) % {"percent": percent}
    return DamageTable("retrofit", _("Effect of retrofitting"), headings, rows, 2, note)


class Collapse(Consequence):
    name, key, title = "collapse", "collapse-1", gettext_lazy("Total collapse of buildings")
    needs = ("intensity", "stock")
    order = 10
    settings = (_setting("occupancy"), _setting("occupants_ratio"))
    quantities = (_STANDING, _COLLAPSED, _RATE, _DEATHS)
    limits = (
        gettext_lazy(
            "Collapse and deaths are expected values from shaking alone: fire, "
            "liquefaction, landslides and tsunami are not counted. "
            "They can't be used to judge a single building."
        ),
    )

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
        by_group = [_figures_of(run, model, losses, group) for group in range(cells.groups + 1)]
        return Outcome(cells=values, by_group=by_group, steps=list(collapse_steps(run, model)))

    def tables(
        self, run: Run, quantities: Sequence[RunQuantity], options: TableOptions
    ) -> Iterable[DamageTable]:
        table, places = totals_table(run, self.name, quantities), places_of(run)
        classes = run.building_classes if run.counts_buildings else ()

        def by_class(place: dict[str, Any]) -> Iterator[float | None]:
            for name in classes:
                yield rounded(place.get("by_building", {}).get(name, {}).get("collapsed_buildings"))

        yield replace(
            table,
            headings=[
                *table.headings,
                *(_("Collapsed: %(name)s") % {"name": BUILDING_LABELS[name]} for name in classes),
            ],
            rows=[[*row, *by_class(place)] for row, place in zip(table.rows, places, strict=True)],
            note=_(
                "Expected values at the median intensity. A municipality without data has no "
                "figure, which is not zero."
            ),
            mapped=_RATE.name,
        )
        if run.totals["damage"].get("collapsed_buildings") is not None:
            yield _retrofit_table(places, options.retrofit_percent)


register(Collapse())
