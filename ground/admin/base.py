"""What this app's admins share, with municipalities and the map's settings."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.charts import BLUE
from core.pages import PagesAdmin, SettingsAdmin
from core.scales import Scale
from ground.maps.base import extent_around
from ground.models import MapSettings, Municipality
from ground.office_area import first_view
from ground.prefectures import prefecture_name

_MOST_POINTS = 10_000


class ImportedAdmin(PagesAdmin):
    """For data that arrives only by import."""

    keeps_history = True
    change_list_template = "imports/list_with_import.html"

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False


class FilesAdmin(ImportedAdmin):
    @admin.display(description=_("Original files"))
    def files(self, data: Any) -> str:
        return "\n".join(sorted(set(data.imports.values_list("files__name", flat=True))))


def points_of(rows: QuerySet[Any], colour: Callable[[Any], str]) -> list[dict[str, Any]]:
    meta = rows.model._meta
    url = reverse(f"admin:{meta.app_label}_{meta.model_name}_changelist")
    return [
        {
            "at": (row.lat_deg, row.lon_deg),
            "colour": colour(row),
            "rows": [(meta.verbose_name, str(row))],
            "url": f"{url}{row.pk}/change/",
        }
        for row in rows[:_MOST_POINTS]
    ]


class MapListAdmin(PagesAdmin):
    """Its list has a map of the rows that match."""

    change_list_template = "ground/map_list.html"
    most_points = _MOST_POINTS

    def list_map(self, rows: Any) -> dict[str, Any]:
        raise NotImplementedError

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        response = super().changelist_view(request, extra_context)
        if listing := (getattr(response, "context_data", None) or {}).get("cl"):
            shown = self.list_map(listing.queryset[: self.most_points])
            if not (listing.query or listing.has_active_filters):  # what is sought is shown whole
                shown["extent"] = first_view(shown["extent"])
            response.context_data["map"] = shown
        return response


class PointsAdmin(MapListAdmin, ImportedAdmin):
    scale: Scale | None = None

    def colour(self, obj: Any) -> str:
        return BLUE

    def list_map(self, rows: Any) -> dict[str, Any]:
        points = points_of(rows, self.colour)
        legend = self.scale and self.scale.legend()
        return {"points": points, "extent": extent_around(points), "legend": legend}


class PrefectureFilter(admin.SimpleListFilter):
    title = _("prefecture")
    parameter_name = "prefecture"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        codes = {code[:2] for code in Municipality.objects.values_list("code", flat=True)}
        return [(code, prefecture_name(code)) for code in sorted(codes)]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(code__startswith=self.value() or "")


@admin.register(Municipality)
class MunicipalityAdmin(ImportedAdmin):
    import_kind = "municipalities"
    list_display = ("code", "name", "name_en", "prefecture", "source")
    list_display_links = ("code", "name")
    list_filter = (PrefectureFilter,)
    search_fields = ("code", "name", "name_en")
    readonly_fields = ("code", "prefecture", "source")
    fields = ("code", "name", "name_en", "prefecture", "source")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Municipality]:
        return super().get_queryset(request).defer("boundary", "outline")

    @admin.display(description=_("prefecture"), ordering="code")
    def prefecture(self, town: Municipality) -> str:
        return prefecture_name(town.code)

    @admin.display(description=_("source of the boundary"))
    def source(self, town: Municipality) -> str:
        if town.is_sample:
            return str(_("Sample (approximate)"))
        return _("Import #%(number)s") % {"number": town.origin_id}


@admin.register(MapSettings)
class MapSettingsAdmin(SettingsAdmin):
    """Whether maps may show GSI's base map."""
