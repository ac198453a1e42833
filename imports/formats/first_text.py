"""The beginning of a file as text, to tell its format by without reading the rest."""

import codecs

from imports.formats.files import InputFile
from imports.formats.values import tidy

_HEAD_BYTES = 8192


def first_text(file: InputFile, size_bytes: int = _HEAD_BYTES) -> str:
    """Return the first kilobytes, half-width. What can't be decoded is replaced."""
    head = file.head(size_bytes)
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif head.count(0) > len(head) // 8:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", "euc_jp", "cp932"]
    texts = (head.decode(encoding, "replace") for encoding in encodings)
    # The last character may be cut in two.
    return tidy(min(texts, key=lambda text: text[:-1].count("\ufffd")))
