"""How a report, its earthquake and its figures are named, wherever they appear."""

from django.utils.translation import gettext as _

from core.rounding import PEOPLE
from scenarios.briefing.figures import LOSSES, SHAKEN
from scenarios.briefing.parts import class_label, short, time_text
from scenarios.models import Run
from scenarios.models.first_hour import FirstHourReport, Told, ToldHypocentre
from scenarios.results.quantities import quantities_of


def drill_mark(report: FirstHourReport) -> str:
    """It has 訓練 in either language, since that is what every reader looks for."""
    return _("訓練 DRILL") if report.is_drill else ""


def number_text(number: int | None) -> str:
    return _("Report %(number)s") % {"number": number}


def title(report: FirstHourReport) -> str:
    name = _("Briefing on estimated damage")
    mark = _(" (cancellation)") if report.basis == report.Basis.CANCELLED else ""
    return f"{name} {number_text(report.number)}{mark}"


def magnitude_text(hypocentre: ToldHypocentre) -> str:
    if hypocentre["is_over_8"]:
        return _("over M8")
    return _("magnitude unknown") if hypocentre["mj"] is None else f"M{hypocentre['mj']:.1f}"


def depth_text(hypocentre: ToldHypocentre) -> str:
    if hypocentre["depth_km"] is None:
        return _("depth unknown")
    if hypocentre["depth_km"] == 0:
        return _("very shallow")
    return _("depth %(km)s km") % {"km": f"{hypocentre['depth_km']:g}"}


def earthquake_text(told: Told, *, with_depth: bool = True) -> str:
    """When, where and how large, as far as JMA has told."""
    words = [time_text(told["origin_time"]), short(told["name"])]
    if hypocentre := told["hypocentre"]:
        words.append(magnitude_text(hypocentre))
        if with_depth:
            words.append(depth_text(hypocentre))
    elif not told["cancelled_kinds"]:
        words.append(_("hypocentre not yet known"))
    return "  ".join(filter(None, words))


def headline(report: FirstHourReport, told: Told) -> str:
    """A report in one line, for a banner or a mail's subject."""
    words = [
        title(report),
        earthquake_text(told, with_depth=False),
    ]
    if highest := told["highest_class_in_area"]:
        words.append(f"{_('Highest observed in the area')} {class_label(highest)}")
    return (f"【{drill_mark(report)}】" if report.is_drill else "") + " / ".join(words)


def amount_labels(run: Run, strong_class: str) -> dict[str, tuple[str, str]]:
    """The label and the unit of each amount. Collapse may count buildings or dwellings."""
    stored = {each.name: each for each in quantities_of(run, with_totals=False)}
    usual = (_("Total collapse"), _("Deaths"), _("Injured"), _("Evacuees"))
    people = _("People in %(name)s or above") % {"name": class_label(strong_class)}
    return {SHAKEN: (people, PEOPLE)} | {
        name: (label, stored[name].unit if name in stored else "")
        for name, label in zip(LOSSES, usual, strict=True)
    }


def file_name(report: FirstHourReport) -> str:
    words = drill_mark(report), _("推計 ESTIMATE"), report.event_code, number_text(report.number)
    return "_".join(" ".join(words).split()) + ".pdf"
