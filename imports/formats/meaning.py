"""What a column's numbers mean, by its heading or else by the table's titles and notes.

Whatever is stated is either applied or refused, naming the words. A heading outranks a note.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import TypeVar

from engine.messages import Message, Refusal
from engine.messages import Message as _
from imports.formats import statements, times, values
from imports.formats.header import Heading
from imports.formats.layout import Column, Layout
from imports.formats.reading import Finding, InputRefused, Place
from imports.formats.statements import Angle

T = TypeVar("T")
Words = tuple[str, Place]  # as `statements.plain` gives them, and where they stand

_POSITION_WORDS = ("座標", "位置", "経緯度", "coordinate", "position")
_NOT_A_PLAIN_VALUE = _(
    "This says that the values are percentages, rates or multiples, which can't be used for "
    "this column. Give the plain values."
)


@dataclass(frozen=True)
class Meaning:
    """How to turn a column's cells into the values that its reader wants."""

    scale: float = 1
    unit: str = ""  # as the file states it
    is_percent: bool = False
    angle: Angle | None = None
    zone: tzinfo | None = None


def _refuse(place: Place, message: Message) -> InputRefused:
    return InputRefused([Finding(place, message)])


def _agreed(sources: Iterable[Words], read: Callable[[str], T | None]) -> T | None:
    """The one thing that these words state, if any."""
    first = None
    for text, place in sources:
        try:
            stated = read(text)
        except Refusal as refusal:
            raise _refuse(place, refusal.message) from None
        if None not in (first, stated) and stated != first:
            message = _("This disagrees with another heading or note. Keep one of the two.")
            raise _refuse(place, message)
        first = stated if first is None else first
    return first


def stated_datum(headings: Sequence[Words], notes: Sequence[Words]) -> bool | None:
    """Whether the positions are said to be in the Tokyo datum; None if nothing is said."""
    own = _agreed(headings, statements.says_tokyo_datum)
    # A title that is only "Tokyo" names the place.
    titles = [note for note in notes if note[0].strip("()") != "tokyo"]
    return _agreed(titles, statements.says_tokyo_datum) if own is None else own


def _is_named(column: Column, clause: str) -> bool:
    words = [statements.plain(word) for word in (column.name, *column.aliases)]
    words += _POSITION_WORDS if column.parse is values.degrees else ()
    return any(
        re.search(rf"(?<![a-z]){re.escape(word)}(?![a-z])", clause)
        for word in words
        if len(word) > 1 or not word.isascii()
    )


def _clauses_about(column: Column, layout: Layout, notes: Sequence[Words]) -> list[Words]:
    """The parts of the notes that name this column, or else those that name no other measure."""
    measures = [c for c in layout.columns if c.parse not in (values.name, values.code)]
    named, general = [], []
    for text, place in notes:
        for clause in _clauses(text):
            if _is_named(column, clause):
                named.append((clause, place))
            elif not any(_is_named(c, clause) for c in measures if _is_rival(c, column)):
                general.append((clause, place))
    return named + general if column.counts else named or general


def _is_rival(other: Column, column: Column) -> bool:
    """Whether a note on `other` is surely not about `column`. A title may name anything."""
    if column.counts or column.parse is times.moment:
        return False
    return isinstance(other.parse, values.Number) or (
        other.parse is values.degrees and column.parse is not values.degrees
    )


def _clauses(note: str) -> Iterator[str]:
    """Split a note after each statement, keeping lists such as "長さ、幅はkm" whole."""
    pending = ""
    for part in re.split(r"(?<=[、。;])|(?<=,)(?!\d)", note):
        pending += part
        if re.search(r"[はが:(。]|単位|\bin\b", part):
            yield pending.strip("、。;, ")
            pending = ""
    yield pending


