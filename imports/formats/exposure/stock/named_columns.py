"""The columns of a roll or a table of buildings that are known by their headings."""

import re
from dataclasses import replace
from functools import partial

from imports.formats import values
from imports.formats.exposure.stock import structures, years
from imports.formats.exposure.stock.places import PLACE_COLUMNS
from imports.formats.exposure.stock.record import (
    COUNT,
    FLOOR_AREA,
    PEOPLE,
)
from imports.formats.layout import Column, Layout

STRUCTURE, YEAR, ERA_NAME, STOREYS, USE = "structure", "year", "era_name", "storeys", "use"
_AMOUNT = values.Count(0, 100_000_000)
_SIZE = values.Count(0, 1e12)
_SUPPRESSED = re.compile(r"[x×*.]+|秘匿?")
_NOT_GIVEN = re.compile(r"不[詳明]|unknown|-9{3,}")


def amount(text: str, scale: float = 1) -> float | None:
    """A number of buildings, or a share. One that is suppressed (x, * or …) is None."""
    words = values.tidy(text).lower()
    return None if _SUPPRESSED.fullmatch(words) else _AMOUNT(words.rstrip("%棟戸"), scale)


def size(text: str) -> float | None:
    """A floor area or a number of people, in any unit: only their ratio is used."""
    words = values.tidy(text).lower()
    if _NOT_GIVEN.fullmatch(words) or _SUPPRESSED.fullmatch(words):
        return None
    return _SIZE(re.sub("(m2|平米|[人名])$", "", words))


def _storeys(text: str) -> int | None:
    words = years.plain_words(text)
    if _NOT_GIVEN.fullmatch(words) or words in ("0", "9999"):
        return None
    return structures.storeys_in(words) or values.Whole(1, 200)(words)


def amount_column(name: str, aliases: tuple[str, ...]) -> Column:
    return Column(
        name, aliases, amount, counts="棟戸件", may_be_percent=True, first_alias_wins=True
    )


_label = partial(Column, first_alias_wins=True)
COLUMNS = (
    _label(
        STRUCTURE,
        ("構造", "構造名", "構造名称", "主体構造", "構造種別", "構造区分", "structure_type"),
        structures.structure,
        fallback=r"(住宅|建物|家屋|建築物|現況|登記|主要?)?の?構造(の?種類|別)?\d*|木造?非木造?(区分|の?別)?"
        r"|(building)?structure(type)?",
    ),
    _label(
        YEAR,
        (
            *("建築年", "建築の時期", "建築年次", "建築年度", "建築年月日", "建築年月", "建築年代"),
            *("築年", "年代", "year_built", "built", "era", "period"),
        ),
        years.year_or_era,
        fallback=r"(住宅の)?(建築|建設|新築|竣工|築)の?(年|時期|日)[代次度月日]*(西暦|和暦|区分|別)?\d*"
        r"|yearofconstruction|(construction|built|build)(year|date|period)",
    ),
    _label(ERA_NAME, ("元号", "年号", "建築元号", "建築年号", "建築年元号"), values.code),
    replace(
        amount_column(
            COUNT,
            (
                "棟数",
                "建物棟数",
                "住宅数",
                "戸数",
                "buildings",
                "dwellings",
                "件数",
                "棟",
                "数",
                "value",
                "値",
            ),
        ),
        japanese="棟数または戸数",
    ),
    *PLACE_COLUMNS,
    _label(
        FLOOR_AREA,
        ("延床面積", "延べ床面積", "延べ面積", "延面積", "床面積", "total_floor_area"),
        size,
        fallback="(現況|課税|登記|合計|総)(延べ?)?床面積(合計)?|床面積の?合?計|floorarea.*",
    ),
    _label(PEOPLE, ("居住者数", "居住人員", "世帯人員", "人口", "residents", "occupants"), size),
    _label(
        STOREYS,
        ("地上階数", "階数", "階層", "地上階", "floors", "stories", "storeys_above_ground"),
        _storeys,
    ),
    _label(USE, ("用途", "建物用途", "家屋用途", "現況用途", "種類", "usage"), values.name),
)
# What a refusal offers to pick from.
ROLL_LAYOUT = Layout(*(replace(c, required=c.name in (STRUCTURE, YEAR)) for c in COLUMNS))
