"""The injured, and those who must be dug out."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from engine.damage.people import Injuries
from engine.explanation import Caution, Step
from engine.messages import Message
from imports.formats import values
from scenarios.consequences.base import ShakenCells
from scenarios.consequences.coefficients import (
    SEE_COEFFICIENTS,
    SHARE,
    TOKYO_2022,
    Coefficient,
    Mark,
)
from scenarios.consequences.losses import (
    COUNTS,
    HALF_CURVES,
    RESIDENTS,
    Amount,
    Losses,
    count_scale,
)
from scenarios.consequences.registry import register
from scenarios.models import Run
from scenarios.quantities import PEOPLE
from scenarios.results.summaries import Values

_H_CRISIS = _("The damage estimator of H-CRISIS. That it varies with the hour is not checked")


def _people(name: str, label: Any, step: float, *needs: str) -> Amount:
    return Amount(
        name=name,
        label=label,
        unit=PEOPLE,
        scale=count_scale(step),
        needs=needs,
        of_one_earthquake=True,
    )


class Casualties(Losses):
    name, key, title = "casualties", "casualties-1", _("Injuries and rescue")
    needs, order = ("class_mix",), 30
    coefficients = (
        Coefficient(
            "injured_per_building",
            _("Injured for each collapsed or half-collapsed building"),
            0.177,
            values.Number(0, 100),
            _H_CRISIS,
            Mark.ONE_SOURCE,
        ),
        Coefficient(
            "serious_per_collapse",
            _("Seriously injured for each collapsed building"),
            0.1,
            values.Number(0, 100),
            _H_CRISIS,
            Mark.ONE_SOURCE,
        ),
        Coefficient(
            "trapped_share",
            _("Share needing rescue of the people in collapsed buildings"),
            0.117,
            SHARE,
            TOKYO_2022,
            Mark.ONE_SOURCE,
        ),
    )
    quantities = (
        _people("injured", _("Injured"), 0.1, COUNTS, HALF_CURVES),
        _people("seriously_injured", _("Seriously injured"), 0.01, COUNTS),
        _people("needing_rescue", _("Needing rescue"), 0.01, RESIDENTS),
    )
    note = _(
        "From the buildings that shaking damages, at the hour in the run's conditions. The "
        "seriously injured are among the injured. Deaths are in the table of total collapse."
    )

    def vary(self, run: Run, cells: ShakenCells, settings: Mapping[str, Any]) -> Values:
        arrays: Values = {}
        injuries = Injuries(settings["injured_per_building"], settings["serious_per_collapse"])
        if run.counts_buildings:
            collapsed, occupancy = cells["buildings"] * cells["collapsed_share"], cells["occupancy"]
            serious = arrays["seriously_injured"] = injuries.seriously_injured(collapsed, occupancy)
            if "half_collapsed_buildings" in cells.arrays:
                injured = injuries.injured(collapsed + cells["half_collapsed_buildings"], occupancy)
                arrays["injured"] = np.maximum(injured, serious)  # whatever the coefficients
        if run.has_population:
            in_collapsed = cells["collapsed_share"] * cells["indoors"]
            arrays["needing_rescue"] = settings["trapped_share"] * in_collapsed
        return arrays

    def steps(self, run: Run, settings: Mapping[str, Any]) -> Iterable[Step]:
        formulas = {
            "injured": (
                gettext_noop("Injured, from the collapsed (C) and half-collapsed (S) buildings"),
                f"{settings['injured_per_building']:g} (C + S) k",
            ),
            "seriously_injured": (
                gettext_noop("Seriously injured, from the collapsed buildings (C)"),
                f"{settings['serious_per_collapse']:g} C k",
            ),
            "needing_rescue": (
                gettext_noop("Needing rescue, from the rate of total collapse (P)"),
                f"{settings['trapped_share']:g} P H",
            ),
        }
        for amount in self.quantities_for(run):
            title, formula = formulas[amount.name]
            yield Step(Message(title), SEE_COEFFICIENTS, formula)

    def warnings(self, run: Run, cells: ShakenCells) -> Iterable[Caution]:
        if not run.has_population:
            return
        residents = cells["population"]
        left_out = np.isnan(cells["collapsed_share"]) & (residents > 0)
        if (count := residents.sum(where=left_out, dtype=float)) >= 0.5:
            text = gettext_noop(
                "Residents of cells with no building data or no intensity, left out of those "
                "needing rescue and of the evacuees: %(count)s."
            )
            yield Caution("residents_left_out", Message(text, count=f"{count:,.0f}"))


register(Casualties())
