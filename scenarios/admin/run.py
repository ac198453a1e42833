from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from core.excel import csv_response
from core.job_admin import JobAdmin
from core.tiles import png_response
from engine.messages import Refusal
from imports.fields import position_in
from imports.formats import values
from scenarios.admin.comparison import ComparisonPages
from scenarios.admin.residents import ResidentsSheet
from scenarios.admin.run_actions import RunActions, finished
from scenarios.admin.waves import WavePages
from scenarios.admin.worst import WorstPage
from scenarios.consequences.base import DEFAULT_RETROFIT_PERCENT
from scenarios.exports.bundles import DOWNLOADS
from scenarios.exports.formats import file_name, table_names, table_rows
from scenarios.maps.layers import DEFAULT_REACH, REACHABLE
from scenarios.maps.outlines import outlines_json
from scenarios.maps.run_map import describe_cell, outside_area
from scenarios.maps.tiles import run_tile
from scenarios.models import Run
from scenarios.pages.input_files import files_drawn_on, recorded_files
from scenarios.pages.municipality import municipality_parts, place_on_map
from scenarios.pages.run import page_parts, tab_html
from scenarios.results.quantities import quantities_of
from scenarios.templatetags.runs import class_badge, run_badges

# CSV has links of its own, and the menu's GeoTIFF comes with the style that QGIS needs.
_NOT_IN_MENU = ("csv", "tif")


class ShelfFilter(admin.SimpleListFilter):
    """Archived runs stay out of the list until they are asked for, or searched for."""

    title = _("Adopted or archived")
    parameter_name = "shelf"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [
            ("adopted", _("Adopted")),
            ("archived", _("Archived")),
            ("all", _("All, archived too")),
        ]

    def choices(self, changelist: Any) -> Iterator[Any]:
        for number, choice in enumerate(super().choices(changelist)):
            yield choice if number else choice | {"display": _("Not archived")}

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if (mark := self.value()) in ("adopted", "archived"):
            return queryset.filter(**{mark: True})
        return (
            queryset
            if mark or request.GET.get("q")
            else queryset.filter(Q(archived=False) | Q(adopted=True))
        )


def _finished_briefly(pk: int) -> Run:
    """A finished run, with no more of it read than the cache needs."""
    brief = Run.objects.only("mesh", "finished_at")
    return get_object_or_404(brief, pk=pk, status=Run.Status.DONE)


def _reach(request: HttpRequest) -> str:
    return REACHABLE.get(request.GET.get("reach", ""), DEFAULT_REACH)


def _retrofit_percent(request: HttpRequest) -> float:
    try:
        return values.PERCENT(request.GET.get("retrofit", ""))
    except Refusal:
        return DEFAULT_RETROFIT_PERCENT


@admin.register(Run)
class RunAdmin(ComparisonPages, ResidentsSheet, RunActions, WavePages, WorstPage, JobAdmin):
    keeps_history = True
    actions = ("compare", "archive")
    list_per_page = 25
    change_list_template = "scenarios/run_list.html"
    list_display = (
        "title",
        "status_badge",
        "highest",
        "mesh",
        "ground_name",
        "created_by_name",
        "created_at",
    )
    list_filter = (ShelfFilter, "status", "uses_sample")
    search_fields = (
        "scenario_name",
        "source_code",
        "source_name",
        "reason",
        "created_by_name",
        "ground_name",
        "input_checksum",
        "comments__text",
    )

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False  # runs start from scenarios

    def has_delete_permission(self, request: HttpRequest, obj: Run | None = None) -> bool:
        is_kept = obj and (
            obj.is_unfinished or obj.adopted or obj.archived or hasattr(obj, "edition_entry")
        )
        return super().has_delete_permission(request, obj) and not is_kept

    def get_queryset(self, request: HttpRequest) -> QuerySet[Run]:
        return Run.objects.brief()

    @admin.display(description=_("Run"), ordering="id")
    def title(self, run: Run) -> str:
        return format_html("{} {}", run, run_badges(run))

    @admin.display(description=_("Highest intensity"), ordering="intensity_max")
    def highest(self, run: Run) -> str:
        return class_badge(run.intensity_max)

    def get_urls(self) -> list[URLPattern]:
        tile = "<int:pk>/tiles/<slug:layer>/<int:zoom>/<int:x>/<int:y>.png"
        place = "<int:pk>/municipality/<slug:code>"
        return [
            self.route(tile, self.tile_view, "tile", cacheable=True),
            self.route("<int:pk>/towns.json", self.towns_view, "towns"),
            self.route("<int:pk>/cell.json", self.cell_view, "cell"),
            self.route("<int:pk>/tabs/<slug:name>/", self.tab_view, "tab"),
            self.route("<int:pk>/files/", self.files_view, "files"),
            self.route(f"{place}/", self.municipality_view, "municipality"),
            self.route(f"{place}.json", self.place_view, "place"),
            self.route("<int:pk>/<slug:table>.csv", self.csv_view, "csv"),
            *super().get_urls(),
        ]

    def page_objects(self) -> QuerySet[Run]:
        return Run.objects.brief()

    def object_page(self, request: HttpRequest, job: Run) -> HttpResponse:
        return self.page(
            request,
            "scenarios/run.html",
            title=str(job),
            job=job,
            may_start=self.may_start(request),
            may_delete=self.has_delete_permission(request, job),
            formats=[
                (name, each.label) for name, each in DOWNLOADS.items() if name not in _NOT_IN_MENU
            ],
            **page_parts(job, _reach(request), _retrofit_percent(request)),
        )

    def tab_view(self, request: HttpRequest, pk: int, name: str) -> HttpResponse:
        choices = _reach(request), _retrofit_percent(request)
        return HttpResponse(tab_html(_finished_briefly(pk), name, *choices))

    def files_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = get_object_or_404(Run, pk=pk)
        drawn_on = files_drawn_on(run)
        files = [(file, file in drawn_on) for file in recorded_files(run)]
        title = _("Every file of its imports")
        return self.page(request, "scenarios/run_files.html", title=title, job=run, files=files)

    def municipality_view(self, request: HttpRequest, pk: int, code: str) -> HttpResponse:
        run = get_object_or_404(Run.objects.brief(), pk=pk, status=Run.Status.DONE)
        parts = municipality_parts(run, code)
        template = "scenarios/municipality.html"
        return self.page(request, template, title=parts["name"], job=run, code=code, **parts)

    def place_view(self, request: HttpRequest, pk: int, code: str) -> HttpResponse:
        return JsonResponse(place_on_map(_finished_briefly(pk), code))

    def tile_view(self, request: HttpRequest, pk: int, layer: str, **tile: int) -> HttpResponse:
        return png_response(run_tile(_finished_briefly(pk), layer, **tile))

    def towns_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return HttpResponse(outlines_json(_finished_briefly(pk)), content_type="application/json")

    def cell_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = finished(pk)
        try:
            return JsonResponse(describe_cell(run, *position_in(request), _reach(request)))
        except Refusal:
            return JsonResponse(outside_area())

    def csv_view(self, request: HttpRequest, pk: int, table: str) -> StreamingHttpResponse:
        run = finished(pk)
        if table not in table_names() and all(table != q.consequence for q in quantities_of(run)):
            raise Http404
        return csv_response(
            table_rows(run, table, _retrofit_percent(request)), file_name(run, "csv", table)
        )
