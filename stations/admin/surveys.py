from functools import partial
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core import jobs
from core.charts import png_response
from core.excel import csv_response
from core.pages import PagesAdmin, require
from engine.survey.curve import DispersionCurve
from ground.admin.base import PointsAdmin
from ground.maps.scales import AVS30
from imports.fields import ParsedField
from imports.formats import values
from stations.models import Analysis, Station, Survey
from stations.surveys import adoption, page
from stations.surveys.charts import draw_period_against_vs30
from stations.surveys.forms import AnalysisForm, SurveyForm
from stations.surveys.processing import create_analysis

_INTRODUCTIONS = {
    "hv": _(
        "The three components of one sensor give the site's predominant period. miniSEED, SAC, "
        "WIN and plain columns of samples are read."
    ),
    "array": _(
        "The vertical motion of three or more sensors gives a dispersion curve. Add each size "
        "of array by itself: their curves are then joined. miniSEED, SAC, "
        "WIN and plain columns of samples are read."
    ),
    "curve": _(
        "A table with the columns frequency (Hz) and phase velocity (m/s), "
        "for the fundamental mode of Rayleigh waves."
    ),
    "profile": _(
        "A layered profile is fitted to the survey's dispersion curve. It takes up to a minute."
    ),
}


class ModelNameForm(forms.Form):
    name = ParsedField(values.name, size=40, label=_("Name of the velocity model"))


def _with_curve(pk: int) -> Survey:
    return get_object_or_404(Survey, pk=pk, curve__has_key="frequency_hz")


@admin.register(Survey)
class SurveyAdmin(PointsAdmin):
    opens_once_added = True
    form = SurveyForm
    scale = AVS30
    change_list_template = "stations/survey_list.html"
    change_form_template = "stations/survey_form.html"
    autocomplete_fields = ("station",)
    fields = ("name", "station", "lat_deg", "lon_deg", "notes")
    list_display = ("name", "station", "period", "vs30", "is_adopted")
    search_fields = ("name", "station__code", "station__name")

    has_add_permission = PagesAdmin.has_add_permission

    def has_delete_permission(self, request: HttpRequest, obj: Survey | None = None) -> bool:
        return super().has_delete_permission(request, obj) and not (obj and obj.adopted_at)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Analyses can't be deleted one by one, but they go with their survey."""
        listed, counts, _needed, protected = super().get_deleted_objects(objs, request)
        return (
            listed,
            counts,
            {self.opts.verbose_name for each in objs if each.adopted_at},
            protected,
        )

    def get_readonly_fields(self, request: HttpRequest, obj: Survey | None = None) -> Any:
        return ("station", "lat_deg", "lon_deg") if obj and obj.adopted_at else ()

    def get_queryset(self, request: HttpRequest) -> QuerySet[Survey]:
        return super().get_queryset(request).select_related("station").defer("curve", "profile")

    def save_model(self, request: HttpRequest, obj: Survey, form: Any, change: bool) -> None:
        obj.save(
            update_fields=list(form.fields) if change else None
        )  # a worker may just have finished

    def colour(self, obj: Survey) -> str:
        return AVS30.colour(obj.vs30_m_s)

    @admin.display(description=_("predominant period by H/V (s)"), ordering="period_s")
    def period(self, survey: Survey) -> str | None:
        return f"{survey.period_s:.3g}" if survey.period_s else None

    @admin.display(description="Vs30 (m/s)", ordering="c40_m_s")
    def vs30(self, survey: Survey) -> str | None:
        return f"{survey.vs30_m_s:.0f}" if survey.vs30_m_s else None

    @admin.display(description=_("adopted"), boolean=True, ordering="adopted_at")
    def is_adopted(self, survey: Survey) -> bool:
        return bool(survey.adopted_at)

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        if kwargs["obj"]:  # read afresh: after a failed save it holds half-valid values
            survey = Survey.objects.get(pk=kwargs["obj"].pk)
            context |= page.survey_context(survey) | {"survey": survey}
        return super().render_change_form(request, context, *args, **kwargs)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("period-vs30.png", self.plot_view, "plot"),
            self.route("<int:pk>/curve.png", self.curve_view, "curve"),
            self.route("<int:pk>/curve.csv", self.curve_csv_view, "curve_csv"),
            self.route("<int:pk>/analyse/<slug:analysis>/", self.analyse_view, "analyse"),
            self.route("<int:pk>/adopt/", require_POST(self.adopt_view), "adopt"),
            self.route("<int:pk>/model/", self.model_view, "model"),
            *super().get_urls(),
        ]

    def plot_view(self, request: HttpRequest) -> HttpResponse:
        surveys = [
            (s.name, s.vs30_m_s, s.period_s)
            for s in self.get_queryset(request)
            if s.vs30_m_s and s.period_s
        ]
        stations: Any = Station.objects.filter(avs30_m_s__gt=0, predominant_period_s__gt=0).exclude(
            surveys__adopted_at__isnull=False
        )
        pairs = list(stations.values_list("avs30_m_s", "predominant_period_s"))
        return png_response(partial(draw_period_against_vs30, surveys, pairs), (7, 4))

    def curve_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return png_response(*page.joined_chart(_with_curve(pk)))

    def curve_csv_view(self, request: HttpRequest, pk: int) -> StreamingHttpResponse:
        curve = DispersionCurve.from_json(_with_curve(pk).curve)
        return csv_response(page.curve_table(curve), f"survey-{pk}-curve.csv")

    def analyse_view(self, request: HttpRequest, pk: int, analysis: str) -> HttpResponse:
        require(request, "stations.add_analysis")
        survey, again = get_object_or_404(Survey, pk=pk), request.GET.get("again", "")[:15]
        if analysis not in Analysis.Kind.values or not (again.isdecimal() or not again):
            raise Http404
        earlier = (
            get_object_or_404(survey.analyses, pk=int(again), kind=analysis) if again else None
        )
        form = AnalysisForm(
            analysis, earlier, *([request.POST, request.FILES] if request.method == "POST" else [])
        )
        if form.is_valid():
            with self.explaining(request), transaction.atomic():
                job = create_analysis(survey, user=self.user(request), **form.arguments())
                jobs.enqueue(job)
                return redirect(job)
        title = f"{survey}: {Analysis.Kind(analysis).label}"
        return self.page(
            request,
            "stations/analysis_form.html",
            title=title,
            form=form,
            introduction=_INTRODUCTIONS[analysis],
        )

    def adopt_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        require(request, "stations.change_survey")
        survey = get_object_or_404(Survey, pk=pk)
        with self.explaining(request):
            if basis := request.POST.get("basis"):
                adoption.adopt(survey, basis, self.user(request).get_username())
            else:
                adoption.withdraw(survey)
            messages.success(
                request, _("Saved. Earlier runs and ground editions stay as they were.")
            )
        return redirect(survey)

    def model_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        require(request, "ground.add_velocitymodel")
        survey = get_object_or_404(Survey, pk=pk)
        form = ModelNameForm(request.POST or None, initial={"name": survey.name})
        if form.is_valid():
            with self.explaining(request):
                return redirect(
                    "admin:ground_velocitymodel_change",
                    adoption.save_as_model(survey, form.cleaned_data["name"]).pk,
                )
        introduction = _(
            "The profile becomes flat layers, which a scenario can choose. Below it, "
            "the existing model goes on."
        )
        return self.page(
            request,
            "core/form_page.html",
            title=_("Save the profile as a velocity model"),
            form=form,
            introduction=introduction,
        )
