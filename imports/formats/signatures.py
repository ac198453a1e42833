"""Name a file's format from its first bytes, so that a refusal can say what the file is."""

import re

from engine.messages import Message
from engine.messages import Message as _
from imports.formats.files import InputFile

_PICTURE = _("a picture")
DOCUMENTS = {
    rb"%PDF": _("a PDF document"),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": _PICTURE,
    rb"(?i)\s*<(!doctype html|html)": _("a web page (HTML)"),
}
_FORMATS = DOCUMENTS | {
    rb"7z\xbc\xaf|Rar!\x1a|..-lh[0-7d]-|BZh\d1AY|\xfd7zXZ": _(
        "an archive that must be unpacked first (7z, RAR, LZH, bzip2 or xz)"
    ),
    rb"\x00\x00\x27\x0a": _("a shapefile"),
    rb"SQLite format 3": _("a GeoPackage or other database"),
}
_TEXT_FORMATS = {r"<(\?xml|kml|gml)": _("XML"), r'\{\s*["}]|\[\s*[\[{]': _("JSON")}
OFFICE_DOCUMENTS = (".doc", ".docx", ".ppt", ".pptx")


def _first_match(formats: dict[bytes, Message], file: InputFile) -> Message | None:
    head = file.head(256).removeprefix(b"\xef\xbb\xbf")
    return next((name for mark, name in formats.items() if re.match(mark, head, re.DOTALL)), None)


def format_of(file: InputFile) -> Message | None:
    """What a file is, if it is surely neither delimited text nor a workbook."""
    if file.suffix in OFFICE_DOCUMENTS:
        return _("a Word or PowerPoint document")
    # Without its zeros and byte-order mark, ASCII in UTF-16 is plain ASCII.
    text = file.head(512).decode("ascii", "ignore").replace("\0", "").lstrip()
    is_ascii_first = not re.match(
        rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?+\s*[\x80-\xff]", file.head(9)
    )
    as_text = (name for mark, name in _TEXT_FORMATS.items() if re.match(mark, text))
    return _first_match(_FORMATS, file) or (next(as_text, None) if is_ascii_first else None)


def is_document(file: InputFile) -> bool:
    """Whether it is for people to read, as the terms and plots that come with a download are."""
    return (
        file.suffix in (*OFFICE_DOCUMENTS, ".dtd", ".xsd", ".md")
        or bool(re.search(r"(^|/)(readme|licen[cs]e|ks-meta)[^/]*$", file.name, re.IGNORECASE))
        or _first_match(DOCUMENTS, file) is not None
    )
