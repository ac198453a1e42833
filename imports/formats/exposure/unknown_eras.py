"""Buildings that a table counts outside its classes: of unknown era, or of unknown structure."""

import re
from collections.abc import Sequence

from engine.messages import Message as _
from imports.formats.header import is_value
from imports.formats.table import Layout, Record, Table

_ERA_WORDS = (
    "年代",
    "",
    "建築年",
    "建築年代",
    "建築時期",
    "建築の時期",
    "年次",
    "建築年次",
    "築年",
    "時期",
    "年",
)
_NOT_KNOWN = tuple(era + word for word in ("不詳", "不明") for era in _ERA_WORDS)
# The headings of each such column. Its name begins as the names of the classes that share it do.
UNKNOWN = {
    "wood_unknown": tuple(f"木造{words}" for words in _NOT_KNOWN),
    "nonwood_unknown": tuple(f"非木造{words}" for words in _NOT_KNOWN),
    "unknown": ("構造不詳", "構造不明", "構造年代不詳", "構造年代不明", *_NOT_KNOWN),
}
_STRUCTURE = re.compile("非?木造|(non)?wood|不[詳明]|unknown")
_NOT_A_CLASS = re.compile(
    "(非?木造|(non)?wood(en)?)(棟数)?$|計|総数|total|率|割合|比|うち|再掲|面積|share|rate"
)


def spread_unknown(record: Record, classes: Sequence[str]) -> list[float]:
    """A row's classes, each with its share of the unknown ones. The sum is conserved."""
    amounts = {name: record[name] or 0.0 for name in classes}
    for column in UNKNOWN:
        if not (unknown := record[column]):
            continue
        sharing = [name for name in classes if name.startswith(column.removesuffix("unknown"))]
        if known := sum(amounts[name] for name in sharing):
            amounts |= {name: amounts[name] + unknown * amounts[name] / known for name in sharing}
        else:
            amounts[sharing[0]] = unknown
    return list(amounts.values())


def check_other_columns(table: Table, layouts: Sequence[Layout]) -> None:
    """Refuse a column of buildings that is in no class: ignoring it would lose them."""
    known = {key for layout in layouts for column in layout.columns for key in column.headings}
    for index, heading in enumerate(table.binding.header.headings):
        words = max(heading.keys, key=len, default="")
        if (
            index not in table.index.values()
            and known.isdisjoint(heading.keys)
            and _STRUCTURE.search(words)
            and not (_NOT_A_CLASS.search(words) or "%" in heading.remarks)
            and is_value(table.binding.sample(index))
        ):
            table.reading.abort(
                table.place.at(table.header_rows, heading.text),
                _(
                    "This column counts buildings in a class that is not known. Add them to one "
                    "of the template's classes; if they are already in one, head it 再掲."
                ),
            )
