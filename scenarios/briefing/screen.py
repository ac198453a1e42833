"""What the briefing's screen shows: the frozen briefing, and above it what is happening now."""

from collections.abc import Iterator
from datetime import datetime
from importlib import import_module
from typing import Any, NamedTuple

from django.template.loader import get_template, render_to_string
from django.utils import timezone
from django.utils.safestring import mark_safe
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from core.cache import cached
from core.jobs import worker_is_alive
from ground.models import Office
from scenarios.briefing import current, map_picture, wording
from scenarios.briefing.description import describe
from scenarios.briefing.parts import classed, short
from scenarios.models.briefing import BriefingMail
from scenarios.models.first_hour import FirstHourReport
from stations.telegrams.status import standings

_MOST_NUMBERS = 8


class Notice(NamedTuple):
    text: str
    url: str = ""
    is_trouble: bool = True


def briefing_html(report: FirstHourReport) -> str:
    """A finished report's briefing. It is the same for every user."""

    def make() -> bytes:
        whole = FirstHourReport.objects.select_related("run").get(pk=report.pk)
        context = {"briefing": describe(whole), "report": whole}
        return render_to_string("scenarios/briefing/briefing.html", context).encode()

    key = ("briefing", report.pk, report.finished_at, get_language())
    return mark_safe(cached(key, make).decode())


def warm_up() -> None:
    """Load what the first briefing needs, while the screen is still waiting for it."""
    import_module("scenarios.results.read")
    import_module("PIL.PngImagePlugin")
    map_picture.land()
    for name in ("briefing", "map", "section"):
        get_template(f"scenarios/briefing/{name}.html")


def _about_the_system() -> Iterator[Notice]:
    """Why no report, or no further one, would come."""
    if not worker_is_alive():
        yield Notice(_("No worker is running, so no new report can come. Tell the administrator."))
    if not Office.current().is_set:
        yield Notice(_("The office's area is not set, so a real earthquake brings no report."))
    for way in standings().values():
        if not way.is_working:
            text = _("Telegrams may not be arriving: %(way)s is not being read. %(problem)s")
            yield Notice(text % {"way": way.label, "problem": way.problem})
    recent = FirstHourReport.objects.brief().filter(
        created_at__gt=timezone.now() - current.REAL_LASTS
    )
    for report in recent.order_by("event_code", "-pk").distinct("event_code"):
        mark = f"【{wording.drill_mark(report)}】" if report.is_drill else ""
        if report.is_unfinished:
            yield Notice(mark + _("A new telegram has come. Computing…"), is_trouble=False)
        elif report.status == report.Status.FAILED:
            text = _("The report on the newest telegram of %(code)s failed: %(error)s")
            yield Notice(mark + text % {"code": report.event_code, "error": report.error_text})


def _about_the_report(
    report: FirstHourReport, last: FirstHourReport, events: list[FirstHourReport]
) -> Iterator[Notice]:
    """Why the report that is shown may not be the one to act on."""
    if report.is_drill and events and not events[0].is_drill:
        text = _("There has been a real earthquake. Open its briefing.")
        yield Notice(text, events[0].admin_url("change"))
    if last != report:
        text = _("This is an earlier report. Open the newest.")
        if last.basis == last.Basis.CANCELLED:
            text = _("JMA has since cancelled this earthquake. Open the newest report.")
        yield Notice(text, last.admin_url("change"))
    elif not current.under_way().filter(pk=report.pk).exists():
        yield Notice(_("This briefing is from the past. Nothing new has come."), is_trouble=False)
    mail = BriefingMail.objects.filter(report=report, error__isnull=False).first()
    if mail:
        text = _("The mail has not reached everybody: %(error)s") % {"error": mail.error_text}
        yield Notice(text, mail.get_absolute_url())


def _tab(report: FirstHourReport) -> dict[str, Any]:
    told = current.naming(report)
    name = report.get_basis_display() if report.basis == report.Basis.CANCELLED else told["name"]
    return {
        "code": report.event_code,
        "drill_mark": wording.drill_mark(report),
        "time": datetime.fromisoformat(told["origin_time"]),
        "highest": classed(told["highest_class_in_area"], short(name, 16)),
    }


def bar_context(report: FirstHourReport | None) -> dict[str, Any]:
    """The other earthquakes, the other reports of this one, and what the reader must know now."""
    events, notices = current.recent_events(), list(_about_the_system())
    numbers = list(current.of_event(report.event_code)) if report else []
    if report:
        notices[:0] = _about_the_report(report, numbers[0], events)
    has_others = any(not report or event.event_code != report.event_code for event in events)
    return {
        "report": report,
        "events": list(map(_tab, events)) if has_others else [],
        "numbers": [n for n in numbers[:_MOST_NUMBERS] if n.event_code == numbers[0].event_code][
            ::-1
        ],
        "notices": notices,
    }
