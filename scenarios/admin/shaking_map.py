"""The pages of imported intensity maps."""

from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from core.array_columns import Array
from core.tiles import sample_grid, tile_grid, tile_response, tile_url
from engine.arrays import Ints
from engine.mesh import MESHES
from ground.admin.base import ImportedAdmin
from ground.maps.scales import INTENSITY, PGV
from scenarios.models import ShakingMap
from scenarios.shaking.map_cells import map_blocks

_SCALES = {"intensity": INTENSITY, "pgv": PGV}


@admin.register(ShakingMap)
class ShakingMapAdmin(ImportedAdmin):
    import_kind = "shaking"
    change_form_template = "ground/map_form.html"
    list_display = ("code", "name", "mesh", "values", "cell_count", "new_scenario")
    search_fields = ("code", "name")
    readonly_fields = ("new_scenario", "code", "mesh", "values", "cell_count", "origin")
    fields = (
        "new_scenario",
        "code",
        "name",
        "credit",
        "notes",
        "mesh",
        "values",
        "cell_count",
        "origin",
    )

    @admin.display(description=_("Values"))
    def values(self, shaking_map: ShakingMap) -> str:
        return ", ".join(str(ShakingMap.HISTORY_WORDS[name]) for name in shaking_map.measures)

    @admin.display(description=_("cells"), ordering="cells")
    def cell_count(self, shaking_map: ShakingMap) -> str:
        return f"{shaking_map.cells:,}"

    @admin.display(description=_("scenario"))
    def new_scenario(self, shaking_map: ShakingMap) -> str:
        query = {"shaking_map": shaking_map.pk, "mesh": shaking_map.mesh}
        url = reverse("admin:scenarios_scenario_add", query=query)
        return format_html('<a href="{}">{}</a>', url, _("Make a scenario"))

    def get_urls(self) -> list[URLPattern]:
        tile = "<int:pk>/tiles/<int:zoom>/<int:x>/<int:y>.png"
        return [self.route(tile, self.tile_view, "tile", cacheable=True), *super().get_urls()]

    def tile_view(self, request: HttpRequest, pk: int, **tile: int) -> HttpResponse:
        shaking_map = get_object_or_404(ShakingMap, pk=pk)

        def first_measure(blocks: Ints) -> Iterator[tuple[int, list[Array]]]:
            for block, places, values in map_blocks(shaking_map, blocks):
                yield block, [places, values[0]]

        pixels = sample_grid(MESHES[shaking_map.mesh], first_measure, tile_grid(**tile))
        return tile_response(pixels, _SCALES[shaking_map.measures[0]])

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        shaking_map = kwargs["obj"]
        url = reverse("admin:scenarios_shakingmap_tile", args=[shaking_map.pk, 0, 0, 0])
        legend = _SCALES[shaking_map.measures[0]].legend()
        layer = {"url": tile_url(url, shaking_map.digest[:12]), **legend}
        context["map"] = {"extent": shaking_map.extent.extent, "layers": [layer]}
        return super().render_change_form(request, context, *args, **kwargs)
