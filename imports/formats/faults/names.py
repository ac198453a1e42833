"""Japanese names for the faults that J-SHIS's English files list. See docs/formats.md."""

import csv
import re
from functools import cache
from pathlib import Path


def is_same_name(first: str, second: str) -> bool:
    """Whether they differ only in case, spaces and punctuation, as J-SHIS's editions do."""
    return re.sub(r"\W", "", first.casefold()) == re.sub(r"\W", "", second.casefold())


@cache
def _rows_by_code() -> dict[str, dict[str, str]]:
    with Path(__file__).with_name("japanese_names.csv").open(encoding="utf-8") as stream:
        return {row["code"]: row for row in csv.DictReader(stream)}


def japanese_name(code: str, english_name: str) -> str | None:
    """Return the name, if the English one agrees too: J-SHIS has reused codes for other faults."""
    row = _rows_by_code().get(code)
    return row["japanese"] if row and is_same_name(row["english"], english_name) else None
