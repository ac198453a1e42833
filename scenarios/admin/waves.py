"""The pictures and downloads of a detailed run."""

from functools import partial

from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.urls import URLPattern

from core.charts import png_response
from core.excel import csv_response
from core.pages import PagesAdmin
from scenarios.admin.run_actions import finished
from scenarios.exports.formats import file_name
from scenarios.models import Run
from scenarios.pages import wave_charts, wave_tables
from scenarios.waves.frozen import characterised_source, waves_of


def _detailed(pk: int, site: int | None = None) -> Run:
    run = finished(pk)
    if not run.is_detailed or not (site is None or 1 <= site <= len(waves_of(run.frozen)["sites"])):
        raise Http404
    return run


class WavePages(PagesAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/waves/source.png", self.source_view, "wave_source"),
            self.route("<int:pk>/waves/check.png", self.check_view, "wave_check"),
            self.route("<int:pk>/waves/<int:site>.png", self.site_view, "wave_site"),
            self.route("<int:pk>/waves/<int:site>.csv", self.site_csv_view, "wave_csv"),
            *super().get_urls(),
        ]

    def source_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        source = characterised_source(_detailed(pk).frozen)
        return png_response(
            partial(wave_charts.draw_source, source), wave_charts.source_size_in(source)
        )

    def check_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return png_response(partial(wave_charts.draw_check, _detailed(pk)), wave_charts.CHECK_IN)

    def site_view(self, request: HttpRequest, pk: int, site: int) -> HttpResponse:
        row = wave_tables.sites_of(_detailed(pk, site), series=True, number=site)[0]
        return png_response(partial(wave_charts.draw_site, row), wave_charts.SITE_IN)

    def site_csv_view(self, request: HttpRequest, pk: int, site: int) -> StreamingHttpResponse:
        run = _detailed(pk, site)
        return csv_response(
            wave_tables.wave_table(run, site), file_name(run, "csv", f"site-{site}")
        )
