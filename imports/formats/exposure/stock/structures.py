"""Structures as registers and surveys name them. The curves tell only wooden from non-wooden."""

import re
from enum import Enum
from typing import NamedTuple

from engine.damage.eras import NONWOOD, WOOD
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats.exposure.stock.years import TOTAL_WORD, UNKNOWN_WORD, plain_words

UNKNOWN, ALL = "unknown", "total"  # beside WOOD and NONWOOD


class Extent(Enum):
    """How much of its structure a name covers. A table may give a whole beside its parts."""

    WHOLE = 1  # 木造, 非木造
    PART = 2  # 鉄骨造, 防火木造
    OTHER = 3  # その他
    REMAINDER = 4  # 木造(防火木造を除く)


class Structure(NamedTuple):
    group: str  # WOOD, NONWOOD, UNKNOWN or ALL
    extent: Extent = Extent.WHOLE
    storeys: int | None = None  # a register's name ends with them, as in 木造かわらぶき2階建

    def __str__(self) -> str:
        return {WOOD: "木造", NONWOOD: "非木造", UNKNOWN: "不詳", ALL: "総数"}[self.group]


_SYMBOL = r"(?<![a-z])(?:{})(?:造|(?![a-z\d.元]))"
_NAMES = [
    (re.compile(pattern), Structure(group, extent))
    for pattern, group, extent in (
        (r"非木造?|木造以外|non[-_]?wood(?:en)?", NONWOOD, Extent.WHOLE),
        (r"木造\([^)]*除く\)", WOOD, Extent.REMAINDER),
        (
            r"木造[・、]?土蔵造?|woodenstorehouse|木造|wood(?:en)?|timber|^木$|"
            + _SYMBOL.format("w"),
            WOOD,
            Extent.WHOLE,
        ),
        (r"防火木造|土蔵|木[質骨・]|2[x×]4|ツーバイ|枠組壁|丸太", WOOD, Extent.PART),
        (
            r"鉄[筋骨]|軽[量鉄]|コンクリ|ブロック|れんが|レンガ|煉瓦|石造|組積|プレハブ"
            r"|steel|concrete|brick|masonry|block|" + _SYMBOL.format("src|w?rc|pc|lg?s|cb|s"),
            NONWOOD,
            Extent.PART,
        ),
        (r"その他|others?", NONWOOD, Extent.OTHER),
    )
]
# The codes of the city-planning basic survey, which PLATEAU uses too.
_CODES = {"601": WOOD, "610": NONWOOD, "611": UNKNOWN}
_PART_CODES = ("602", "603", "604", "605", "606")
_STOREYS = re.compile(r"(?<![下\d])(\d{1,3})(?:階|f\b)|(平[家屋])")


def storeys_in(words: str) -> int | None:
    """The storeys above ground that some `plain_words` state, as in 地下1階付5階建."""
    found = _STOREYS.search(words)
    return int(found[1] or 1) if found else None


def structure_in(words: str) -> tuple[Structure | None, str]:
    """The structure that some `plain_words` name, if any, and the rest of them.

    Of a mixed building, such as 木造一部鉄骨造, the first that is named is taken.
    """
    matches = [(found, kind) for pattern, kind in _NAMES if (found := pattern.search(words))]
    if not matches:
        return None, words
    found, structure = min(matches, key=lambda each: (each[0].start(), -each[0].end()))
    return structure, words[: found.start()] + words[found.end() :]


def structure(text: str) -> Structure:
    """A cell's structure, 不詳 or 総数."""
    words = plain_words(text)
    if words in _CODES:
        return Structure(_CODES[words])
    if words in _PART_CODES:
        return Structure(NONWOOD, Extent.PART)
    if TOTAL_WORD.fullmatch(re.sub(r"\(.*\)", "", words)):
        return Structure(ALL)
    found, _rest = structure_in(words)
    if UNKNOWN_WORD.search(words) and (not found or found.extent is Extent.OTHER):
        return Structure(UNKNOWN)
    if found:
        return found._replace(storeys=storeys_in(words))
    raise Refusal(
        _(
            "This structure is not known. Write it in words, such as 木造, 鉄骨造, "
            "鉄筋コンクリート造, 非木造 or 不詳."
        )
    )
