"""Strong-motion records: K-NET's and KiK-net's three formats, JMA's CSV, and WIN or WIN32."""

import re
from collections.abc import Callable, Iterator

from engine.messages import Message as _
from imports.formats.files import InputFile
from imports.formats.first_text import first_text
from imports.formats.reading import Reading
from imports.formats.records import jma_csv, knet, knet_binary, knet_csv, win
from imports.formats.records.trace import Trace
from imports.formats.win.channels import channel_table, joined_table

__all__ = ["Trace", "read_traces", "recognises"]

Reader = Callable[[InputFile, Reading], Iterator[Trace]]

_NOT_A_RECORD = _(
    "This is neither a K-NET or KiK-net file (ASCII, CSV or binary), nor a JMA strong-motion CSV, "
    "nor WIN or WIN32 data."
)
_BINARY_SUFFIXES = (".kwin", ".cnt", ".evt", ".win")


def _reader_for(file: InputFile) -> Reader | None:
    """Return the reader of a file that holds a whole record, or a whole component."""
    if file.head(8).startswith(knet_binary.MAGIC):
        return knet_binary.read
    head = first_text(file)[:400].upper()
    if "#K-NET CSV" in head:
        return knet_csv.read
    if "ORIGIN TIME" in head and "STATION CODE" in head:
        return knet.read
    return jma_csv.read if re.search(r"SITE CODE\s*=", head) else None


def recognises(file: InputFile) -> bool:
    """Whether it is a strong-motion record, or a WIN channel table.

    WIN and WIN32 may hold microtremor instead. They name no earthquake, so the user must.
    """
    return bool(_reader_for(file) or win.recognises(file.head(16)) or channel_table(file))


def read_traces(files: list[InputFile], reading: Reading) -> Iterator[Trace]:
    """One component at a time: a large earthquake's records would not fit in memory."""
    table, others = joined_table(files, reading)
    readers = {file: _reader_for(file) for file in others}
    in_win = [file for file in others if not readers[file] and win.recognises(file.head(16))]
    # Where a record comes in two formats, the first is kept, and K-NET's CSV is the most rounded.
    whole = sorted(
        ((file, reader) for file, reader in readers.items() if reader),
        key=lambda each: each[1] is knet_csv.read,
    )
    for file in sorted(readers.keys() - in_win, key=lambda file: file.name):
        # Archives also hold pictures and tables; what is named as a record must be one.
        is_named = knet.SUFFIX.fullmatch(file.suffix) or file.suffix in _BINARY_SUFFIXES
        if not readers[file] and (is_named or not file.from_archive):
            reading.refuse(file.place, _NOT_A_RECORD)
    for done, (file, reader) in enumerate(whole):
        reading.on_progress(done / len(whole))
        yield from reader(file, reading)
    yield from win.read(in_win, table, reading)
    reading.finish()
    if not whole and not in_win:
        reading.abort(files[0].place, _NOT_A_RECORD)
