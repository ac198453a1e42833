"""Draw mesh cells as pictures, such as 256-pixel Web Mercator tiles."""

import io
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import product
from math import asinh, pi, radians, tan
from typing import Any

import numpy as np
from django.http import Http404, HttpResponse

from core.array_columns import Array
from core.scales import UNKNOWN_COLOUR, Scale
from engine.arrays import Floats, Ints
from engine.mesh import BLOCKS_EACH_WAY, Mesh, block_codes, block_rows_cols

ZOOMS = range(4, 17)
_PIXELS = 256
_EMPTY, _UNKNOWN, _FIRST_COLOUR = 0, 1, 2

# Given block codes, yields each block that exists with its cells' places and values.
BlockReader = Callable[[Ints], Iterable[tuple[int, list[Array]]]]


@dataclass(frozen=True)
class Grid:
    """The centres of a picture's pixels."""

    lat_deg: Floats  # of each row
    lon_deg: Floats  # of each column


def tile_grid(zoom: int, x: int, y: int) -> Grid:
    if zoom not in ZOOMS or max(x, y) >= 2**zoom:
        raise Http404
    share = (np.arange(_PIXELS) + 0.5) / _PIXELS
    lat_deg = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * (y + share) / 2**zoom))))
    return Grid(lat_deg, (x + share) / 2**zoom * 360 - 180)


def tiles_covering(
    zoom: int, west_deg: float, south_deg: float, east_deg: float, north_deg: float
) -> Iterable[tuple[int, int]]:
    """The x and y of each tile that a box touches."""
    left, right = (int((lon_deg + 180) / 360 * 2**zoom) for lon_deg in (west_deg, east_deg))
    top, bottom = (
        int((1 - asinh(tan(radians(lat_deg))) / pi) / 2 * 2**zoom)
        for lat_deg in (north_deg, south_deg)
    )
    return product(range(left, right + 1), range(top, bottom + 1))


def _spans(block_of_pixel: Ints) -> dict[int, slice]:
    """The pixels that each block covers."""
    blocks, starts, counts = np.unique(block_of_pixel, return_index=True, return_counts=True)
    return {
        int(block): slice(start, start + count)
        for block, start, count in zip(blocks, starts, counts, strict=True)
        if 0 <= block < BLOCKS_EACH_WAY
    }


def sample_grid(mesh: Mesh, read: BlockReader, grid: Grid) -> Floats:
    """The value under each pixel; -inf where there is no cell at all."""
    rows, cols = mesh.locate(grid.lat_deg, grid.lon_deg)
    row_spans, col_spans = _spans(rows // mesh.side), _spans(cols // mesh.side)
    blocks = block_codes(*np.meshgrid(np.fromiter(row_spans, int), np.fromiter(col_spans, int)))
    row_places, col_places = (rows % mesh.side * mesh.side)[:, None], cols % mesh.side
    values = np.full((len(rows), len(cols)), -np.inf, np.float32)
    for block, (places, block_values) in read(blocks.ravel()):
        block_row, block_col = block_rows_cols(np.array(block))
        down, across = row_spans[int(block_row)], col_spans[int(block_col)]
        dense = np.full(mesh.block_cells, -np.inf, np.float32)
        dense[places] = block_values
        values[down, across] = dense[row_places[down] + col_places[across]]
    return values


def paint(values: Floats, scale: Scale) -> Any:
    from PIL import Image

    pixels = np.select(
        [np.isneginf(values), np.isnan(values)],
        [_EMPTY, _UNKNOWN],
        scale.classify(values) + _FIRST_COLOUR,
    )
    image = Image.fromarray(pixels.astype(np.uint8))
    colours = ("#000000", UNKNOWN_COLOUR, *scale.colours)
    image.putpalette(b"".join(bytes.fromhex(colour[1:]) for colour in colours))
    image.info["transparency"] = _EMPTY
    return image


def tile_png(values: Floats, scale: Scale) -> bytes:
    """The picture of these pixels."""
    paint(values, scale).save(png := io.BytesIO(), "PNG", compress_level=3)
    return png.getvalue()


def png_response(png: bytes) -> HttpResponse:
    """A tile as a response. Browsers keep it, so the URL must change whenever the data does."""
    headers = {"Cache-Control": "private, max-age=86400"}
    return HttpResponse(png, content_type="image/png", headers=headers)


def tile_response(values: Floats, scale: Scale) -> HttpResponse:
    """The picture of these pixels, as a response."""
    return png_response(tile_png(values, scale))


def tile_url(first_tile_url: str, version: object) -> str:
    """Leaflet's URL template, from the URL of tile 0/0/0."""
    return first_tile_url.replace("/0/0/0.png", "/{z}/{x}/{y}.png") + f"?v={version}"
