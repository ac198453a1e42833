"""A briefing as one A4 page."""

from dataclasses import asdict
from pathlib import Path

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from core.cache import cached
from core.typesetting import typeset
from scenarios.briefing.description import describe
from scenarios.briefing.parts import Briefing
from scenarios.briefing.wording import file_name
from scenarios.models.first_hour import FirstHourReport

_TEMPLATE = Path(__file__).with_name("briefing.typ")


def set_page(briefing: Briefing) -> bytes:
    """The PDF of a description. Lists are cut to fit, and say how much is left out."""
    data = asdict(briefing) | {
        "language": get_language(),
        "highest_label": _("Highest observed in the area"),
        "more": _("and %(number)s more") % {"number": "#"},
    }
    return typeset(_TEMPLATE, data)


def briefing_pdf(report: FirstHourReport) -> bytes:
    """A finished report's page, in the reader's language."""
    key = ("briefing pdf", report.pk, report.finished_at, get_language())
    return cached(key, lambda: set_page(describe(report)))


def pdf_response(report: FirstHourReport) -> HttpResponse:
    """The page, for the browser to show and print."""
    headers = {"Content-Disposition": content_disposition_header(False, file_name(report)) or ""}
    return HttpResponse(briefing_pdf(report), content_type="application/pdf", headers=headers)
