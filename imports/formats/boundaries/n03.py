"""Turn N03's or e-Stat's features, often hundreds to a town, into a record for each town."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import shapely

from engine.arrays import Floats
from engine.geodesy import tokyo_to_jgd
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import limits, values
from imports.formats.boundaries import estat, gdal, geojson
from imports.formats.boundaries.layer import Layer
from imports.formats.files import UNREADABLE, InputFile
from imports.formats.json_stream import is_json
from imports.formats.reading import Place, Reading
from imports.formats.sheets import SKIPPED

_CODE_FIELDS = (
    "n03_007",
    "municipality_code",
    "code",
    "行政区域コード",
    "市区町村コード",
    "団体コード",
)
_NAME_FIELDS = ("n03_004", "municipality", "name", "市区町村名", "市町村名", "名称", "ward_ja")
_NOT_BOUNDARIES = _(
    "No municipal boundaries were found. Use MLIT's N03 data (zipped shapefile, GeoJSON, TopoJSON "
    "or GeoPackage), whose polygons have the code in N03_007 and the name in N03_004, or "
    "e-Stat's small areas."
)


@dataclass(frozen=True)
class MunicipalityRecord:
    code: str
    name: str
    boundary: shapely.MultiPolygon


@dataclass
class _Pieces:
    name: str
    place: Place
    polygons: list[shapely.Geometry] = field(default_factory=list)


def _layers(files: list[InputFile], reading: Reading) -> Iterator[Layer]:
    by_stem: dict[str, dict[str, InputFile]] = {}
    stems = {file.name.lower().removesuffix(file.suffix) for file in files}
    for file in files:
        stem = file.name.lower().removesuffix(file.suffix)
        # Recent national downloads add the same land merged by prefecture and subprefecture.
        has_original = stem.rpartition("_")[0] in stems
        if not (stem.endswith("prefecture") and (file.from_archive or has_original)):
            by_stem.setdefault(stem, {})[file.suffix] = file
    for group in by_stem.values():
        if ".shp" in group:  # a GeoJSON of the same name, as MLIT adds, is the same data
            parts = {suffix: group[suffix] for suffix in gdal.SHAPEFILE_PARTS if suffix in group}
            yield from gdal.read_shapefile(parts, reading)
            continue
        for file in group.values():
            if file.head(16) == gdal.GEOPACKAGE_MAGIC:
                yield from gdal.read_geopackage(file, reading)
            elif is_json(file):
                yield from geojson.read(file, reading)
            elif not file.from_archive:
                reading.refuse(file.place, _NOT_BOUNDARIES)


def _shift_from_tokyo(points: Floats) -> Floats:
    return np.column_stack(tokyo_to_jgd(points[:, 1], points[:, 0])[::-1])


def converter_to_jgd(layer: Layer, reading: Reading) -> Callable[[Floats], Floats]:
    """What turns a layer's points into longitudes and latitudes in JGD."""
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    try:
        if not limits.is_plain_crs(layer.crs or ""):
            raise ProjError("PROJJSON, which would be parsed with no limit of nesting")
        crs = CRS.from_user_input(layer.crs) if layer.crs else None
        geographic = crs and crs.geodetic_crs
        unproject = None
        if crs and geographic and crs.is_projected:
            unproject = Transformer.from_crs(crs, geographic, always_xy=True)
    except ProjError:
        reading.abort(
            layer.place.at(value=layer.crs),
            _("The coordinate system is unknown. Save the layer in JGD2011 (EPSG:6668)."),
        )
    ellipsoid = geographic.ellipsoid if geographic else None
    shift = reading.needs_shift(layer.place, "Bessel" in ellipsoid.name if ellipsoid else None)

    def convert(points: Floats) -> Floats:
        if unproject:
            points = np.column_stack(unproject.transform(points[:, 0], points[:, 1]))
        if not np.isfinite(points).all():
            raise Refusal(UNREADABLE)
        for lon_deg, lat_deg in (points.min(axis=0), points.max(axis=0)):
            values.check_position(lat_deg, lon_deg)
        return _shift_from_tokyo(points) if shift else points

    return convert


