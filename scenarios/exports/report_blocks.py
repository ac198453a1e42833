"""The blocks that report.typ sets. They are data, so text is never markup."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from core.charts import Draw
from ground.labels import CLASS_LABELS
from ground.maps.scales import CLASS_COLOURS, DARK_CLASSES

Block = dict[str, Any]
Figure = Callable[[Draw, tuple[float, float]], str]  # draws at a size in inches, and names the file


def block(kind: str, text: object) -> Block:
    return {"kind": kind, "text": str(text)}


def pictures(*files: str) -> Block:
    return {"kind": "pictures", "files": list(files)}


def table_block(
    align: str,
    headings: Sequence[object],
    rows: Iterable[Sequence[object]],
    shares: Sequence[float] = (),
) -> Block:
    """`align` has a letter for each column: l, c or r, or L for one that takes the spare width.

    A wide table gives each column's `shares` of the width instead, and its headings wrap.
    """

    def cell(value: object) -> Block:
        return value if isinstance(value, dict) else {"text": "" if value is None else str(value)}

    return {
        "kind": "table",
        "align": list(align),
        "shares": list(shares),
        "head": list(map(str, headings)),
        "rows": [list(map(cell, row)) for row in rows],
    }


def class_cell(name: str | None, text: str = "") -> Block:
    if not name:
        return {"text": "—"}
    return {
        "text": text or str(CLASS_LABELS[name]),
        "fill": CLASS_COLOURS[name],
        "dark": name in DARK_CLASSES,
    }
