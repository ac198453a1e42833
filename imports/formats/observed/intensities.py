"""Tell a table's intensity classes from its instrumental intensities."""

import re

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats.observed import entries
from imports.formats.table import Record

_ROWS_UNLIKELY_TO_BE_WHOLE = 3


def _is_decimal(text: str | None) -> bool:
    return bool(re.fullmatch(r"-?\d*[.,]\d+", text or ""))


def _is_class_text(text: str | None) -> bool:
    return bool(re.search(r"^震度|\d\s*([弱強+\-ー]|[lu]$|lower|upper)", (text or "").lower()))


def columns_of_classes(rows: list[Record]) -> set[str]:
    """Which of the two columns of intensity hold classes. 震度 is used for either."""
    table, found = rows[0].table, set()
    texts = [record["intensity_class"] for record in rows]
    # Excel writes 4.0 as 4, so a single value with a decimal makes them all instrumental.
    is_instrumental = any(map(_is_decimal, texts)) and not any(map(_is_class_text, texts))
    if not is_instrumental or re.search("階|class", table.heading("intensity_class").lower()):
        found.add("intensity_class")
    texts = [record["intensity"] for record in rows if record["intensity"]]
    is_named_instrumental = "計測" in table.heading("intensity")
    if any(map(_is_class_text, texts)) and not is_named_instrumental:
        found.add("intensity")
    elif len(texts) >= _ROWS_UNLIKELY_TO_BE_WHOLE and not any(map(_is_decimal, texts)):
        message = _(
            "Every value is a whole number, but they were read as instrumental intensities. "
            "If they are classes, head the column 震度階級 (intensity_class)."
        )
        table.reading.warn(table.place.at(column=table.heading("intensity")), message)
    for name in ("intensity", "intensity_class"):
        table.units[name] = _("class") if name in found else _("instrumental")
    return found


def intensity_of(record: Record, class_columns: set[str]) -> tuple[float | None, str]:
    """A row's instrumental intensity; or else its class."""
    instrumental, name = None, ""
    for column in ("intensity", "intensity_class"):
        try:
            if not (text := record[column]):
                continue
            if column in class_columns and not (_is_decimal(text) and text[-2:] != ".0"):
                name = entries.class_name(text)
            elif instrumental is None:
                instrumental = entries.intensity(text)
        except Refusal as refusal:
            record.refuse(column, refusal.message)
    if instrumental is not None and not entries.is_in_class(instrumental, name):
        record.refuse("intensity_class", _("This class doesn't fit the instrumental intensity."))
    return instrumental, name if instrumental is None else ""
