"""MLIT's borehole exchange XML, versions 2.10, 3.00 and 4.00."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element

from engine.geodesy import tokyo_to_jgd
from engine.messages import Message as _
from engine.messages import Refusal
from engine.site.borehole import MOST_N, Blows, Interval, Layer, Log
from imports.formats import values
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


_VERSIONS = {
    2.1: _Version("土質岩種区分", "土質岩種区分1"),
    3.0: _Version("岩石土区分", "岩石土名"),
    4.0: _Version("工学的地質区分名現場土質名", "工学的地質区分名現場土質名", "総削孔長", 0.1),
}
_SIXTY = values.Number(0, 60)
_NO_VALUE = re.compile(r"-?9999(\.9+)?|-1")  # the format's marks for "not measured"


@dataclass
class _Document:
    file: InputFile
    root: Element
    reading: Reading

    def value(self, parent: Element, tag: str, parse: Callable[[str], Any]) -> Any:
        text = values.tidy(parent.findtext(f".//{tag}") or "")
        try:
            return None if values.is_blank(text) or _NO_VALUE.fullmatch(text) else parse(text)
        except Refusal as refusal:
            self.reading.abort(self.file.place.at(column=tag, value=text), refusal.message)

    def rows(self, tag: str, **parsers: Callable[[str], Any]) -> list[list[Any]]:
        return [
            [self.value(element, f"{tag}_{name}", parse) for name, parse in parsers.items()]
            for element in self.root.iter(tag)
        ]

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

    def tests(self, version: _Version) -> list[Blows]:
        columns: dict[str, Any] = {"開始深度": DEPTH_M, "合計打撃回数": BLOWS, "合計貫入量": BLOWS}
        rows = self.rows("標準貫入試験", **columns, 備考=str)
        tests = filter(None, (_blows(version, *row) for row in rows))
        return sorted(tests, key=lambda test: test.depth_m)

    def log(self, version: _Version) -> Log:
        columns: dict[str, Any] = {"下端深度": DEPTH_M, version.layer_name: values.name}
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
    version: _Version, depth_m: Any, count: Any, penetration: Any, note: Any
) -> Blows | None:
    if re.search("不能|反発", note or ""):
        count, penetration = count or MOST_N, penetration or 0
    elif count is None and "自沈" in (note or ""):
        count = 0
    if depth_m is None or count is None:
        return None
    scaled_cm = 30 if penetration is None else penetration * version.penetration_unit_cm
    return Blows(depth_m, count, round(scaled_cm, 3))


def _speed_m_s(text: str) -> float | None:
    return VS_M_S(text) if text.strip("0.") else None


def read_xml(file: InputFile, reading: Reading) -> BoreholeRecord | None:
    """None for another kind of XML that came along in an archive."""
    root = parse_xml(file, reading)
    if root.tag != "ボーリング情報" and file.from_archive:
        return None
    stated = root.get("DTD_version", "")
    version = re.fullmatch(r"\d\.\d+", stated) and _VERSIONS.get(float(stated))
    if root.tag != "ボーリング情報" or not version:
        reading.abort(
            file.place.at(column="DTD_version", value=stated),
            _("This is not borehole exchange data of version 2.10, 3.00 or 4.00."),
        )
    document = _Document(file, root, reading)
    name = values.name((root.findtext(".//ボーリング名") or "")[:200])
    elevation_m = document.value(root, "孔口標高", ELEVATION_M)
    return BoreholeRecord(
        name, *document.position(), elevation_m, document.log(version), file.place.at(1)
    )
