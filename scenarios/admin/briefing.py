"""The list of first-hour reports, the briefing's screen, its A4 page and its banner."""

from typing import Any

from django.contrib import admin
from django.core import signing
from django.db.models import QuerySet
from django.db.models.fields.json import KT
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.urls import URLPattern, path
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from core.pages import ReadOnlyAdmin
from scenarios.briefing import current, screen, wording
from scenarios.briefing.banner import banner_html
from scenarios.briefing.parts import class_label, time_text
from scenarios.briefing.pdf import pdf_response
from scenarios.models.briefing import Drill
from scenarios.models.first_hour import FirstHourReport

_TICKET_LASTS_S = 600


def _tickets() -> signing.TimestampSigner:
    return signing.TimestampSigner(salt="briefing pulse")


def _chosen(query: dict[str, str]) -> FirstHourReport | None:
    """The one report that a screen shows, the newest of one earthquake, or the newest of all."""
    if (pk := query.get("report")) is not None:
        if not (pk.isascii() and pk.isdigit()):
            raise Http404
        return get_object_or_404(current.issued(), pk=pk)
    if "event" in query:
        return current.of_event(query["event"].replace("\0", "")).first()
    return current.newest()


def _screen(request: HttpRequest, query: dict[str, str], shown: str = "") -> dict[str, Any]:
    """The bar, the briefing unless it is `shown` already, and what the script needs."""
    stamp = current.stamp(fresh=True)  # first, so that whatever comes meanwhile changes it
    report = _chosen(query)
    identity = f"{report.pk} {report.finished_at}" if report else "none"
    if shown == identity:
        main = ""
    elif report:
        main = screen.briefing_html(report)
    else:
        prepared = None if query else Drill.objects.filter(started_at=None).first()
        context = {
            "prepared_drill": prepared,
            "is_drill": query.get("event", "").startswith("drill"),
        }
        main = render_to_string("scenarios/briefing/waiting.html", context, request)
    bar = screen.bar_context(report) | {"is_live": not query}
    title = wording.headline(report, current.naming(report)) if report else _("Briefing screen")
    real = current.issued().filter(is_drill=False).values_list("pk", flat=True)
    return {
        "bar": render_to_string("scenarios/briefing/bar.html", bar),
        "main": main,
        "state": {
            "query": query,
            "shown": identity,
            "stamp": stamp,
            "title": title,
            "ticket": _tickets().sign(""),
            "last_real": real.first(),
            "yields_to_real": bool(query) and (not report or report.is_drill),
        },
    }


def _query(request: HttpRequest) -> dict[str, str]:
    return {name: request.GET[name] for name in ("report", "event") if name in request.GET}


@admin.register(FirstHourReport)
class FirstHourReportAdmin(ReadOnlyAdmin):
    change_list_template = "scenarios/briefing/list.html"
    list_display = ("earthquake", "report_number", "highest", "basis", "state", "ended_at", "a4")
    list_display_links = None
    list_filter = ("is_drill",)
    search_fields = ("event_code", "told__name")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_queryset(self, request: HttpRequest) -> QuerySet[FirstHourReport]:
        return FirstHourReport.objects.brief().annotate(
            told_name=KT("told__name"),
            told_time=KT("told__origin_time"),
            told_class=KT("told__highest_class_in_area"),
        )

    @admin.display(description=gettext_lazy("earthquake"), ordering="event_code")
    def earthquake(self, report: Any) -> str:
        mark = f"【{wording.drill_mark(report)}】" if report.is_drill else ""
        return f"{mark}{time_text(report.told_time)} {report.told_name}"

    @admin.display(description=gettext_lazy("report number"))
    def report_number(self, report: FirstHourReport) -> str | None:
        if report.status != report.Status.DONE:
            return None
        text = wording.number_text(report.number)
        return format_html('<a href="{}">{}</a>', report.get_absolute_url(), text)

    @admin.display(description=gettext_lazy("Highest observed in the area"))
    def highest(self, report: Any) -> str:
        return class_label(report.told_class)

    @admin.display(description=gettext_lazy("status"))
    def state(self, report: FirstHourReport) -> str:
        if report.is_skipped:
            return _("Skipped: a later telegram overtook it")
        return format_html("{} {}", report.status_badge(), report.error_text)

    @admin.display(description=gettext_lazy("Ended at"), ordering="finished_at")
    def ended_at(self, report: FirstHourReport) -> str | None:
        return time_text(report.finished_at) if report.finished_at else None

    @admin.display(description="A4")
    def a4(self, report: FirstHourReport) -> str | None:
        if report.status != report.Status.DONE:
            return None
        return format_html('<a href="{}">PDF</a>', report.admin_url("pdf"))

    def get_urls(self) -> list[URLPattern]:
        signed_in = self.route("pulse/", require_safe(self.pulse_view), "pulse")

        @never_cache
        def pulse(request: HttpRequest) -> Any:
            # A screen's ticket spares the queries that checking its session would take.
            try:
                _tickets().unsign(request.GET.get("ticket", ""), max_age=_TICKET_LASTS_S)
            except signing.BadSignature:
                return signed_in.callback(request)
            return self.pulse_view(request)

        return [
            self.route("live/", require_safe(self.live_view), "live"),
            self.route("content/", require_safe(self.content_view), "content"),
            path("pulse/", pulse, name="scenarios_firsthourreport_pulse"),
            self.route("banner/", require_safe(self.banner_view), "banner"),
            self.route("<int:pk>/briefing.pdf", require_safe(self.pdf_view), "pdf"),
            *super().get_urls(),
        ]

    def page_objects(self) -> QuerySet[FirstHourReport]:
        return current.issued()

    def object_page(self, request: HttpRequest, obj: FirstHourReport) -> HttpResponse:
        context = _screen(request, {"report": str(obj.pk)})
        return render(request, "scenarios/briefing/screen.html", context)

    def live_view(self, request: HttpRequest) -> HttpResponse:
        screen.warm_up()
        return render(request, "scenarios/briefing/screen.html", _screen(request, _query(request)))

    def content_view(self, request: HttpRequest) -> HttpResponse:
        # A change renews the session, so a screen that stays open is never signed out.
        if request.session.get("briefing_seen_on") != (today := str(timezone.localdate())):
            request.session["briefing_seen_on"] = today
        screen.warm_up()  # the server may have restarted since the screen was opened
        return JsonResponse(_screen(request, _query(request), request.GET.get("shown", "")))

    def pulse_view(self, request: HttpRequest) -> HttpResponse:
        return JsonResponse({"stamp": current.stamp()})

    def banner_view(self, request: HttpRequest) -> HttpResponse:
        return HttpResponse(banner_html(request))

    def pdf_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return pdf_response(get_object_or_404(current.issued(), pk=pk))
