"""Columns that hold no data of their own, but say what the others mean: a datum, a unit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import statements
from imports.formats.header import Heading

_DATUM = {"測地系", "座標系", "測地基準系", "空間参照系", "datum", "crs", "epsg", "座標参照系"}
_REMARKS = {"備考", "注記", "注", "摘要", "note", "notes", "remarks"}
_UNIT = ("単位", "unit", "units")
_ZONE = {"タイムゾーン", "時刻系", "標準時", "timezone", "tz"}
_FACTOR = {"倍率", "乗数", "換算係数", "multiplier", "scale", "scalefactor"}
_DATUM_CELLS = {"日本": True, "旧": True, "4301": True, "td": True, "世界": False, "新": False}
_DATUM_CELLS |= dict.fromkeys(("6668", "4612", "4326"), False)


def tokyo_datum_in_cell(cell: str) -> bool | None:
    """What a cell of a datum column says; None if it is blank."""
    if not (words := statements.plain(cell).strip("-")):
        return None
    stated = _DATUM_CELLS.get(words, statements.says_tokyo_datum(words))
    if stated is None:  # codes such as 0 and 1 differ from one publisher to the next
        raise Refusal(_("Write the datum as 日本測地系 (Tokyo) or 世界測地系 (JGD)."))
    return stated


@dataclass
class Neighbours:
    """Those that a table has, by position."""

    datum: int | None
    remarks: list[int]  # where a single row's datum is sometimes noted
    # Each with the value that every row must repeat, since it is applied to the whole table.
    constants: dict[int, str]
    notes: list[tuple[str, int]]  # what those say of the whole table
    headings: list[Heading]  # with what those say of one column added to its remarks

    @classmethod
    def among(
        cls, headings: Sequence[Heading], used: set[int], sample: Callable[[int], str]
    ) -> "Neighbours":
        """Find them among the columns that are not `used`. `sample` gives a first value."""
        free = {index: heading for index, heading in enumerate(headings) if index not in used}

        def headed(words: set[str]) -> list[int]:
            return [i for i, h in free.items() if h.every_key & words]

        datums = headed(_DATUM) or [
            i for i in free if "測地系" in sample(i) and len(sample(i)) < 12
        ]
        remarks = headed(_REMARKS)
        found = cls(
            next((i for i in datums if i not in remarks), None), remarks, {}, [], [*headings]
        )
        units = [i for i, h in free.items() if any(key.endswith(_UNIT) for key in h.keys)]
        for index in units:
            words = statements.plain(sample(index))
            names = {key.removesuffix(unit) for key in free[index].every_key for unit in _UNIT}
            owners = [other for other in used if headings[other].every_key & names]
            if owners or ("" in names and len(units) > 1):
                owner = owners[0] if owners else index - 1
                remarks_now = (*headings[owner].remarks, words)
                found.headings[owner] = replace(headings[owner], remarks=remarks_now)
            elif "" in names:
                found.notes.append((f"単位:{words}", index))
            else:
                continue
            found.constants[index] = words
        for index in headed(_ZONE):
            found.constants[index] = statements.plain(sample(index))
            found.notes.append((found.constants[index], index))
        found.constants |= dict.fromkeys(headed(_FACTOR), "1")
        return found
