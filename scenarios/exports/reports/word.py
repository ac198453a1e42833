"""Set a report as a Word file that staff can edit.

Headings, captions, the contents and the page numbers are Word's own styles and fields, so they
follow an edit. Each field has its result already, so the file reads right as it is opened.
"""

import io
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import docx
from django.utils import timezone
from django.utils.translation import gettext as _
from docx.shared import Inches, Pt

from scenarios.exports.reports import layout, pdf, word_styles
from scenarios.exports.reports import word_xml as xml
from scenarios.exports.reports.document import (
    Contents,
    Document,
    Heading,
    Paragraph,
    Picture,
    Table,
    label_of,
    printable,
)
from scenarios.exports.reports.word_tables import table_xml

_LONGEST_PROPERTY = 255


def _anchor(position: int) -> str:
    """The bookmark of the heading that is this block of the document."""
    return f"_Toc{position:09}"


def _heading(position: int, heading: Heading) -> str:
    properties = ""
    if heading.starts_page:
        properties = '<w:pageBreakBefore/><w:spacing w:before="0"/>'
    elif not heading.is_numbered:
        properties = word_styles.UNNUMBERED
    runs = xml.bookmarked(position, _anchor(position), xml.run(heading.text))
    return xml.paragraph(f"Heading{heading.level}", runs, properties)


def _contents(document: Document, depth: int) -> str:
    """The field of the contents, filled in with the pages that the same measures give in Typst."""
    headings = [
        (position, number, block)
        for position, (number, block) in enumerate(document.numbered())
        if isinstance(block, Heading)
    ]
    entries = []
    for (position, number, heading), page in zip(
        headings, pdf.pages_of_headings(document), strict=True
    ):
        if heading.level <= depth:
            runs = (xml.run(number) + xml.TAB if number else "") + xml.run(heading.text)
            runs += xml.TAB + xml.field(f"PAGEREF {_anchor(position)} \\h", page)
            link = f'<w:hyperlink w:anchor="{_anchor(position)}">{runs}</w:hyperlink>'
            entries.append([f"TOC{heading.level}", link])
    entries[0][1] = xml.field_start(f'TOC \\o "1-{depth}" \\h \\z') + entries[0][1]
    entries[-1][1] += xml.FIELD_END
    return (
        xml.paragraph("TOCHeading", xml.run(_("Contents")))
        + '<w:sdt><w:sdtPr><w:docPartObj><w:docPartGallery w:val="Table of Contents"/>'
        + "<w:docPartUnique/></w:docPartObj></w:sdtPr><w:sdtContent>"
        + "".join(xml.paragraph(style_id, runs) for style_id, runs in entries)
        + "</w:sdtContent></w:sdt>"
    )


def _number_field(block: Table | Picture, number: str) -> str:
    """Its label is the name of its sequence, as in the captions that Word itself inserts."""
    return xml.field(f"SEQ {label_of(block)} \\* ARABIC", number)


def _caption(style_id: str, block: Table | Picture, number_runs: str, ending: str = "") -> str:
    runs = xml.run(f"{label_of(block)} ") + number_runs + xml.run(f"　{block.caption}{ending}")
    return xml.paragraph(style_id, runs)


def _table(position: int, number: str, table: Table) -> Iterator[str]:
    parts, bookmark = list(layout.parts_of(table)), f"_Ref{position:09}"
    for count, part in enumerate(parts, 1):
        number_runs = xml.field(f"REF {bookmark} \\h", number)
        if count == 1:
            number_runs = xml.bookmarked(position, bookmark, _number_field(table, number))
        ending = f" ({count}/{len(parts)})" if len(parts) > 1 else ""
        yield _caption("Caption", table, number_runs, ending) + table_xml(part)
    yield from (xml.paragraph("TableNote", xml.run(note)) for note in table.notes)


def _append(file: Any, body_xml: str) -> None:
    for element in xml.elements(body_xml):
        file.element.body.sectPr.addprevious(element)


def _add_picture(file: Any, number: str, picture: Picture, content: bytes) -> None:
    holder = file.add_paragraph(style=word_styles.PICTURE_STYLE).add_run()
    shape = holder.add_picture(io.BytesIO(content), *map(Inches, picture.size_in))
    shape._inline.attrib.update(dict.fromkeys(("distL", "distR"), "0"))  # or LibreOffice adds some
    shape._inline.docPr.set("descr", printable(picture.caption))  # for screen readers
    _append(file, _caption("FigureCaption", picture, _number_field(picture, number)))


def _set_up_pages(file: Any, document: Document) -> None:
    section = file.sections[0]
    section.page_width, section.page_height = map(Pt, layout.PAGE_PT)
    for side in ("left", "right", "top", "bottom"):
        setattr(section, f"{side}_margin", Pt(layout.MARGIN_PT))
    section.header_distance = section.footer_distance = Pt(layout.MARGIN_PT / 2)
    footer = xml.run(document.footer) + xml.TAB + xml.field("PAGE", 1)
    section.header.part.element[:] = xml.elements(xml.paragraph("Header", xml.run(document.notice)))
    section.footer.part.element[:] = xml.elements(xml.paragraph("Footer", footer))


def _set_properties(file: Any, document: Document) -> None:
    properties = file.core_properties
    properties.title = printable(document.title)[:_LONGEST_PROPERTY]
    properties.author = printable(document.author)[:_LONGEST_PROPERTY]
    properties.comments = document.notice
    properties.created = properties.modified = timezone.now()


def write(document: Document, path: Path, progress: Callable[[float], None]) -> None:
    """Write the Word file."""
    pictures, file = pdf.drawn(document, progress), docx.Document()
    word_styles.restyle(file)
    _set_up_pages(file, document)
    _set_properties(file, document)
    _append(file, xml.paragraph("Title", xml.run(document.title)))
    _append(file, xml.paragraph("Subtitle", xml.run(document.subtitle)))
    for position, (number, block) in enumerate(document.numbered()):
        match block:
            case Heading():
                _append(file, _heading(position, block))
            case Paragraph():
                style_id = word_styles.TEXT_STYLES[block.style]
                _append(file, xml.paragraph(style_id, xml.run(block.text)))
            case Contents():
                _append(file, _contents(document, block.depth))
            case Picture():
                _add_picture(file, number, block, pictures[number])
            case Table(is_printed=True):
                _append(file, "".join(_table(position, number, block)))
    if file.element.body.sectPr.getprevious().tag.endswith("}tbl"):
        _append(file, xml.paragraph("TableNote", ""))  # Word needs a paragraph after a table
    file.save(str(path))
