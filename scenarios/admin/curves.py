from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from core.charts import png_response
from core.pages import PagesAdmin
from engine.damage.collapse import ROWS
from engine.damage.curves import CURVES_2005, PUBLISHED_CURVES, CurveSet
from ground.labels import building_label
from scenarios.forms.curves import YEAR_FIELDS, classes_typed, curves_form, row_of
from scenarios.models import CollapseCurves

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LIMITS = ("zero_below", "half_zero_below", "frozen_above")


def _draw(curves: CurveSet, figure: "Figure") -> None:
    own, usual = (each.rates(curves.classes) for each in (curves, CURVES_2005))
    panels = [(_("Total collapse"), own.total, usual.total)]
    if own.total_or_half is not None and usual.total_or_half is not None:
        panels.append((_("Total or half collapse"), own.total_or_half, usual.total_or_half))
    all_axes, steps = figure.subplots(1, len(panels), squeeze=False)[0], np.arange(ROWS) / 10
    for axes, (title, own_rates, usual_rates) in zip(all_axes, panels, strict=True):
        for number, name in enumerate(curves.classes):
            axes.plot(steps, 100 * own_rates[number], f"C{number}", label=building_label(name))
            axes.plot(steps, 100 * usual_rates[number], f"C{number}:")
        axes.plot([], [], "k:", label=str(_("Cabinet Office (2005)")))
        axes.set(xlim=(5, 7.5), xlabel=_("Instrumental intensity"), ylabel=f"{title} (%)")
    all_axes[0].legend(fontsize="x-small")


def _start(request: HttpRequest, stored: CollapseCurves | None) -> CurveSet:
    """The curves that the form begins with."""
    published = PUBLISHED_CURVES.get(request.GET.get("like", ""), CURVES_2005)
    return stored.curve_set() if stored else published


@admin.register(CollapseCurves)
class CollapseCurvesAdmin(PagesAdmin):
    keeps_history = True
    change_form_template = "scenarios/curves_form.html"
    list_display = ("name", "notes")
    save_as = True

    def get_form(
        self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any
    ) -> Any:
        start = _start(request, obj)
        form = curves_form(classes_typed(request.POST, start), start)
        return super().get_form(request, obj, change, **{"form": form} | kwargs)

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj and not self.has_change_permission(request, obj):
            return ("name", "notes", "classes", "curves", "half_curves", *_LIMITS)
        by_class = map(row_of, classes_typed(request.POST, _start(request, obj)))
        rows = (pair for fields in by_class for pair in (fields[:2], fields[2:]))
        return ("name", "notes", *YEAR_FIELDS.values(), *rows, *_LIMITS)

    def get_urls(self) -> list[URLPattern]:
        return [self.route("<int:pk>/curves.png", self.chart_view, "chart"), *super().get_urls()]

    def chart_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        curves = get_object_or_404(CollapseCurves, pk=pk).curve_set()
        return png_response(partial(_draw, curves), (8, 3.6))
