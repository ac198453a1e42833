from pathlib import PurePosixPath
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.views.decorators.http import require_POST

from core.charts import png_response
from core.excel import csv_response
from core.job_admin import JobAdmin
from core.pages import require
from imports import file_store
from stations.models import Analysis, AnalysisFile
from stations.surveys import page
from stations.surveys.summary import set_in_use


def _finished(pk: int) -> tuple[Analysis, Any]:
    analysis = get_object_or_404(Analysis, pk=pk, status=Analysis.Status.DONE)
    return analysis, page.result_of(analysis)


@admin.register(Analysis)
class AnalysisAdmin(JobAdmin):
    list_display = ("__str__", "survey", "status_badge", "in_use", "created_by_name", "created_at")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False  # they start from a survey

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Analysis]:
        return (
            super().get_queryset(request).select_related("survey").defer("result", "survey__curve")
        )

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/<slug:chart>.png", self.chart_view, "chart"),
            self.route("<int:pk>/result.csv", self.csv_view, "csv"),
            self.route("<int:pk>/use/", require_POST(self.use_view), "use"),
            self.route("original/<int:pk>/", self.file_view, "file"),
            *super().get_urls(),
        ]

    def object_page(self, request: HttpRequest, job: Analysis) -> HttpResponse:
        shown: dict[str, Any] = {}
        if job.result:
            result = page.result_of(job)
            shown = {
                "facts": page.facts_of(job, result),
                "criteria": page.criteria_of(result),
                "charts": list(page.charts_of(job, result)),
                "layers": list(page.table_of(job, result))
                if job.kind == Analysis.Kind.PROFILE
                else None,
            }
        return self.page(
            request,
            "stations/analysis.html",
            title=f"{job.survey}: {job}",
            job=job,
            may_start=self.may_start(request),
            settings=page.settings_of(job),
            files=job.files.select_related("kept"),
            **shown,
        )

    def chart_view(self, request: HttpRequest, pk: int, chart: str) -> HttpResponse:
        if not (chosen := page.charts_of(*_finished(pk)).get(chart)):
            raise Http404
        return png_response(*chosen)

    def csv_view(self, request: HttpRequest, pk: int) -> StreamingHttpResponse:
        analysis, result = _finished(pk)
        return csv_response(
            list(page.table_of(analysis, result)), f"analysis-{pk}-{analysis.kind}.csv"
        )

    def use_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        require(request, "stations.change_survey")
        analysis = get_object_or_404(Analysis, pk=pk)
        set_in_use(analysis, request.POST.get("in_use") == "1")
        return redirect(analysis.survey)

    def file_view(self, request: HttpRequest, pk: int) -> StreamingHttpResponse:
        file = get_object_or_404(AnalysisFile, pk=pk)
        return file_store.download(file.kept, PurePosixPath(file.name).name)
