"""Leave out the files and rows that fail, when the user asks for that.

The files are read again without whatever was blamed, until nothing is. The result is therefore
what the user would get by deleting those rows, and no reader ever works on from a bad value.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from engine.messages import Message as _
from imports.formats.files import InputFile
from imports.formats.reading import MOST_LISTED, TOO_MANY_LEFT_OUT, Finding, InputRefused, Place

_WITH_ITS_ITEM = _("Left out with another row of the same item, which has a problem.")


@dataclass
class SkippedRows:
    """The rows to leave out of one sheet. Its reader asks `drops` about each."""

    place: Place
    reasons: dict[int, list[Finding]] = field(default_factory=dict)
    cells: dict[int, Mapping[str, str]] = field(default_factory=dict)
    # Where several rows make one item, such as a fault: each run's first row, and its item.
    run_starts: list[int] = field(default_factory=list)
    run_items: list[str] = field(default_factory=list)
    bad_items: set[str] = field(default_factory=set)

    def note_item(self, number: int, item: str) -> None:
        """Say which item a row is part of. A blank continues the item above."""
        is_new_row = not self.run_starts or number > self.run_starts[-1]
        if item and is_new_row and [item] != self.run_items[-1:]:
            self.run_starts.append(number)
            self.run_items.append(item)

    def _item_at(self, number: int) -> str:
        run = bisect_right(self.run_starts, number)
        return self.run_items[run - 1] if run else ""

    def blame(self, number: int, problem: Finding) -> None:
        """Leave a row out of later readings, with the other rows of its item."""
        self.reasons.setdefault(number, []).append(problem)
        if item := self._item_at(number):
            self.bad_items.add(item)

    def drops(self, number: int, *, with_its_item: bool = False) -> bool:
        """Whether this row is left out. `with_its_item` says that its reader knows it must be."""
        item = self._item_at(number)
        if with_its_item or item in self.bad_items:
            self.reasons.setdefault(
                number, [Finding(self.place.at(number, value=item), _WITH_ITS_ITEM)]
            )
        return number in self.reasons


@dataclass
class Skipping:
    """What has been left out so far. It lasts through all the readings of one kind's files."""

    files: list[InputFile]  # those that are still read
    item_column: str = ""  # see imports.registry.Recognition
    sheets: dict[str, SkippedRows] = field(default_factory=dict)
    file_reasons: list[Finding] = field(default_factory=list)

    def rows_of(self, place: Place) -> SkippedRows:
        """Call it for a sheet whose rows can be left out. Any other is left out whole."""
        return self.sheets.setdefault(place.file, SkippedRows(place))

    def left_out(self) -> list[Finding]:
        """Why each file and row was left out."""
        return self.file_reasons + [
            replace(reason, cells=sheet.cells.get(number, {}))
            for sheet in self.sheets.values()
            for number, reasons in sorted(sheet.reasons.items())
            for reason in reasons
        ]

    def leave_out(self, problems: list[Finding]) -> None:
        """Drop what these problems blame. Raises InputRefused if that leaves nothing to try."""
        of_rows = [problem for problem in problems if self._blames_a_new_row(problem.place)]
        for problem in of_rows:
            self.sheets[problem.place.file].blame(problem.place.row or 0, problem)
        if sum(len(sheet.reasons) for sheet in self.sheets.values()) >= MOST_LISTED:
            raise InputRefused([Finding(Place(), TOO_MANY_LEFT_OUT), *of_rows])
        # A problem of a whole file may only follow from its rows', so the rows go first.
        if not of_rows:
            earlier = self.left_out()
            if not (self._drop_files(problems) and self.files):
                raise InputRefused(earlier + [each for each in problems if each not in earlier])

    def _blames_a_new_row(self, place: Place) -> bool:
        sheet = self.sheets.get(place.file)
        return bool(sheet and place.row and place.row not in sheet.reasons)

    def _drop_files(self, problems: list[Finding]) -> bool:
        names, blamed = {file.name for file in self.files}, defaultdict(list)
        for problem in problems:
            if name := file_named(problem.place, names):
                blamed[name].append(problem)
        self.files = [file for file in self.files if file.name not in blamed]
        for sheet in [s for s in self.sheets.values() if file_named(s.place, set(blamed))]:
            self.file_reasons += [
                r for each in sheet.reasons.values() for r in each if r not in problems
            ]
            del self.sheets[sheet.place.file]
        whole = _("The whole file is left out.")
        for reasons in blamed.values():
            self.file_reasons += [
                replace(each, message=_("%(reason)s %(more)s", reason=each.message, more=whole))
                for each in reasons
            ]
        return bool(blamed)


def file_named(place: Place, names: set[str]) -> str | None:
    """Which of these files a place is in. A sheet's place is "file [sheet]"."""
    return next((n for n in (place.file, place.file.rpartition(" [")[0]) if n in names), None)
