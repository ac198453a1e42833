"""The columns that say where buildings are, and a number for each place that they name."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from engine.messages import Refusal
from imports.formats import values
from imports.formats.cell_rows import MESH_CODE, CellRows
from imports.formats.exposure.stock.record import CELL, DISTRICT, MUNICIPALITY, Zone
from imports.formats.header import Heading, key_of
from imports.formats.reading import Place, Reading
from imports.formats.table import LAT, LON, Column, Record

DISTRICT_NAME = "district_name"
DISTRICT_CODES = (
    *("地区コード", "district_code", "町丁目コード", "町丁字コード", "小地域コード"),
    *("町字コード", "大字コード", "町コード", "町字ID"),
)
DISTRICT_NAMES = (
    *(
        "地区名",
        "district",
        "地区",
        "町丁目",
        "町丁目名",
        "町丁字",
        "町丁字名",
        "町丁・字等",
        "町名",
    ),
    *("町字", "町字名", "大字", "大字名", "小地域", "小地域名", "town_name", "s_name"),
)
SUM_LABEL = re.compile("([合総小]|[都道府県]合?|[市郡]部|市町村)?計|総数|total")
_WIDER_AREA = re.compile("0{1,6}|0*全国|[市郡]部|.+[計郡県府]|.*(北海道|東京都)")
_ANY_CODE = re.compile("(key|area|地域|標準地域)?(code|コード)")
_ANY_AREA = re.compile(".*(市区?町村|地域区分).*|地域")
_CODE_FIRST = re.compile(r"(\d{4,6})(?:\.0+|[_ ]*[^\d.,_ ].*)?")
_SMALL_AREA_CODE = re.compile(r"\d{8,14}")


def is_all_places(cell: str) -> bool:
    """Whether a municipality's cell marks a sum: 合計, 全国, a prefecture or a county."""
    return any(words.fullmatch(key_of(cell)) for words in (SUM_LABEL, _WIDER_AREA))


def _municipality(text: str) -> str:
    """Its code, also from e-Stat's 24324_東員町; or else its name."""
    words = values.tidy(text)
    if code := _CODE_FIRST.fullmatch(words):
        return values.municipality_code(code[1])
    return values.municipality_code(words) if words[0].isdecimal() else values.code(words)


def _label(name: str, aliases: tuple[str, ...], parse: Callable[[str], str]) -> Column:
    return Column(name, aliases, parse, first_alias_wins=True)


PLACE_COLUMNS = (
    replace(LAT, required=False),
    replace(LON, required=False),
    replace(
        MESH_CODE,
        required=False,
        aliases=tuple(each for each in MESH_CODE.aliases if not _ANY_CODE.fullmatch(key_of(each))),
    ),
    replace(_label(DISTRICT, DISTRICT_CODES + DISTRICT_NAMES, values.code), japanese="地区"),
    _label(DISTRICT_NAME, DISTRICT_NAMES, values.code),
    _label(
        MUNICIPALITY,
        (
            *(
                "市区町村コード",
                "市町村コード",
                "全国地方公共団体コード",
                "団体コード",
                "city_code",
            ),
            *("行政区域コード", "自治体コード", "municipality"),
        ),
        _municipality,
    ),
)


def _is_mesh_code(text: str) -> bool:
    try:
        return bool(values.mesh_code(text))
    except Refusal:
        return False


def with_places_by_value(
    found: dict[str, int], headings: Sequence[Heading], samples: Callable[[int], list[str]]
) -> dict[str, int]:
    """The columns found by heading, and those whose values tell what a vague heading means.

    KEY_CODE or コード may hold mesh codes, small areas' codes or municipalities'.
    """
    found = dict(found)
    free = [(i, each.keys) for i, each in enumerate(headings) if i not in found.values()]
    vague = [i for i, keys in free if any(map(_ANY_CODE.fullmatch, keys))]
    areas = [i for i, keys in free if any(map(_ANY_AREA.fullmatch, keys)) or "cityname" in keys]

    def mostly(test: Callable[[str], object], indexes: list[int]) -> list[int]:
        cells = {i: [c for c in samples(i) if not is_all_places(c)] for i in indexes}
        return [i for i in indexes if 2 * sum(bool(test(c)) for c in cells[i]) > len(cells[i])]

    has_position = "lat" in found or CELL in found  # then a code is the building's own
    if not has_position and (meshes := mostly(_is_mesh_code, vague)):
        found[CELL] = meshes[0]
    elif not has_position and (small := mostly(_SMALL_AREA_CODE.fullmatch, vague)):
        found[DISTRICT] = small[0]
    if MUNICIPALITY not in found:
        is_only_place = not (has_position or CELL in found or DISTRICT in found)
        codes = mostly(_CODE_FIRST.fullmatch, areas + (vague if is_only_place else []))
        names = mostly(lambda cell: cell.endswith(("市", "区", "町", "村")), areas)
        if codes or names:
            found[MUNICIPALITY] = (codes or names)[0]
    if found.get(DISTRICT_NAME) == found.get(DISTRICT):
        found.pop(DISTRICT_NAME, None)
    return found


class Places:
    """Numbers the cells and zones of one import from 0, across all its tables."""

    def __init__(self, reading: Reading) -> None:
        self.cells = CellRows(reading)  # each holds its own number
        self._cell_numbers: dict[int, int] = {}
        self._zone_numbers: dict[Zone, int] = {}
        self.zones: list[tuple[Zone, Place, str]] = []  # each with its first row, and its name

    def cell_number(self, record: Record) -> int | None:
        """The number of a row's mesh cell; None if the cell is refused."""
        if (code := record[CELL]) not in self._cell_numbers:
            self.cells.add(record, [len(self._cell_numbers)])
            if not record.sound:
                return None
        return self._cell_numbers.setdefault(code, len(self._cell_numbers))

    def zone_number(self, record: Record) -> int:
        """The number of a row's district, or else of its municipality."""
        zone = zone_of(record[MUNICIPALITY] or "", record[DISTRICT] or "")
        if zone not in self._zone_numbers:
            self._zone_numbers[zone] = len(self.zones)
            place = record.place(DISTRICT if zone.district else MUNICIPALITY)
            self.zones.append((zone, place, record[DISTRICT_NAME] or ""))
        return self._zone_numbers[zone]


def zone_of(municipality: str, district: str) -> Zone:
    """A census code of 9 or 11 digits begins with its municipality's, which Excel may shorten."""
    if re.fullmatch(r"\d{8,11}", district) and not municipality.isdecimal():
        code = district.zfill(len(district) | 1)
        if "01" <= code[:2] <= "47":
            return Zone(code[:5], district)
    return Zone(municipality, district)
