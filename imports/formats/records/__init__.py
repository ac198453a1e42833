"""Strong-motion records: K-NET and KiK-net ASCII, and JMA's CSV."""

from collections.abc import Iterator

from engine.messages import Message as _
from imports.formats.files import InputFile
from imports.formats.first_text import first_text
from imports.formats.reading import Reading
from imports.formats.records import jma_csv, knet
from imports.formats.records.trace import Trace

__all__ = ["Trace", "read_traces", "recognises"]

_NOT_A_RECORD = _("This is neither a K-NET or KiK-net ASCII file nor a JMA strong-motion CSV.")


def recognises(file: InputFile) -> bool:
    """Whether it is a strong-motion record."""
    head = first_text(file)[:400].upper()
    return ("ORIGIN TIME" in head and "STATION CODE" in head) or "SITE CODE=" in head


def read_traces(files: list[InputFile], reading: Reading) -> Iterator[Trace]:
    """One component at a time: a large earthquake's records would not fit in memory."""
    found = False
    for done, file in enumerate(files):
        reading.on_progress(done / len(files))
        head = file.head(400).replace(b"\0", b"").upper()
        if b"ORIGIN TIME" in head:
            traces = knet.read(file, reading)
        elif b"SITE CODE" in head:
            traces = jma_csv.read(file, reading)
        else:
            # Archives also hold pictures and tables; what is named as a record must be one.
            if not file.from_archive or knet.SUFFIX.fullmatch(file.suffix):
                reading.refuse(file.place, _NOT_A_RECORD)
            continue
        found = True
        yield from traces
    reading.finish()
    if not found:
        reading.abort(files[0].place, _NOT_A_RECORD)
