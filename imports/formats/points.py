"""A GIS layer as a table: its attributes, and then, if it holds points, their positions."""

from collections.abc import Callable, Iterator
from itertools import islice
from math import isnan

import shapely

from engine.messages import Message as _
from imports.formats import limits
from imports.formats.boundaries import gdal, geojson
from imports.formats.boundaries.layer import Layer
from imports.formats.files import InputFile
from imports.formats.header import MOST_COLUMNS, Row
from imports.formats.json_stream import is_json
from imports.formats.reading import Place, Reading

UNKNOWN_CRS = _("The coordinate system is unknown. Save the layer in JGD2011 (EPSG:6668).")
_SAMPLE = 100
_LAYER_SUFFIXES = (*gdal.SHAPEFILE_PARTS, ".cpg", ".qix", ".sbn", ".sbx", ".qpj")


def layer_stem(file: InputFile) -> str:
    """What the names of a shapefile's parts have in common."""
    return file.name.lower().removesuffix(file.suffix)


def is_layer(file: InputFile) -> bool:
    """Whether it could be a GIS layer: a shapefile's .shp, a GeoPackage, or JSON."""
    return file.suffix == ".shp" or file.head(16) == gdal.GEOPACKAGE_MAGIC or is_json(file)


def shapefile_parts(files: list[InputFile]) -> dict[InputFile, InputFile]:
    """The .shp that each of its companions belongs to. MLIT adds a GeoJSON of the same data."""
    mains = {layer_stem(file): file for file in files if file.suffix == ".shp"}
    return {
        file: mains[layer_stem(file)]
        for file in files
        if file.suffix in (*_LAYER_SUFFIXES, ".geojson")
        and mains.get(layer_stem(file), file) is not file
    }


def layers_in(file: InputFile, files: list[InputFile], reading: Reading) -> Iterator[Layer]:
    """The layers of a file that `is_layer`. A shapefile's other parts are among `files`."""
    if file.suffix == ".shp":
        own = [
            f
            for f in files
            if layer_stem(f) == layer_stem(file) and f.suffix in gdal.SHAPEFILE_PARTS
        ]
        return gdal.read_shapefile({part.suffix: part for part in own}, reading)
    if file.head(16) == gdal.GEOPACKAGE_MAGIC:
        return gdal.read_geopackage(file, reading)
    return geojson.read(file, reading)


def _geographic(
    layer: Layer, reading: Reading
) -> tuple[Callable[[float, float], tuple[float, float]], str]:
    """What turns x and y into longitude and latitude, and their datum as a heading states it."""
    if not layer.crs:
        return lambda x, y: (x, y), ""
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    try:
        crs = CRS(layer.crs) if limits.is_plain_crs(layer.crs) else None
        if crs and crs.geodetic_crs and crs.ellipsoid:
            datum = " (Tokyo datum)" if "Bessel" in crs.ellipsoid.name else " (JGD)"
            return Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform, datum
    except ProjError:
        pass
    reading.abort(layer.place.at(value=layer.crs), UNKNOWN_CRS)


def _text(value: object) -> str:
    if isinstance(value, float) and (isnan(value) or value.is_integer()):
        return "" if isnan(value) else str(int(value))
    # JSON can spell out characters that no database stores.
    return "" if value is None else str(value).replace("\0", "").encode(errors="replace").decode()


def _point(geometry: shapely.Geometry | None) -> shapely.Point | None:
    if isinstance(geometry, shapely.MultiPoint) and len(geometry.geoms) == 1:
        geometry = geometry.geoms[0]
    return geometry if isinstance(geometry, shapely.Point) and not geometry.is_empty else None


def _attribute_names(layer: Layer, most_features: int | None) -> tuple[list[str], bool]:
    """The names, and whether it holds points. Other layers can be vast, and are only sampled."""
    names: dict[str, None] = {}
    has_point = False
    for number, (attributes, geometry) in enumerate(islice(layer.features, most_features)):
        names |= dict.fromkeys(attributes if len(names) < MOST_COLUMNS else ())
        has_point = has_point or _point(geometry) is not None
        if number >= _SAMPLE and not has_point:
            break
    return list(names)[: MOST_COLUMNS - 2], has_point


def _attribute_rows(layer: Layer, names: list[str]) -> Iterator[Row]:
    yield list(map(_text, names))
    for attributes, _geometry in layer.features:
        yield [_text(attributes.get(name)) for name in names]


def _point_rows(layer: Layer, names: list[str], reading: Reading) -> Iterator[Row]:
    to_geographic, datum = _geographic(layer, reading)
    yield [*map(_text, names), f"geometry lat{datum}", f"geometry lon{datum}"]
    for attributes, geometry in layer.features:
        if point := _point(geometry):
            lon_deg, lat_deg = to_geographic(point.x, point.y)
            position = [f"{lat_deg:.9f}", f"{lon_deg:.9f}"]
        else:  # a line or a polygon is refused by its name
            position = ["" if geometry is None or geometry.is_empty else geometry.geom_type] * 2
        yield [*(_text(attributes.get(name)) for name in names), *position]


def layer_tables(
    file: InputFile, files: list[InputFile], reading: Reading, *, first_rows_only: bool = False
) -> Iterator[tuple[Place, dict[str, str], Iterator[Row]]]:
    """For each layer: its place, the headings of its points' position, and its rows."""
    most = _SAMPLE if first_rows_only else None
    surveyed = [_attribute_names(layer, most) for layer in layers_in(file, files, reading)]
    for (names, has_points), layer in zip(surveyed, layers_in(file, files, reading), strict=True):
        if has_points:
            chosen = {"lat": "geometry lat", "lon": "geometry lon"}
            yield layer.place, chosen, _point_rows(layer, names, reading)
        elif names:
            yield layer.place, {}, _attribute_rows(layer, names)
