"""The attributes of GIS layers, as sheets. The mesh code places a cell; its shape is not used."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from imports.formats import limits
from imports.formats.boundaries import gdal
from imports.formats.boundaries.layer import Layer
from imports.formats.files import InputFile
from imports.formats.points import UNKNOWN_CRS, is_layer, layer_stem, layers_in
from imports.formats.reading import Reading
from imports.formats.shaking.header import LAYOUT, NOT_SHAKING
from imports.formats.sheets import SKIPPED, Row, Sheet

_HEAD_FEATURES = 100
_BESIDE_A_SHAPEFILE = (*gdal.SHAPEFILE_PARTS, ".cpg", ".qix", ".qmd", ".sbn", ".sbx")


@dataclass
class LayerSheet(Sheet):
    """Its first row holds the names of the attributes."""

    in_tokyo_datum: bool = False

    def batches(self, skip: int = 0) -> Iterator[tuple[int, list[Row]]]:
        """Numbered as features are, from 1."""
        return ((first - 1, batch) for first, batch in super().batches(skip))


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():  # a .dbf holds a long code as a real
        return f"{value:.0f}"
    # JSON can spell out characters that no database stores.
    return "" if value is None else str(value).replace("\0", "").encode(errors="replace").decode()


def _is_tokyo(crs: str | None) -> bool:
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    try:
        ellipsoid = CRS.from_user_input(crs).ellipsoid if crs else None
    except ProjError:
        return False
    return ellipsoid is not None and "Bessel" in ellipsoid.name


def _sheet(layer: Layer, reading: Reading) -> LayerSheet:
    if not limits.is_plain_crs(layer.crs or ""):
        reading.abort(layer.place.at(value=layer.crs or ""), UNKNOWN_CRS)
    features = (attributes for attributes, _shape in layer.features)
    first = list(islice(features, _HEAD_FEATURES))
    names = list(dict.fromkeys(chain.from_iterable(first)))
    rows = ([_text(each.get(name)) for name in names] for each in chain(first, features))
    head = [list(map(_text, names)), *islice(rows, _HEAD_FEATURES)]
    return LayerSheet(layer.place, head, rows, lambda _row: None, _is_tokyo(layer.crs))


def is_gis(file: InputFile) -> bool:
    """Whether a file is a layer, or a part of one."""
    return file.suffix in _BESIDE_A_SHAPEFILE or is_layer(file)


def _holds_layers(file: InputFile) -> bool:
    return file.suffix == ".shp" or file.suffix not in _BESIDE_A_SHAPEFILE


def layer_sheets(files: list[InputFile], reading: Reading) -> Iterator[Sheet]:
    """The layers that hold shaking, among files that are all `is_gis`."""
    shapefiles = {layer_stem(file) for file in files if file.suffix == ".shp"}
    for file in files:
        if file.suffix != ".shp" and layer_stem(file) in shapefiles:
            continue  # a part of it, or the same layer in another format
        found, others = False, []
        for layer in layers_in(file, files, reading) if _holds_layers(file) else ():
            sheet = _sheet(layer, reading)
            if LAYOUT.fit(sheet.head[:1]) >= 1:
                found = True
                yield sheet
            else:
                others.append(sheet.place)
        if found or file.from_archive:
            for place in others:
                reading.warn(place, SKIPPED)
        else:
            reading.refuse(file.place, NOT_SHAKING)