def attribute_text(attributes: dict[str, Any], *names: str) -> str:
    """The text of the first of these attributes that has any."""
    for name in names:
        value = attributes.get(name)
        if value is not None and not values.is_blank(str(value)):
            # JSON can spell out characters that no database stores.
            return str(value).replace("\0", "").encode(errors="replace").decode()
    return ""


def _name(attributes: dict[str, Any]) -> str:
    """A ward is named with its city: N03_003 + N03_004, or from 2024, N03_004 + N03_005."""
    county, name = attribute_text(attributes, "n03_003"), attribute_text(attributes, *_NAME_FIELDS)
    ward = attribute_text(attributes, "n03_005")
    if ward.endswith("区"):
        return values.name(name + ward)
    if not name or (county.endswith("市") and not name.startswith(county)):
        return values.name(county + name)
    return values.name(name)


def polygons_of(geometry: shapely.Geometry) -> list[shapely.Geometry]:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def _collect(layer: Layer, towns: dict[str, _Pieces], reading: Reading) -> bool:
    """Add a layer's features to their towns, and say whether it had any."""
    convert, found, uncoded, small_areas = converter_to_jgd(layer, reading), False, 0, 0
    for number, (properties, geometry) in enumerate(layer.features, 1):
        attributes = {values.tidy(key).lower(): value for key, value in properties.items()}
        attribute = partial(attribute_text, attributes)
        text = attribute(*_CODE_FIELDS)
        column = next((key for key in properties if values.tidy(key).lower() in _CODE_FIELDS), "")
        if is_small_area := not text and estat.is_small_area(attribute):
            if estat.is_water(attribute):
                continue
            text, column = estat.code(attribute), "KEY_CODE"
            small_areas += 1
        place = layer.place.at(number, column, text)
        try:
            # Land that no municipality has claimed has no code, or only its prefecture's.
            if not text or (code := values.municipality_code(text)).endswith("000"):
                uncoded += 1
                continue
            found = True
            name = values.name(estat.name(attribute)) if is_small_area else _name(attributes)
            if not name:
                raise Refusal(_("The municipality has no name. Put it in N03_004."))
            town = towns.setdefault(code, _Pieces(name, place))
            if name != town.name:
                raise Refusal(
                    _(
                        "This code is named %(name)s here, but %(first)s at %(other)s.",
                        name=name,
                        first=town.name,
                        other=town.place.describe(),
                    )
                )
            if geometry is not None and not geometry.is_empty:
                valid = shapely.make_valid(shapely.transform(geometry, convert), method="structure")
                town.polygons += polygons_of(valid)
        except Refusal as refusal:
            reading.refuse(place, refusal.message)
    if small_areas:
        message = _(
            "Small areas of the census were merged into municipalities: %(count)s. If the file "
            "holds only a part of a municipality, its boundary is now only that part.",
            count=f"{small_areas:,}",
        )
        reading.warn(layer.place, message)
    if found and uncoded:
        reading.warn(
            layer.place,
            _("Areas that belong to no municipality were left out: %(count)s.", count=uncoded),
        )
    return found


def read_boundaries(files: list[InputFile], reading: Reading) -> list[MunicipalityRecord]:
    towns: dict[str, _Pieces] = {}
    empty = [
        layer.place for layer in _layers(files, reading) if not _collect(layer, towns, reading)
    ]
    given = {file.name for file in files if not file.from_archive}
    for place in empty:
        if place.file in given:
            reading.refuse(place, _NOT_BOUNDARIES)
        else:
            reading.warn(place, SKIPPED)
    reading.finish()
    records = []
    for done, (code, town) in enumerate(sorted(towns.items())):
        reading.on_progress(done / len(towns))
        if town.polygons:
            # Normalised, so that the order of the features leaves no trace.
            merged = shapely.normalize(shapely.disjoint_subset_union_all(town.polygons))
            records.append(
                MunicipalityRecord(code, town.name, shapely.MultiPolygon(polygons_of(merged)))
            )
        else:
            reading.warn(town.place, _("This municipality has no polygon, so it was left out."))
    if not records:
        reading.abort(files[0].place, _NOT_BOUNDARIES)
    return records
