"""Half collapse of buildings by shaking."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from engine.explanation import Step
from engine.messages import Message
from scenarios.consequences.base import ShakenCells
from scenarios.consequences.curve_sets import curve_formula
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


class HalfCollapse(Losses):
    name, key, title = "half_collapse", "half-collapse-1", _("Half collapse of buildings")
    needs, order = ("class_mix",), 12
    quantities = (
        Amount(
            name="half_collapsed_buildings",
            label=_("Half-collapsed buildings"),
            label_for_dwellings=_("Half-collapsed dwellings"),
            unit=BUILDINGS,
            scale=count_scale(0.1),
            needs=(COUNTS, HALF_CURVES),
        ),
    )
    note = _(
        "By shaking alone. Under the strongest shaking they grow fewer, as more collapse totally."
    )

    def vary(self, run: Run, cells: ShakenCells, settings: Mapping[str, Any]) -> Values:
        return {"half_collapsed_buildings": cells["buildings"] * cells["half_share"]}

    def steps(self, run: Run, settings: Mapping[str, Any]) -> Iterable[Step]:
        curves = curves_of(run)
        assert curves.total_or_half
        yield Step(
            Message(gettext_noop("Rate of total or half collapse. Half is this less total")),
            Message(gettext_noop("See the table of curves")),
            curve_formula(curves.total_or_half, curves.half_zero_below, curves.frozen_above),
        )


register(HalfCollapse())
