"""What the consequences that follow from damaged buildings have in common."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from django.utils.functional import lazy
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from engine.arrays import Floats
from engine.damage.curves import CurveSet
from engine.explanation import Caution, Step
from engine.totalling import Total
from ground.maps.scales import per_cell
from scenarios.consequences.base import (
    Consequence,
    DamageTable,
    ShakenCells,
    TableOptions,
    totals_table,
)
from scenarios.models import Run
from scenarios.quantities import BUILDINGS, DWELLINGS, Quantity, RunQuantity
from scenarios.results.outcome import Outcome
from scenarios.results.summaries import Values

# What an amount may need besides a stock: numbers of buildings and not only their shares,
# curves of half collapse, residents, and shelters.
COUNTS, HALF_CURVES, RESIDENTS, SHELTERS = "counts", "half curves", "population", "shelters"


@dataclass(frozen=True, kw_only=True)
class Amount(Quantity):
    """A quantity that adds up."""

    total: Total | None = Total.SUM
    needs: tuple[str, ...] = ()
    label_for_dwellings: StrOrPromise = ""  # for a count of buildings, if the stock is of those
    # What happens to people happens in one earthquake, so a maximum map has no total of it.
    of_one_earthquake: bool = False
    is_loss: bool = True  # as against what exists anyway, such as buildings or shelters


def count_scale(step: float) -> Any:
    """The colours of a count whose lowest step, in a cell of 250 m, is this."""
    return partial(per_cell, "", scale=step)


def curves_of(run: Run) -> CurveSet:
    """The curves that a run froze."""
    return CurveSet.from_json(run.frozen.consequences["collapse"]["settings"]["curves"])


def counts_dwellings(run: Run) -> bool:
    return run.provenance["buildings"].get("unit") == DWELLINGS


def _worst_case_label(label: StrOrPromise) -> str:
    return _("%(name)s (each cell's worst case, not one earthquake)") % {"name": label}


class Losses(Consequence):
    """Amounts that are worked out cell by cell in `vary`, or from totals in `from_totals`.

    Each is then also given at ±1σ of shaking, and after retrofitting: see outlook.py.
    """

    quantities: tuple[Amount, ...]
    note: StrOrPromise = ""  # for its table
    mapped = ""  # the quantity whose map the report shows

    def quantities_for(self, run: Run) -> Sequence[Amount]:
        """Those that the run's data allow, under labels that say what they then count."""
        has = {
            COUNTS: run.counts_buildings,
            HALF_CURVES: bool(curves_of(run).total_or_half),
            RESIDENTS: run.has_population,
            SHELTERS: SHELTERS in run.provenance,
        }

        def labelled(amount: Amount) -> Amount:
            if amount.unit == BUILDINGS and counts_dwellings(run):
                return replace(amount, label=amount.label_for_dwellings, unit=DWELLINGS)
            if amount.of_one_earthquake and run.is_maximum:
                return replace(amount, label=lazy(_worst_case_label, str)(amount.label))
            return amount

        return [labelled(each) for each in self.quantities if all(map(has.get, each.needs))]

    def applies_to(self, run: Run) -> bool:
        return bool(self.quantities_for(run))

    def from_totals(self, totals: Values, settings: Mapping[str, Any]) -> Values:
        """Its amounts that follow from totals: its own and those of earlier consequences."""
        return {}

    def steps(self, run: Run, settings: Mapping[str, Any]) -> Iterable[Step]:
        """The formulas that it used."""
        return ()

    def warnings(self, run: Run, cells: ShakenCells) -> Iterable[Caution]:
        return ()

    def presentable(self, run: Run, totals: Values) -> Values:
        """Its own among these totals, without any that would pass for one earthquake's."""
        return {
            each.name: np.append(totals[each.name][:-1], np.nan)
            if each.of_one_earthquake and run.is_maximum
            else totals[each.name]
            for each in self.quantities_for(run)
            if each.name in totals
        }

    def compute(self, run: Run, cells: ShakenCells, settings: Mapping[str, Any]) -> Outcome:
        arrays, amounts = self.vary(run, cells, settings), self.quantities_for(run)
        totals = {
            each.name: cells.total(arrays[each.name])
            for each in amounts
            if each.total == Total.SUM and each.name in arrays
        }
        totals |= self.from_totals(cells.totals | totals, settings)
        return Outcome(
            cells={each.name: arrays[each.name] for each in amounts if each.in_cells},
            working=arrays,
            totals=self.presentable(run, totals),
            steps=list(self.steps(run, settings)),
            warnings=list(self.warnings(run, cells)),
        )

    def tables(
        self, run: Run, quantities: Sequence[RunQuantity], options: TableOptions
    ) -> Iterator[DamageTable]:
        if quantities:
            table = totals_table(run, self.name, quantities)
            yield replace(table, note=str(self.note), mapped=self.mapped)


def damaged_shares(cells: ShakenCells) -> tuple[Floats, Floats]:
    """The shares of buildings collapsed and half-collapsed, by every cause that the run has."""
    cause = "all_" if "all_collapsed_share" in cells.arrays else ""
    return cells[f"{cause}collapsed_share"], cells[f"{cause}half_share"]
