"""Tables in the template's six or four classes: counts or shares, a row for each place."""

import re
from dataclasses import dataclass, field, replace
from itertools import product

from engine.damage.collapse import FOUR_CLASSES, SIX_CLASSES
from engine.damage.eras import STRUCTURES
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import values
from imports.formats.cell_rows import MESH_CODE, CellRows, differs_at
from imports.formats.exposure.stock.headings import SHARE_WORDS
from imports.formats.exposure.stock.margins import SHARE_SLACK
from imports.formats.exposure.stock.named_columns import size
from imports.formats.exposure.stock.places import SUM_LABEL
from imports.formats.exposure.stock.record import (
    CELL,
    DISTRICT,
    FLOOR_AREA,
    MUNICIPALITY,
    PEOPLE,
    Occupants,
)
from imports.formats.exposure.stock.rows import is_wider_area, refuse_marks_for_unknown
from imports.formats.exposure.stock.structures import Structure
from imports.formats.exposure.unknown_eras import UNKNOWN, check_other_columns, spread_unknown
from imports.formats.header import key_of
from imports.formats.reading import Place, Reading
from imports.formats.sheets import Row
from imports.formats.table import Column, Layout, Record, Table

_AMOUNT = values.Count(0, 10_000_000)
_PERCENT = {"%", "％"}
_ERAS = {
    "to_1959": ("S34以前", "昭和34年以前", "1959年以前", "~S34"),
    "1960_1980": ("S35-S55", "S35~S55", "S35-55", "昭和35~55年", "1960~1980年", "1960-80"),
    "to_1971": ("S46以前", "昭和46年以前", "1971年以前", "~S46", "S45以前", "昭和45年以前", "~S45"),
    "1972_1980": ("S47-S55", "S47~S55", "昭和47~55年", "1972~1980年", "S46-S55", "S46~S55"),
    "to_1980": ("S55以前", "昭和55年以前", "1980年以前", "~S55", "旧耐震"),
    "from_1981": ("S56以降", "昭和56年以降", "1981年以降", "S56~", "新耐震"),
}


def _amount(text: str, scale: float = 1) -> float:
    return _AMOUNT(values.tidy(text).removesuffix("%").removesuffix("棟"), scale)


def _amount_column(name: str, aliases: tuple[str, ...], required: bool = False) -> Column:
    return Column(name, aliases, _amount, required, counts="棟戸件", may_be_percent=True)


def _class_column(name: str) -> Column:
    structure, era = name.split("_", 1)
    prefix = {"wood": "木造", "nonwood": "非木造"}[structure]
    # Two rows of headings may also come era first.
    aliases = [prefix + words for words in _ERAS[era]] + [words + prefix for words in _ERAS[era]]
    return _amount_column(name, tuple(aliases), required=True)


_ZONES = (
    replace(MESH_CODE, required=False),
    Column(
        DISTRICT, ("地区", "地区コード", "町丁目", "町丁目コード", "district_code"), values.code
    ),
    Column(
        MUNICIPALITY,
        ("市区町村コード", "市町村コード", "全国地方公共団体コード", "団体コード", "municipality"),
        values.municipality_code,
    ),
)
_TOTAL = _amount_column("total", ("棟数", "合計", "計", "総棟数", "建物棟数", "総数", "buildings"))
_UNKNOWN = [_amount_column(name, aliases) for name, aliases in UNKNOWN.items()]
_SIZE_WORDS = {
    FLOOR_AREA: ("床面積", "延床面積", "延べ床面積", "延べ面積"),
    PEOPLE: ("居住者数", "人口", "居住人員", "世帯人員"),
}
_SIZES = [
    Column(
        f"{structure}_{basis}",
        tuple(f"{Structure(structure)}{word}" for word in words),
        size,
        first_alias_wins=True,
    )
    for (basis, words), structure in product(_SIZE_WORDS.items(), STRUCTURES)
]
FORMS: dict[tuple[str, ...], Layout] = {
    classes: Layout(*_ZONES, _TOTAL, *map(_class_column, classes), *_UNKNOWN, *_SIZES)
    for classes in (SIX_CLASSES, FOUR_CLASSES)
}
MEMBERS = Layout(MESH_CODE, replace(_ZONES[1], required=True))
LAYOUTS = (*FORMS.values(), MEMBERS)


def _is_a_hundred_percent(record: Record, marked: bool) -> bool:
    """Whether a row's total is the sum of its shares, rather than a number of buildings."""
    total = record.table.bound["total"]
    counts = re.search("棟|戸|buildings", total.heading.text.lower())
    is_whole = min(abs(record["total"] - 1), abs(record["total"] / 100 - 1)) <= SHARE_SLACK
    has_sign = not _PERCENT.isdisjoint(record.text("total") + total.heading.text)
    return has_sign or (marked and is_whole and not counts)


def _holds_shares(table: Table, classes: tuple[str, ...]) -> bool:
    """Whether the headings, or a title or note, say so."""
    bound = [table.bound[name] for name in classes]
    scales = {each.meaning.scale for each in bound}
    scale_is_unclear = len(scales) > 1 and not all(each.meaning.unit for each in bound)
    if scale_is_unclear or len({each.meaning.is_percent for each in bound}) > 1:
        table.reading.abort(
            table.place.at(table.header_rows),
            _("Only some of the classes state this unit. Put it in each one's heading."),
        )
    headings = values.tidy(" ".join(each.heading.text for each in bound)).lower()
    if bound[0].meaning.is_percent or SHARE_WORDS.search(headings):
        return True
    # A title such as 棟数及び構成比 is only believed if the numbers bear it out.
    sums = [_sum_of(row, table, classes) for row in table.binding.first_rows]
    all_hundred = any(sums) and all(abs(each / 100 - 1) <= SHARE_SLACK for each in sums if each)
    notes = " ".join(words for words, _place in table.binding.notes)
    if all_hundred and SHARE_WORDS.search(notes):
        return True
    if all_hundred and sum(map(bool, sums)) > 1 and not bound[0].meaning.unit:
        message = _(
            "Each row adds up to about 100, but nothing says %(sign)s, so they were read as "
            "numbers of buildings. If they are shares, add (%(sign)s) to the headings.",
            sign="%",
        )
        if "total" not in table.index or "棟" not in table.heading("total"):
            table.reading.warn(table.place, message)
    return False


