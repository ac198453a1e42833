"""Stations and earthquakes."""

from functools import partial
from typing import Any

from django.contrib import admin
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.http import HttpRequest
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _

from ground.admin.base import MapListAdmin
from ground.cells import avs30_at
from ground.models import GroundModel
from stations import maps
from stations.forms import EarthquakeForm, StationForm
from stations.models import Earthquake, Observation, Station, TelegramEvent
from stations.sites import BASIS_LABELS, Site, sites_of


class MappedAdmin(MapListAdmin):
    """Its form, too, has a map: of the object."""

    keeps_history = True
    most_points = 20_000
    change_form_template = "ground/map_form.html"

    def object_map(self, obj: Any) -> dict[str, Any]:
        return self.list_map([obj])

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        if kwargs["obj"]:  # read afresh: after a failed save it holds half-valid values
            context["map"] = self.object_map(self.model.objects.get(pk=kwargs["obj"].pk))
        return super().render_change_form(request, context, *args, **kwargs)


def _describe_avs30(stations: list[Station]) -> list[str]:
    ground = GroundModel.objects.first()
    sites = sites_of(
        stations, partial(avs30_at, ground) if ground else lambda lat, _lon: lat * float("nan")
    )

    def describe(site: Site) -> str:
        if not site.avs30_m_s:
            return str(_("None: outside the ground data"))
        model = "" if site.avs30_basis in ("station", "survey") else f" / {ground}"
        return f"{site.avs30_m_s:g} ({BASIS_LABELS[site.avs30_basis]}{model})"

    return list(map(describe, sites))


@admin.register(Station)
class StationAdmin(MappedAdmin):
    import_kind = "stations"
    form = StationForm
    list_display = ("code", "name", "network", "avs30_used")
    list_display_links = ("code", "name")
    list_filter = ("network",)
    search_fields = ("code", "name", "telegram_name", "record_code")
    readonly_fields = ("avs30_used", "its_surveys", "record_code")
    fields = (
        "code",
        "name",
        "telegram_name",
        "network",
        "record_code",
        ("lat_deg", "lon_deg"),
        "elevation_m",
        "avs30_m_s",
        "avs30_used",
        "predominant_period_s",
        "its_surveys",
    )

    def list_map(self, rows: Any) -> dict[str, Any]:
        return maps.stations_map(rows)

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        listing = super().get_changelist_instance(request)
        stations: Any = list(listing.result_list)
        for station, text in zip(stations, _describe_avs30(stations), strict=True):
            station.avs30_text = text  # one look-up of the ground for the whole page
        return listing

    @admin.display(description=_("microtremor surveys"))
    def its_surveys(self, station: Station) -> str:
        if not station.pk:
            return "—"
        links: list[tuple[str, object]] = [
            (each.get_absolute_url(), f"{each} ({_('adopted')})" if each.adopted_at else each)
            for each in station.surveys.all()
        ]
        links.append(
            (
                reverse(
                    "admin:stations_survey_add", query={"station": station.pk, "name": str(station)}
                ),
                _("Add a survey"),
            )
        )
        return format_html_join(" | ", '<a href="{}">{}</a>', links)

    @admin.display(description=_("AVS30 used (m/s)"))
    def avs30_used(self, station: Station) -> str:
        if not station.pk:
            return "—"
        return getattr(station, "avs30_text", None) or _describe_avs30([station])[0]


@admin.register(Earthquake)
class EarthquakeAdmin(MappedAdmin):
    import_kind = "earthquakes"
    opens_once_added = True
    form = EarthquakeForm
    change_form_template = "stations/earthquake_form.html"
    list_display = ("code", "name", "origin_time", "mj", "mw", "depth_km", "observed")
    list_display_links = ("code", "name")
    search_fields = ("code", "name")
    date_hierarchy = "origin_time"
    fields = (
        "code",
        "name",
        "origin_time",
        ("lat_deg", "lon_deg"),
        "depth_km",
        "mj",
        "mw",
        "event_type",
        "notes",
    )

    def list_map(self, rows: Any) -> dict[str, Any]:
        return maps.earthquakes_map(rows)

    def object_map(self, obj: Earthquake) -> dict[str, Any]:
        return maps.observed_map(obj)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        """A run may link to a drill or a cancelled earthquake. Those have only their telegrams."""
        if object_id.isascii() and object_id.isdigit():
            unlisted = TelegramEvent.objects.exclude(earthquake__in=Earthquake.objects.all())
            if event := unlisted.filter(earthquake=int(object_id)).first():
                return redirect(event)
        return super().change_view(request, object_id, *args, **kwargs)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Earthquake]:
        own = Observation.objects.filter(earthquake=OuterRef("pk")).values("earthquake")
        count = Subquery(own.annotate(count=Count("*")).values("count"))
        return super().get_queryset(request).annotate(observation_count=count)

    @admin.display(description=_("observations"), ordering="observation_count")
    def observed(self, earthquake: Any) -> str | None:
        url = reverse(
            "admin:stations_observation_changelist", query={"earthquake__id__exact": earthquake.pk}
        )
        return earthquake.observation_count and format_html(
            '<a href="{}">{}</a>', url, earthquake.observation_count
        )
