from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _

from core.array_columns import Array
from core.tiles import sample_grid, tile_grid, tile_response, tile_url
from engine.arrays import Ints
from engine.mesh import MESHES
from ground.admin.base import FilesAdmin, PointsAdmin
from ground.exposure.counts import count_blocks
from ground.labels import building_label
from ground.maps.scales import per_cell
from ground.models import BuildingStock, Counts, Facility, Population
from ground.office_area import first_view
from imports.fields import parsed_field
from imports.formats import values
from imports.formats.exposure.capacity import MOST_PEOPLE


class CountsAdmin(FilesAdmin):
    change_form_template = "ground/map_form.html"

    @admin.display(description=_("total"))
    def amount(self, counts: Counts) -> str:
        return "—" if counts.total is None else f"{counts.total:,.0f}"

    def is_mapped(self, counts: Any) -> bool:
        return True

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("name", "credit", *self.readonly_fields)

    def get_urls(self) -> list[URLPattern]:
        tile = "<int:pk>/tiles/<int:zoom>/<int:x>/<int:y>.png"
        return [self.route(tile, self.tile_view, "tile", cacheable=True), *super().get_urls()]

    def tile_view(self, request: HttpRequest, pk: int, **tile: int) -> HttpResponse:
        if not self.is_mapped(counts := get_object_or_404(self.model, pk=pk)):
            raise Http404

        def totals(blocks: Ints) -> Iterator[tuple[int, list[Array]]]:
            for block, places, amounts in count_blocks(counts, blocks):
                yield block, [places, amounts.sum(axis=0)]

        mesh = MESHES[counts.mesh]
        return tile_response(sample_grid(mesh, totals, tile_grid(**tile)), per_cell("", mesh))

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        if self.is_mapped(counts := kwargs["obj"]):
            url = reverse(f"admin:ground_{self.opts.model_name}_tile", args=[counts.pk, 0, 0, 0])
            legend = per_cell(self.opts.verbose_name or "", MESHES[counts.mesh]).legend()
            layer = {"url": tile_url(url, counts.digest[:12]), **legend}
            context["map"] = {"extent": first_view(counts.extent.extent), "layers": [layer]}
        if counts.is_sample:
            context["notice"] = _("This is the sample's stock: the numbers are invented.")
        return super().render_change_form(request, context, *args, **kwargs)


@admin.register(Population)
class PopulationAdmin(CountsAdmin):
    import_kind = "population"
    list_display = ("name", "time_of_day", "mesh", "amount", "credit", "imported_at")
    readonly_fields = ("mesh", "amount", "imported_at", "files")

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("name", "credit", "is_daytime", *self.readonly_fields)

    @admin.display(description=_("kind"), ordering="is_daytime")
    def time_of_day(self, population: Population) -> str:
        return str(_("Daytime population") if population.is_daytime else _("Night population"))


@admin.register(BuildingStock)
class BuildingStockAdmin(CountsAdmin):
    import_kind = "buildings"
    list_display = ("name", "unit", "mesh", "amount", "credit", "imported_at")
    readonly_fields = (
        *("unit", "given_by", "mesh", "counted", "amount", "class_names", "occupants"),
        *("imported_at", "files"),
    )

    def is_mapped(self, counts: Any) -> bool:
        """A zone's buildings find their cells only in a run."""
        return bool(counts.by == "mesh_code" and counts.counted)

    @admin.display(description=_("given by"))
    def given_by(self, stock: BuildingStock) -> str:
        return str(_("Each building's position")) if stock.by_position else stock.get_by_display()

    @admin.display(description=_("Structure and era"))
    def class_names(self, stock: BuildingStock) -> str:
        labels = list(map(building_label, stock.classes))
        for number, share in enumerate(stock.tall_shares or ()):
            if share:
                tall = _("%(name)s (four storeys or more: %(share)s)")
                labels[number] = tall % {"name": labels[number], "share": f"{share:.1%}"}
        return "\n".join(labels)

    @admin.display(description=_("Occupants, non-wooden over wooden"))
    def occupants(self, stock: BuildingStock) -> str:
        if stock.occupants_ratio is None:
            return "—"
        return f"{stock.occupants_ratio:.2f} ({stock.get_occupants_basis_display()})"


@admin.register(Facility)
class FacilityAdmin(PointsAdmin):
    import_kind = "facilities"
    list_display = ("name", "kind", "address", "capacity", "list_name")
    list_filter = ("kind", "list_name")
    search_fields = ("name", "address")
    readonly_fields = ("lat_deg", "lon_deg", "list_name", "origin")
    fields = ("name", "kind", "address", "capacity", *readonly_fields)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "capacity":
            return parsed_field(
                Facility, "capacity", lambda text: int(values.Count(0, MOST_PEOPLE)(text))
            )
        return super().formfield_for_dbfield(db_field, request, **kwargs)
