"""MLIT's borehole exchange XML, versions 1.10 to 5.00."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any
from xml.etree.ElementTree import Element

from engine.geodesy import tokyo_to_jgd
from engine.messages import Message as _
from engine.messages import Refusal
from engine.site.borehole import MOST_N, Blows, Interval, Layer, Log
from imports.formats import values
from imports.formats.boreholes.mlit_ground import NO_VALUE, soil_tests, water_level_m
from imports.formats.boreholes.record import BLOWS, DEPTH_M, ELEVATION_M, VS_M_S, BoreholeRecord
from imports.formats.files import InputFile
from imports.formats.reading import Reading
from imports.formats.table import BLANK
from imports.formats.xml_tree import parse_xml


@dataclass(frozen=True)
class _Version:
    layer: str
    layer_name: str
    length: str = "総掘進長"
    penetration_unit_cm: float = 1
    layer_bottom: str = "下端深度"


_FIELD_NAME = "工学的地質区分名現場土質名"
_VERSIONS = {
    1.1: _Version("地質区分", "地質名称1", layer_bottom="深度"),
    **dict.fromkeys((2.0, 2.01, 2.1), _Version("土質岩種区分", "土質岩種区分1")),
    3.0: _Version("岩石土区分", "岩石土名"),
    **dict.fromkeys((4.0, 5.0), _Version(_FIELD_NAME, _FIELD_NAME, "総削孔長", 0.1)),
}
_UNIT_CM_BY_FULL_STROKE = {30: 1, 300: 0.1}
_NEARLY_VERTICAL_DEG = 15
_SIXTY = values.Number(0, 60)


@dataclass
class _Document:
    file: InputFile
    root: Element
    reading: Reading

    def value(self, parent: Element, tag: str, parse: Callable[[str], Any]) -> Any:
        text = values.tidy(parent.findtext(f".//{tag}") or "")
        try:
            return None if values.is_blank(text) or NO_VALUE.fullmatch(text) else parse(text)
        except Refusal as refusal:
            self.reading.abort(self.file.place.at(column=tag, value=text), refusal.message)

    def rows(self, tag: str, **parsers: Callable[[str], Any]) -> list[list[Any]]:
        return [
            [self.value(element, f"{tag}_{name}", parse) for name, parse in parsers.items()]
            for element in self.root.iter(tag)
        ]

    def version(self) -> _Version:
        stated = self.root.get("DTD_version", "")
        place = self.file.place.at(column="DTD_version", value=stated)
        version = re.fullmatch(r"\d\.\d+", stated) and _VERSIONS.get(float(stated))
        if self.root.tag != "ボーリング情報" or not version:
            message = _("This is not borehole exchange data of a version from 1.10 to 5.00.")
            self.reading.abort(place, message)
        # Tags and units go together, so a file that mixes two versions can't be trusted for either.
        found = {v.layer for v in _VERSIONS.values() if self.root.findall(f".//{v.layer}")}
        if found and version.layer not in found:
            message = _(
                "In this version the layers are called %(expected)s, but the file has %(found)s. "
                "Ask its maker which version it is.",
                expected=version.layer,
                found=", ".join(sorted(found)),
            )
            self.reading.abort(place, message)
        return version

    def warn_if_inclined(self) -> None:
        for tag in ("掘進角度", "角度"):
            text = values.tidy(self.root.findtext(f".//ボーリング基本情報/{tag}") or "")
            angle_deg = float(text) if re.fullmatch(r"\d{1,3}(\.\d*)?", text) else 0
            if _NEARLY_VERTICAL_DEG < angle_deg < 180 - _NEARLY_VERTICAL_DEG:
                message = _(
                    "The hole is recorded as inclined, but its depths were taken as vertical. "
                    "If it is inclined, enter a reason to leave it out."
                )
                self.reading.warn(self.file.place.at(column=tag, value=text), message)

    def _angle_deg(self, name: str) -> float:
        whole = self.value(self.root, f"{name}_度", values.Number(0, 180))
        if whole is None:
            self.reading.abort(self.file.place.at(column=f"{name}_度"), BLANK)
        minutes, seconds = (self.value(self.root, f"{name}_{part}", _SIXTY) or 0 for part in "分秒")
        return float(whole + minutes / 60 + seconds / 3600)

    def position(self) -> tuple[float, float]:
        lat_deg, lon_deg = self._angle_deg("緯度"), self._angle_deg("経度")
        try:
            values.check_position(lat_deg, lon_deg)
        except Refusal as refusal:
            self.reading.abort(self.file.place.at(column="緯度, 経度"), refusal.message)
        datum = self.value(self.root, "測地系", values.Number(0, 9))
        if self.reading.tokyo_datum if datum is None else datum == 0:
            lat_deg, lon_deg = map(float, tokyo_to_jgd(lat_deg, lon_deg))
        return round(lat_deg, 7), round(lon_deg, 7)

    def _penetration_unit_cm(self, version: _Version, rows: list[list[Any]]) -> float:
        """A test that ends short of refusal went 30 cm, which shows the unit that was used."""
        strokes = Counter(
            stroke for _depth, count, stroke, _note in rows if 0 < (count or 0) < MOST_N
        )
        usual = max(strokes, key=strokes.__getitem__, default=0)
        unit_cm = _UNIT_CM_BY_FULL_STROKE.get(usual, version.penetration_unit_cm)
        if unit_cm != version.penetration_unit_cm:
            self.reading.warn(
                self.file.place.at(column="標準貫入試験_合計貫入量", value=f"{usual:g}"),
                _(
                    "Penetration was read in %(unit)s, as its values show, although this version "
                    "prescribes another unit.",
                    unit="cm" if unit_cm == 1 else "mm",
                ),
            )
        return unit_cm

    def tests(self, version: _Version) -> list[Blows]:
        columns: dict[str, Any] = {"開始深度": DEPTH_M, "合計打撃回数": BLOWS, "合計貫入量": BLOWS}
        rows = self.rows("標準貫入試験", **columns, 備考=str)
        unit_cm = self._penetration_unit_cm(version, rows)
        states_penetration = any(penetration for _depth, _count, penetration, _note in rows)
        tests = filter(None, (_blows(unit_cm, states_penetration, *row) for row in rows))
        return sorted(tests, key=lambda test: test.depth_m)

    def log(self, version: _Version) -> Log:
        columns: dict[str, Any] = {version.layer_bottom: DEPTH_M, version.layer_name: values.name}
        named = [(end, name or "") for end, name in self.rows(version.layer, **columns) if end]
        speeds = self.rows("S波試験", 下端深度=DEPTH_M, 上端深度=DEPTH_M, 速度=_speed_m_s)
        known = sorted((end, top or 0, vs) for end, top, vs in speeds if end and vs)
        tests = self.tests(version)
        depth_m: Any = self.value(self.root, version.length, DEPTH_M) or max(
            [*(row[0] for row in (*named, *known)), *(test.depth_m for test in tests)], default=0
        )
        layers = tuple(Layer(*row) for row in sorted(named))
        return Log(
            depth_m, layers, tuple(tests), tuple(Interval(t, end, vs) for end, t, vs in known)
        )


def _blows(
    unit_cm: float, states_penetration: bool, depth_m: Any, count: Any, penetration: Any, note: Any
) -> Blows | None:
    """One row's test. `states_penetration` is whether any row of the log gives one."""
    penetration_cm = None if penetration is None else round(penetration * unit_cm, 3)
    if re.search("不能|反発", note or ""):
        count, penetration_cm = count or MOST_N, penetration_cm or 0
    elif not count and "自沈" in (note or ""):
        count, penetration_cm = 0, penetration_cm or 30
    elif count == 0 and states_penetration:  # with none of its own, the test was not made
        penetration_cm = penetration_cm or 0
    if depth_m is None or count is None:
        return None
    return Blows(depth_m, count, 30 if penetration_cm is None else penetration_cm)


def _speed_m_s(text: str) -> float | None:
    return VS_M_S(text) if text.strip("0.") else None


def read_xml(file: InputFile, reading: Reading) -> BoreholeRecord | None:
    """None for another kind of XML that came along in an archive."""
    root = parse_xml(file, reading)
    if root.tag != "ボーリング情報" and file.from_archive:
        return None
    document = _Document(file, root, reading)
    version = document.version()
    document.warn_if_inclined()
    name = values.name((root.findtext(".//ボーリング名") or "")[:200])
    elevation_m = document.value(root, "孔口標高", ELEVATION_M)
    position, log = document.position(), document.log(version)
    log = replace(
        log,
        water_m=water_level_m(root, log.bottom_m, file.place, reading),
        soil_tests=soil_tests(root, file.place, reading),
    )
    return BoreholeRecord(name, *position, elevation_m, log, file.place.at(1))
