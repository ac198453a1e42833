from dataclasses import replace
from functools import partial
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from core.charts import png_response
from core.language import translate
from engine.site.borehole import Log
from ground.admin.base import PointsAdmin
from ground.borehole_chart import draw_column
from ground.borehole_sheet import ShakingForm, Sheet
from ground.maps.scales import AVS30
from ground.models import Borehole


def _figure(log: Log) -> str:
    return f"{value:.0f}" if (value := log.supported_avs30_m_s()) else "—"


def _sheet(hole: Borehole, form: ShakingForm) -> Sheet | None:
    return Sheet(hole, **form.cleaned_data) if form.is_valid() else None


@admin.register(Borehole)
class BoreholeAdmin(PointsAdmin):
    import_kind = "boreholes"
    change_form_template = "ground/borehole_form.html"
    list_display = ("__str__", "file_name", "depth_m", "avs30", "avs30_basis", "water", "exclusion")
    list_filter = ("avs30_basis",)
    search_fields = ("name", "file_name")
    readonly_fields = (
        *("avs30", "avs30_basis", "shortcoming", "known_to_m", "from_measured", "from_n_values"),
        *("depth_m", "lat_deg", "lon_deg", "elevation_m", "file_name", "origin", "water_m"),
    )
    fields = (*readonly_fields, "entered_water_m", "exclusion")
    scale = AVS30

    def get_queryset(self, request: HttpRequest) -> QuerySet[Borehole]:
        return super().get_queryset(request).defer("log", "slices")

    def colour(self, obj: Any) -> str:
        return AVS30.colour(obj.avs30_m_s)

    @admin.display(description=_("AVS30 (m/s)"), ordering="avs30_m_s")
    def avs30(self, hole: Borehole) -> str:
        return f"{hole.avs30_m_s:.0f}" if hole.avs30_m_s else "—"

    @admin.display(description=_("Water level (m)"), ordering="water_m")
    def water(self, hole: Borehole) -> str:
        return "—" if hole.used_water_m is None else f"{hole.used_water_m:.2f}"

    @admin.display(description=_("what the data lack"))
    def shortcoming(self, hole: Borehole) -> str:
        reason = hole.column().why_no_avs30()
        return translate(reason) if reason else "—"

    @admin.display(description=_("AVS30 from measured Vs alone"))
    def from_measured(self, hole: Borehole) -> str:
        return _figure(replace(hole.column(), tests=()))

    @admin.display(description=_("AVS30 from N-values alone"))
    def from_n_values(self, hole: Borehole) -> str:
        return _figure(replace(hole.column(), measured=()))

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        # As it is stored: the form's own copy holds whatever was typed, valid or not.
        hole, shaking = (
            Borehole.objects.get(pk=context["original"].pk),
            ShakingForm.asked(request.GET),
        )
        context |= {"shaking": shaking, "sheet": _sheet(hole, shaking)}
        return super().render_change_form(request, context, *args, **kwargs)

    def get_urls(self) -> list[URLPattern]:
        return [self.route("<int:pk>/column.png", self.column_view, "column"), *super().get_urls()]

    def column_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        hole = get_object_or_404(Borehole, pk=pk)
        sheet = _sheet(hole, ShakingForm.asked(request.GET))
        return png_response(partial(draw_column, hole.column(), sheet=sheet), (11, 6))
