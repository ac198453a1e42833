"""A telegram's or a feed's bytes as a tree, telling one that is cut short from one that is broken.

`imports.formats.xml_tree` checks every element in Python, which for a large earthquake's telegram
takes longer than all the rest of its import. Here, what could do harm is refused before parsing.
"""

import codecs
import re
import zlib
from xml.etree.ElementTree import Element, ParseError, fromstring

from engine.messages import Message, Refusal
from engine.messages import Message as _

MOST_BYTES = 10_000_000  # the largest real telegrams have 400,000
TOO_LARGE = _(
    "This is larger than %(limit)s MB, which no telegram is.", limit=MOST_BYTES // 1_000_000
)
_CUT_SHORT = _("The file ends too early: it is cut short, or is still being written.")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']euc-jp""", re.IGNORECASE)


class Unreadable(Refusal):
    """A fault in a telegram, with as much of its place as is known."""

    def __init__(
        self, message: Message, row: int | None = None, element: str = "", value: str = ""
    ) -> None:
        super().__init__(message)
        self.row, self.element, self.value = row, element, value


class CutShort(Unreadable):
    """It may yet become whole."""


def unzipped(data: bytes) -> bytes:
    """The same bytes, or what they hold if they are gzip."""
    if data.startswith(b"\x1f\x8b"):
        inflater = zlib.decompressobj(wbits=31)
        try:
            data = inflater.decompress(data, MOST_BYTES + 1)
        except zlib.error:
            raise Unreadable(
                _("The file is damaged or cut short. Download or save it again.")
            ) from None
        if not inflater.eof and len(data) <= MOST_BYTES:
            raise CutShort(_CUT_SHORT)
    if len(data) > MOST_BYTES:
        raise Unreadable(TOO_LARGE)
    return data


def _encodings(data: bytes) -> tuple[str, ...]:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ("utf-32",)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ("utf-16",)
    if data[:2].count(0) == 1:
        return ("utf-16-be",) if data[0] == 0 else ("utf-16-le",)
    legacy = ("euc_jp", "cp932") if _DECLARED.match(data) else ("cp932", "euc_jp")
    return ("utf-8-sig", *legacy)


def text_of(data: bytes) -> str:
    """Decode by the real encoding: an editor that saves it again keeps the declaration."""
    for encoding in _encodings(data):
        try:  # not as final: half a character at the end only means that it is cut short
            return codecs.getincrementaldecoder(encoding)().decode(data)
        except UnicodeError:
            continue
    raise Unreadable(_("This is not readable text in UTF-8, Shift_JIS (CP932) or UTF-16."))


def parse_document(data: bytes) -> Element:
    """The root element, with every tag stripped of its namespace."""
    # A copy across a network may set the file's length first, and fill it afterwards.
    text = text_of(unzipped(data)).rstrip("\x1a\0 \t\r\n")
    if not text or text.startswith("\0"):
        raise CutShort(_CUT_SHORT)
    if not text.lstrip().startswith("<"):
        raise Unreadable(_("This is not XML. A telegram is the XML file as JMA sent it."))
    if "<!DOCTYPE" in text:
        raise Unreadable(_("This has a document type, which none of JMA's XML files has."))
    try:
        root = fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ParseError as error:
        if not re.search(r"</(\w+:)?(Report|feed)\s*>", text[-1000:]):
            raise CutShort(_CUT_SHORT, error.position[0]) from None
        message = _("The XML is broken or cut short here. Get the file again.")
        raise Unreadable(message, error.position[0]) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
