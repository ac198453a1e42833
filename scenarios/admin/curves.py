from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from core.charts import png_response
from core.pages import PagesAdmin
from engine.damage.collapse import CABINET_CURVES, SIX_CLASSES, DamageModel
from ground.labels import BUILDING_LABELS
from imports.fields import ParsedField, parsed_field
from imports.formats import values
from scenarios.models import CollapseCurves

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PAIRS = [(f"median_{name}", f"spread_{name}") for name in SIX_CLASSES]
_INTENSITY = values.Number(0, 10)


class _CurvesForm(forms.ModelForm[CollapseCurves]):
    zero_below = parsed_field(CollapseCurves, "zero_below", _INTENSITY)
    frozen_above = parsed_field(CollapseCurves, "frozen_above", _INTENSITY)

    class Meta:
        model = CollapseCurves
        fields = ("name", "notes", "zero_below", "frozen_above")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for names, curve in zip(_PAIRS, self.instance.curves or CABINET_CURVES, strict=True):
            self.initial = dict(self.initial) | dict(zip(names, curve, strict=True))

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            self.instance.curves = [[data[name] for name in names] for names in _PAIRS]
            if data["frozen_above"] < data["zero_below"]:
                self.add_error("frozen_above", _("This must not be below the other limit."))
        return data


def _curve_fields() -> dict[str, forms.Field]:
    fields: dict[str, forms.Field] = {}
    for name, (median, spread) in zip(SIX_CLASSES, _PAIRS, strict=True):
        fields[median] = ParsedField(
            values.Number(3, 12), label=format_lazy("{} λ", BUILDING_LABELS[name])
        )
        fields[spread] = ParsedField(values.Number(0.01, 3), label="ζ")
    return fields


def _draw(curves: CollapseCurves, figure: "Figure") -> None:
    axes, steps = figure.subplots(), np.arange(101) / 10
    own, usual = (m.rates(SIX_CLASSES) for m in (DamageModel(**curves.for_model()), DamageModel()))
    for number, name in enumerate(SIX_CLASSES):
        axes.plot(steps, 100 * own[number], f"C{number}", label=str(BUILDING_LABELS[name]))
        axes.plot(steps, 100 * usual[number], f"C{number}:")
    axes.plot([], [], "k:", label=str(_("Cabinet Office (2005)")))
    axes.set(xlim=(5, 7.5), xlabel=_("Instrumental intensity"), ylabel=_("Collapse rate (percent)"))
    axes.legend()


@admin.register(CollapseCurves)
class CollapseCurvesAdmin(PagesAdmin):
    keeps_history = True
    form = type("CurvesForm", (_CurvesForm,), _curve_fields())
    change_form_template = "scenarios/curves_form.html"
    list_display = ("name", "notes")
    save_as = True

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        editable = not obj or self.has_change_permission(request, obj)
        return (
            "name",
            "notes",
            *(_PAIRS if editable else ["curves"]),
            "zero_below",
            "frozen_above",
        )

    def get_urls(self) -> list[URLPattern]:
        return [self.route("<int:pk>/curves.png", self.chart_view, "chart"), *super().get_urls()]

    def chart_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return png_response(partial(_draw, get_object_or_404(CollapseCurves, pk=pk)), (8, 3.6))
