"""Observations and waveforms."""

from functools import partial
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from core.charts import png_response
from core.pages import PagesAdmin, ReadOnlyAdmin
from engine.jma import intensity_class
from ground.labels import CLASS_LABELS
from stations import plots
from stations.forms import ObservationForm
from stations.maps import class_label, figure, intensity_figure
from stations.models import COMPONENTS, Observation, Record

_SEARCH = ("earthquake__code", "earthquake__name", "station__code", "station__name")
_PLOTS = {
    "waveforms": (plots.draw_waveforms, (10, 4.6)),
    "spectra": (plots.draw_spectra, (10, 3.8)),
}


@admin.register(Observation)
class ObservationAdmin(PagesAdmin):
    keeps_history = True
    import_kind = "observations"
    change_list_template = "imports/list_with_import.html"
    form = ObservationForm
    autocomplete_fields = ("earthquake", "station")
    fields = (
        "earthquake",
        "station",
        "pgv_cm_s",
        "pga_cm_s2",
        "intensity",
        "intensity_class",
        "exclusion",
    )
    list_display = (
        "station",
        "earthquake",
        "pgv",
        "pga",
        "instrumental",
        "class_name",
        "exclusion",
    )
    list_select_related = ("earthquake", "station")
    search_fields = _SEARCH

    def get_queryset(self, request: HttpRequest) -> QuerySet[Observation]:
        return super().get_queryset(request).filter(earthquake__is_drill=False)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("earthquake", "station") if obj else ()

    @admin.display(description=_("PGV (cm/s)"), ordering="pgv_cm_s")
    def pgv(self, observation: Observation) -> str:
        return figure(observation.pgv_cm_s)

    @admin.display(description=_("PGA (gal)"), ordering="pga_cm_s2")
    def pga(self, observation: Observation) -> str:
        return figure(observation.pga_cm_s2)

    @admin.display(description=_("Instrumental intensity"), ordering="intensity")
    def instrumental(self, observation: Observation) -> str:
        return intensity_figure(observation.intensity)

    @admin.display(description=_("Intensity class"))
    def class_name(self, observation: Observation) -> str:
        return class_label(observation)


def _measures(record: Record) -> list[tuple[Any, str, Any]]:
    """What is measured, its value, and where it is used."""
    get = record.measures.get
    name = None if get("intensity") is None else intensity_class(get("intensity"))
    compared = "" if record.in_borehole else _("Comparisons and corrections")
    relative = "" if record.in_borehole else _("Relative amplification")
    return [
        (_("Instrumental intensity"), intensity_figure(get("intensity")), compared),
        (_("Intensity class"), str(CLASS_LABELS[name]) if name else "—", ""),
        (_("PGA, larger horizontal (gal)"), figure(get("pga_cm_s2")), compared),
        (_("PGA, horizontal vector sum (gal)"), figure(get("pga_vector_cm_s2")), relative),
        (
            _("PGV, larger horizontal, low-cut 0.05–0.1 Hz (cm/s)"),
            figure(get("pgv_cm_s")),
            compared,
        ),
        (_("PGV, vector sum, low-cut 0.05–0.1 Hz (cm/s)"), figure(get("pgv_vector_cm_s")), ""),
        (
            _("PGV, larger horizontal, low-cut 0.2–0.4 Hz (cm/s)"),
            figure(get("pgv_narrow_cm_s")),
            "",
        ),
        (
            _("PGV, vector sum, low-cut 0.2–0.4 Hz (cm/s)"),
            figure(get("pgv_narrow_vector_cm_s")),
            relative,
        ),
        (_("SI value, largest of eight directions (cm/s)"), figure(get("si_cm_s")), ""),
        (_("Long-period ground motion class"), str(get("long_period_class", "—")), ""),
        (
            _("Absolute velocity response, 1.6–7.8 s (cm/s)"),
            figure(get("long_period_response_cm_s")),
            "",
        ),
    ]


@admin.register(Record)
class RecordAdmin(ReadOnlyAdmin):
    import_kind = "records"
    change_list_template = "imports/list_with_import.html"
    list_display = ("station", "earthquake", "in_borehole", "pgv", "pga", "instrumental")
    list_select_related = ("earthquake", "station")
    search_fields = _SEARCH

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Record]:
        return super().get_queryset(request).defer(*COMPONENTS)

    @admin.display(description=_("PGV (cm/s)"), ordering="measures__pgv_cm_s")
    def pgv(self, record: Record) -> str:
        return figure(record.measures.get("pgv_cm_s"))

    @admin.display(description=_("PGA (gal)"), ordering="measures__pga_cm_s2")
    def pga(self, record: Record) -> str:
        return figure(record.measures.get("pga_cm_s2"))

    @admin.display(description=_("Instrumental intensity"), ordering="measures__intensity")
    def instrumental(self, record: Record) -> str:
        return intensity_figure(record.measures.get("intensity"))

    def get_urls(self) -> list[URLPattern]:
        return [self.route("<int:pk>/<slug:plot>.png", self.plot_view, "plot"), *super().get_urls()]

    def object_page(self, request: HttpRequest, obj: Record) -> HttpResponse:
        return self.page(
            request, "stations/record.html", title=str(obj), record=obj, measures=_measures(obj)
        )

    def plot_view(self, request: HttpRequest, pk: int, plot: str) -> HttpResponse:
        if plot not in _PLOTS:
            raise Http404
        draw, size_in = _PLOTS[plot]
        return png_response(partial(draw, get_object_or_404(Record, pk=pk)), size_in)
