"""The tiles of a run's map, each drawn once."""

from django.http import Http404

from core.cache import cached
from core.tiles import tile_grid, tile_png
from scenarios.maps.layers import layer_named, layer_values
from scenarios.models import Run


def run_tile(run: Run, layer: str, zoom: int, x: int, y: int) -> bytes:
    """One tile of a finished run, as PNG."""

    def draw() -> bytes:
        if not (chosen := layer_named(run, layer)):
            raise Http404
        return tile_png(layer_values(run, chosen, tile_grid(zoom, x, y)), chosen.scale)

    return cached(("tile", run.identity, layer, zoom, x, y), draw)