def _count_meaning(column: Column, own: list[Words], notes: list[Words]) -> Meaning:
    for sources, is_heading in ((own, True), (notes, False)):

        def read(text: str, is_heading: bool = is_heading) -> float | None:
            if statements.says_rate(text) and (is_heading or re.search(r"単位|unit|\(.*/", text)):
                raise Refusal(_NOT_A_PLAIN_VALUE)
            multiple = statements.multiple(text, column.counts, is_heading=is_heading)
            unit = text if is_heading else statements.stated_unit(text)
            multiple = multiple or statements.multiple(unit, column.counts, is_heading=True)
            if multiple is None and statements.transforms(unit) and not re.search("世帯|円", unit):
                raise Refusal(_NOT_A_PLAIN_VALUE)
            return multiple

        multiple = _agreed(sources, read)
        percent = [p for text, p in sources if statements.says_percent(text, is_heading=is_heading)]
        # "単位:棟、%" is over a table that has both; these columns are the counts.
        if multiple:
            return Meaning(multiple, f"×{multiple:,.0f}")
        if percent and not column.may_be_percent:
            raise _refuse(percent[0], _NOT_A_PLAIN_VALUE)
        if percent:
            return Meaning(unit="%", is_percent=True)
    return Meaning()


def _measure_meaning(column: Column, unit: str, own: list[Words], notes: list[Words]) -> Meaning:
    factors = statements.UNITS.get(unit, {})

    def converted(found: list[tuple[str, float]]) -> Meaning | None:
        if any(stated not in factors for stated, _factor in found):
            raise Refusal(_("This unit can't be used. Give the column in %(unit)s.", unit=unit))
        meanings = [
            Meaning(factors[stated] * factor, stated if factor == 1 else f"{factor:g} {stated}")
            for stated, factor in found
        ]
        if len({meaning.scale for meaning in meanings}) > 1:
            raise Refusal(_("This states several units. Put each column's unit in its heading."))
        return meanings[0] if meanings else None

    def in_heading(text: str) -> Meaning | None:
        found = statements.units_in_heading(text) if unit else []
        is_scaled = statements.transforms(text) and all(factor == 1 for _unit, factor in found)
        # The scatter of a velocity may be a percentage, which its reader converts.
        is_scatter = unit == "m/s" and not column.required
        if is_scaled or (statements.says_percent(text, is_heading=True) and not is_scatter):
            raise Refusal(_NOT_A_PLAIN_VALUE)
        return converted(found)

    def in_note(text: str) -> Meaning | None:
        if not (_is_named(column, text) or re.search(r"単位|\bunits?\b", text)):
            return None
        stated = statements.stated_unit(text)
        if (
            statements.transforms(stated)
            and factors.keys() & set(re.findall("[a-z/]+2?", stated))
            and not statements.units_in_note(text)
        ):
            raise Refusal(_NOT_A_PLAIN_VALUE)
        alike = factors.keys() | statements.OTHER_UNITS.get(unit, set())
        return converted([each for each in statements.units_in_note(text) if each[0] in alike])

    if column.own_scale:
        own = [(text, place) for text, place in own if not re.search(column.own_scale, text)]
    stated = next(filter(None, [_agreed([words], in_heading) for words in own]), None)
    return stated or _agreed(notes, in_note) or Meaning()


def _unit_at_the_end(heading: Heading) -> list[str]:
    """The unit of a heading such as depth_km or 深さm."""
    words = re.sub(r"_(?=s2?$)", "/", statements.plain(heading.text))
    found = re.search(r"(?:[ _]|[^\x00-\x7f])([a-z/]+2?)$", words)
    return [found[1]] if found and found[1] in statements.ANY_UNIT and not heading.remarks else []


def meaning_of(
    column: Column, layout: Layout, heading: Heading, place: Place, notes: Sequence[Words]
) -> Meaning:
    """Read a column's heading, at `place`, and the notes. Raises InputRefused if it can't."""
    own = [(remark, place) for remark in heading.remarks]
    about = _clauses_about(column, layout, notes)
    if column.counts:
        return _count_meaning(column, own, about)
    if column.parse is values.degrees:
        angle = _agreed(own[-1:], statements.angle) or _agreed(own, statements.angle)
        # 単位:秒 in a note that doesn't name the position is about a period or a time.
        said = [w for w in about if _is_named(column, w[0]) or re.search("度.?分|進|mm|dms", w[0])]
        return Meaning(angle=angle or _agreed(said, statements.angle))
    if column.parse is times.moment:
        return Meaning(zone=_agreed(own, statements.zone) or _agreed(about, statements.zone))
    if isinstance(column.parse, values.Number):
        own += [(unit, place) for unit in _unit_at_the_end(heading)]
        return _measure_meaning(column, column.parse.unit, own, about)
    return Meaning()
