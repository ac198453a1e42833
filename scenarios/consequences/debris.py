"""The debris of collapsed and half-collapsed buildings."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from engine.explanation import Step
from engine.messages import Message
from imports.formats import values
from scenarios.consequences.base import ShakenCells
from scenarios.consequences.coefficients import SEE_COEFFICIENTS, Coefficient, Mark
from scenarios.consequences.losses import (
    COUNTS,
    HALF_CURVES,
    Amount,
    Losses,
    count_scale,
    damaged_shares,
)
from scenarios.consequences.registry import register
from scenarios.models import Run
from scenarios.results.summaries import Values

_SOURCE, _TONNES = _("Ministry of the Environment"), values.Number(0, 10_000, "t")


class Debris(Losses):
    name, key, title = "debris", "debris-1", _("Disaster debris")
    needs, order = ("class_mix",), 60
    coefficients = (
        Coefficient(
            "debris_collapsed_t",
            _("Tonnes of debris for each collapsed building"),
            117,
            _TONNES,
            _SOURCE,
            Mark.CHECKED,
        ),
        Coefficient(
            "debris_half_t",
            _("Tonnes of debris for each half-collapsed building"),
            23,
            _TONNES,
            _SOURCE,
            Mark.CHECKED,
        ),
    )
    quantities = (
        Amount(
            name="debris_t",
            label=_("Debris"),
            unit="t",
            digits=0,
            file_digits=3,
            scale=count_scale(10),
            needs=(COUNTS, HALF_CURVES),
        ),
    )

    def vary(self, run: Run, cells: ShakenCells, settings: Mapping[str, Any]) -> Values:
        collapsed, half = damaged_shares(cells)
        each_t = settings["debris_collapsed_t"] * collapsed + settings["debris_half_t"] * half
        return {"debris_t": cells["buildings"] * each_t}

    def steps(self, run: Run, settings: Mapping[str, Any]) -> Iterable[Step]:
        yield Step(
            Message(
                gettext_noop("Debris (t), from the collapsed (C) and half-collapsed (S) buildings")
            ),
            SEE_COEFFICIENTS,
            f"{settings['debris_collapsed_t']:g} C + {settings['debris_half_t']:g} S",
        )


register(Debris())
