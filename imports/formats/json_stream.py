"""Read parts of a JSON file, in any encoding, without holding all of it.

A document that nests deeper than `limits.JSON_DEPTH` raises InputRefused before the parser sees it.
"""

import io
import re
from collections.abc import Iterator
from typing import Any

import ijson
import numpy as np

from engine.messages import Message as _
from imports.formats import limits
from imports.formats.files import InputFile
from imports.formats.reading import Finding, InputRefused, Place
from imports.formats.text import open_text

# What walking a document of the wrong shape can raise.
MALFORMED = (
    ijson.JSONError,
    ArithmeticError,
    AttributeError,
    LookupError,
    RecursionError,
    TypeError,
    ValueError,
)
TOO_DEEP = _(
    "Brackets are nested more than %(limit)s deep, which no real data needs. Get the file again.",
    limit=limits.JSON_DEPTH,
)
_ESCAPE = re.compile(rb"\\.", re.DOTALL)
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_DEPTH_STEP = np.zeros(256, np.int64)
_DEPTH_STEP[list(b"[{")], _DEPTH_STEP[list(b"]}")] = 1, -1


class Nesting:
    """Follows the depth of a JSON document in UTF-8, which may come in pieces."""

    def __init__(self) -> None:
        self.depth, self.quotes, self.open_escape = 0, 0, b""

    def is_too_deep(self, piece: bytes) -> bool:
        """Whether this piece, after those before it, passes the limit."""
        unescaped = _ESCAPE.sub(b"", self.open_escape + piece)
        self.open_escape = b"\\" if unescaped.endswith(b"\\") else b""
        marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), np.uint8)
        if not len(marks):
            return False
        quotes = self.quotes + np.cumsum(marks == ord('"'))
        in_string = quotes % 2 == 1
        depths = self.depth + np.cumsum(np.where(in_string, 0, _DEPTH_STEP[marks]))
        self.depth, self.quotes = int(depths[-1]), int(quotes[-1])
        return bool(depths.max() > limits.JSON_DEPTH)


class _Utf8:
    """A text stream as the bytes that the streaming parser wants."""

    def __init__(self, text: io.TextIOWrapper, place: Place) -> None:
        self.text, self.place, self.nesting = text, place, Nesting()

    def read(self, size: int) -> bytes:
        data = self.text.read(size).encode()
        if self.nesting.is_too_deep(data):
            raise InputRefused([Finding(self.place, TOO_DEEP)])
        return data

    def readinto(self, buffer: bytearray) -> int:
        data = self.read(len(buffer) // 4)
        buffer[: len(data)] = data
        return len(data)


def json_items(file: InputFile, encoding: str, path: str) -> Iterator[Any]:
    """Yield the values at a path such as `features.item`. The empty path is the whole document."""
    with open_text(file, encoding) as text:
        yield from ijson.items(_Utf8(text, file.place), path, use_float=True)


def is_json(file: InputFile) -> bool:
    return file.head(256).lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{")
