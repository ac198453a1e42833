"""One sheet of shaking: its columns, its datum, and its rows."""

from collections import Counter
from typing import NoReturn

import numpy as np

from engine.arrays import Floats, Ints
from engine.mesh import MESH_BY_DIGITS, Mesh
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import values
from imports.formats.cell_rows import CellRows
from imports.formats.reading import Place, Reading
from imports.formats.shaking import header, measures, publishers
from imports.formats.shaking.headings import Holds, is_about_bedrock
from imports.formats.shaking.layers import LayerSheet
from imports.formats.shaking.publishers import TOKYO_MARK
from imports.formats.sheets import Row, Sheet
from imports.formats.table import NO_ROWS, Column, Table

ONLY_CLASSES = _(
    "This column gives intensity classes, which are too coarse to compute from. Ask its publisher "
    "for the instrumental intensity (計測震度), such as 5.3."
)
_INSTEAD_OF_SHAKING = {
    Holds.HAZARD: _(
        "This is a probabilistic hazard map, which shows no single earthquake. Use a scenario "
        "map or a conditional-probability map."
    ),
    Holds.CLASSES: ONLY_CLASSES,
    Holds.BEDROCK: _(
        "This column gives shaking on the bedrock. Import the intensity or PGV at the surface."
    ),
}


