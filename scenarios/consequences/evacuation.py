"""Evacuees from damaged homes, and those in shelters against the places that there are."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from engine.damage.people import evacuees, shortage
from engine.explanation import Step
from engine.messages import Message
from scenarios.consequences.base import ShakenCells
from scenarios.consequences.coefficients import SEE_COEFFICIENTS, SHARE, Coefficient, Mark
from scenarios.consequences.losses import (
    HALF_CURVES,
    RESIDENTS,
    SHELTERS,
    Amount,
    Losses,
    count_scale,
    damaged_shares,
)
from scenarios.consequences.registry import register
from scenarios.consequences.shelters import Shelters, shelter_totals
from scenarios.models import Run
from scenarios.quantities import COUNT, PEOPLE
from scenarios.results.outcome import Outcome
from scenarios.results.summaries import Values

TIMES = ("day", "week", "month")
NEEDS = (RESIDENTS, HALF_CURVES)
_UNSOURCED = _("No source was seen. Tokyo's results (2022) imply two thirds in the first week")


def _people(name: str, label: Any, *needs: str) -> Amount:
    return Amount(
        name=name,
        label=label,
        unit=PEOPLE,
        digits=0,
        in_cells=False,
        needs=(*NEEDS, *needs),
        of_one_earthquake=True,
    )


def _in_shelters(time: str, label: Any, share: float) -> Coefficient:
    return Coefficient(f"in_shelters_share_{time}", label, share, SHARE, _UNSOURCED, Mark.UNCHECKED)


class Evacuation(Losses):
    name, key, title = "evacuation", "evacuation-1", _("Evacuees and shelters")
    needs, order = ("class_mix", "stock", "population"), 40
    provides = ("in_shelters",)
    inputs = (Shelters(),)
    coefficients = (
        Coefficient(
            "leaving_half_collapsed",
            _("Share who leave a half-collapsed home"),
            0.13,
            SHARE,
            _("A secondary source. Tokyo (2022) takes 0.503"),
            Mark.ONE_SOURCE,
        ),
        _in_shelters("day", _("Share of evacuees in shelters after a day"), 0.6),
        _in_shelters("week", _("Share of evacuees in shelters after a week"), 0.5),
        _in_shelters("month", _("Share of evacuees in shelters after a month"), 0.3),
    )
    quantities = (
        Amount(
            name="evacuees",
            label=_("Evacuees"),
            unit=PEOPLE,
            digits=0,
            scale=count_scale(0.1),
            needs=NEEDS,
            of_one_earthquake=True,
        ),
        _people("in_shelters_day", _("In shelters after a day")),
        _people("in_shelters_week", _("In shelters after a week")),
        _people("in_shelters_month", _("In shelters after a month")),
        Amount(
            name="shelter_capacity",
            label=_("Capacity of shelters"),
            unit=PEOPLE,
            digits=0,
            in_cells=False,
            needs=(*NEEDS, SHELTERS),
            is_loss=False,
        ),
        _people("shelter_shortage_day", _("Places lacking after a day"), SHELTERS),
        _people("shelter_shortage_week", _("Places lacking after a week"), SHELTERS),
        _people("shelter_shortage_month", _("Places lacking after a month"), SHELTERS),
        Amount(
            name="shelters_of_unknown_capacity",
            label=_("Shelters of unknown capacity"),
            unit=COUNT,
            digits=0,
            in_cells=False,
            needs=(*NEEDS, SHELTERS),
            is_loss=False,
        ),
    )
    mapped = "evacuees"
    note = _(
        "Evacuees are the residents who leave damaged homes, so they are as many after a month as "
        "after a day. Those who only lack water or power are not counted. Every listed shelter is "
        "taken to be usable, and one municipality's spare places don't make up for another's lack."
    )

    def vary(self, run: Run, cells: ShakenCells, settings: Mapping[str, Any]) -> Values:
        collapsed, half = damaged_shares(cells)
        leaving = settings["leaving_half_collapsed"]
        return {"evacuees": evacuees(cells["population"], collapsed, half, leaving)}

    def from_totals(self, totals: Values, settings: Mapping[str, Any]) -> Values:
        found = {}
        for time in TIMES:
            sheltered = settings[f"in_shelters_share_{time}"] * totals["evacuees"]
            found[f"in_shelters_{time}"] = sheltered
            if "shelter_capacity" in totals:
                found[f"shelter_shortage_{time}"] = shortage(sheltered, totals["shelter_capacity"])
        return found

    def compute(self, run: Run, cells: ShakenCells, settings: Mapping[str, Any]) -> Outcome:
        listed = shelter_totals(cells.inputs[SHELTERS]["data"]) if SHELTERS in cells.inputs else {}
        cells.totals.update(listed)
        outcome = super().compute(run, cells, settings)
        outcome.totals |= listed
        return outcome

    def steps(self, run: Run, settings: Mapping[str, Any]) -> Iterable[Step]:
        yield Step(
            Message(
                gettext_noop("Evacuees (E), from the rates of total (P) and half (Q) collapse")
            ),
            SEE_COEFFICIENTS,
            f"E = R (P + {settings['leaving_half_collapsed']:g} Q)",
        )
        yield Step(
            Message(gettext_noop("In shelters after a day, a week and a month")),
            SEE_COEFFICIENTS,
            ", ".join(f"{settings[f'in_shelters_share_{time}']:g} E" for time in TIMES),
        )


register(Evacuation())
