"""The pages that learn a calibration from the archive, and that score a method on it."""

from typing import Any, ClassVar
from urllib.parse import urlencode

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.excel import csv_response
from core.job_admin import JobAdmin
from core.language import translate
from core.tiles import tile_grid, tile_response
from scenarios.comparison.archive import start_job
from scenarios.comparison.learning import station_terms
from scenarios.forms.learned import LearnedCalibrationForm, ValidationForm
from scenarios.maps.calibration_map import calibration_map, calibration_scale, field_values
from scenarios.models.learned import ArchiveJob, LearnedCalibration, Validation
from scenarios.pages.scores import earthquake_table, score_context
from scenarios.shaking.calibrated import calibration_fact, standing_warnings

_STATION_HEADINGS = {
    "code": _("Station code"),
    "name": _("Station"),
    "lat_deg": _("Latitude"),
    "lon_deg": _("Longitude"),
    "avs30": _("AVS30 (m/s)"),
    "earthquakes": _("Earthquakes"),
    "term_log10": _("Station term"),
    "own_term_log10": _("Of that, the station's own part"),
}


def _figure(value: float | None) -> str | None:
    return None if value is None else f"{value:.2f}"


def _warnings(calibration: LearnedCalibration) -> list[str]:
    return [translate(w.message) for w in standing_warnings(calibration.about, calibration.terms)]


class ArchiveJobAdmin(JobAdmin):
    start_form: ClassVar[Any]
    start_title: StrOrPromise
    introduction: StrOrPromise

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/earthquakes.csv", self.earthquakes_view, "earthquakes"),
            *super().get_urls(),
        ]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and obj.is_unfinished) and super().has_delete_permission(request, obj)

    @admin.display(description=_("method"))
    def method_text(self, job: ArchiveJob) -> str:
        return job.method_text()

    @admin.display(description=_("Earthquakes"))
    def scored(self, job: ArchiveJob) -> int | None:
        return job.report.get("earthquakes")

    @admin.display(description=_("Error in intensity"), ordering="report__score")
    def score(self, job: ArchiveJob) -> str | None:
        return _figure(job.report.get("score"))

    @admin.display(description=_("At 5 Lower or above"))
    def strong(self, job: ArchiveJob) -> str | None:
        return _figure(job.report.get("strong_observed", {}).get("rms"))

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        form = self.start_form(request.POST if request.method == "POST" else None)
        if form.is_valid():
            start_job(form.instance, self.user(request))
            return redirect(form.instance)
        texts = {"title": self.start_title, "introduction": self.introduction}
        return self.page(request, "core/form_page.html", form=form, **texts)

    def show(
        self, request: HttpRequest, job: ArchiveJob, facts: list[Any], **context: Any
    ) -> HttpResponse:
        facts = [
            (_("Method of calculation"), job.method_text()),
            *facts,
            (_("Ground model"), job.report.get("ground")),
            (_("Started by"), job.created_by_name),
            (_("Date"), f"{timezone.localtime(job.created_at):%Y-%m-%d %H:%M:%S}"),
        ]
        return self.page(
            request,
            "scenarios/archive_job.html",
            title=str(job),
            job=job,
            facts=[fact for fact in facts if fact[1]],
            may_start=self.may_start(request),
            may_delete=self.has_delete_permission(request, job),
            **score_context(job.report),
            **context,
        )

    def earthquakes_view(self, request: HttpRequest, pk: int) -> StreamingHttpResponse:
        report = get_object_or_404(self.model, pk=pk).report
        if report.get("score") is None:
            raise Http404
        return csv_response(earthquake_table(report), f"{self.model.TASK}-{pk}-earthquakes.csv")


@admin.register(Validation)
class ValidationAdmin(ArchiveJobAdmin):
    start_form, start_title = ValidationForm, _("Score a method")
    introduction = _(
        "It computes every stored earthquake by this method, and compares the intensity with what "
        "was observed. Score several methods, and compare them in the list."
    )
    list_display = (
        *("__str__", "method_text", "calibration", "scored", "score", "deep_score", "strong"),
        *("status_badge", "created_at"),
    )

    def get_queryset(self, request: HttpRequest) -> Any:
        scores = super().get_queryset(request).select_related("calibration")
        return scores.defer("calibration__terms", "calibration__trials")

    @admin.display(description=_("Of those, 60 km deep or more"))
    def deep_score(self, job: Validation) -> str | None:
        return _figure(job.report.get("by_kind", {}).get("deep", {}).get("score"))

    def object_page(self, request: HttpRequest, obj: Validation) -> HttpResponse:
        if not (calibration := obj.calibration):
            return self.show(request, obj, [])
        return self.show(
            request, obj, [(_("Learned calibration"), calibration)], warnings=_warnings(calibration)
        )


@admin.register(LearnedCalibration)
class LearnedCalibrationAdmin(ArchiveJobAdmin):
    start_form, start_title = LearnedCalibrationForm, _("Learn a calibration")
    introduction = _(
        "It learns from the stored earthquakes where the ground shakes more or less than this "
        "method computes. No run is needed for them. Use it in scenarios with the same method."
    )
    list_display = (
        "name",
        "method_text",
        "scored",
        "score",
        "strong",
        "status_badge",
        "created_at",
    )

    def get_urls(self) -> list[URLPattern]:
        tile = "<int:pk>/tiles/<int:zoom>/<int:x>/<int:y>.png"
        return [
            self.route(tile, self.tile_view, "tile", cacheable=True),
            self.route("<int:pk>/stations.csv", self.stations_view, "stations"),
            *super().get_urls(),
        ]

    def object_page(self, request: HttpRequest, obj: LearnedCalibration) -> HttpResponse:
        if obj.status != obj.Status.DONE:
            return self.show(request, obj, [])
        terms, middle_m_s = obj.terms, 10 ** obj.terms["log_avs30"][1]
        common = f"{terms['bias']:+.3f} {terms['slope']:+.3f} log(AVS30 / {middle_m_s:.0f})"
        facts = [
            (
                _("Learned calibration"),
                calibration_fact({"name": obj.name, "terms": terms, "about": obj.about}),
            ),
            (_("Common part (log PGV)"), common),
        ]
        method = {
            name: getattr(obj, name)
            for name in ("preset", "deep", "attenuation", "amplification", "intensity")
        }
        query = method | {
            "fitted_amplification": obj.fitted_amplification_id,
            "calibration": obj.pk,
        }
        return self.show(
            request,
            obj,
            facts,
            warnings=_warnings(obj),
            map=calibration_map(obj, with_stations="stations" in request.GET),
            scenario_query=urlencode({name: value for name, value in query.items() if value}),
        )

    def tile_view(self, request: HttpRequest, pk: int, zoom: int, x: int, y: int) -> HttpResponse:
        calibration = get_object_or_404(LearnedCalibration.objects.finished(), pk=pk)
        return tile_response(field_values(calibration, tile_grid(zoom, x, y)), calibration_scale())

    def stations_view(self, request: HttpRequest, pk: int) -> StreamingHttpResponse:
        stations = station_terms(get_object_or_404(LearnedCalibration.objects.finished(), pk=pk))
        rows = [[station[name] for name in _STATION_HEADINGS] for station in stations]
        return csv_response(
            [list(_STATION_HEADINGS.values()), *rows], f"calibrate-{pk}-stations.csv"
        )
