"""Total collapse and deaths, by any set of curves, for a stock of any eras and at a chosen hour.

It also gives the later consequences what they share: each cell's mix of classes, the shares of
its buildings that are damaged, and its people indoors.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from engine.arrays import Floats
from engine.damage.people import deaths_per_collapse
from engine.damage.shares import class_mix, damaged_share
from engine.damage.totals import losses_at_rates
from engine.explanation import Caution, Step
from engine.messages import Message
from engine.totalling import Total
from ground.maps.scales import COLLAPSE_PERCENT
from imports.formats import values
from scenarios.consequences import occupants
from scenarios.consequences.base import DamageTable, ShakenCells, TableOptions
from scenarios.consequences.coefficients import SEE_COEFFICIENTS, TOKYO_2022, Coefficient, Mark
from scenarios.consequences.collapse import Collapse, collapse_table, column_setting, loss_figures
from scenarios.consequences.curve_sets import CURVE_SET, chosen_curves, curve_steps
from scenarios.consequences.losses import (
    COUNTS,
    Amount,
    Losses,
    count_scale,
    counts_dwellings,
    curves_of,
)
from scenarios.consequences.registry import register
from scenarios.models import Run, Scenario
from scenarios.options import OneOf, Setting
from scenarios.quantities import BUILDINGS, PEOPLE, RATIO, RunQuantity
from scenarios.results.columns import collapsed_in
from scenarios.results.outcome import Outcome
from scenarios.results.summaries import Values

_RATIO_FROM = Setting(
    "occupants_ratio_from",
    _("people in a non-wooden building come from"),
    OneOf(
        {
            "data": _("The building data, if they give it and 1 is entered"),
            "entered": _("The number entered"),
        }
    ),
    "data",
)


def _ratio_in_data(run: Run, settings: Mapping[str, Any]) -> float | None:
    """The stock's own ratio of occupants, if it has one and staff have not set it aside."""
    is_wanted = settings[_RATIO_FROM.name] == "data" and settings["occupants_ratio"] == 1
    return run.provenance["buildings"].get("occupants_ratio") if is_wanted else None


def _occupants_ratio(run: Run, settings: Mapping[str, Any]) -> float:
    in_data = _ratio_in_data(run, settings)
    return settings["occupants_ratio"] if in_data is None else in_data


def _deaths_per_collapse(run: Run, settings: Mapping[str, Any]) -> Floats:
    """A column of them, with a row for each class."""
    wood, nonwood = settings["deaths_wood"], settings["deaths_nonwood"]
    ratio = _occupants_ratio(run, settings)
    return deaths_per_collapse(run.building_classes, wood, nonwood, ratio)[:, None]


