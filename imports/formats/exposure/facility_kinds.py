"""Tell whether a facility is a shelter, a hospital or a school.

A school in a list of shelters is a shelter, so what the list is outranks what a row is called.
"""

import re
from dataclasses import dataclass

from imports.formats import values
from imports.formats.table import Table

SHELTER, HOSPITAL, SCHOOL, OTHER = "shelter", "hospital", "school", "other"
# In a file's name, a title, the heading of the names, or a cell that gives a kind.
_WORDS = {
    SHELTER: "避難|shelter|evacuation|hinan|p20[-_]",
    HOSPITAL: "病院|診療|医療|医院|クリニック|hospital|clinic|medical|p04[-_]",
    SCHOOL: "学校(?!区)|幼稚園|こども園|大学|高校|教育機関|school|educational|university|p29[-_]",
}
# Headings that only a list of one kind has. 避難所指定 or 小学校区 may be in any.
_HEADINGS = {
    SHELTER: "収容|災害種別|避難場?所との|避難(所|場所|施設)の?(種|区分|面積)|evacuation"
    "|大規模な火事",
    HOSPITAL: "病床|診療科|医療機関",
    SCHOOL: "学校(種|コード|分類)|教育機関|(児童|生徒|学級)数",
}
# A building is named for what it is last: 大学附属病院, 病院附属看護学校. But not 小学校前公園.
_NAME_ENDINGS = {
    SHELTER: "避難(所|場所|施設|ビル|タワー|地)|shelter",
    HOSPITAL: "病院|診療所|医院|クリニック|医療センター|歯科|hospital|clinic",
    SCHOOL: "学校|分校|幼稚園|こども園|大学|高校|高専|school|university",
}


def _matching(patterns: dict[str, str], text: str, ending: str = "") -> list[str]:
    words = values.tidy(text).lower()
    return [kind for kind, pattern in patterns.items() if re.search(f"({pattern}){ending}", words)]


def _only(kinds: list[str]) -> str | None:
    """Words of several kinds, as in 避難所・病院一覧, tell nothing."""
    return kinds[0] if len(kinds) == 1 else None


@dataclass(frozen=True)
class ListKind:
    """What a whole list is said to be, and what its columns suggest."""

    stated: str | None
    suggested: str | None

    @classmethod
    def of(cls, table: Table) -> "ListKind":
        titles = [
            words for words, place in table.binding.notes if (place.row or 0) < table.header_rows
        ]
        path = reversed(re.split(r"/| \[", table.place.file))
        texts = [table.heading("name"), *titles, *path]
        headings = " ".join(heading.text for heading in table.binding.header.headings)
        stated = next(filter(None, (_only(_matching(_WORDS, text)) for text in texts)), None)
        return cls(stated, next(iter(_matching(_HEADINGS, headings)), None))

    def kind_of(self, name: str, own_kind: str, *, list_has_shelter_rows: bool) -> str:
        """The kind of one row. `own_kind` is its cell in the column of kinds, if there is one."""
        own = next(iter(_matching(_WORDS, own_kind)), None)
        listed = self.stated or self.suggested
        # Where no row is called a shelter, that column says what the shelters are on other days.
        if listed == SHELTER and (self.stated or not list_has_shelter_rows):
            return SHELTER
        if own or values.tidy(own_kind).lower() in (OTHER, "その他"):
            return own or OTHER
        named = _matching(_NAME_ENDINGS, name, ending=r"\s*(\(.*\))?$")
        return listed or next(iter(named), OTHER)


def says_shelter(own_kind: str) -> bool:
    """Whether a cell of the column of kinds calls its row a shelter."""
    return SHELTER in _matching(_WORDS, own_kind)