class ShakingTable(Table):
    """A sheet that fits the layout. `columns` are those of shaking, in a fixed order."""

    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        super().__init__(sheet, header.LAYOUT, reading)
        self.header_row = header.LAYOUT.header_index(sheet.head) + 1
        title = header.title_of(sheet)
        headings, self.header_rows = header.read_headings(sheet.head, title, self.header_rows)
        self._widen_to(headings[-1].index + 1)
        self.is_jshis = publishers.is_jshis(heading.text for heading in headings)
        self.columns = self._choose(headings)
        codes = header.mesh_column(headings)
        self._take_datum(codes)
        self._headings: dict[str, str] = {}
        self._add(Column("mesh_code", (), self._mesh_code), codes)
        self._measures = {str(column.index): _parser_of(column) for column in self.columns}
        for column, (name, measure) in zip(self.columns, self._measures.items(), strict=True):
            self._add(Column(name, (), measure), column)
        self._marks, self._first_marks = Counter[str](), dict[str, Place]()
        if not self.is_jshis:  # whose columns are certain
            self._warn_of_doubts(title, headings)

    def _warn_of_doubts(self, title: str, headings: list[header.Heading]) -> None:
        if is_about_bedrock(" ".join([title, *(column.text for column in self.columns)])):
            self.reading.warn(
                self.place,
                _("The title mentions the bedrock. Check that these values are at the surface."),
            )
        passed_over = [each.text for each in headings if each.index not in self.index.values()]
        if passed_over:
            self.reading.warn(
                self.place,
                _("These columns were not read: %(columns)s.", columns=", ".join(passed_over)),
            )

    def _widen_to(self, width: int) -> None:
        """The second row of a header may be longer than the first."""
        more = [""] * (width - len(self.header))
        self.header, self._remarks = self.header + more, self._remarks + more
        self.width = max(self.width, width)

    def _add(self, column: Column, heading: header.Heading) -> None:
        self._remarks[heading.index] += f" {header.units_in(heading)}"
        self.index[column.name] = heading.index
        self.parsers[column.name] = self._parser(column, heading.index)
        self._headings[column.name] = heading.text

    def heading(self, name: str) -> str:
        return self._headings.get(name, name)

    def _choose(self, headings: list[header.Heading]) -> list[header.Heading]:
        chosen = header.shaking_columns(headings)
        if not chosen:
            self._refuse_without_shaking(headings)
        for rivals in chosen:
            if len(rivals) > 1:
                self.reading.abort(
                    self.place.at(self.header_row, ", ".join(each.text for each in rivals)),
                    _("These columns mean the same thing. Remove all but one."),
                )
        return [rivals[0] for rivals in chosen]

    def _refuse_without_shaking(self, headings: list[header.Heading]) -> NoReturn:
        for holds, message in _INSTEAD_OF_SHAKING.items():
            for heading in headings:
                if heading.holds is holds:
                    example = next(filter(measures.is_class, heading.sample), "")
                    place = self.place.at(self.header_row, heading.text, example)
                    self.reading.abort(place, message)
        self.reading.abort(self.place, header.NOT_SHAKING)

    def _take_datum(self, codes: header.Heading) -> None:
        first = next((text for text in codes.sample if text[:1].isdigit()), "")
        self._suffix = TOKYO_MARK if first.upper().endswith(TOKYO_MARK) else ""
        # A layer in JGD says nothing of its codes: it may be a Tokyo mesh, reprojected.
        in_tokyo_layer = isinstance(self.sheet, LayerSheet) and self.sheet.in_tokyo_datum
        if self._suffix or self.is_jshis:
            self.in_tokyo_datum = self.reading.needs_shift(self.place, bool(self._suffix))
        elif in_tokyo_layer:
            self.in_tokyo_datum = self.reading.needs_shift(self.place, True)

    def _mesh_code(self, text: str) -> int:
        text = values.tidy(text).upper()
        code = values.mesh_code(text.removesuffix(TOKYO_MARK))
        if text.endswith(TOKYO_MARK) != bool(self._suffix):
            raise Refusal(
                _(
                    "Some mesh codes end in N, which marks the Tokyo datum, and some don't. "
                    "Import one datum at a time."
                )
            )
        return code

    def read_into(self, rows: CellRows) -> None:
        """Add every row, with a number for each of `columns`."""
        cells_before = len(rows)
        for first, batch in self.batches():
            if not self._take_regular(rows, first, batch):
                self._take_each(rows, first, batch)
        if len(rows) == cells_before and not self.reading.problems:
            self.reading.refuse(self.place, NO_ROWS)
        for name, place in self._first_marks.items():
            message = _(
                "This number marks a missing value. Cells with such a mark were left unknown: "
                "%(count)s.",
                count=f"{self._marks[name]:,}",
            )
            self.reading.warn(place, message)

    def _take_each(self, rows: CellRows, first: int, batch: list[Row]) -> None:
        for number, cells in enumerate(batch, first):
            record = self.parse(number, cells)
            if not record or not record.require("mesh_code") or not record.sound:
                continue
            if self.is_jshis and len(cells) < self.width:  # J-SHIS fills every column
                place = self.place.at(number, value=",".join(cells))
                self.reading.refuse(place, _("This row is cut short. Download the file again."))
                continue
            numbers = []
            for name in self._measures:
                if is_mark := record[name] == measures.MISSING_MARK:
                    self._count_marks(name, 1, record.place(name))
                numbers.append(np.nan if is_mark or record[name] is None else record[name])
            rows.add(record, numbers)

    def _count_marks(self, name: str, count: int, place: Place) -> None:
        self._marks[name] += count
        self._first_marks.setdefault(name, place)

    def _take_regular(self, rows: CellRows, first: int, batch: list[Row]) -> bool:
        """Take a batch at once, unless a row is irregular. `_take_each` is the definition."""
        widths = set(map(len, batch))
        if min(widths) < self.width or (
            max(widths) > len(self.header) and any(map(self.overflows, batch))
        ):
            return False
        texts = {name: [row[index] for row in batch] for name, index in self.index.items()}
        mesh = rows.mesh or MESH_BY_DIGITS.get(len(texts["mesh_code"][0]) - len(self._suffix))
        if not mesh or (codes := self._regular_codes(mesh, texts["mesh_code"])) is None:
            return False
        try:
            columns = {name: self._numbers(name, texts[name]) for name in self._measures}
        except Refusal:
            return False
        for name, numbers in columns.items():
            if (marked := np.flatnonzero(numbers == measures.MISSING_MARK)).size:
                at = int(marked[0])
                place = self.place.at(first + at, self.heading(name), texts[name][at])
                self._count_marks(name, marked.size, place)
                numbers[marked] = np.nan
        rows.add_many(self, mesh, first, codes, list(columns.values()))
        return True

    def _regular_codes(self, mesh: Mesh, texts: list[str]) -> Ints | None:
        """The codes, if each is just the mesh's digits and the table's suffix."""
        length = mesh.digits + len(self._suffix)
        if set(map(len, texts)) != {length}:
            return None
        letters = np.frombuffer("".join(texts).encode("ascii", "replace"), np.uint8)
        letters = letters.reshape(-1, length)
        digits = letters[:, : mesh.digits] - ord("0")  # unsigned, so any other letter exceeds 9
        if digits.max() > 9 or (letters[:, mesh.digits :] != ord(TOKYO_MARK)).any():
            return None
        codes = digits @ 10 ** np.arange(mesh.digits)[::-1]
        return codes if mesh.valid(codes).all() else None

    def _numbers(self, name: str, texts: list[str]) -> Floats:
        """A column's values. Only the unusual ones go through its parser, which is slow."""
        parse, measure = self.parsers[name], self._measures[name]
        try:
            plain = np.array([float(text or "nan") for text in texts])
        except ValueError:
            plain = None
        if plain is None or "_" in "".join(texts):  # Python would read 1_0 as ten
            return np.array(list(map(parse, texts)), float)
        with np.errstate(over="ignore"):
            numbers = plain * parse("1")  # the factor from the heading's unit
        usual = (numbers > max(measure.low, 0)) & (numbers <= measure.high)
        unusual = np.flatnonzero(~usual | (plain > measure.marks_from - 0.001))
        numbers[unusual] = np.array([parse(texts[index]) for index in unusual.tolist()], float)
        return numbers


def _parser_of(column: header.Heading) -> measures.Measure:
    if column.text.lower() == "ia":
        return measures.CABINET_OFFICE_INTENSITY
    return measures.PARSERS[column.meaning.measure]
