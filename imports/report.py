"""An import's report, as it is stored and as the terminal and the downloads give it.

`Import.report` holds `summary`, `warnings`, `problems`, `left_out`, `tables`, `changes` and `url`,
and the `counts` of the lists that it shortens. A report of an earlier release has only some of
them. `Import.listing` holds those lists in full, and the `positions` for the map.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core.language import in_every_language, in_my_language
from engine.messages import Message
from imports.formats import limits
from imports.formats.files import InputFile
from imports.formats.passing_over import pass_over
from imports.formats.reading import Finding, Reading, more_warnings
from imports.formats.sheets import SKIPPED
from imports.formats.table_report import TableUse, describe

_FILES_NAMED = 3
_LEFT_OUT = gettext_noop(
    "%(count)s left out (rows or files). The report lists each, with the reason."
)
_ALL_ALIKE = gettext_noop("%(text)s (Rows like this: %(count)s.)")


def stored(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    """Findings as JSON, each in every language."""
    texts: dict[str, dict[str, str]] = {}  # thousands of rows may fail for one reason
    rows = []
    for finding in findings:
        if (key := str(finding.message)) not in texts:
            texts[key] = in_every_language(finding.message)
        # As pairs, since the database would sort the keys of an object.
        cells = {"cells": list(finding.cells.items())} if finding.cells else {}
        rows.append(asdict(finding.place) | {"text": texts[key]} | cells)
    return rows


def _as_json(value: Any) -> Any:
    if isinstance(value, Message):
        return in_every_language(value)
    if isinstance(value, dict):
        return {name: _as_json(each) for name, each in value.items()}
    return list(map(_as_json, value)) if isinstance(value, list | tuple) else value


def _stored_table(use: TableUse) -> dict[str, Any]:
    def text(unit: Message | str) -> Any:
        return unit if isinstance(unit, Message) else unit and {"en": unit}

    table = vars(use) | {
        "files": use.files[:_FILES_NAMED],
        "more_files": max(len(use.files) - _FILES_NAMED, 0),
        "columns": [vars(column) | {"unit": text(column.unit)} for column in use.columns],
        "others_used": [(heading, text(unit)) for heading, unit in use.others_used],
    }
    return dict(_as_json(table))


def tables(readings: Sequence[Reading], problems: Sequence[Finding] = ()) -> list[dict[str, Any]]:
    """How each table was read, as JSON."""
    uses = describe([table for reading in readings for table in reading.tables], problems)
    uses.sort(key=lambda use: use.was_read)  # the first is the one whose columns can be picked
    return list(map(_stored_table, uses[: limits.PROBLEMS]))


def _one_of_each_reason(left_out: Sequence[Finding]) -> Iterator[Finding]:
    counts = Counter(finding.message.template for finding in left_out)
    for finding in left_out:
        if count := counts.pop(finding.message.template, 0):
            counted = Message(_ALL_ALIKE, text=finding.message, count=f"{count:,}")
            yield Finding(finding.place, counted if count > 1 else finding.message)


def _warnings(readings: Sequence[Reading]) -> tuple[list[Finding], int]:
    """Those that were kept, with one note for all skipped files; and how many there are."""
    every = [finding for reading in readings for finding in reading.every_warning]
    unlisted = sum(reading.warning_count for reading in readings) - len(every)
    if len(skipped := [finding for finding in every if finding.message is SKIPPED]) > 1:
        note = Reading(readings[0].scratch)
        pass_over([InputFile(each.place.file, note.scratch, True) for each in skipped], note)
        every = [finding for finding in every if finding.message is not SKIPPED] + note.warnings
    every[:0] = _one_of_each_reason([each for reading in readings for each in reading.left_out])
    return every, len(every) + unlisted


def of_success(
    summary: Sequence[Message], readings: Sequence[Reading], left_out: Sequence[Finding]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The report and the listing of files that were read."""
    warnings, warning_count = _warnings(readings)
    shown = warnings[: limits.PROBLEMS]
    if warning_count > len(shown):
        shown.append(more_warnings(warning_count - len(shown)))
    # A row with two bad cells is left out once.
    left_out_count = len({(finding.place.file, finding.place.row) for finding in left_out})
    if left_out:
        summary = [*summary, Message(_LEFT_OUT, count=f"{left_out_count:,}")]
    report = {
        "summary": list(map(in_every_language, summary)),
        "warnings": stored(shown),
        "left_out": stored(replace(each, cells={}) for each in left_out[: limits.PROBLEMS]),
        "counts": {"warnings": warning_count, "left_out": left_out_count},
        "tables": tables(readings),
    }
    return report, {"warnings": stored(warnings), "left_out": stored(left_out)}


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\u3000" else " " for c in text)


def line(finding: dict[str, Any]) -> str:
    """A stored finding on one line, for the terminal."""
    parts = [finding["file"]]
    if finding["row"]:
        parts.append(_("row %(row)s") % finding)
    if finding["column"]:
        parts.append(_("column %(column)s") % finding)
    if finding["value"]:
        parts.append(_("value “%(value)s”") % finding)
    text = f"{', '.join(filter(None, parts))}: {in_my_language(finding['text'])}"
    return _printable(text.removeprefix(": "))


def table_lines(table: dict[str, Any]) -> Iterator[str]:
    """The columns that a stored table used and ignored, for the terminal."""
    used = [(f"{c['name']} = {c['heading']}", c["unit"]) for c in table["columns"] if c["heading"]]
    texts = [
        f"{heading} [{in_my_language(unit)}]" if unit else heading
        for heading, unit in (*used, *table["others_used"])
    ]
    file = table["files"][0] + ("…" if len(table["files"]) > 1 else "")
    if not table["was_read"]:
        lines = [(_("Headings"), table["headings"])]
    else:
        lines = [(_("Columns used"), texts), (_("Columns ignored"), table["ignored"])]
    for label, columns in lines:
        if columns:
            yield _printable(f"{file}: {label}: {', '.join(columns)}")


def download_rows(findings: Sequence[dict[str, Any]]) -> Iterator[list[object]]:
    """Stored findings as a table, with each left-out row's own cells beside the reason."""
    headings = list(
        dict.fromkeys(name for each in findings for name, _cell in each.get("cells", ()))
    )
    yield [_("File"), _("Row"), _("Column"), _("Value"), _("Reason"), *headings]
    for finding in findings:
        cells = dict(finding.get("cells", ()))
        place = [finding[name] for name in ("file", "row", "column", "value")]
        yield [*place, in_my_language(finding["text"]), *(cells.get(name) for name in headings)]
