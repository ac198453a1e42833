"""How likely a fault is to break in 30 years: what was published or entered, and its wording."""

from collections.abc import Iterable
from typing import TypedDict

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from imports.formats.faults.activity import AVERAGE, MAXIMUM
from scenarios.models import Fault

ENTERED = "entered"  # the case of a figure that the office entered
_CASE_LABELS = {
    AVERAGE: gettext_lazy("average case"),
    MAXIMUM: gettext_lazy("maximum case"),
    "": gettext_lazy("case unknown"),
}
_GROUP_LABELS = {
    "ANNKI": gettext_lazy("Nankai Trough"),
    "ASGMI": gettext_lazy("Sagami Trough"),
}


class Probability(TypedDict, total=False):
    """As faults and runs store it. Every one has the first two."""

    probability_30y: float
    case: str  # AVERAGE, MAXIMUM or ENTERED; blank if unknown
    epoch: str  # the day that the 30 years count from
    group: str  # J-SHIS's code of the trough, if it is of all its cases together
    alone: bool  # of a segment breaking without its neighbours
    import_id: int
    source: str  # of one that was entered


def in_order(published: Iterable[Probability]) -> list[Probability]:
    """Return them with the average case first, which is the one that J-SHIS's maps show."""
    return sorted(published, key=lambda each: list(_CASE_LABELS).index(each["case"]))


def probabilities_of(fault: Fault) -> list[Probability]:
    """Return all that are known. The first is the one to show: the office's own, if it has one."""
    published: list[Probability] = fault.published_probabilities
    if fault.probability_30y is None:
        return published
    entered = Probability(
        probability_30y=fault.probability_30y, case=ENTERED, source=fault.probability_source
    )
    return [entered, *published]


def own_probability_30y(fault: Fault) -> float | None:
    """Return the figure to show, unless it is that of a group. `reports.fault` does the same."""
    known = probabilities_of(fault)
    return known[0]["probability_30y"] if known and not known[0].get("group") else None


def percentage(probability: Probability) -> str:
    """Return the figure alone."""
    percent = 100 * probability["probability_30y"]
    # J-SHIS writes 0 for what the Earthquake Research Committee calls "almost 0%".
    text = f"{float(f'{percent:.3g}'):.10f}".rstrip("0").rstrip(".") + "%"
    if not percent and probability["case"] != ENTERED:
        return _("almost %(percent)s") % {"percent": text}
    return text


def figure(probability: Probability) -> str:
    """Return the percentage, and what it is the probability of if that is not just the fault."""
    text = percentage(probability)
    if group := probability.get("group"):
        words = _("%(percent)s for the %(trough)s as a whole, not for this case")
        return words % {"percent": text, "trough": _GROUP_LABELS[group]}
    if probability.get("alone"):
        return _("%(percent)s for this segment by itself") % {"percent": text}
    return text


def basis(probability: Probability) -> str:
    """Return whose figure it is, with its date and case."""
    if probability["case"] == ENTERED:
        return probability["source"] or _("entered by the office")
    case = _CASE_LABELS[probability["case"]]
    if not probability.get("epoch"):
        return _("J-SHIS, date unknown, %(case)s") % {"case": case}
    return _("J-SHIS, as of %(date)s, %(case)s") % {"date": probability["epoch"], "case": case}


def describe(probability: Probability) -> str:
    return _("%(figure)s (%(basis)s)") % {
        "figure": figure(probability),
        "basis": basis(probability),
    }


def choice_label(fault: Fault) -> str:
    """Return a fault as it is offered for choosing: with its magnitude and its probability."""
    parts = [str(fault), f"Mw {fault.mw:.1f}"]
    if known := probabilities_of(fault):
        parts.append(_("in 30 years: %(probability)s") % {"probability": describe(known[0])})
    return " | ".join(parts)
