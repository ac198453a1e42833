"""The meals, water and blankets that the shelters need."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from engine.explanation import Step
from engine.messages import Message
from imports.formats import values
from scenarios.consequences.coefficients import SEE_COEFFICIENTS, TOKYO_2022, Coefficient, Mark
from scenarios.consequences.evacuation import NEEDS, TIMES
from scenarios.consequences.losses import Amount, Losses
from scenarios.consequences.registry import register
from scenarios.models import Run
from scenarios.quantities import COUNT
from scenarios.results.summaries import Values

# Each one's name, label and unit; then the label and the value of what one person needs.
_GOODS = (
    ("meals_per_day", _("Meals a day"), COUNT, _("Meals a day for each person in a shelter"), 3.6),
    (
        "water_l_per_day",
        _("Drinking water a day"),
        "L",
        _("Litres of water a day for each person in a shelter"),
        3,
    ),
    ("blankets", _("Blankets"), COUNT, _("Blankets for each person in a shelter"), 2),
)


class Goods(Losses):
    name, key, title = "goods", "goods-1", _("Meals, water and blankets")
    needs, order = ("in_shelters",), 50
    coefficients = tuple(
        Coefficient(
            f"{name}_each", label, value, values.Number(0, 100), TOKYO_2022, Mark.ONE_SOURCE
        )
        for name, _label, _unit, label, value in _GOODS
    )
    quantities = tuple(
        Amount(
            name=name,
            label=label,
            unit=unit,
            digits=0,
            in_cells=False,
            needs=NEEDS,
            of_one_earthquake=True,
        )
        for name, label, unit, *_for_one in _GOODS
    )
    note = _(
        "For the people in shelters when they are fullest. Multiply meals and water by the days "
        "that the stockpile must last."
    )

    def from_totals(self, totals: Values, settings: Mapping[str, Any]) -> Values:
        fullest = np.max([totals[f"in_shelters_{time}"] for time in TIMES], axis=0)
        return {each.name: settings[f"{each.name}_each"] * fullest for each in self.quantities}

    def steps(self, run: Run, settings: Mapping[str, Any]) -> Iterable[Step]:
        yield Step(
            Message(gettext_noop("Meals, water (L) and blankets, from the most in shelters (M)")),
            SEE_COEFFICIENTS,
            ", ".join(f"{settings[each.name]:g} M" for each in self.coefficients),
        )


register(Goods())
