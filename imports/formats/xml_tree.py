"""Parse an XML file by its real encoding, whatever it declares. No DTD or entity is ever loaded."""

import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import XMLParser

from engine.arrays import chunks
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import limits
from imports.formats.files import InputFile, too_large
from imports.formats.reading import Reading
from imports.formats.text import detect_encoding, open_text

_TOO_DEEP = _(
    "Elements are nested more than %(limit)s deep, which no real data needs. Get the file again.",
    limit=limits.XML_DEPTH,
)
_FEED_CHARACTERS = 1 << 20


class _ShallowTreeBuilder(TreeBuilder):
    depth = 0

    def start(self, tag: str, attributes: dict[str, str], /) -> Any:
        self.depth += 1
        if self.depth > limits.XML_DEPTH:
            raise Refusal(_TOO_DEEP)
        return super().start(tag, attributes)

    def end(self, tag: str, /) -> Any:
        self.depth -= 1
        return super().end(tag)


def is_xml(file: InputFile) -> bool:
    return (
        file.head(200).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n\t").startswith(b"<")
    )


def parse_xml(file: InputFile, reading: Reading) -> Element:
    """Return the root element, or abort the reading."""
    if file.size_bytes > limits.RECORD_BYTES:
        reading.abort(file.place, too_large(limits.RECORD_BYTES))
    with open_text(file, detect_encoding(file, reading)) as stream:
        text = re.sub(r"^\s*<\?xml[^>]*>", "", stream.read()).rstrip("\x1a\0")
    parser = XMLParser(target=_ShallowTreeBuilder())
    try:
        for part in chunks(len(text), _FEED_CHARACTERS):
            parser.feed(text[part])
        root: Element = parser.close()
    except ParseError as error:
        message = _("The XML is broken or cut short here. Get the file again.")
        reading.abort(file.place.at(error.position[0]), message)
    except DefusedXmlException:
        message = _("The XML defines entities, which no real data needs. Get the file again.")
        reading.abort(file.place, message)
    except Refusal as refusal:
        reading.abort(file.place, refusal.message)
    return root
