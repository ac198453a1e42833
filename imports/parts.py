"""The files of one import, sorted by kind and read, leaving out what fails if that was asked."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from engine.messages import Message as _
from imports import recognition
from imports.formats.files import InputFile, unpack
from imports.formats.layout import chosen_columns
from imports.formats.reading import Finding, InputRefused, Place, Reading
from imports.formats.skipping import Skipping
from imports.models import Import
from imports.registry import AUTO, KINDS, Kind, Saved

_QUICK_TO_TELL_BYTES = 5_000_000
_SORTING_SHARE = 0.1  # of the progress bar


@dataclass(eq=False)
class Part:
    """The files of one kind, and the latest reading of them."""

    kind: Kind
    files: list[InputFile]
    skipping: Skipping | None
    reading: Reading
    data: Any = None
    saved: Saved = field(default_factory=lambda: Saved([], ""))

    def left_out(self) -> list[Finding]:
        """What failed and was skipped, and what the reader left out by its own rules."""
        return (self.skipping.left_out() if self.skipping else []) + self.reading.left_out


def _with_distinct_names(files: list[InputFile]) -> list[InputFile]:
    """Reports tell files by name, so a second data.csv becomes (2)/data.csv."""
    seen: dict[str, int] = {}
    named = []
    for file in files:
        seen[file.name] = count = seen.get(file.name, 0) + 1
        named.append(file if count == 1 else InputFile(f"({count})/{file.name}", file.path))
    return named


class Parts:
    """All of one import's files. Its methods raise InputRefused if the import must fail."""

    def __init__(
        self, job: Import, given: list[InputFile], scratch: Path, progress: Callable[[float], None]
    ) -> None:
        self.job, self.scratch, self.progress = job, scratch, progress
        self.given = _with_distinct_names(given)
        self.skips = bool(job.options.get("skip_bad"))
        # Unpacking and sorting have a reading of their own.
        self.sorting = self._new_reading(Skipping([]) if self.skips else None, 0, _SORTING_SHARE)
        self.given_up: list[Finding] = []  # files, and whole kinds, that were left out
        self.parts: list[Part] = []

    def _new_reading(self, skipping: Skipping | None, start: float, end: float) -> Reading:
        options = self.job.options
        return Reading(
            self.scratch,
            options.get("datum") == "tokyo",
            lambda share: self.progress(start + share * (end - start)),
            options=options,
            column_choices=options.get("columns", {}),
            skipping=skipping,
        )

    def sort(self) -> None:
        """Unpack the files, and make a part of each kind among them."""
        job, reading = self.job, self.sorting
        files = unpack(self.given, reading)
        if job.kind == AUTO:
            by_kind = recognition.sort_by_kind(files, reading)
        else:
            by_kind = {job.kind: files} if files else {}
        for name, own in by_kind.items():
            kind = KINDS[name]
            if job.kind == AUTO and job.created_by and not job.created_by.has_perm(kind.permission):
                message = _(
                    "You may not import this kind of data: %(kind)s. Ask the administrator.",
                    kind=recognition.names_of([kind]),
                )
                reading.refuse(own[0].place, message)
                continue
            skipping = Skipping(own, kind.recognition.item_column) if self.skips else None
            self.parts.append(Part(kind, own, skipping, self._new_reading(skipping, 0, 0)))
        if not (self.skips and self.parts):
            reading.finish()
        self.given_up += reading.problems

    def read(self) -> None:
        """Read every part afresh."""
        total_bytes = sum(file.size_bytes for part in self.parts for file in part.files)
        start, problems = _SORTING_SHARE, []
        for part in list(self.parts):
            end = start + (1 - _SORTING_SHARE) * sum(f.size_bytes for f in part.files) / total_bytes
            try:
                self._read(part, start, end)
            except InputRefused as refused:
                problems += refused.problems
            start = end
        if problems:
            raise InputRefused(problems)
        self._check_column_choices()

    def _read(self, part: Part, start: float, end: float) -> None:
        while part in self.parts:
            files = part.skipping.files if part.skipping else part.files
            part.reading = self._new_reading(part.skipping, start, end)
            part.reading.renamed_columns = part.kind.recognition.renamed_columns
            try:
                part.data = part.kind.read(files, part.reading)
                part.reading.finish()
            except InputRefused as refused:
                self.leave_out_or_refuse(part, refused.problems)
                continue
            # A table of faults has all that a table of stations needs, so it would be read.
            first = files[0]
            if not (
                self.job.kind == AUTO
                or first.from_archive
                or first.size_bytes > _QUICK_TO_TELL_BYTES
            ):
                for other in recognition.other_kinds(part.kind, [first], files, part.reading):
                    part.reading.warn(other.place, other.message)
            return

    def leave_out_or_refuse(self, part: Part, problems: list[Finding]) -> None:
        """Arrange for the next reading to do without what these problems blame, if it may."""
        try:
            if not part.skipping:
                raise InputRefused(problems)
            part.skipping.leave_out(problems)
        except InputRefused as refused:
            if self.skips and len(self.parts) > 1:
                self.given_up += refused.problems
                self.parts.remove(part)
                return
            suspects = recognition.blamed(refused.problems, part.files)
            others = recognition.other_kinds(part.kind, suspects, part.files, part.reading)
            raise InputRefused([*others, *self.given_up, *refused.problems]) from None

    def _check_column_choices(self) -> None:
        """A choice that nothing used is a mistake, and the column meant was not read."""
        tables = [table for part in self.parts for table in part.reading.tables]
        renamed = [name for part in self.parts for name in part.reading.renamed_columns]
        declared = [column.name for table in tables for column in table.layout.columns]
        names = dict.fromkeys(declared + renamed)
        problems = []
        for name, heading in self.job.options.get("columns", {}).items():
            place = Place().at(column=name, value=heading)
            in_header = name if name in renamed else heading
            if name not in names:
                message = _(
                    "No column has this name. These files can have: %(names)s.",
                    names=", ".join(names) or "—",
                )
                problems.append(Finding(place, message))
            elif heading and not any(chosen_columns(t.binding.header, in_header) for t in tables):
                problems.append(Finding(place, _("No table has a column with this heading.")))
        if problems:
            raise InputRefused(problems)

    def readings(self) -> list[Reading]:
        return [self.sorting, *(part.reading for part in self.parts)]

    def left_out(self) -> list[Finding]:
        """Every file and row that was left out, with the reason."""
        return self.given_up + [finding for part in self.parts for finding in part.left_out()]