class CollapseByEra(Losses):
    name, key, title = Collapse.name, "collapse-by-era-1", Collapse.title
    needs, order = Collapse.needs, Collapse.order
    provides = ("class_mix",)
    inputs = (occupants.DaytimePopulation(),)
    settings = (
        column_setting("occupancy"),
        column_setting("occupants_ratio"),
        _RATIO_FROM,
        CURVE_SET,
        *occupants.SETTINGS,
    )
    coefficients = (
        Coefficient(
            "deaths_wood",
            _("Deaths for each collapsed wooden building"),
            0.0676,
            values.Number(0, 10),
            TOKYO_2022,
            Mark.CHECKED,
        ),
        Coefficient(
            "deaths_nonwood",
            _("Deaths for each collapsed non-wooden building with as many occupants"),
            0.0084,
            values.Number(0, 10),
            TOKYO_2022,
            Mark.CHECKED,
        ),
        *occupants.COEFFICIENTS,
    )
    quantities = (
        Amount(
            name="buildings",
            label=_("Buildings"),
            label_for_dwellings=_("Number of dwellings"),
            unit=BUILDINGS,
            digits=0,
            scale=count_scale(1),
            needs=(COUNTS,),
            is_loss=False,
        ),
        Amount(
            name="collapsed_buildings",
            label=_("Collapsed buildings"),
            label_for_dwellings=_("Collapsed dwellings"),
            unit=BUILDINGS,
            scale=count_scale(0.1),
            needs=(COUNTS,),
        ),
        Amount(
            name="collapse_rate",
            label=_("Collapse rate"),
            unit=RATIO,
            digits=2,
            scale=COLLAPSE_PERCENT,
            total=Total.MEAN,  # over its buildings, not its cells
            is_loss=False,
        ),
        Amount(
            name="deaths",
            label=_("Deaths from collapse"),
            unit=PEOPLE,
            scale=count_scale(0.01),
            needs=(COUNTS,),
            of_one_earthquake=True,
        ),
    )

    def freeze(self, scenario: Scenario, settings: Mapping[str, Any]) -> dict[str, Any]:
        occupants.check_hour(settings)
        return {"curves": chosen_curves(scenario, settings).to_json()}

    def vary(self, run: Run, cells: ShakenCells, settings: Mapping[str, Any]) -> Values:
        rates = curves_of(run).rates(run.building_classes, cells.retrofitted)
        mix, rows = cells["class_mix"], cells.tally.rows
        arrays = {"collapsed_share": damaged_share(rates.total, mix, rows)}
        if rates.total_or_half is not None:
            either = damaged_share(rates.total_or_half, mix, rows)
            arrays["half_share"] = np.maximum(either - arrays["collapsed_share"], 0)
        if run.counts_buildings:
            per_collapse = _deaths_per_collapse(run, settings)
            most = max(per_collapse.max(), 1)  # a share can't pass 1, though these deaths may
            lethal = damaged_share(per_collapse / most * rates.total, mix, rows)
            arrays["collapsed_buildings"] = cells["buildings"] * arrays["collapsed_share"]
            arrays["deaths"] = float(most) * lethal * cells["buildings"] * cells["occupancy"]
        return arrays

    def compute(self, run: Run, cells: ShakenCells, settings: Mapping[str, Any]) -> Outcome:
        classes, stock = run.building_classes, cells["stock"]
        rates = (curves_of(run).rates(classes, retrofitted).total for retrofitted in (False, True))
        losses = losses_at_rates(cells.tally, next(rates), next(rates), stock)
        people, buildings = occupants.Occupants.of(cells, settings), stock.sum(axis=0)

        inhabited = np.zeros(len(buildings), bool)
        for name in {"population", occupants.DAYTIME}.intersection(cells.arrays):
            inhabited |= cells[name] > 0
        mix = class_mix(stock, cells.group, losses.buildings, inhabited)
        # Where no building has a result, the empty cells must not add up to a known zero.
        if (unshaken := np.isnan(losses.collapsed[0]) & (losses.buildings.sum(axis=0) > 0)).any():
            mix[:, unshaken[cells.group]] = np.nan
        shared = {
            "class_mix": mix,
            "buildings": buildings,
            "occupancy": people.occupancy.astype(np.float32)[cells.group],
            "indoors": people.indoors,
            "can_be_damaged": (buildings > 0) | inhabited,
        }
        cells.arrays.update(shared)
        working = shared | self.vary(run, cells, settings)

        rate = np.where(buildings > 0, working["collapsed_share"], np.float32("nan"))
        stored, totals = {"collapse_rate": rate}, {}

        def deaths_from(collapsed: Floats) -> Floats:
            by_group = _deaths_per_collapse(run, settings) * collapsed[:, :-1] * people.occupancy
            is_given = ~np.isnan(collapsed[:, -1]) & (not run.is_maximum)
            return np.column_stack([by_group, np.where(is_given, np.nansum(by_group, 1), np.nan)])

        deaths = deaths_from(losses.collapsed)
        if run.counts_buildings:
            stored |= {
                "buildings": buildings,
                "collapsed_buildings": collapsed_in(buildings, rate, cells["intensity"]),
                "deaths": working["deaths"],
            }
            totals = {"collapsed_buildings": losses.collapsed.sum(0), "deaths": deaths.sum(0)}
        return Outcome(
            cells=stored,
            working=working,
            by_group=loss_figures(
                run, losses, deaths, deaths_from(losses.collapsed_if_retrofitted)
            ),
            totals=totals,
            steps=list(self.steps(run, settings)),
            warnings=[*self.warnings(run, cells), *people.warnings(run, settings)],
        )

    def steps(self, run: Run, settings: Mapping[str, Any]) -> Iterable[Step]:
        yield from curve_steps(run)
        yield occupants.occupancy_step(settings)
        if not run.counts_buildings:
            return
        ratio = _occupants_ratio(run, settings)
        if _ratio_in_data(run, settings) is not None:
            yield Step(
                Message(
                    gettext_noop("People in a non-wooden building, over those in a wooden one")
                ),
                Message("%(name)s", name=run.provenance["buildings"]["name"]),
                f"{ratio:g}",
            )
        yield Step(
            Message(
                gettext_noop("Deaths, from the collapsed wooden (W) and non-wooden (N) buildings")
            ),
            SEE_COEFFICIENTS,
            f"({settings['deaths_wood']:g} W + {settings['deaths_nonwood']:g} × {ratio:g} N) × k",
        )

    def warnings(self, run: Run, cells: ShakenCells) -> Iterable[Caution]:
        if counts_dwellings(run):
            text = gettext_noop(
                "The stock counts dwellings, not buildings, and a block of flats holds many. The "
                "figures for each building (deaths, injuries and debris) were applied to each "
                "dwelling, which overstates them where there are flats."
            )
            yield Caution("dwellings", Message(text))
        if not curves_of(run).total_or_half:
            text = gettext_noop(
                "These curves give no half collapse. So the injured, evacuees, goods, debris and "
                "damage by liquefaction are unknown."
            )
            yield Caution("no_half_curves", Message(text))

    def tables(
        self, run: Run, quantities: Sequence[RunQuantity], options: TableOptions
    ) -> Iterator[DamageTable]:
        yield collapse_table(run, quantities)


register(CollapseByEra())
