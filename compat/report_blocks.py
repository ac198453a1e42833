"""The first release's blocks of a report, and its chapters as such blocks.

Reports are now described in scenarios/exports/reports. compat/moved.py lists the old modules.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from core.charts import Draw
from ground.labels import CLASS_LABELS
from ground.maps.scales import CLASS_COLOURS, DARK_CLASSES
from scenarios.exports.reports import document, layout, run_kinds
from scenarios.exports.reports import run as run_report
from scenarios.exports.reports.maps import Atlas
from scenarios.exports.reports.subject import Subject
from scenarios.models import Run
from scenarios.pages.tables import short_notice

Block = dict[str, Any]
Figure = Callable[[Draw, tuple[float, float]], str]  # draws at a size in inches, and names the file


def block(kind: str, text: object) -> Block:
    return {"kind": kind, "text": str(text)}


def pictures(*files: str) -> Block:
    return {"kind": "pictures", "files": list(files)}


def table_block(
    align: str,
    headings: Sequence[object],
    rows: Iterable[Sequence[object]],
    shares: Sequence[float] = (),
) -> Block:
    """`align` has a letter for each column: l, c or r, or L for one that takes the spare width.

    A wide table gives each column's `shares` of the width instead, and its headings wrap.
    """

    def cell(value: object) -> Block:
        return value if isinstance(value, dict) else {"text": "" if value is None else str(value)}

    return {
        "kind": "table",
        "align": list(align),
        "shares": list(shares),
        "head": list(map(str, headings)),
        "rows": [list(map(cell, row)) for row in rows],
    }


def class_cell(name: str | None, text: str = "") -> Block:
    if not name:
        return {"text": "—"}
    return {
        "text": text or str(CLASS_LABELS[name]),
        "fill": CLASS_COLOURS[name],
        "dark": name in DARK_CLASSES,
    }


def _as_released(blocks: Iterable[document.Block], figure: Figure) -> Iterator[Block]:
    for each in blocks:
        match each:
            case document.Heading():
                yield block("heading", each.text)
            case document.Paragraph():
                yield block("item" if each.style == "item" else "text", each.text)
            case document.Picture():
                yield pictures(figure(each.draw, each.drawn_in))
            case document.Table():
                yield block("text", each.caption)
                for part in layout.parts_of(each):
                    yield table_block(
                        "".join(column.align[0] for column in part.columns),
                        [column.heading for column in part.columns],
                        ([cell.text for cell in row.cells] for row in part.rows),
                        part.widths_pt,
                    )
                yield from (block("text", note) for note in each.notes)


def comparison_chapter(run: Run, figure: Figure) -> Iterator[Block]:
    return _as_released(run_kinds.comparison_chapter(run), figure)


def source_chapter(run: Run, figure: Figure) -> Iterator[Block]:
    return _as_released(run_kinds.source_chapter(run), figure)


def wave_chapters(run: Run, figure: Figure) -> Iterator[Block]:
    return _as_released(run_kinds.wave_chapters(run), figure)


def damage_chapters(run: Run, figure: Figure) -> Iterator[Block]:
    blocks = run_report.damage_chapters(
        Subject(run, run.scenario_name), Atlas(run, short_notice(run))
    )
    return _as_released(blocks, figure)
