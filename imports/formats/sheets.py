"""Delimited text, workbooks and GIS layers of points, alike, as numbered rows of text."""

import csv
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice

from engine.messages import Message
from engine.messages import Message as _
from imports.formats.files import InputFile
from imports.formats.header import Head, Row, key_of, with_name
from imports.formats.layout import choices_in
from imports.formats.reading import InputRefused, Place, Reading
from imports.formats.signatures import format_of
from imports.formats.text import detect_encoding, open_text
from imports.formats.workbook import is_workbook, read_sheets

__all__ = ["SKIPPED", "Fit", "Row", "Sheet", "first_rows", "recognised_sheets"]

_DELIMITERS = (",", "\t", ";", "，", "|")
_HEAD_ROWS = 100
_LONGEST_LINE = 1 << 20
_BATCH_ROWS = 10_000
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
SKIPPED = _("Skipped: it holds no data of this kind.")


@dataclass
class Sheet:
    place: Place
    head: list[Row]  # the first rows, which `batches` yields too
    _rest: Iterator[Row]
    _report_progress: Callable[[int], None]
    # A layer's header is row 0, so that its rows have its features' numbers.
    first_number: int = field(default=1, kw_only=True)

    def batches(self, skip: int = 0) -> Iterator[tuple[int, list[Row]]]:
        """Rows some thousands at a time, with the number of the first."""
        rows, number = chain(self.head[skip:], self._rest), skip + self.first_number
        while batch := list(islice(rows, _BATCH_ROWS)):
            yield number, batch
            number += len(batch)
            self._report_progress(number)

    def rows(self, skip: int = 0) -> Iterator[tuple[int, Row]]:
        for first, batch in self.batches(skip):
            yield from enumerate(batch, first)


# How well the first rows of a sheet fit a format: 0 is not at all, 1 is recognised.
Fit = Callable[[list[Row]], float]


def _head(rows: Iterable[Row], reading: Reading, **chosen: str) -> Head:
    """A sheet's first rows, with the user's choice of columns over any that are `chosen` here."""
    head = Head(islice(rows, _HEAD_ROWS), {**chosen, **reading.column_choices})
    for name in reading.renamed_columns:
        key = key_of(head.choices.get(name, ""))
        for row in head if key else ():
            row[:] = [with_name(cell, name) if key_of(cell) == key else cell for cell in row]
    return head


def _best_delimiter(lines: list[str], fit: Fit, reading: Reading) -> str:
    """The one under which the lines fit best, or else split into the most columns."""

    def merit(delimiter: str) -> tuple[float, int]:
        sample = (line[:10_000] for line in lines)
        try:
            head = _head(csv.reader(sample, delimiter=delimiter, skipinitialspace=True), reading)
        except csv.Error:
            return 0, 0
        share = fit(head)
        return share, 0 if share >= 1 else sum(len(row) > 1 for row in head)

    text = "".join(lines)
    present = [each for each in _DELIMITERS if each == "," or each in text]
    return max(present, key=merit) if len(present) > 1 else ","


def _text_sheet(file: InputFile, reading: Reading, fit: Fit) -> Iterator[Sheet]:
    with open_text(file, detect_encoding(file, reading)) as stream:
        lines = iter(partial(stream.readline, _LONGEST_LINE), "")
        first_lines = list(islice(lines, _HEAD_ROWS))

        def rows() -> Iterator[Row]:
            parser = csv.reader(
                chain(first_lines, lines),
                delimiter=_best_delimiter(first_lines, fit, reading),
                skipinitialspace=True,
                strict=True,
            )
            number = 0
            try:
                for number, row in enumerate(parser, 1):  # noqa: B007 (the handler needs it)
                    yield row
            except csv.Error:
                reading.abort(
                    file.place.at(number + 1),
                    _("A quotation mark is misplaced or never closed, or a value is far too long."),
                )

        rest, size_bytes = rows(), file.size_bytes
        yield Sheet(
            file.place,
            _head(rest, reading),
            rest,
            lambda _row: reading.on_progress(
                os.lseek(stream.fileno(), 0, os.SEEK_CUR) / size_bytes
            ),
        )


