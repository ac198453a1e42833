"""What a column of numbers counts, by its heading; and whether a table counts dwellings."""

import re
from functools import lru_cache
from typing import NamedTuple

from engine.damage.eras import BUILDINGS, DWELLINGS
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import values
from imports.formats.exposure.stock.record import COUNT, FLOOR_AREA, PEOPLE, SHARE
from imports.formats.exposure.stock.structures import Extent, Structure, structure_in
from imports.formats.exposure.stock.years import UNKNOWN_WORD, Era, era_in, plain_words
from imports.formats.header import is_value
from imports.formats.table import Table

SHARE_WORDS = re.compile("%|割合|比率|構成比|share|percent")
_MEASURES = {
    FLOOR_AREA: re.compile(r"(延べ?)?床?面積|(floor_?)?area|m2"),
    PEOPLE: re.compile(r"(世帯|居住)?人員|(居住|夜間)?人口|居住者|people|residents|occupants"),
    SHARE: SHARE_WORDS,
}
_NOT_A_COUNT = re.compile(
    r"(?<!比)率|再掲|うち|平均|[当あ]たり|価[格額]|円|世帯数|rat(e|io)|average"
)
_TOTALS = re.compile(r"総数|総?[棟戸]数|住宅数|建物数|[合総小]?計|total|buildings|dwellings")
# Words that only say what kind of table it is.
_FILLERS = re.compile(
    r"建築(の時期|時期|年[代次度]?)?|(建物の?)?構造|建物|家屋|住宅(?=総?数|$)|年[代次]?|時期|[築別の]"
    r"|[旧新]耐震(基準)?|built|year|era|structure|[千百万]?[棟戸件人]|数|[\W_]"
)
_LIKE_A_CLASS = re.compile("(明治|大正|昭和|平成|令和|戦[前後]|年).*以[前降後]|[^構製]造$")
_BUILDINGS = re.compile(r"棟(数|$|[ ),、・])|\bbuildings\b(?![./])")
_DWELLINGS = re.compile(
    r"住宅(総)?数|戸数|(^|[ (,:千百万\d])戸($|[ ),])|dwelling|住宅・?土地統計|housing[ _]survey"
)


class Counted(NamedTuple):
    """What one column counts. Where it names no structure or era, its rows may."""

    structure: Structure | None = None
    era: Era | None = None
    measure: str = COUNT
    is_unknown: bool = False  # it says 不詳, of whichever of the two is not named
    is_detail: bool = False  # it says more, as 木造 店舗 does beside 木造

    @property
    def names_a_class(self) -> bool:
        return bool(self.structure or self.era or self.is_unknown)


@lru_cache(4096)
def counted_under(heading: str) -> Counted | None:
    """What a heading says is counted; None if it is nothing that a stock needs."""
    words = plain_words(heading)
    if not words or _NOT_A_COUNT.search(words):
        return None
    measure = next((name for name, marks in _MEASURES.items() if marks.search(words)), COUNT)
    rest = _MEASURES[measure].sub("", words) if measure != COUNT else words
    structure, rest = structure_in(rest)
    try:
        era, rest = era_in(rest)
    except Refusal:
        return None
    rest, unknowns = UNKNOWN_WORD.subn("", rest)
    if unknowns and structure and structure.extent is Extent.OTHER:
        structure = None
    rest, totals = _TOTALS.subn("", rest)
    is_detail = bool(_FILLERS.sub("", rest))
    if not structure and (is_detail or not (era or unknowns or totals or measure == SHARE)):
        return None
    return Counted(structure, era, measure, bool(unknowns), is_detail)


def unit_of(table: Table) -> str:
    """Whether a table counts buildings or dwellings. The words nearest to its numbers decide."""
    binding = table.binding
    for texts in (
        [bound.heading.text for bound in table.bound.values() if bound.column.counts],
        [words for words, _place in binding.notes],
        [cell for row in binding.first_rows for cell in row],
        [table.place.file],
    ):
        words = values.tidy(" ".join(texts)).lower()
        if _BUILDINGS.search(words):
            return BUILDINGS
        if _DWELLINGS.search(words):
            return DWELLINGS
    is_of_the_survey = any("建築の時期" in each.text for each in binding.header.headings)
    return DWELLINGS if is_of_the_survey else BUILDINGS


def check_for_unknown_classes(table: Table, counted: dict[str, Counted]) -> None:
    """Refuse a column that seems to count a class but can't be placed: it would be lost."""
    with_eras = {each.structure.group for each in counted.values() if each.structure and each.era}
    by_index = {table.index[name]: each for name, each in counted.items()}
    for index, heading in enumerate(table.binding.header.headings):
        words = plain_words(heading.text)
        if said := by_index.get(index):
            is_vague = (
                said.is_detail and said.measure == COUNT and not (said.era or said.is_unknown)
            )
            own = said.structure
            is_lost = (
                is_vague
                and own
                and own.group in with_eras
                and not structure_in(structure_in(words)[1])[0]
            )
        else:
            is_free = index not in table.index.values() and not counted_under(heading.text)
            is_lost = is_free and _LIKE_A_CLASS.search(words) and not _NOT_A_COUNT.search(words)
        if is_lost and is_value(table.binding.sample(index)):
            message = _(
                "This column seems to count buildings, but its structure or era is not known. "
                "Head it as in 木造 昭和55年以前; or, if other columns include it, 再掲."
            )
            table.reading.abort(table.place.at(table.header_rows, heading.text), message)
