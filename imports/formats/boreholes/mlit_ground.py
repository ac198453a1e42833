"""The water level and the soil tests in MLIT's borehole exchange XML.

A log serves for AVS30 without them, so one that can't be read gives a warning, not a refusal.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from engine.messages import Message as _
from engine.messages import Refusal
from engine.site.borehole import SoilTest
from imports.formats import values
from imports.formats.boreholes import soil_values
from imports.formats.boreholes.record import DEPTH_M, WATER_M
from imports.formats.reading import Place, Reading

NO_VALUE = re.compile(r"-?9999(\.9+)?|-1")  # the format's marks for "not measured"
_NO_WATER_MARK = "-99.99"
# Each is matched against a reading's code and its remark, which later versions have alone. The
# code's first digit is the fluid (2 is drilling mud), and its second the kind of water.
_NO_WATER = re.compile(r"^\d1 |水位(は)?(無|な)し|水位(は)?認められ")
_NOT_THE_WATER_TABLE = re.compile(r"^(2\d|\d[345]) |泥水|被圧|宙水|自噴")
_HIGHEST_LIKELY_M = -0.5


@dataclass(frozen=True)
class _Entry:
    """One element, whose children's tags begin with its own."""

    element: Element
    place: Place
    reading: Reading

    def text(self, name: str) -> str:
        return values.tidy(self.element.findtext(f"{self.element.tag}_{name}") or "")

    def warn(self, name: str, message: _) -> None:
        place = self.place.at(column=f"{self.element.tag}_{name}", value=self.text(name))
        self.reading.warn(place, message)

    def number(self, name: str, parse: Callable[[str], float]) -> float | None:
        text = self.text(name)
        try:
            return None if values.is_blank(text) or NO_VALUE.fullmatch(text) else parse(text)
        except Refusal as refusal:
            self.warn(name, _("This value was not used. %(reason)s", reason=refusal.message))
            return None


def _kind_of_water(entry: _Entry) -> str:
    return f"{entry.text('水位種別コード')} {entry.text('水位種別備考')} {entry.text('水位種別')}"


def water_level_m(root: Element, bottom_m: float, place: Place, reading: Reading) -> float | None:
    """The first reading of the water table, which drilling has disturbed least.

    Readings in mud, of confined or perched water, or of exactly 0 count only if there is no other.
    A hole in which no water was found has the depth to which it was seen dry, or else its own.
    """
    levels, dry_to_m = [], []
    for entry in (_Entry(element, place, reading) for element in root.iter("孔内水位")):
        if entry.text("孔内水位") == _NO_WATER_MARK or _NO_WATER.search(_kind_of_water(entry)):
            dry_to_m.append(entry.number("孔内水位", WATER_M) or 0)
        elif (level_m := entry.number("孔内水位", WATER_M)) is not None:
            is_doubtful = bool(_NOT_THE_WATER_TABLE.search(_kind_of_water(entry)))
            day = [int(part) for part in re.findall(r"\d{1,4}", entry.text("測定年月日"))]
            levels.append(((level_m == 0, is_doubtful, not day, day), level_m, entry))
    if not levels:
        stated_m = max(dry_to_m, default=None)
        return bottom_m if stated_m is not None and stated_m <= 0 else stated_m
    _rank, level_m, entry = min(levels, key=lambda level: level[0])
    if level_m < _HIGHEST_LIKELY_M:
        message = _(
            "The water is recorded as above the ground, and was taken as at the surface. If it "
            "is a depth, enter the water level on the borehole's page."
        )
        entry.warn("孔内水位", message)
    return max(level_m, 0.0)


def soil_tests(root: Element, place: Place, reading: Reading) -> tuple[SoilTest, ...]:
    """The tests that early versions list in the log itself."""
    tests = []
    for entry in (_Entry(element, place, reading) for element in root.iter("土質試験結果")):
        ends_m = [entry.number(name, DEPTH_M) for name in ("上端深度", "下端深度")]
        if not (depths_m := [end_m for end_m in ends_m if end_m is not None]):
            continue
        shares = [entry.number(name, soil_values.percent) for name in ("粒度_シルト", "粒度_粘土")]
        fines = [share for share in shares if share is not None]
        test = SoilTest(
            sum(depths_m) / len(depths_m),
            fines_percent=min(sum(fines), 100) if fines else None,
            plasticity_index=entry.number("塑性指数", soil_values.plasticity_index),
            unit_weight_kn_m3=entry.number("湿潤密度", soil_values.unit_weight_kn_m3),
        )
        if test.has_results:
            tests.append(test)
    return tuple(sorted(tests, key=lambda test: test.depth_m))
