"""How many people a shelter holds, from lists that write it in many ways.

The number is set against evacuees who stay for weeks, so a park's or a playground's is not taken.
A capacity that can't be read is unknown, and never a reason to refuse a list.
"""

import re
from dataclasses import dataclass

from engine.messages import Message as _
from imports.formats import values
from imports.formats.reading import Place
from imports.formats.table import Column, Record, Table

MOST_PEOPLE = 1_000_000
_NUMBER = r"(\d{1,3}(?:,\d{3})+|\d{1,7})(?:\.\d+)?"
_INDOORS = re.compile(rf"(?:屋内|室内|indoors?)[\s:]*約?{_NUMBER}(?![\d,.]|\s*(?:m2|平))")
# What follows the number may only explain it, as in 200人(2m2あたり1人).
_PLAIN = re.compile(rf"(?:約|最大)?\s*{_NUMBER}\s*(?:[人名]|people|persons|\(|$)")
_NOT_KNOWN = re.compile(r"不[明詳]|未定|調査中|unknown|-1|-?9{4,}")
_YES = {"1", "○", "〇", "◯", "◎", "●", "有", "あり", "はい", "yes", "true"}

CAPACITY_COLUMNS = (
    Column(
        "capacity",
        (
            *("想定収容人数", "収容人数", "収容人員", "収容可能人数", "収容可能人員", "収容定員"),
            *("屋内収容人数", "収容人数屋内", "収容能力", "受入可能人数", "定員", "P20_005"),
        ),
        values.tidy,
        first_alias_wins=True,
        fallback="(?!.*屋外).*(収容|受入れ?)(可能|想定)?(人数|人員|者数)",
    ),
    Column(
        "is_shelter",
        ("指定避難所との重複", "指定避難所との住所同一", "指定避難所", "避難所"),
        values.tidy,
        first_alias_wins=True,
    ),
)


@dataclass(frozen=True)
class Capacity:
    """What one row says."""

    people: int | None = None
    is_indoors: bool = False  # the number is stated to be that of the rooms
    is_marked: bool = False  # as a place to stay, where the list has a column for that
    unreadable: Place | None = None

    @classmethod
    def of(cls, record: Record) -> "Capacity":
        text = (record["capacity"] or "").lower()
        is_marked = (record["is_shelter"] or "").lower() in _YES
        heading = record.table.full_heading("capacity")
        if not text or _NOT_KNOWN.fullmatch(text) or ("屋外" in heading and "屋内" not in heading):
            return cls(is_marked=is_marked)
        indoors = _INDOORS.search(text)
        found = indoors or _PLAIN.match(text)
        if found and (people := int(found[1].replace(",", ""))) <= MOST_PEOPLE:
            return cls(people, bool(indoors) or "屋内" in heading, is_marked)
        return cls(is_marked=is_marked, unreadable=record.place("capacity"))


def people_who_can_stay(table: Table, rows: list[Capacity]) -> list[int | None]:
    """Each row's capacity. Where a list marks its places to stay, the others' is unknown."""
    for row in rows:
        if row.unreadable:
            message = _("This is not a number of people, so the capacity is unknown.")
            table.reading.warn(row.unreadable, message)
    if not any(row.is_marked for row in rows):
        return [row.people for row in rows]
    taken = [row.people if row.is_marked or row.is_indoors else None for row in rows]
    if dropped := sum(row.people != people for row, people in zip(rows, taken, strict=True)):
        message = _(
            "Sites that this column doesn't mark as shelters to stay in, such as parks: "
            "%(count)s. Their capacity was not taken. To take it, turn the column off.",
            count=f"{dropped:,}",
        )
        table.reading.warn(table.place.at(column=table.heading("is_shelter")), message)
    return taken
