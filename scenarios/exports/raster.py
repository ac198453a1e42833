"""A run as a GeoTIFF: a pixel for each cell, and a band for each quantity."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from django.contrib.gis.gdal import GDALRaster

from engine.mesh import MESHES
from ground.geometry import SRID
from scenarios.exports.vector import about
from scenarios.models import Run
from scenarios.quantities import in_order
from scenarios.results.quantities import cell_quantities

# These come first, where the run has them. The file's metadata names every band.
BANDS = ("intensity", "pgv", "pga", "avs30", "sigma_log10")
_FIRST = (*BANDS, "population", "buildings", "collapse_rate")
NO_DATA = -9999.0


def write_geotiff(run: Run, path: Path, progress: Callable[[float], None]) -> None:
    from scenarios.results import read

    assert run.extent
    columns = [quantity.name for quantity in in_order(cell_quantities(run), _FIRST)]
    mesh, (west, south, east, north) = MESHES[run.mesh], run.extent.extent
    (bottom, top), (left, right) = (
        ends.tolist() for ends in mesh.locate([south, north], [west, east])
    )
    raster = GDALRaster(
        {
            "driver": "GTiff",
            "name": str(path),
            "srid": SRID,
            "width": right - left,
            "height": top - bottom,
            "origin": [west, north],
            "scale": [1 / mesh.cols_per_deg, -1 / mesh.rows_per_deg],
            "nr_of_bands": len(columns),
            "papsz_options": {
                "compress": "deflate",
                "tiled": "yes",
                "interleave": "band",
                "bigtiff": "if_safer",
            },
        }
    )
    bands = list(raster.bands)
    for band in bands:
        band.nodata_value = NO_DATA  # what is never written is filled with it
    names = {f"band_{number}": name for number, name in enumerate(columns, 1)}
    raster.metadata = {"DEFAULT": about(run) | names}
    # A first-level mesh at a time: its cells fill one rectangle.
    blocks = read.block_codes(run.pk)
    squares = np.unique(blocks // 100)
    for done, square in enumerate(squares):
        progress(done / len(squares))
        for cells in read.cell_batches(
            run, columns, blocks[blocks // 100 == square], 64 * mesh.block_cells
        ):
            rows, cols = mesh.rows_cols(cells["key"])
            down, across = top - 1 - rows, cols - left
            corner = int(across.min()), int(down.min())
            for band, name in zip(bands, columns, strict=True):
                pixels = np.full((np.ptp(down) + 1, np.ptp(across) + 1), NO_DATA, np.float32)
                pixels[down - corner[1], across - corner[0]] = np.nan_to_num(
                    cells[name], nan=NO_DATA
                )
                band.data(pixels, offset=corner, size=pixels.shape[::-1])
    del bands, band, raster  # GDAL finishes the file when the last reference goes
