"""The page that ranks scenarios for one town or point."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from core.pages import PagesAdmin
from ground.maps.base import extent_around
from ground.models import Municipality
from ground.office_area import first_view
from imports.fields import ParsedField, check_form_position
from imports.formats import values
from scenarios.runs.worst import worst_for_point, worst_for_town


class PlaceForm(forms.Form):
    municipality = forms.ModelChoiceField(
        Municipality.objects.only("code", "name", "name_en"),
        to_field_name="code",
        required=False,
        label=_("Municipality"),
    )
    lat_deg = ParsedField(values.degrees, required=False, label=_("latitude"))
    lon_deg = ParsedField(values.degrees, required=False, label=_("longitude"))

    def clean(self) -> dict[str, Any]:
        check_form_position(self)
        return self.cleaned_data


class WorstPage(PagesAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [self.route("worst/", self.worst_view, "worst"), *super().get_urls()]

    def worst_view(self, request: HttpRequest) -> HttpResponse:
        form, rows, points = PlaceForm(request.GET), None, []
        data = form.cleaned_data if form.is_valid() else {}
        if town := data.get("municipality"):
            rows, points = worst_for_town(town.code), [{"at": town.label_point.coords[::-1]}]
        elif data.get("lat_deg") and data.get("lon_deg"):
            rows = worst_for_point(data["lat_deg"], data["lon_deg"])
            points = [{"at": (data["lat_deg"], data["lon_deg"])}]
        seats = Municipality.objects.values_list("label_point", flat=True)
        extent = extent_around(points or [{"at": seat.coords[::-1]} for seat in seats])
        extent_shown = extent if points else first_view(extent)
        map_data = {
            "extent": extent_shown,
            "point": points[0]["at"] if points and not town else None,
        }
        return self.page(
            request,
            "scenarios/worst.html",
            title=_("Worst scenario for a place"),
            form=form,
            rows=rows,
            map=map_data,
        )
