"""The set of curves that a scenario chooses, and what a run says of it."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from engine.damage.curves import PUBLISHED_CURVES, Curves, CurveSet
from engine.damage.eras import NONWOOD, OPEN_ERA_BEGINS, OPEN_ERA_ENDS, WOOD
from engine.explanation import Step
from engine.messages import Message
from ground.labels import building_label
from scenarios.consequences.base import DamageTable
from scenarios.consequences.losses import curves_of
from scenarios.models import Run, Scenario
from scenarios.options import OneOf, Setting

_NAMES = {
    "2005": gettext_noop("Cabinet Office (2005)"),
    "2025": gettext_noop("Cabinet Office (2025), with six wooden eras"),
}
_SOURCES = {
    "2005": gettext_lazy(
        "Total collapse: the Cabinet Office's guide (2005), whose printed table these give in "
        "full. Total or half: MLIT's PLATEAU workbook for disaster waste, seen in that one source."
    ),
    "2025": gettext_lazy(
        "Wooden: fitted, to within about 2 points, to a reading of the graphs in the Cabinet "
        "Office's method (2025). Non-wooden: total collapse as in its guide (2005), and total or "
        "half as in MLIT's PLATEAU workbook for disaster waste, seen in that one source."
    ),
}
CURVE_SET = Setting(
    "curve_set",
    gettext_lazy("published curves"),
    OneOf({key: gettext_lazy(name) for key, name in _NAMES.items()}),
    "2005",
    gettext_lazy("Used unless the office's own collapse curves are chosen."),
    is_everyday=True,
)


def chosen_curves(scenario: Scenario, settings: Mapping[str, Any]) -> CurveSet:
    own = scenario.curves
    return own.curve_set() if own else PUBLISHED_CURVES[settings[CURVE_SET.name]]


def curves_citation(run: Run) -> Message:
    if own_name := run.frozen_damage_model().name:
        return Message("%(name)s", name=own_name)
    return Message(_NAMES[run.frozen.consequences["collapse"]["settings"][CURVE_SET.name]])


def curve_formula(curves: Curves, zero_below: float, frozen_above: float) -> str:
    pairs = ", ".join(f"({median:g}, {spread:g})" for median, spread in curves)
    return f"P = Φ((I − λ) / ζ), (λ, ζ) = {pairs}; P = 0 (I < {zero_below:g}), I ≤ {frozen_above:g}"


def curve_steps(run: Run) -> Iterator[Step]:
    """The formula of total collapse, and the rule for eras that are not the curves' own."""
    curves = curves_of(run)
    yield Step(
        Message(gettext_noop("Rate of total collapse: wooden, then non-wooden, from the oldest")),
        curves_citation(run),
        curve_formula(curves.total, curves.zero_below, curves.frozen_above),
    )
    if not set(run.building_classes) <= set(curves.classes):
        rule = gettext_noop(
            "An era's buildings are taken to have been built evenly over its years. An open era "
            "begins in %(wood)s (wooden) or %(nonwood)s (non-wooden), and ends in %(last)s."
        )
        years = {"wood": OPEN_ERA_BEGINS[WOOD], "nonwood": OPEN_ERA_BEGINS[NONWOOD]}
        yield Step(
            Message(gettext_noop("Eras that span several curves, each of them for n years")),
            Message(rule, **years, last=OPEN_ERA_ENDS),
            "P = Σ (n P) / Σ n",
        )


def curve_table(run: Run) -> DamageTable:
    """Each class of a run's curves, with their source."""
    curves, own_name = curves_of(run), run.frozen_damage_model().name
    either = curves.total_or_half or [(None, None)] * len(curves.classes)
    published = run.frozen.consequences["collapse"]["settings"][CURVE_SET.name]
    headings = [_("Structure and era")]
    for label in (_("Total collapse"), _("Total or half collapse")):
        headings += [f"{label} λ", f"{label} ζ"]
    return DamageTable(
        "curves",
        _("Curves used"),
        headings,
        [
            [building_label(name), *total, *with_half]
            for name, total, with_half in zip(curves.classes, curves.total, either, strict=True)
        ],
        text_columns=1,
        note=_("The office's own: %(name)s") % {"name": own_name}
        if own_name
        else str(_SOURCES[published]),
    )
