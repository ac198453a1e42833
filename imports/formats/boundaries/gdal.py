"""Shapefiles and GeoPackages, through GDAL."""

import shutil
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import shapely

from engine.messages import Message as _
from imports.formats.boundaries.layer import Feature, Layer
from imports.formats.files import UNREADABLE, InputFile
from imports.formats.reading import Place, Reading

SHAPEFILE_MAGIC = b"\x00\x00\x27\x0a"
GEOPACKAGE_MAGIC = b"SQLite format 3\x00"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj")
_BROKEN_SHAPE = _("A shape is damaged, or is nested 32 deep or more. Save the layer again.")


def _gather(reading: Reading, files: dict[str, InputFile]) -> Path:
    """GDAL goes by file names, and reads much into them, so give it names of our own."""
    folder = Path(tempfile.mkdtemp(dir=reading.scratch))
    for suffix, file in files.items():
        shutil.copyfile(file.path, folder / f"layer{suffix}")
    return folder


def _decode(columns: list[list[Any]]) -> list[list[Any]]:
    """A .dbf rarely states its encoding truly. It was read as Latin-1, which keeps the bytes."""

    def decoded(encoding: str) -> list[list[Any]]:
        return [
            [v.encode("latin-1").decode(encoding) if isinstance(v, str) else v for v in column]
            for column in columns
        ]

    try:
        return decoded("utf-8")
    except UnicodeDecodeError:
        return decoded("cp932")


def _stored_shapes(geopackage: Path, layer: str, column: str) -> int:
    """Count the shapes in a table, whether or not they can be read."""
    table, column = ('"' + name.replace('"', '""') + '"' for name in (layer, column))
    with closing(sqlite3.connect(geopackage)) as database:
        return int(database.execute(f"SELECT count({column}) FROM {table}").fetchone()[0])


def _layers(path: Path, place: Place, reading: Reading) -> Iterator[Layer]:
    import pyogrio

    is_shapefile = path.suffix == ".shp"
    try:
        with warnings.catch_warnings(action="ignore"):
            names = [name for name, kind in pyogrio.list_layers(path) if kind]
        for name in names:
            with warnings.catch_warnings(action="ignore"):
                meta, _ids, wkb, fields = pyogrio.raw.read(
                    path, layer=name, force_2d=True, encoding="ISO-8859-1" if is_shapefile else None
                )
                column = pyogrio.read_info(path, layer=name)["geometry_name"]
            # GDAL silently gives no shape for one that is broken, or nested 32 deep.
            if not is_shapefile and _stored_shapes(path, name, column) > sum(map(bool, wkb)):
                reading.abort(place, _BROKEN_SHAPE)
            columns = [meta["fields"].tolist(), *(field.tolist() for field in fields)]
            headings, *columns = _decode(columns) if is_shapefile else columns
            features: list[Feature] = [
                (dict(zip(headings, row, strict=True)), geometry)
                for geometry, *row in zip(shapely.from_wkb(wkb, "fix"), *columns, strict=True)
            ]
            where = place if len(names) == 1 else Place(f"{place.file} [{name}]")
            yield Layer(where, meta["crs"], features)
    except (RuntimeError, ValueError, sqlite3.Error, shapely.errors.ShapelyError):
        reading.abort(place, UNREADABLE)


def read_shapefile(parts: dict[str, InputFile], reading: Reading) -> Iterator[Layer]:
    main = parts[".shp"]
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        reading.abort(
            main.place,
            _(
                "A shapefile needs its %(parts)s file too. Import the zip as it was downloaded.",
                parts=", ".join(missing),
            ),
        )
    # The header gives the file's length in 16-bit words; GDAL would return empty shapes instead.
    head = main.head(28)
    if not head.startswith(SHAPEFILE_MAGIC) or 2 * int.from_bytes(head[24:]) > main.size_bytes:
        reading.abort(main.place, UNREADABLE)
    yield from _layers(_gather(reading, parts) / "layer.shp", main.place, reading)


def read_geopackage(file: InputFile, reading: Reading) -> Iterator[Layer]:
    yield from _layers(_gather(reading, {".gpkg": file}) / "layer.gpkg", file.place, reading)
