"""Every loss again: at ±1σ of shaking, and if all old buildings were retrofitted."""

from collections import UserDict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _

from engine.arrays import Floats, Ints
from engine.procedures import SCATTER
from engine.spread import Spread
from imports.formats import values
from scenarios.consequences import outlook_tables, registry
from scenarios.consequences.base import Consequence, DamageTable, ShakenCells, TableOptions
from scenarios.consequences.coefficients import NO_FIGURE, Coefficient, Mark
from scenarios.consequences.collapse import OVERSTATED
from scenarios.consequences.losses import Losses
from scenarios.consequences.outlook_tables import HIGH, LOW, MEDIAN, RETROFITTED, STATEMENT
from scenarios.models import Run
from scenarios.quantities import RunQuantity
from scenarios.results.outcome import Outcome
from scenarios.results.summaries import Values, known


class _Some(UserDict[str, Any]):
    """Arrays cut down to some cells, each when it is first wanted. What is set here stays here."""

    def __init__(self, arrays: Mapping[str, Any], index: Ints | None = None) -> None:
        super().__init__()
        self._arrays, self._index = arrays, index

    def __missing__(self, name: str) -> Any:
        whole = self._arrays[name]
        is_cut = self._index is not None and isinstance(whole, np.ndarray)
        self[name] = whole.take(self._index, axis=-1) if is_cut else whole
        return self[name]

    def __contains__(self, name: object) -> bool:
        return name in self.data or name in self._arrays


def _intensity_at(
    run: Run, cells: ShakenCells, sigmas: int, assumed: float | None
) -> Floats | None:
    """So many standard deviations from the median; None if the shaking has no known scatter."""
    if "sigma_log10" not in cells.arrays:
        return None if assumed is None else cells["intensity"] + np.float32(sigmas * assumed)
    spread = Spread(SCATTER.chosen(run.frozen.procedures), run.frozen.method)
    return spread.intensity_at(sigmas, cells["pgv"], cells["sigma_log10"], cells["intensity"])


def _losses(run: Run, chain: Sequence[Consequence], cells: ShakenCells) -> Values:
    """The total of every loss in these cells. `cells.totals` are those of the run itself."""
    totals, found = dict(cells.totals), Values()
    for consequence in chain:
        if cells.retrofitted and not isinstance(consequence, Losses):
            continue  # the ground is as it was
        settings = registry.settings_of(run, consequence.name)
        arrays = consequence.vary(run, cells, settings) if len(cells.group) else {}
        cells.arrays.update(arrays)
        if not isinstance(consequence, Losses):
            continue
        names = [each.name for each in consequence.quantities_for(run) if each.is_loss]
        for name in arrays.keys() & names:
            # A municipality may have none of these cells, and yet a known figure of zero.
            sums = np.nan_to_num(cells.total(arrays[name]))
            totals[name] = np.where(np.isnan(cells.totals[name]), np.nan, sums)
        totals |= consequence.from_totals(totals, settings)
        found |= consequence.presentable(run, {name: totals[name] for name in names})
    return found


class Outlook(Consequence):
    name, key, title = "summary", "summary-1", _("Summary of damage")
    needs, order = ("class_mix",), 900
    coefficients = (
        Coefficient(
            "assumed_sigma",
            _("σ of the intensity, for shaking that has none of its own"),
            None,
            values.Number(0, 2),
            NO_FIGURE,
            Mark.UNCHECKED,
        ),
    )
    limits = (
        OVERSTATED,
        _(
            "Fire, tsunami, slope failure and lifelines are not counted, since no checked "
            "coefficients were found for them. A real earthquake's losses may be far greater."
        ),
        _("All figures of damage are expected values. They can't judge a single building."),
    )
    more_tables = ("retrofit-all", "ranges", "curves")

    def compute(self, run: Run, cells: ShakenCells, settings: Mapping[str, Any]) -> Outcome:
        chain = list(registry.applicable(run, [*cells.arrays, *cells.inputs]))
        # Most cells have neither buildings nor people, and lose nothing under any shaking.
        index = np.flatnonzero(cells["can_be_damaged"] & ~np.isnan(cells["collapsed_share"]))
        some = replace(cells, arrays=_Some(cells.arrays, index), group=cells.group[index])

        some.arrays["position"] = index

        def case(retrofitted: bool = False, **changed: Floats) -> Values:
            arrays = _Some(some.arrays)
            arrays.update(changed)
            return _losses(run, chain, replace(some, arrays=arrays, retrofitted=retrofitted))

        cases = {RETROFITTED: case(retrofitted=True)}
        for name, sigmas in ((LOW, -1), (HIGH, 1)):
            if (
                intensity := _intensity_at(run, some, sigmas, settings["assumed_sigma"])
            ) is not None:
                cases[name] = case(intensity=intensity)
        figures = {
            name: {loss: list(map(known, by_group.tolist())) for loss, by_group in totals.items()}
            for name, totals in (cases | {MEDIAN: cells.totals}).items()
        }
        return Outcome(statements={STATEMENT: figures})

    def tables(
        self, run: Run, quantities: Sequence[RunQuantity], options: TableOptions
    ) -> Iterable[DamageTable]:
        return outlook_tables.tables(run, options.retrofit_percent)


registry.register(Outlook())
