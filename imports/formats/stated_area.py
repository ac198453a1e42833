"""The columns in which a row says what municipality it is in, to check its position against."""

from dataclasses import dataclass

from engine.messages import Refusal
from imports.formats import values
from imports.formats.table import Column, Record


def _code_if_any(text: str) -> str | None:
    """It only serves a check, and open data often has something else in this column."""
    try:
        return values.area_code(text) if len(values.tidy(text)) > 3 else None
    except Refusal:
        return None


def _label(text: str) -> str:
    return values.name(text[:200])


_CODES = (
    "所在地_全国地方公共団体コード",
    "市区町村コード",
    "市町村コード",
    "行政区域コード",
    "P20_001",
    "P29_001",
)
_ADDRESSES = (
    *("所在地_連結表記", "所在地_連結標記", "住所", "所在地", "学校所在地", "教育機関_学校所在地"),
    *("P04_003", "P20_003", "P29_005", "所在地住所", "観測点所在地"),
)
_NAMES = (
    "市区町村",
    "市区町村名",
    "市町村",
    "市町村名",
    "都道府県名及び市町村名",
    "所在地_市区町村",
    "指定市区町村名",
)
# The bare 全国地方公共団体コード is the publisher's, whose facilities may lie elsewhere.
AREA_COLUMNS = (
    Column(
        "municipality_code",
        _CODES,
        _code_if_any,
        first_alias_wins=True,
        japanese="市区町村コード",
    ),
    Column("municipality", _NAMES, _label, first_alias_wins=True),
    Column("address", _ADDRESSES, values.name, first_alias_wins=True, japanese="住所"),
)


@dataclass(frozen=True)
class StatedArea:
    """What a row says of where it is. Any part may be empty."""

    code: str = ""  # a municipality's or a prefecture's
    name: str = ""
    address: str = ""

    @classmethod
    def of(cls, record: Record) -> "StatedArea":
        return cls(*(record[column.name] or "" for column in AREA_COLUMNS))