def _workbook_sheets(file: InputFile, reading: Reading) -> Iterator[Sheet]:
    def report(height: int, row: int) -> None:
        reading.on_progress(min(row / height, 1))

    for name, height, rows in read_sheets(file, reading):
        place = Place(f"{file.name} [{name}]")
        head = _head(rows, reading)
        yield Sheet(place, head, rows, partial(report, height))


def _sheets(
    file: InputFile, files: list[InputFile], reading: Reading, fit: Fit, *, peek: bool = False
) -> Iterator[Sheet]:
    """Every sheet of a file; none if it is in a format that holds no table."""
    from imports.formats import points  # it needs the boundaries' readers, which need this module

    if points.is_layer(file):
        for place, chosen, rows in points.layer_tables(file, files, reading, first_rows_only=peek):
            head = _head(rows, reading, **chosen)
            yield Sheet(place, head, rows, lambda _row: reading.on_progress(0), first_number=0)
    elif not format_of(file):
        yield from (
            _workbook_sheets(file, reading)
            if is_workbook(file)
            else _text_sheet(file, reading, fit)
        )


def _may_hold_a_table(file: InputFile) -> bool:
    """An archive's other members are not even opened."""
    known = ("", ".txt", ".dat", ".shp", ".gpkg", ".geojson", ".json", *_TABLE_SUFFIXES)
    return not file.from_archive or file.suffix in known


def first_rows(file: InputFile, files: list[InputFile], like: Reading, fit: Fit) -> list[list[Row]]:
    """The head of each sheet of one of `files`, to tell its kind by. Its problems are not noted."""
    reading = Reading(like.scratch, column_choices=like.column_choices)
    try:
        sheets = _sheets(file, files, reading, fit, peek=True)
        return [sheet.head for sheet in sheets] if _may_hold_a_table(file) else []
    except InputRefused:
        return []


def _until_refused(sheets: Iterator[Sheet], reading: Reading) -> Iterator[Sheet]:
    """A file that can't be opened doesn't hide the problems of the files after it."""
    with reading.going_on():
        yield from sheets


def _wrong_format(name: Message) -> Message:
    return _(
        "This is %(format)s, and holds no table or points of this kind. Use a CSV or Excel "
        "file, or one of the formats that the import page lists.",
        format=name,
    )


def recognised_sheets(
    files: list[InputFile],
    reading: Reading,
    fit: Fit,
    explain: Callable[[list[Row]], Message],
) -> Iterator[Sheet]:
    """The sheets that fit a format. For a file with none, `explain` says what its head lacks.

    What merely came along (a read-me in an archive, a sheet of notes) is skipped with a warning.
    """
    from imports.formats import points

    overall, total_bytes, done_bytes = reading.on_progress, sum(f.size_bytes for f in files), 0

    def report(before_bytes: int, size_bytes: int, share: float) -> None:
        overall((before_bytes + share * size_bytes) / total_bytes)

    any_found, parts = False, points.shapefile_parts(files)
    for file in files:
        reading.on_progress = partial(report, done_bytes, file.size_bytes)
        done_bytes += file.size_bytes
        if file in parts:
            continue
        if not _may_hold_a_table(file):
            reading.warn(file.place, SKIPPED)
            continue
        found, others, problems_before = False, [], len(reading.problems)
        for sheet in _until_refused(_sheets(file, files, reading, fit), reading):
            if fit(sheet.head) >= 1:
                found = any_found = True
                yield sheet
            else:
                others.append(sheet)
        # Points whose attributes are unknown are data all the same.
        has_points = any(s.first_number == 0 and "lat" in choices_in(s.head) for s in others)
        is_data = file.suffix in _TABLE_SUFFIXES or has_points
        if found or (file.from_archive and not is_data):
            for place in [sheet.place for sheet in others] or ([] if found else [file.place]):
                reading.warn(place, SKIPPED)
        elif len(reading.problems) > problems_before:
            continue
        elif not others and (name := format_of(file)):
            reading.refuse(file.place, _wrong_format(name))
        else:
            closest = max((s.head for s in others), key=lambda h: (fit(h), len(h)), default=[])
            reading.refuse(file.place, explain(closest))
    reading.on_progress = overall
    if not any_found and not reading.problems:
        reading.refuse(files[0].place, explain([]))
