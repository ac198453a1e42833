"""The buildings that liquefaction damages, and all that are damaged, each counted once."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from engine.damage.shares import LiquefactionDamage
from engine.explanation import Caution, Step
from engine.liquefaction.classes import PlClass
from engine.messages import Message
from scenarios.consequences.base import ShakenCells
from scenarios.consequences.coefficients import SEE_COEFFICIENTS, SHARE, Coefficient, Mark
from scenarios.consequences.losses import (
    COUNTS,
    HALF_CURVES,
    Amount,
    Losses,
    count_scale,
    curves_of,
)
from scenarios.consequences.registry import register
from scenarios.models import Run
from scenarios.quantities import BUILDINGS
from scenarios.results.summaries import Values

_SOURCE = _("MLIT's PLATEAU workbook for disaster waste, after Yokohama City (2012)")
_COEFFICIENTS = (
    ("liquefied_share_above_15", _("Share of land that liquefies, PL above 15"), 0.65),
    ("liquefied_share_to_15", _("Share of land that liquefies, PL above 5 to 15"), 0.18),
    ("liquefied_share_to_5", _("Share of land that liquefies, PL above 0 to 5"), 0.02),
    ("liquefaction_exposure_old", _("Share exposed of the buildings from 1959 or before"), 1),
    ("liquefaction_exposure_new", _("Share exposed of the buildings from 1960"), 0.8),
    ("liquefaction_total", _("Rate of total collapse on liquefied land"), 0.006),
    ("liquefaction_half", _("Rate of half collapse on liquefied land"), 0.2234),
)
_SHARE_OF_CLASS = {
    PlClass.ABOVE_15: "liquefied_share_above_15",
    PlClass.TO_15: "liquefied_share_to_15",
    PlClass.TO_5: "liquefied_share_to_5",
}
_BOTH = (COUNTS, HALF_CURVES)


def _damage(settings: Mapping[str, Any]) -> LiquefactionDamage:
    names = ("exposure_old", "exposure_new", "total", "half")
    return LiquefactionDamage(*(settings[f"liquefaction_{name}"] for name in names))


class BuildingsOnLiquefiedLand(Losses):
    name, key = "liquefaction_damage", "liquefaction-damage-1"
    title = _("Damage by liquefaction")
    needs, order = ("class_mix", "liquefaction_class"), 14
    coefficients = tuple(
        Coefficient(name, label, value, SHARE, _SOURCE, Mark.ONE_SOURCE)
        for name, label, value in _COEFFICIENTS
    )
    quantities = (
        Amount(
            name="liquefaction_collapsed_buildings",
            label=_("Buildings collapsed by liquefaction"),
            label_for_dwellings=_("Dwellings collapsed by liquefaction"),
            unit=BUILDINGS,
            scale=count_scale(0.01),
            needs=_BOTH,
        ),
        Amount(
            name="liquefaction_half_collapsed_buildings",
            label=_("Buildings half-collapsed by liquefaction"),
            label_for_dwellings=_("Dwellings half-collapsed by liquefaction"),
            unit=BUILDINGS,
            scale=count_scale(0.1),
            needs=_BOTH,
        ),
        Amount(
            name="all_collapsed_buildings",
            label=_("Buildings collapsed by either cause"),
            label_for_dwellings=_("Dwellings collapsed by either cause"),
            unit=BUILDINGS,
            in_cells=False,
            needs=_BOTH,
        ),
        Amount(
            name="all_half_collapsed_buildings",
            label=_("Buildings half-collapsed by either cause"),
            label_for_dwellings=_("Dwellings half-collapsed by either cause"),
            unit=BUILDINGS,
            in_cells=False,
            needs=_BOTH,
        ),
    )
    note = _(
        "The last two columns are for shaking and liquefaction together. A building that both "
        "damage counts once, in its worse state, so they are less than the sum of the two causes. "
        "Evacuees and debris follow from them; casualties follow from shaking alone."
    )

    def applies_to(self, run: Run) -> bool:
        """A stock of shares has no amounts here, but its evacuees are the more."""
        return bool(curves_of(run).total_or_half)

    def vary(self, run: Run, cells: ShakenCells, settings: Mapping[str, Any]) -> Values:
        classes, damage = run.building_classes, _damage(settings)
        pl_class = cells["liquefaction_class"]
        land_share = np.zeros(len(pl_class), np.float32)
        for number, name in _SHARE_OF_CLASS.items():
            land_share[pl_class == number] = settings[name]
        some = np.flatnonzero(land_share)
        tall_shares = run.provenance["buildings"].get("tall_shares") or [0] * len(classes)
        total, either, added_total, added_either = damage.shares(
            land_share[some],
            damage.exposure(classes, np.array(tall_shares)),
            curves_of(run).rates(classes, cells.retrofitted),
            cells["class_mix"][:, some],
            cells.tally.rows[some],
        )
        collapsed, half = cells["collapsed_share"].copy(), cells["half_share"].copy()
        collapsed[some] += added_total
        half[some] = np.maximum(half[some] + added_either - added_total, 0)
        arrays = {"all_collapsed_share": collapsed, "all_half_share": half}
        if not run.counts_buildings:
            return arrays
        buildings, is_unknown = cells["buildings"], np.isnan(pl_class) | np.isnan(collapsed)
        for name, share in (("collapsed", total), ("half_collapsed", either - total)):
            count = np.where(is_unknown, np.float32("nan"), np.float32(0))
            count[some] = buildings[some] * share
            arrays[f"liquefaction_{name}_buildings"] = count
        return arrays | {
            "all_collapsed_buildings": buildings * collapsed,
            "all_half_collapsed_buildings": buildings * half,
        }

    def steps(self, run: Run, settings: Mapping[str, Any]) -> Iterable[Step]:
        damage = _damage(settings)
        shares = ", ".join(f"{settings[name]:g}" for name in _SHARE_OF_CLASS.values())
        yield Step(
            Message(
                gettext_noop(
                    "Rates of total and of half collapse by liquefaction (L), from the share of "
                    "land that liquefies (a) and the exposure (e)"
                )
            ),
            SEE_COEFFICIENTS,
            f"L = {damage.total:g} a e, {damage.half:g} a e; a = {shares} (PL > 15, 5, 0); "
            f"e = {damage.exposure_old:g} (≤ 1959), {damage.exposure_new:g}, 0 (≥ 4F)",
        )
        yield Step(
            Message(
                gettext_noop(
                    "Rate by liquefaction (L) or shaking (P): for total collapse, "
                    "and for total or half"
                )
            ),
            Message(gettext_noop("Liquefaction is taken first, as the Cabinet Office does")),
            "L + (1 − L) P",
        )

    def warnings(self, run: Run, cells: ShakenCells) -> Iterable[Caution]:
        if not run.counts_buildings:
            return
        unassessed = np.isnan(cells["liquefaction_class"]) & ~np.isnan(cells["collapsed_share"])
        if (count := cells["buildings"].sum(where=unassessed, dtype=float)) >= 0.5:
            text = gettext_noop(
                "Of the building stock, %(count)s stand where liquefaction is unknown. Only their "
                "damage by shaking is counted."
            )
            yield Caution("liquefaction_damage_unknown", Message(text, count=f"{count:,.0f}"))
        if not run.provenance["buildings"].get("tall_shares"):
            text = gettext_noop(
                "The building data give no storeys, so all are taken to be exposed to "
                "liquefaction, though those of four storeys or more stand on piles."
            )
            yield Caution("no_storeys", Message(text))


register(BuildingsOnLiquefiedLand())
