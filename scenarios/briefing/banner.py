"""The banner that leads from every page to a new briefing."""

from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from scenarios.briefing import current
from scenarios.briefing.wording import headline

_HTML = (
    '<p class="{}"><a href="{}">{} → {}</a><button type="button" data-cookie="{}">{}</button></p>'
)


def banner_html(request: HttpRequest) -> str:
    """The banner of the newest report that is under way, unless this browser has closed it.

    A drill's is shown only if no real one is. The next report brings a closed banner back.
    """
    for report in current.under_way().distinct("is_drill"):
        kind = "drill" if report.is_drill else "real"
        cookie, mark = f"closed_{kind}_banner", str(report.pk)
        if request.COOKIES.get(cookie) == mark:
            continue
        query = {"event": report.event_code} if report.is_drill else None
        return format_html(
            _HTML,
            kind,
            reverse("admin:scenarios_firsthourreport_live", query=query),
            headline(report, current.naming(report)),
            _("Open the briefing"),
            f"{cookie}={mark}",
            _("Close"),
        )
    return ""
