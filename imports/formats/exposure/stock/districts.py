"""Where a stock's districts lie: by polygons, such as e-Stat's small areas, or by listed cells."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import shapely

from engine.arrays import Ints
from engine.cells import Cells
from engine.messages import Message as _
from engine.messages import Refusal
from engine.regrid import cells_in_polygon
from imports.formats import points, values
from imports.formats.boundaries import estat
from imports.formats.boundaries.layer import Layer
from imports.formats.boundaries.n03 import attribute_text, converter_to_jgd, polygons_of
from imports.formats.exposure.stock.places import DISTRICT_CODES, DISTRICT_NAMES
from imports.formats.exposure.stock.record import COARSE_MESH, FINE_MESH, Zone, ZoneRow
from imports.formats.exposure.stock.years import with_digits
from imports.formats.files import InputFile
from imports.formats.header import key_of
from imports.formats.reading import Finding, InputRefused, Reading

_MOST_FINE_CELLS = 600_000  # about 1,600 km². Over more, one cell stands for its 250 m cell.
_MOST_AREA_DEG2 = 60  # all Japan has 38
_POLYGON_SHAPES = (5, 15, 25)  # in a shapefile's header
_FIELDS = tuple(map(key_of, ("key_code", "area_code", *DISTRICT_CODES, *DISTRICT_NAMES)))
_VAGUE_FIELDS = ("code", "コード", "name", "名称", "id")
_TOWN_FIELDS = tuple(map(key_of, ("municipality_code", "市区町村コード", "city_code", "n03_007")))


def _first_attributes(file: InputFile, files: list[InputFile], like: Reading) -> set[str] | None:
    """The attributes of a layer of polygons; None for any other file."""
    if not points.is_layer(file):
        return None
    if (
        file.suffix == ".shp"
        and int.from_bytes(file.head(36)[32:], "little") not in _POLYGON_SHAPES
    ):
        return None
    try:
        for layer in points.layers_in(file, files, Reading(like.scratch)):
            properties, shape = next((each for each in layer.features if each[1]), ({}, None))
            if shape and polygons_of(shape):
                return set(map(key_of, properties))
    except InputRefused:
        pass  # whoever reads the file says what is wrong with it
    return None


def holds_polygons(file: InputFile, files: list[InputFile], reading: Reading) -> bool:
    return _first_attributes(file, files, reading) is not None


def holds_districts(file: InputFile, files: list[InputFile], reading: Reading) -> bool:
    """Whether a file is surely a layer of districts, rather than of any other polygons."""
    return bool((_first_attributes(file, files, reading) or set()) & set(_FIELDS))


def _key(text: str) -> str:
    """A code or a name as it is compared. 塩上町一丁目 is 塩上町１丁目, and 00 ends no code."""
    words = re.sub(r"\s|^大字|\.0$", "", values.tidy(text)).replace("ヶ", "ケ")
    if re.fullmatch(r"\d{8,11}", words):
        words = words.zfill(len(words) | 1)
        return words.removesuffix("00") if len(words) == 11 else words
    return re.sub(r"[一二三四五六七八九十]+(?=丁目)", lambda found: with_digits(found[0]), words)


@dataclass
class _Area:
    towns: set[str]  # its municipality's code and name
    shape: shapely.Geometry


@dataclass
class Districts:
    """The polygons of an import, which are read only if a district is asked for."""

    layers: list[InputFile]
    files: list[InputFile]
    reading: Reading
    _wider: dict[str, list[_Area]] = field(default_factory=lambda: defaultdict(list))

    def _areas(self, layer: Layer) -> Iterator[tuple[_Area, set[str]]]:
        """Each polygon, with the codes and names that it goes by."""
        convert = converter_to_jgd(layer, self.reading)
        for number, (properties, shape) in enumerate(layer.features, 1):
            attributes = {values.tidy(name).lower(): value for name, value in properties.items()}
            attribute = partial(attribute_text, attributes)
            keyed = partial(attribute_text, {key_of(name): v for name, v in properties.items()})
            if shape is None or not polygons_of(shape) or estat.is_water(attribute):
                continue
            names = {keyed(name) for name in _FIELDS} - {""} or set(map(keyed, _VAGUE_FIELDS))
            towns = {keyed(*_TOWN_FIELDS).zfill(5)[:5]}
            if estat.is_small_area(attribute):
                towns = {estat.code(attribute), estat.name(attribute)}
                # A basic unit block's own code begins with that of its small area.
                if block := attribute("k_area"):
                    names |= {estat.code(attribute) + block[:digits] for digits in (6, 9)}
            try:
                valid = shapely.make_valid(shapely.transform(shape, convert), method="structure")
            except Refusal as refusal:
                self.reading.abort(layer.place.at(number), refusal.message)
            if parts := polygons_of(valid):
                yield _Area(towns - {"00000"}, shapely.MultiPolygon(parts)), names - {""}

    @cached_property
    def _named(self) -> dict[str, list[_Area]]:
        named = defaultdict(list)
        for file in self.layers:
            for layer in points.layers_in(file, self.files, self.reading):
                for area, names in self._areas(layer):
                    keys = set(map(_key, names))
                    for key in keys:
                        named[key].append(area)
                    # A 町 is all of its 丁目, and a municipality all of its districts.
                    wider = {key[:9] for key in keys if re.fullmatch(r"\d{11}", key)}
                    wider |= {re.sub(r"\d+丁目$", "", key) for key in keys}
                    for key in (wider - keys) | area.towns:
                        self._wider[key].append(area)
        return named

    def areas_of(self, zone: Zone, name: str = "") -> list[_Area]:
        """The polygons of a district, by its code or else its name."""
        for key in map(_key, filter(None, (zone.district, "".join(zone), name))):
            # A census code is the whole country's, but any town may have a 本町.
            town = "" if re.fullmatch(r"\d{9,}", key) else zone.municipality
            exact = self._named.get(key, [])
            # A code of nine digits is of the whole 町, though a part of it has no 丁目.
            found = exact + self._wider.get(key, []) if len(zone.district) == 9 else exact
            for areas in (found, self._wider.get(key, [])):
                if own := [a for a in areas if not (town and a.towns) or _is_in(a, town)]:
                    return own
        return []

    def keys_of(self, zone: Zone, name: str = "") -> Ints:
        """The 50 m cells of a district; none if it has no polygon."""
        return _cells(self.areas_of(zone, name))

    def cells(self, zones: dict[Zone, ZoneRow]) -> Cells:
        """The cells of the zones, as `Stock` describes them."""
        shapes = [self._areas_or_town(zone, row) for zone, row in zones.items()]
        if not any(self.areas_of(zone, row.name) for zone, row in zones.items()):
            message = _(
                "No polygon has the code or name of any district. Put it in an attribute named "
                "KEY_CODE or district."
            )
            raise InputRefused([Finding(self.layers[0].place, message)])
        self.reading.finish()
        area_deg2 = sum(area.shape.area for areas in shapes for area in areas)
        if area_deg2 > _MOST_AREA_DEG2:
            message = _("The districts cover more than all of Japan. Check their polygons.")
            self.reading.abort(self.layers[0].place, message)
        is_wide = area_deg2 * FINE_MESH.rows_per_deg * FINE_MESH.cols_per_deg > _MOST_FINE_CELLS
        pieces = [
            _thinned(own) if is_wide else (own, np.ones(len(own))) for own in map(_cells, shapes)
        ]
        keys, cover = map(np.concatenate, zip(*pieces, strict=True))
        zone = np.repeat(np.arange(len(pieces)), [len(own) for own, _cover in pieces])
        for row, (own, _cover) in zip(zones.values(), pieces, strict=True):
            lat_deg, lon_deg = FINE_MESH.centres(own[len(own) // 2 :][:1])
            self.reading.note_position(float(lat_deg[0]), float(lon_deg[0]), row.place)
        order = np.argsort(keys, kind="stable")
        return Cells(FINE_MESH, keys[order], np.array([zone, cover], np.float32)[:, order])

    def _areas_or_town(self, zone: Zone, row: ZoneRow) -> list[_Area]:
        areas = self.areas_of(zone, row.name)
        if len({frozenset(area.towns) for area in areas}) > 1 and not zone.municipality.isdecimal():
            message = _("Several municipalities have this district. Add a column of their codes.")
            self.reading.refuse(row.place, message)
        elif not areas and (areas := self._wider.get(zone.municipality, [])):
            message = _("No polygon has this district, so it was spread over its municipality.")
            self.reading.warn(row.place, message)
        elif not areas:
            self.reading.refuse(row.place, _("No polygon has this district's code or name."))
        return areas


def _is_in(area: _Area, town: str) -> bool:
    """Whether a polygon is in a municipality, or in a ward of it."""
    if town.isdecimal():
        is_city = town[2] == "1" and town.endswith("0")
        return any(own == town or (is_city and own[:3] == town[:3]) for own in area.towns)
    return any(town in own for own in area.towns) or all(map(str.isdecimal, area.towns))


def _cells(areas: list[_Area]) -> Ints:
    """The sorted cells whose centres lie in the polygons; at least one, however small they are."""
    own = [cells_in_polygon(FINE_MESH, area.shape) for area in areas]
    keys = np.unique(np.concatenate([np.empty(0, np.int64), *own]))
    if areas and not keys.size:
        inside = areas[0].shape.representative_point()
        return FINE_MESH.keys_at([inside.y], [inside.x])
    return keys


def _thinned(keys: Ints) -> tuple[Ints, Ints]:
    """One of a district's cells in each 250 m cell, and how many it stands for."""
    coarse = COARSE_MESH.keys_at(*FINE_MESH.centres(keys))
    order = np.argsort(coarse, kind="stable")
    _keys, first, counts = np.unique(coarse[order], return_index=True, return_counts=True)
    return keys[order[first + counts // 2]], counts
