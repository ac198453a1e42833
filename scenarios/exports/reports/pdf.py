"""Set a report as a PDF, by Typst. The template reads the text as data."""

import json
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from core.charts import png
from core.typesetting import compiler_in
from scenarios.exports.reports import layout
from scenarios.exports.reports.document import (
    Contents,
    Document,
    Heading,
    Paragraph,
    Picture,
    Table,
    label_of,
    printable,
    runs_of_groups,
)

Json = dict[str, Any]


def _heading_cells(part: layout.Part) -> list[Json]:
    """In the order in which they fill one or two rows."""
    upper, lower = list[Json](), list[Json]()
    for group in runs_of_groups(part.columns):
        first = part.columns[group[0]]
        down = 2 if part.has_groups and not first.group else 1
        upper.append({"text": first.group or first.heading, "across": len(group), "down": down})
        if first.group:
            lower += ({"text": part.columns[n].heading, "across": 1, "down": 1} for n in group)
    return upper + lower


def _table(number: str, table: Table) -> Iterator[Json]:
    parts = list(layout.parts_of(table))
    for count, part in enumerate(parts, 1):
        of_several = f" ({count}/{len(parts)})" if len(parts) > 1 else ""
        yield {
            "kind": "table",
            "caption": f"{label_of(table)} {number}　{table.caption}{of_several}",
            "widths": part.widths_pt,
            "aligns": [column.align for column in part.columns],
            "headings": _heading_cells(part),
            "together": part.stays_together,
            "rows": [
                {
                    "kind": row.kind,
                    "breaks": part.may_break(row),
                    "cells": [
                        [layout.breakable(cell, width_pt), cell.fill, cell.is_dark, cell.is_small]
                        for cell, width_pt in zip(row.cells, part.widths_pt, strict=True)
                    ],
                }
                for row in part.rows
            ],
        }
    yield from ({"kind": "text", "style": "note", "text": note} for note in table.notes)


def _blocks(document: Document, file_of: Callable[[str, Picture], str]) -> Iterator[Json]:
    for number, block in document.numbered():
        match block:
            case Heading():
                yield {"kind": "heading", "number": number, **asdict(block)}
            case Paragraph():
                yield {"kind": "text", **asdict(block)}
            case Contents():
                yield {"kind": "contents", "title": _("Contents"), "depth": block.depth}
            case Picture():
                yield {
                    "kind": "picture",
                    "file": file_of(number, block),
                    "size": block.size_in,
                    "caption": f"{label_of(block)} {number}　{block.caption}",
                }
            case Table(is_printed=True):
                yield from _table(number, block)


def _printable_throughout(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _printable_throughout(each) for name, each in value.items()}
    if isinstance(value, list):
        return list(map(_printable_throughout, value))
    return printable(value) if isinstance(value, str) else value


def _compiler(document: Document, folder: Path, file_of: Callable[[str, Picture], str]) -> Any:
    data = {
        "language": (translation.get_language() or "en")[:2],
        **{n: getattr(document, n) for n in ("title", "subtitle", "author", "notice", "footer")},
        "styles": {name: asdict(style) for name, style in layout.STYLES.items()},
        "measures": {
            name: value
            for name, value in vars(layout).items()
            if name.isupper() and isinstance(value, str | int | float)
        },
        "blocks": list(_blocks(document, file_of)),
    }
    return compiler_in(folder, Path(__file__).with_suffix(".typ"), _printable_throughout(data))


def drawn(document: Document, progress: Callable[[float], None]) -> dict[str, bytes]:
    """Each picture as PNG, by its number. That is most of the work of a report."""
    pictures = {n: block for n, block in document.numbered() if isinstance(block, Picture)}
    files = {}
    for number, picture in pictures.items():
        dpi = layout.PICTURE_DPI / picture.reduction
        files[number] = png(picture.draw, picture.drawn_in, dpi)
        progress(0.9 * len(files) / len(pictures))
    return files


def write(document: Document, path: Path, progress: Callable[[float], None]) -> None:
    """Write the PDF."""
    with tempfile.TemporaryDirectory(prefix="yuremap-") as name:
        for number, content in drawn(document, progress).items():
            Path(name, f"{number}.png").write_bytes(content)
        compiler = _compiler(document, Path(name), lambda number, _picture: f"{number}.png")
        path.write_bytes(compiler.compile())


def pages_of_headings(document: Document) -> list[int]:
    """The page that each heading falls on. No picture is drawn for this."""
    with tempfile.TemporaryDirectory(prefix="yuremap-") as name:
        compiler = _compiler(document, Path(name), lambda _number, _picture: "")
        return list(json.loads(compiler.query("<pages>", field="value", one=True)))
