"""One municipality's sheet for residents, from a run. It is quick, so no worker makes it."""

from django.http import Http404, HttpRequest, HttpResponse
from django.urls import URLPattern

from core.pages import PagesAdmin, attachment
from engine.messages import Refusal
from scenarios.admin.run_actions import finished
from scenarios.exports.residents.publication import Publication
from scenarios.exports.residents.sheet import sheet_name, sheet_pdf


class ResidentsSheet(PagesAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/sheets/<slug:code>.pdf", self.sheet_view, "sheet"),
            *super().get_urls(),
        ]

    def sheet_view(self, request: HttpRequest, pk: int, code: str) -> HttpResponse:
        publication = Publication.of_runs([finished(pk)])
        try:
            place = publication.place(code)
        except Refusal:
            raise Http404 from None
        return HttpResponse(
            sheet_pdf(publication, place),
            content_type="application/pdf",
            headers=attachment(sheet_name(publication, place)),
        )
