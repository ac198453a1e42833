from functools import partial
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core.charts import png_response
from core.excel import csv_response
from core.language import translate
from core.pages import PagesAdmin, require
from engine.messages import Refusal
from engine.relations.kinds import Amplification, PowerLaw
from imports.fields import parsed_field
from imports.formats import values
from scenarios.comparison.calibrate import calibrate, relation_of
from scenarios.comparison.data import peak_verdict
from scenarios.models import Calibration, FittedAmplification, Run
from scenarios.pages.comparison_charts import draw_amplification


class CalibrationForm(forms.ModelForm[Calibration]):
    within_km = parsed_field(Calibration, "within_km", values.REACH_KM)

    def clean(self) -> dict[str, Any] | None:
        data = self.cleaned_data
        if not self.errors:
            reference = data["reference"].code if data["reference"] else None
            try:
                self.instance.result = calibrate(
                    list(data["runs"].order_by("pk")), reference, data["within_km"]
                )
            except Refusal as refusal:
                self.add_error("runs", translate(refusal.message))
        return super().clean()


@admin.register(Calibration)
class CalibrationAdmin(PagesAdmin):
    form = CalibrationForm
    change_form_template = "scenarios/calibration_form.html"
    fields = ("name", "runs", "reference", "within_km")
    filter_horizontal = ("runs",)
    autocomplete_fields = ("reference",)
    list_display = ("name", "fitted_at")

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        compared = Run.objects.brief().filter(status=Run.Status.DONE).exclude(earthquake=None)
        return super().formfield_for_manytomany(db_field, request, queryset=compared, **kwargs)

    def _show(
        self, request: HttpRequest, obj: Calibration, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        return redirect("admin:scenarios_calibration_change", obj.pk)

    response_add = response_change = _show

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        if result := kwargs["obj"] and kwargs["obj"].result:
            terms = [event["term"] for event in result["events"]]
            context["result"] = result
            context["verdict"] = peak_verdict(sum(terms) / len(terms))
            context["fits"] = [
                {"peak": peak, "formula": PowerLaw(*result[peak]["law"]).formula, **result[peak]}
                for peak in ("pgv", "pga")
                if result[peak]
            ]
        return super().render_change_form(request, context, *args, **kwargs)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/<slug:peak>.png", self.plot_view, "plot"),
            self.route("<int:pk>/stations.csv", self.csv_view, "csv"),
            self.route("<int:pk>/relation/", require_POST(self.relation_view), "relation"),
            *super().get_urls(),
        ]

    def plot_view(self, request: HttpRequest, pk: int, peak: str) -> HttpResponse:
        result = get_object_or_404(Calibration, pk=pk).result
        if peak not in ("pgv", "pga") or not result.get(peak):
            raise Http404
        return png_response(partial(draw_amplification, result[peak], peak), (9, 4.2))

    def csv_view(self, request: HttpRequest, pk: int) -> StreamingHttpResponse:
        headings = (
            _("Station code"),
            _("Station"),
            _("AVS30 (m/s)"),
            _("Earthquakes"),
            _("Station term"),
        )
        rows = [
            (
                s["code"],
                s["name"],
                f"{s['avs30']:g}",
                s["count"],
                f"{s['term']:.4f}",
            )
            for s in get_object_or_404(Calibration, pk=pk).result.get("stations", ())
        ]
        return csv_response([headings, *rows], f"calibration-{pk}-stations.csv")

    def relation_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        require(request, "scenarios.add_fittedamplification")
        calibration = get_object_or_404(Calibration, pk=pk)
        with self.explaining(request):
            name = values.name(request.POST.get("name", "")) or calibration.name
            relation = {"relation": relation_of(calibration.result)}
            if FittedAmplification.objects.get_or_create(name=name, defaults=relation)[1]:
                messages.success(
                    request, _("Saved. A scenario can now choose it as its amplification.")
                )
            else:
                messages.error(request, _("A relation has this name already. Choose another."))
        return redirect("admin:scenarios_calibration_change", pk)


@admin.register(FittedAmplification)
class FittedAmplificationAdmin(PagesAdmin):
    list_display = ("name", "formula", "created_at")
    readonly_fields = ("formula", "basis", "created_at")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False  # it is saved from a calibration

    @admin.display(description=_("amplification formula"))
    def formula(self, saved: FittedAmplification) -> str:
        relation = Amplification.fitted(saved.for_method())
        laws = [
            f"{name}: {law.formula}"
            for name, law in (("PGV", relation.pgv), ("PGA", relation.pga))
            if law
        ]
        return f"{'; '.join(laws)} ({relation.min_avs30_m_s:g}–{relation.max_avs30_m_s:g} m/s)"

    @admin.display(description=_("Fitted on"))
    def basis(self, saved: FittedAmplification) -> str:
        earthquakes, reference = saved.relation["earthquakes"], saved.relation["reference"]
        return f"{', '.join(earthquakes)} / {_('reference station')} {reference}"
