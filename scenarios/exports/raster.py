"""A run as a GeoTIFF: a pixel for each cell, and a band for each quantity."""

import tempfile
import zipfile
from collections.abc import Callable
from ctypes import c_char_p, c_void_p, cast
from pathlib import Path
from typing import Any

import numpy as np
from django.contrib.gis.gdal import GDALRaster
from django.contrib.gis.gdal.libgdal import lgdal

from core.drafts import draft_of
from engine.mesh import MESHES
from ground.geometry import SRID
from scenarios.exports.qgis_styles import OWN_STYLE_MARK, raster_style
from scenarios.exports.vector import about
from scenarios.models import Run
from scenarios.quantities import RunQuantity, in_order
from scenarios.results.quantities import cell_quantities

# These come first, where the run has them. Each band is named after its quantity.
BANDS = ("intensity", "pgv", "pga", "avs30", "sigma_log10")
_FIRST = (*BANDS, "population", "buildings", "collapse_rate")
NO_DATA = -9999.0


def _describe(band: Any, quantity: RunQuantity) -> None:
    """Give a band its name, its unit and its label. Django's GDAL can only read those."""
    for function, *texts in (
        ("GDALSetDescription", quantity.name),
        ("GDALSetRasterUnitType", quantity.unit),
        ("GDALSetMetadataItem", "long_name", quantity.file_heading, ""),
    ):
        lgdal[function](cast(band.ptr, c_void_p), *(c_char_p(text.encode()) for text in texts))


def write_geotiff(run: Run, path: Path, progress: Callable[[float], None]) -> None:
    from scenarios.results import read

    assert run.extent
    quantities = in_order(cell_quantities(run), _FIRST)
    columns = [quantity.name for quantity in quantities]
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
    for band, quantity in zip(bands, quantities, strict=True):
        band.nodata_value = NO_DATA  # what is never written is filled with it
        _describe(band, quantity)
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


def write_style_beside(geotiff: Path) -> None:
    """Write the style that QGIS looks for beside a GeoTIFF, unless a user's own is there.

    A GeoTIFF can't hold one. Without it, QGIS shows the first three bands as red, green and blue.
    """
    path = geotiff.with_suffix(".qml")
    if not path.exists() or OWN_STYLE_MARK.encode() in path.read_bytes():
        with draft_of(path, "style.qml") as draft:
            draft.write_text(raster_style(), "utf-8")


def write_geotiff_with_style(run: Run, path: Path, progress: Callable[[float], None]) -> None:
    """Write a zip of the GeoTIFF and its style, so that one download brings both."""
    stem = f"run-{run.pk}-sample" if run.uses_sample else f"run-{run.pk}"
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        write_geotiff(run, geotiff := Path(folder, f"{stem}.tif"), progress)
        with zipfile.ZipFile(path, "w") as archive:
            archive.write(geotiff, geotiff.name)
            archive.writestr(f"{stem}.qml", raster_style())
