"""Find a shaking table's header, and choose the columns to read."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.messages import Message
from engine.messages import Message as _
from imports.formats import values
from imports.formats.shaking.headings import Holds, Meaning, meaning_of, measure_in_title
from imports.formats.shaking.measures import is_class
from imports.formats.sheets import Row, Sheet
from imports.formats.table import Layout

_MOST_COLUMNS = 500
_RECOGNISED = {Holds.SHAKING, Holds.CASE, Holds.CLASSES, Holds.BEDROCK, Holds.HAZARD}
_NUMBER = re.compile(r"[+-]?\d+([.,]\d*)?([eE][+-]?\d+)?")
_FRACTION = re.compile(r"\d[.,]\d*[1-9]")
NOT_SHAKING = _(
    "No shaking map was found. It needs a column mesh_code (メッシュコード), and intensity "
    "(計測震度) or pgv (最大速度). With several cases, head each column like 計測震度_陸側."
)


class ShakingLayout(Layout):
    """Recognises a header by what its headings mean, since a case may have any name."""

    def _fit_of(self, row: Row) -> float:
        cells = (cell for cell in row[:_MOST_COLUMNS] if not _NUMBER.fullmatch(cell))
        held = {meaning_of(cell).holds for cell in cells}
        if Holds.MESH_CODE not in held:
            return 0
        return 1 if held & _RECOGNISED else 0.5

    def header_index(self, head: Sequence[Row]) -> int:
        return max(range(len(head)), key=lambda index: self._fit_of(head[index]))

    def fit(self, head: Sequence[Row]) -> float:
        return max(map(self._fit_of, head), default=0)

    def explain(self, head: Sequence[Row]) -> Message:
        return NOT_SHAKING


LAYOUT = ShakingLayout()


@dataclass(frozen=True)
class Heading:
    index: int
    text: str
    meaning: Meaning
    sample: list[str]  # the column's first values, tidied, without blanks

    @property
    def holds(self) -> Holds:
        return self.meaning.holds

    @property
    def has_fractions(self) -> bool:
        return any(map(_FRACTION.match, self.sample))


def _spread(row: Row, width: int) -> Row:
    """Each filled cell repeated to its right, as a merged cell reads."""
    cells = [values.strip(cell) for cell in row[:width]] + [""] * (width - len(row))
    for index in range(1, width):
        cells[index] = cells[index] or cells[index - 1]
    return cells


def _is_second_header_row(row: Row) -> bool:
    """Whether the row below a header divides its headings into cases or measures."""
    held = {meaning_of(cell).holds for cell in row}
    has_data = any(values.tidy(cell)[:1].isdigit() for cell in row)
    is_note = sum(map(bool, row)) < 2
    return bool(held & {Holds.CASE, Holds.SHAKING}) and not (
        has_data or is_note or Holds.MESH_CODE in held
    )


def _texts(above: list[Row], header: Row, below: Row) -> Row:
    """Each column's heading. One of two rows is joined to the merged cell over it."""
    texts = [" ".join(cell.lstrip("# ").split()) for cell in header]
    if below:
        width = max(len(header), len(below))
        lower = [values.strip(cell) for cell in below] + [""] * (width - len(below))
        upper, own = _spread(texts, width), texts + [""] * (width - len(texts))
        return [
            f"{upper[index]} {text}".strip() if text else own[index]
            for index, text in enumerate(lower)
        ]
    counts = Counter(filter(None, texts))
    if not above or max(counts.values()) == 1:
        return texts
    upper = _spread(above[-1], len(texts))
    return [
        f"{upper[index]} {text}".strip() if counts[text] > 1 else text
        for index, text in enumerate(texts)
    ]


def title_of(sheet: Sheet) -> str:
    """All that stands above a sheet's header, and its name."""
    above = sheet.head[: LAYOUT.header_index(sheet.head)]
    name = sheet.place.file.rpartition("/")[2]
    return values.tidy(" ".join([*(cell for row in above for cell in row), name]))


def read_headings(head: list[Row], title: str, skipped_rows: int) -> tuple[list[Heading], int]:
    """A sheet's headings, and the number of rows above its data.

    `skipped_rows` is that number as far as the table layer knows.
    """
    at = LAYOUT.header_index(head)
    below = next(iter(head[skipped_rows:]), [])
    if _is_second_header_row(below):
        skipped_rows += 1
    else:
        below = []
    headings = []
    for index, text in enumerate(_texts(head[:at], head[at], below)):
        cells = (values.tidy(row[index]) for row in head[skipped_rows:] if index < len(row))
        if text:
            sample = [cell for cell in cells if not values.is_blank(cell)]
            headings.append(Heading(index, text, meaning_of(text), sample))
    measure = measure_in_title(title)
    has_measures = any(heading.holds is Holds.SHAKING for heading in headings)
    return [_settled(heading, measure, has_measures) for heading in headings], skipped_rows


def _settled(heading: Heading, title_measure: str | None, has_measures: bool) -> Heading:
    """Decide by its values what a heading leaves open."""
    meaning, sample = heading.meaning, heading.sample
    is_numeric = not sample or any(map(_NUMBER.fullmatch, sample))
    if meaning.holds in (Holds.SHAKING, Holds.CASE) and (
        any(map(is_class, sample)) and not heading.has_fractions
    ):
        meaning = Meaning(Holds.CLASSES)
    elif meaning.holds is Holds.CASE:
        # Beside a column of shaking, whole numbers say which case gave the largest.
        is_case_number = has_measures and sample and not heading.has_fractions
        if title_measure and is_numeric and not is_case_number:
            meaning = replace(meaning, holds=Holds.SHAKING, measure=title_measure)
        else:
            meaning = Meaning(Holds.OTHER)
    return replace(heading, meaning=meaning)


def mesh_column(headings: list[Heading]) -> Heading:
    """The column of mesh codes. Of several, that of the finest mesh."""

    def digits(heading: Heading) -> int:
        lengths = (sum(map(str.isdigit, text.split(".")[0])) for text in heading.sample)
        return max((length for length in lengths if length <= 12), default=0)

    candidates = [heading for heading in headings if heading.holds is Holds.MESH_CODE]
    return max(candidates, key=lambda heading: (digits(heading), heading.text.lower() != "code"))


def shaking_columns(headings: list[Heading]) -> list[list[Heading]]:
    """For each case and measure, its best column; or several, if nothing tells them apart."""
    shaking = [heading for heading in headings if heading.holds is Holds.SHAKING]
    if len({heading.meaning.measure for heading in shaking}) == len(shaking) == 2 and not all(
        heading.meaning.case for heading in shaking
    ):  # such as JMA_nl and PGV: one map
        shaking = [replace(each, meaning=replace(each.meaning, case="")) for each in shaking]
    rivals: dict[tuple[str, str], list[Heading]] = {}
    for heading in shaking:
        rivals.setdefault((heading.meaning.case, heading.meaning.measure), []).append(heading)
    return [
        [each for each in group if each.meaning.rank == min(one.meaning.rank for one in group)]
        for group in rivals.values()
    ]


def units_in(heading: Heading) -> str:
    """A unit of velocity anywhere in a heading. The table layer looks only in brackets."""
    text = values.tidy(heading.text).lower().replace("m_s", "m/s")
    return " ".join(re.findall(r"(?<![a-z])[cm]?m/s", text))
