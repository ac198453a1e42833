"""The tiles of a run's map, each drawn once."""

from base64 import b64encode

from django.http import Http404

from core.cache import cached
from core.tiles import tile_grid, tile_png
from scenarios.maps.first_view import Tile
from scenarios.maps.layers import Layer, layer_named, layer_values
from scenarios.models import Run


def _layer(run: Run, name: str) -> Layer:
    if not (layer := layer_named(run, name)):
        raise Http404
    return layer


def _draw(run: Run, layer: Layer, tile: Tile) -> bytes:
    return tile_png(layer_values(run, layer, tile_grid(*tile)), layer.scale)


def run_tile(run: Run, layer: str, zoom: int, x: int, y: int) -> bytes:
    """One tile of a finished run, as PNG."""
    key = ("tile", run.identity, layer, zoom, x, y)
    return cached(key, lambda: _draw(run, _layer(run, layer), (zoom, x, y)))


def embedded_tiles(run: Run, layer: str, tiles: list[Tile]) -> dict[str, str]:
    """These tiles as data URLs, by zoom/x/y, so that a page need not ask for them one by one."""
    chosen, urls = _layer(run, layer), {}
    for tile in tiles:
        png = b64encode(_draw(run, chosen, tile)).decode()
        urls["/".join(map(str, tile))] = f"data:image/png;base64,{png}"
    return urls
