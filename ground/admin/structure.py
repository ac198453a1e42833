from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
from django import forms
from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _

from core.charts import png_response
from core.language import translate
from core.pages import PagesAdmin, PartInline
from core.tiles import tile_grid, tile_response, tile_url
from engine.mesh import Box
from engine.messages import Refusal
from engine.waves.structure import SEISMIC_BEDROCK_M_S
from ground.admin.base import FilesAdmin
from ground.maps import structure_layers
from ground.models import VelocityLayer, VelocityModel
from ground.models.structure import PROPERTIES
from ground.structure_charts import draw_column, draw_section
from ground.structures import structure_in, structure_of
from imports.fields import parsed_field, position_in
from imports.formats.structure import layers

_PARSERS: tuple[Any, ...] = (layers.VP_M_S, layers.VS_M_S, layers.density_kg_m3, layers.Q, layers.Q)


class LayerForm(forms.ModelForm[VelocityLayer]):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, parse in zip(("top_m", *PROPERTIES), (layers.DEPTH_M, *_PARSERS), strict=True):
            if name in self.fields:
                self.fields[name] = parsed_field(VelocityLayer, name, parse)
        self.is_by_cell = bool(self.instance.pk) and self.instance.top_m is None
        if self.is_by_cell and "top_m" in self.fields:
            self.fields["top_m"].disabled = True
            self.fields["top_m"].widget.attrs["placeholder"] = _("by cell")

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.errors:
            return data
        if data["top_m"] is None and not self.is_by_cell:
            raise forms.ValidationError({"top_m": _("This is blank. Enter a value.")})
        try:
            return data | asdict(
                layers.LayerRecord.completed(
                    **{name: data[name] for name in ("top_m", *PROPERTIES)}
                )
            )
        except Refusal as refusal:
            raise forms.ValidationError(translate(refusal.message)) from None


class LayerFormSet(forms.BaseInlineFormSet[VelocityLayer, VelocityModel, LayerForm]):
    def clean(self) -> None:
        super().clean()
        if any(self.errors):
            return
        kept = [
            form for form in self.forms if form.cleaned_data and not form.cleaned_data.get("DELETE")
        ]
        by_cell = sum(form.is_by_cell for form in kept)
        if by_cell != sum(form.is_by_cell for form in self.forms):
            raise forms.ValidationError(
                _("A layer whose depths are given by cell can't be removed.")
            )
        tops_m = [form.cleaned_data["top_m"] for form in kept if not form.is_by_cell]
        if not by_cell and 0 not in tops_m:
            raise forms.ValidationError(_("The first layer must begin at the surface, at depth 0."))
        if len(set(tops_m)) < len(tops_m):
            raise forms.ValidationError(_("Each layer must begin deeper than the one before it."))


class LayerInline(PartInline):
    model = VelocityLayer
    form = LayerForm
    formset: Any = LayerFormSet
    max_num = layers.MOST_LAYERS


def _section_ends(request: HttpRequest) -> tuple[tuple[float, float], tuple[float, float]]:
    ends = position_in(request), position_in(request, "to_lat", "to_lon")
    if not 0.001 < np.abs(np.subtract(*ends)).max() < 5:
        raise Http404
    return ends


@admin.register(VelocityModel)
class VelocityModelAdmin(FilesAdmin):
    import_kind = "structure"
    change_form_template = "ground/structure_form.html"
    inlines = (LayerInline,)
    list_display = ("name", "form_of_layers", "layer_count", "credit", "imported_at")
    readonly_fields = ("files",)

    has_add_permission = PagesAdmin.has_add_permission  # flat layers can be typed in

    def get_fields(self, request: HttpRequest, obj: VelocityModel | None = None) -> Any:
        return ("name", "credit", "notes", "is_regional", *["files"] * bool(obj))

    def get_queryset(self, request: HttpRequest) -> QuerySet[VelocityModel]:
        return super().get_queryset(request).annotate(layers_in_all=Count("layers"))

    @admin.display(description=_("kind"))
    def form_of_layers(self, model: VelocityModel) -> str:
        return (
            _("3-D (%(cells)s cells)") % {"cells": f"{model.cells:,}"}
            if model.mesh
            else str(_("Flat layers"))
        )

    @admin.display(description=_("layers"))
    def layer_count(self, model: Any) -> int:
        return int(model.layers_in_all)

    def get_urls(self) -> list[URLPattern]:
        tile = "<int:pk>/tiles/<int:layer>/<int:zoom>/<int:x>/<int:y>.png"
        return [
            self.route(tile, self.tile_view, "tile", cacheable=True),
            self.route("<int:pk>/cell.json", self.cell_view, "cell"),
            self.route("<int:pk>/chart.png", self.chart_view, "chart"),
            *super().get_urls(),
        ]

    def tile_view(self, request: HttpRequest, pk: int, layer: int, **tile: int) -> HttpResponse:
        model = get_object_or_404(VelocityModel, pk=pk)
        if not (scale := structure_layers.depth_scales(model).get(layer)):
            raise Http404
        return tile_response(structure_layers.sample_depth(model, layer, tile_grid(**tile)), scale)

    def cell_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        model = get_object_or_404(VelocityModel.objects.exclude(mesh=""), pk=pk)
        try:
            cell = structure_layers.describe_cell(model, *position_in(request))
        except Refusal:
            cell = None
        return JsonResponse(cell or {"message": _("No data")})

    def chart_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        """The layers if they are flat, or else a section between two places."""
        model = get_object_or_404(VelocityModel, pk=pk)
        if not model.mesh:
            column = structure_of(*model.layering(), None).column_at(0, 0)
            return png_response(partial(draw_column, column, SEISMIC_BEDROCK_M_S), (9, 3.4))
        try:
            ends = _section_ends(request)
            structure = structure_in(model, Box.around(*np.transpose(ends)))
        except Refusal:
            raise Http404 from None
        return png_response(partial(draw_section, structure, *ends), (10, 3.2))

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        model = kwargs["obj"]
        if model and model.extent:
            west, south, east, north = model.extent.extent
            shown = []
            for layer, scale in structure_layers.depth_scales(model).items():
                url = reverse("admin:ground_velocitymodel_tile", args=[model.pk, layer, 0, 0, 0])
                shown.append({"url": tile_url(url, model.digest[:12]), **scale.legend()})
            middle_deg, half_deg = (west + east) / 2, min(east - west, 2) / 2
            context["map"] = {
                "extent": (west, south, east, north),
                "layers": shown,
                "cellUrl": reverse("admin:ground_velocitymodel_cell", args=[model.pk]),
                "section": [
                    ((south + north) / 2, middle_deg + side * half_deg) for side in (-1, 1)
                ],
            }
        return super().render_change_form(request, context, *args, **kwargs)
