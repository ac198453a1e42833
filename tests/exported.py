"""Open exported files with readers other than the code that wrote them."""

import csv
import json
from contextlib import closing
from itertools import islice
from pathlib import Path

import docx
import openpyxl
import pyogrio
import pypdf
from django.contrib.gis.gdal import GDALRaster
from docx.oxml.ns import qn
from PIL import Image

from tests.stored import select

_MOST_ROWS = 2_000
# The manual's colours for the intensity classes from 1 up.
_CLASS_COLOURS = {
    "1": "d9daf7",
    "2": "00aaff",
    "3": "0041ff",
    "4": "fff2b0",
    "5-": "f7d500",
    "5+": "ff9900",
    "6-": "ff2800",
    "6+": "a50021",
    "7": "560050",
}


def csv_rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream, strict=True))


def layer_columns(path, layer=0):
    """A GIS layer's attributes, as an array for each field's name."""
    meta, _ids, _shapes, columns = pyogrio.raw.read(path, layer=layer)
    return dict(zip(meta["fields"], columns, strict=True))


def raster_bands(path):
    """A GeoTIFF's bands, as an array for each band's name."""
    raster = GDALRaster(path)
    names = raster.metadata["DEFAULT"]
    return {
        band.description or names[f"band_{number}"]: band.data()
        for number, band in enumerate(raster.bands, 1)
    }


def widest_class_drawn(path):
    """The intensity class that covers most of a picture. Its legend has a little of each."""
    with Image.open(path, formats=["PNG"]) as image:
        colours = image.convert("RGB").getcolors(image.width * image.height)
    pixels = {bytes(colour).hex(): count for count, colour in colours}
    return max(_CLASS_COLOURS, key=lambda name: pixels.get(_CLASS_COLOURS[name], 0))


def commonest_class(run):
    """What `widest_class_drawn` should find in a run's picture."""
    query = """SELECT mode() WITHIN GROUP (ORDER BY intensity_class) AS class
        FROM reports.cell_result WHERE run_id = %s"""
    return select(query, run.pk)[0]["class"]


def _lines(rows):
    return ["\t".join("" if cell is None else str(cell) for cell in row) for row in rows]


def _pdf(path):
    reader = pypdf.PdfReader(path)
    return [*(page.extract_text() for page in reader.pages), (reader.metadata or {}).get("/Title")]


def _workbook(path):
    with closing(openpyxl.load_workbook(path, read_only=True)) as sheets:
        return [
            line
            for sheet in sheets
            for line in (sheet.title, *_lines(islice(sheet.values, _MOST_ROWS)))
        ]


def _layers(path):
    lines = []
    for name, _geometry_type in pyogrio.list_layers(path):
        info, columns = pyogrio.read_info(path, layer=name), layer_columns(path, name)
        metadata = (info["dataset_metadata"] or {}) | (info["layer_metadata"] or {})
        rows = islice(zip(*columns.values(), strict=True), _MOST_ROWS)
        lines += [name, *_lines([*metadata.items(), columns, *rows])]
    return lines


def _geojson(path):
    """GDAL passes over the members beside the features, where the credits are."""
    members = json.loads(path.read_text("utf-8"))
    if len(features := members["features"]) > _MOST_ROWS:  # GDAL would read it all, three times
        path = path.with_stem("first features")
        path.write_text(json.dumps(members | {"features": features[:_MOST_ROWS]}))
    del members["features"]
    return [*_layers(path), json.dumps(members, ensure_ascii=False)]


def _geotiff(path):
    metadata = GDALRaster(path).metadata
    return [*raster_bands(path), *_lines(p for domain in metadata.values() for p in domain.items())]


def _picture(path):
    with Image.open(path, formats=["PNG"]) as image:
        image.load()
        return [f"{image.width} x {image.height}", *_lines(image.text.items())]


def _word(path):
    file = docx.Document(path)
    parts = (file.element.body, file.sections[0].header._element, file.sections[0].footer._element)
    paragraphs = (each for part in parts for each in part.iter(qn("w:p")))
    return ["".join(text.text or "" for text in each.iter(qn("w:t"))) for each in paragraphs]


_READERS = {
    ".docx": _word,
    ".pdf": _pdf,
    ".xlsx": _workbook,
    ".csv": lambda path: _lines(csv_rows(path)[:_MOST_ROWS]),
    ".gpkg": _layers,
    ".geojson": _geojson,
    ".tif": _geotiff,
    ".png": _picture,
}


def opened_text(path) -> str:
    """All the text in an export: values, names of sheets, fields and bands, and metadata.

    A row is a line, with tabs between its cells. Words drawn in a picture are not read,
    nor a table's rows after the first 2,000.
    """
    path = Path(path)
    return "\n".join(filter(None, _READERS[path.suffix](path)))
