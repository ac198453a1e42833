from contextlib import suppress
from functools import partial
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core.charts import png_response
from core.pages import PagesAdmin
from engine.messages import Refusal
from engine.method import HYBRID
from engine.waves.characterised import CharacterisedSource
from engine.waves.placing import COUNTS
from scenarios.admin.fault_choice import ChoosesFaults
from scenarios.forms.case import CaseForm, preview
from scenarios.models import SourceCase
from scenarios.pages.wave_charts import draw_source, source_size_in
from scenarios.waves.sheet import parameter_sheet


def _checked(case: SourceCase) -> CharacterisedSource | None:
    with suppress(Refusal):
        source = case.source()
        source.check()
        return source
    return None


def _scenario_url(case: SourceCase) -> str:
    query = {"fault": case.fault_id, "case": case.pk, "preset": HYBRID, "mesh": "1km"}
    return reverse("admin:scenarios_scenario_add", query=query)


@admin.register(SourceCase)
class SourceCaseAdmin(ChoosesFaults, PagesAdmin):
    keeps_history = True
    import_kind = "faults"
    form = CaseForm
    change_list_template = "imports/list_with_import.html"
    change_form_template = "scenarios/case_form.html"
    autocomplete_fields = ("fault",)
    list_display = ("name", "fault", "moment", "new_scenario")
    search_fields = ("name", "fault__code", "fault__name")
    save_as = True

    def get_fields(self, request: HttpRequest, obj: SourceCase | None = None) -> Any:
        placed = (
            ("asperities", "hypocentre")
            if not obj or self.has_change_permission(request, obj)
            else ()
        )
        return ("fault", "name", "moment", "m0_nm", "rake_deg", "long_fault", "notes", *placed)

    def get_queryset(self, request: HttpRequest) -> QuerySet[SourceCase]:
        return super().get_queryset(request).select_related("fault").defer("fault__footprint")

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        fault = request.GET.get("fault", "")[:15]
        taken = (
            SourceCase.objects.filter(fault=int(fault)).count()
            if fault.isascii() and fault.isdigit()
            else 0
        )
        return {
            "name": _("Case %(number)s") % {"number": taken + 1},
            "fault": fault if fault.isdigit() else None,
        }

    @admin.display(description="")
    def new_scenario(self, case: SourceCase) -> str:
        return format_html('<a href="{}">{}</a>', _scenario_url(case), _("Make a scenario"))

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        context["counts"] = COUNTS
        if case := kwargs["obj"]:
            context["scenario_url"] = _scenario_url(case)
            if not self.has_change_permission(request, case) and (source := _checked(case)):
                context["sheet"] = parameter_sheet(source)
        return super().render_change_form(request, context, *args, **kwargs)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("preview/", require_POST(self.preview_view), "preview"),
            self.route("<int:pk>/source.png", self.picture_view, "picture"),
            *super().get_urls(),
        ]

    def preview_view(self, request: HttpRequest) -> HttpResponse:
        return JsonResponse(preview(request.POST))

    def picture_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        if not (source := _checked(get_object_or_404(SourceCase, pk=pk))):
            raise Http404
        return png_response(partial(draw_source, source), source_size_in(source))