def _sum_of(row: Row, table: Table, classes: tuple[str, ...]) -> float:
    bound = [table.bound[name] for name in (*classes, *UNKNOWN) if name in table.bound]
    try:
        return sum(each.parse(each.text_in(row)) or 0.0 for each in bound)
    except Refusal:
        return 0


def _is_a_sum(cells: Row, table: Table, by: str) -> bool:
    labels = (key_of(cell) for cell in cells[: table.index[by] + 2] if not cell.isdecimal())
    return any(map(SUM_LABEL.fullmatch, labels))


def _amounts(record: Record, classes: tuple[str, ...], marked: bool) -> tuple[list[float], str]:
    """A row's amounts, and whether they are "counts", "shares", or "either"."""
    for name in (*classes, *UNKNOWN):
        refuse_marks_for_unknown(record, name)
    amounts, total = spread_unknown(record, classes), record["total"]
    summed = sum(amounts)
    marked = marked or not _PERCENT.isdisjoint("".join(map(record.text, classes)))
    if total is not None and _is_a_hundred_percent(record, marked):
        total = None
    if not marked and (total is None or abs(summed - total) <= max(0.5, total * 1e-3)):
        return amounts, "either" if total is None else "counts"
    if total == 0 or summed == 0 == (total or 0):
        return [0.0] * len(classes), "counts" if total == 0 else "shares"
    if min(abs(summed - 1), abs(summed / 100 - 1)) > SHARE_SLACK:
        message = _(
            "The classes add up to %(sum)s. Counts must add up to the total, "
            "and shares to 1 or to 100.",
            sum=f"{summed:g}",
        )
        record.refuse(classes[0], message)
        return amounts, "counts"
    return [amount / summed * (total or 1) for amount in amounts], "counts" if total else "shares"


@dataclass
class TemplateReader:
    """Gathers the rows of every such table of one import."""

    reading: Reading
    cells: CellRows
    occupants: Occupants
    form: tuple[tuple[str, ...], str] | None = None
    zones: dict[str, tuple[list[float], Place]] = field(default_factory=dict)
    kinds: dict[str, Place] = field(default_factory=dict)
    all_sum_to_one: bool = True
    any_fraction: bool = False

    def read_stock(self, table: Table, classes: tuple[str, ...]) -> None:
        by = next((name for name in (CELL, DISTRICT, MUNICIPALITY) if name in table.index), "")
        if not by:
            self.reading.abort(
                table.place.at(table.header_rows),
                _("Add a column that says where: mesh_code, district or municipality_code."),
            )
        self.form = self.form or (classes, by)
        if self.form != (classes, by):
            self.reading.abort(
                table.place, _("The tables have different columns. Import them apart.")
            )
        check_other_columns(table, LAYOUTS)
        marked = _holds_shares(table, classes)
        for name in {DISTRICT, MUNICIPALITY} - {by}:  # beside a finer place, they are only labels
            table.ignore(name)
        unknown = 0.0
        for number, cells in table.rows():
            if _is_a_sum(cells, table, by) or not (record := table.parse(number, cells)):
                continue
            if is_wider_area(record):
                record.leave_out(by, _("Left out: it is a subtotal of other rows."))
                continue
            given = any(record[name] is not None for name in (*classes, *UNKNOWN))
            if record.require(by) and record.sound and given:
                unknown += sum(record[name] or 0 for name in UNKNOWN)
                amounts, kind = _amounts(record, classes, marked)
                self._take(record, by, amounts, kind)
                self._add_occupants(record, dict(zip(classes, amounts, strict=True)))
        if unknown:
            message = _(
                "Buildings of unknown era or structure were spread over the known classes of "
                "their row, in proportion. Where none is known, they went to the oldest class."
            )
            columns = ", ".join(table.heading(name) for name in UNKNOWN if name in table.index)
            self.reading.warn(table.place.at(column=columns), message)

    def _take(self, record: Record, by: str, amounts: list[float], kind: str) -> None:
        if kind not in self.kinds:
            self.kinds[kind] = record.place(by)
        self.all_sum_to_one &= not any(amounts) or abs(sum(amounts) - 1) <= SHARE_SLACK
        self.any_fraction |= any(amount % 1 for amount in amounts)
        if by == CELL:
            self.cells.add(record, amounts)
            return
        earlier, place = self.zones.setdefault(record[by], (amounts, record.place(by)))
        if earlier != amounts:
            record.refuse(by, differs_at(place.describe()))

    def _add_occupants(self, record: Record, amounts: dict[str, float]) -> None:
        for basis, structure in product(_SIZE_WORDS, STRUCTURES):
            if given := record[f"{structure}_{basis}"]:
                own = sum(amount for name, amount in amounts.items() if name.startswith(structure))
                self.occupants.add(basis, structure, given, own)

    def is_counted(self) -> bool:
        if "shares" in self.kinds and len(self.kinds) > 1:
            self.reading.refuse(
                self.kinds["shares"],
                _("This row has only shares, but others have counts. Give its total too."),
            )
        looks_shared = set(self.kinds) == {"either"} and self.all_sum_to_one and self.any_fraction
        return not (looks_shared or "shares" in self.kinds)
