from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _

from core.pages import require
from core.tiles import tile_grid, tile_response, tile_url
from engine.messages import Refusal
from ground.admin.base import FilesAdmin, points_of
from ground.editions import KYOTO_DEPTH_M, derive_edition
from ground.maps import ground_layers
from ground.models import Borehole, GroundModel
from ground.models.ground import describe_derivation
from ground.office_area import first_view
from imports.fields import ParsedField, position_in
from imports.formats import values
from imports.formats.boreholes.record import DEPTH_M


class EditionForm(forms.Form):
    name = ParsedField(values.name, size=40, label=_("Name of the new edition"))
    least_depth_m = ParsedField(
        DEPTH_M,
        initial=KYOTO_DEPTH_M,
        label=_("Least depth of a borehole (m)"),
        help_text=_(
            "A cell that holds such a borehole takes its AVS30. Kyoto Prefecture used 20 m."
        ),
    )
    with_surveys = forms.BooleanField(
        label=_("Also use the adopted microtremor surveys"),
        initial=True,
        required=False,
        help_text=_(
            "In one cell, a borehole's measured Vs comes first, then a survey, then N-values."
        ),
    )


@admin.register(GroundModel)
class GroundModelAdmin(FilesAdmin):
    import_kind = "ground"
    change_form_template = "ground/ground_form.html"
    list_display = ("name", "mesh", "cell_count", "credit", "imported_at")
    readonly_fields = (
        "mesh",
        "cell_count",
        "blank_count",
        "made_from",
        "imported_at",
        "files",
    )
    fields = ("name", "credit", *readonly_fields)

    @admin.display(description=_("cells"), ordering="cells")
    def cell_count(self, model: GroundModel) -> str:
        return f"{model.cells:,}"

    @admin.display(description=_("cells without AVS30 (water or blank)"))
    def blank_count(self, model: GroundModel) -> str:
        return f"{model.cells_without_avs30:,}"

    @admin.display(description=_("Derived from"))
    def made_from(self, model: GroundModel) -> str:
        return describe_derivation(model.derivation) or "—"

    def get_urls(self) -> list[URLPattern]:
        tile = "<int:pk>/tiles/<slug:layer>/<int:zoom>/<int:x>/<int:y>.png"
        return [
            self.route(tile, self.tile_view, "tile", cacheable=True),
            self.route("<int:pk>/cell.json", self.cell_view, "cell"),
            self.route("<int:pk>/derive/", self.derive_view, "derive"),
            *super().get_urls(),
        ]

    def _compared(self, request: HttpRequest, model: GroundModel) -> GroundModel | None:
        pk = request.GET.get("against") or str(model.derivation.get("base_id", ""))
        return GroundModel.objects.filter(pk=pk).first() if pk.isascii() and pk.isdigit() else None

    def tile_view(self, request: HttpRequest, pk: int, layer: str, **tile: int) -> HttpResponse:
        model = get_object_or_404(GroundModel, pk=pk)
        if not (
            chosen := ground_layers.layers_of(model, self._compared(request, model)).get(layer)
        ):
            raise Http404
        return tile_response(chosen.sample(tile_grid(**tile)), chosen.scale)

    def cell_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        try:
            cell = ground_layers.describe_cell(
                get_object_or_404(GroundModel, pk=pk), *position_in(request)
            )
        except Refusal:
            cell = None
        return JsonResponse(cell or {"message": _("The ground model has no cell here.")})

    def derive_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        require(request, "ground.add_groundmodel")
        base, form = get_object_or_404(GroundModel, pk=pk), EditionForm(request.POST or None)
        if form.is_valid():
            with self.explaining(request):
                edition = derive_edition(base, **form.cleaned_data)
                messages.success(request, _("Cells replaced: %(cells)s.") % edition.derivation)
                return redirect("admin:ground_groundmodel_change", edition.pk)
        title = _("Derive an edition from “%(name)s”") % {"name": base}
        return self.page(request, "core/form_page.html", title=title, form=form)

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        model = kwargs["obj"]
        other, layers = self._compared(request, model), []
        for name, layer in ground_layers.layers_of(model, other).items():
            url = reverse("admin:ground_groundmodel_tile", args=[model.pk, name, 0, 0, 0])
            version = max(each.imported_at for each in (model, other or model)).timestamp()
            against = f"&against={other.pk}" if other else ""
            layers.append({"url": tile_url(url, version) + against, **layer.scale.legend()})
        if "against" in request.GET:
            layers.insert(0, layers.pop())
        context |= {
            "map": {
                "extent": first_view(model.extent.extent),
                "layers": layers,
                "cellUrl": reverse("admin:ground_groundmodel_cell", args=[model.pk]),
            },
            "others": GroundModel.objects.exclude(pk=model.pk).only("name"),
        }
        if model.derivation:  # a few changed cells are too small to see from afar
            holes = Borehole.objects.filter(
                origin__in=model.imports.all(), depth_m__gte=model.derivation["least_depth_m"]
            )
            context["map"]["points"] = points_of(holes.defer("log"), lambda _hole: "#ffffff")
        if model.is_sample:
            context["notice"] = _(
                "This is the sample's ground: one assumed AVS30 everywhere, not real data."
            )
        return super().render_change_form(request, context, *args, **kwargs)
