"""Pieces of WordprocessingML that python-docx has no calls for (ECMA-376, part 1, chapter 17)."""

from typing import Any
from xml.sax.saxutils import escape

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from scenarios.exports.reports.document import printable


def elements(xml: str) -> list[Any]:
    """Parse elements whose prefix is w."""
    return list(parse_xml(f"<w:body {nsdecls('w')}>{xml}</w:body>"))


def twips(length_pt: float) -> int:
    return round(20 * length_pt)


def hex_of(colour: str) -> str:
    return colour.removeprefix("#").upper()


def shading(colour: str) -> str:
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{hex_of(colour)}"/>'


def run(text: str, properties: str = "") -> str:
    """A run of plain text."""
    lines = escape(printable(text)).split("\n")
    body = "<w:br/>".join(f'<w:t xml:space="preserve">{line}</w:t>' for line in lines)
    return f"<w:r><w:rPr>{properties}</w:rPr>{body}</w:r>" if properties else f"<w:r>{body}</w:r>"


TAB = "<w:r><w:tab/></w:r>"
FIELD_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'


def field_start(instruction: str) -> str:
    """All of a field that comes before its result."""
    return (
        '<w:r><w:fldChar w:fldCharType="begin"/></w:r>'
        f'<w:r><w:instrText xml:space="preserve"> {escape(instruction)} </w:instrText></w:r>'
        '<w:r><w:fldChar w:fldCharType="separate"/></w:r>'
    )


def field(instruction: str, result: object) -> str:
    """A field with its result filled in, so that it reads right before Word updates it."""
    return field_start(instruction) + run(str(result)) + FIELD_END


def bookmarked(number: int, name: str, runs: str) -> str:
    start = f'<w:bookmarkStart w:id="{number}" w:name="{name}"/>'
    return f'{start}{runs}<w:bookmarkEnd w:id="{number}"/>'


def paragraph(style_id: str, runs: str, properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style_id}"/>{properties}</w:pPr>{runs}</w:p>'
