"""J-SHIS's activity files (PRM-ACT_AVR_…, PRM-ACT_MAX_…): each fault's published probability.

The figures are taken as they stand. Those of faults that may break together can't be recomputed
from the intervals beside them.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import times, values
from imports.formats.reading import Place, Reading
from imports.formats.sheets import Row, Sheet

AVERAGE, MAXIMUM = "average", "maximum"
_CASES = {"AVR": AVERAGE, "MAX": MAXIMUM}
_CASE_IN_NAME = re.compile(r"(?<![A-Z])(AVR|MAX)(?![A-Z])")
_EPOCH = re.compile(r"#\s*EPOCH\s*=[\s,]*([^,]+)", re.IGNORECASE)
_NOT_EVALUATED = "XXX"
# Of a segment that may also break with its neighbours. Those ruptures have rows of their own.
_ALONE = ("BSI", "PSI")
_PROBABILITY = values.Number(0, 1)
# Rows that are about a whole trough: the codes of its cases, any one of which it may turn out as.
GROUPS = {"ANNKI": re.compile(r"ANN[I\d]\d|AN\d{3}"), "ASGMI": re.compile(r"ASG\d\d")}


@dataclass(frozen=True)
class ActivityRecord:
    code: str
    name: str
    probability_30y: float | None  # None if it was not evaluated
    epoch: str  # the day that the 30 years count from, as 2017-01-01; blank if not stated
    case: str  # AVERAGE or MAXIMUM; blank if not stated
    alone: bool  # whether it is the probability of a segment breaking by itself
    place: Place


def _headings(row: Row) -> list[str]:
    return [values.tidy(cell).strip("# ").upper() for cell in row]


def _is_header(row: Row) -> bool:
    return {"CODE", "PROC", "P_T30"} <= set(_headings(row))


def is_activity_file(head: list[Row]) -> bool:
    return any(map(_is_header, head))


def _epoch(sheet: Sheet, reading: Reading) -> str:
    for number, row in enumerate(sheet.head, 1):
        if found := _EPOCH.match(values.tidy(",".join(row))):
            try:
                return f"{times.moment(found[1]):%Y-%m-%d}"
            except Refusal as refusal:
                reading.abort(sheet.place.at(number, "EPOCH", found[1]), refusal.message)
    reading.warn(
        sheet.place,
        _("The file has no line “# EPOCH = …”, so the date of its probabilities is unknown."),
    )
    return ""


def _case(sheet: Sheet, reading: Reading) -> str:
    if found := _CASE_IN_NAME.search(PurePosixPath(sheet.place.file).name.upper()):
        return _CASES[found[1]]
    reading.warn(
        sheet.place,
        _(
            "The file's name has neither AVR nor MAX, so it is unknown whether these are the "
            "probabilities of the average or of the maximum case. Keep J-SHIS's file name."
        ),
    )
    return ""


def read(sheet: Sheet, reading: Reading) -> Iterator[ActivityRecord]:
    epoch, case = _epoch(sheet, reading), _case(sheet, reading)
    header_index = next(index for index, row in enumerate(sheet.head) if _is_header(row))
    headings = _headings(sheet.head[header_index])
    # A row that ends at the probability may have been cut inside it.
    needed = min(headings.index("P_T30") + 2, len(list(filter(None, headings))))
    for number, row in sheet.rows(header_index + 1):
        cells = [values.strip(cell) for cell in row]
        if not any(cells) or cells[0].startswith("#") or _is_header(row):
            continue
        place, given = sheet.place.at(number), dict(zip(headings, cells, strict=False))
        if len(cells) < needed or not given.get("CODE"):
            message = _("This line is cut short or was edited. Download the file again.")
            reading.refuse(place.at(value=",".join(cells)), message)
            continue
        process, text = values.tidy(given.get("PROC", "")).upper(), given["P_T30"]
        # The name comes last, and may hold commas without quotation marks.
        name = ", ".join(filter(None, cells[headings.index("NAME") :])) if "NAME" in given else ""
        try:
            is_known = process != _NOT_EVALUATED and not values.is_blank(text)
            probability = _PROBABILITY(text) if is_known else None
        except Refusal as refusal:
            reading.refuse(place.at(column="P_T30", value=text), refusal.message)
            continue
        code = values.tidy(given["CODE"])
        yield ActivityRecord(
            code, name, probability, epoch, case, process in _ALONE, place.at(value=code)
        )


def once_each(records: list[ActivityRecord], reading: Reading) -> list[ActivityRecord]:
    """Return one record for each fault, date and case. A file may come in both languages."""
    firsts: dict[tuple[str, str, str], ActivityRecord] = {}
    for record in records:
        first = firsts.setdefault((record.code, record.epoch, record.case), record)
        if first.probability_30y != record.probability_30y:
            message = _(
                "This is given with other values at %(other)s. Keep one of the two rows.",
                other=first.place.describe(),
            )
            reading.refuse(record.place, message)
    return list(firsts.values())
