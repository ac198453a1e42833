"""GeoJSON and TopoJSON.

GDAL reads both, but only in UTF-8, and it fetches a coordinate system that a file gives as a link.
"""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry import shape

from engine.arrays import Floats
from imports.formats import limits
from imports.formats.boundaries.layer import Feature, Layer
from imports.formats.files import UNREADABLE, InputFile, too_large
from imports.formats.json_stream import MALFORMED, json_items
from imports.formats.reading import Reading
from imports.formats.text import detect_encoding

_MALFORMED = (*MALFORMED, shapely.errors.ShapelyError)


def _geojson_features(file: InputFile, encoding: str, path: str) -> Iterator[Feature]:
    for feature in json_items(file, encoding, path):
        geometry = feature.get("geometry")
        yield dict(feature.get("properties") or {}), shape(geometry) if geometry else None


def _topojson_features(file: InputFile, encoding: str) -> Iterator[Feature]:
    [topology] = json_items(file, encoding, "")
    arcs = [np.array(arc, float)[:, :2] for arc in topology["arcs"]]
    if transform := topology.get("transform"):
        # Quantised arcs hold steps from one point to the next.
        arcs = [arc.cumsum(axis=0) * transform["scale"] + transform["translate"] for arc in arcs]

    def ring(indexes: list[int]) -> Floats:
        # Arc ~i is arc i backwards.
        return np.concatenate([arcs[i] if i >= 0 else arcs[~i][::-1] for i in indexes])

    def polygon(rings: list[list[int]]) -> shapely.Polygon:
        return shapely.Polygon(ring(rings[0]), [ring(hole) for hole in rings[1:]])

    for collection in topology["objects"].values():
        for item in collection.get("geometries", [collection]):
            geometry: shapely.Geometry | None = None
            if item.get("type") == "Polygon":
                geometry = polygon(item["arcs"])
            elif item.get("type") == "MultiPolygon":
                geometry = shapely.MultiPolygon([polygon(part) for part in item["arcs"]])
            elif item["type"] not in (None, "Point", "MultiPoint", "LineString", "MultiLineString"):
                raise ValueError(item["type"])
            yield dict(item.get("properties") or {}), geometry


def read(file: InputFile, reading: Reading) -> Iterator[Layer]:
    encoding = detect_encoding(file, reading)

    def guarded(features: Iterator[Feature]) -> Iterator[Feature]:
        try:
            yield from features
        except _MALFORMED:
            reading.abort(file.place, UNREADABLE)

    try:
        kind = next(json_items(file, encoding, "type"), None)
        crs = next(json_items(file, encoding, "crs.properties.name"), None)
    except _MALFORMED:
        reading.abort(file.place, UNREADABLE)
    if kind == "Topology":
        if file.size_bytes > limits.TOPOJSON_BYTES:
            reading.abort(file.place, too_large(limits.TOPOJSON_BYTES))
        features = _topojson_features(file, encoding)
    else:
        features = _geojson_features(file, encoding, "" if kind == "Feature" else "features.item")
    yield Layer(file.place, None if crs is None else str(crs), guarded(features))
