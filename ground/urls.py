"""The base of every map, for any member of staff."""

import re

from django.contrib.admin.views.decorators import staff_member_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import path

from ground.geometry import to_shapely
from ground.maps.base import Town, towns_json
from ground.models import Municipality, local_name
from ground.office_area import municipalities_in


def _towns(request: HttpRequest) -> HttpResponse:
    """The municipalities of the prefectures or codes in `area`, or else all."""
    codes = re.findall(r"\b(?:[0-9]{5}|[0-9]{2})\b", request.GET.get("area", ""))
    rows = municipalities_in(codes) if codes else Municipality.objects.all()
    towns = [
        Town(
            local_name(town.name, town.name_en),
            to_shapely(town.outline),
            to_shapely(town.label_point),
        )
        for town in rows.defer("boundary")
    ]
    return JsonResponse({"towns": towns_json(towns)})


urlpatterns = [
    path("towns.json", staff_member_required(_towns), name="map_towns"),
]
