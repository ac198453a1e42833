"""Borehole logs: MLIT's exchange XML, or a plain table."""

import re

from engine.messages import Message as _
from imports.formats.boreholes.mlit import read_xml
from imports.formats.boreholes.plain import read_tables
from imports.formats.boreholes.record import BoreholeRecord
from imports.formats.files import InputFile
from imports.formats.first_text import first_text
from imports.formats.passing_over import pass_over
from imports.formats.reading import Reading
from imports.formats.table import NO_ROWS
from imports.formats.xml_tree import is_xml

__all__ = ["BoreholeRecord", "read_boreholes", "recognises"]

# What browsers and Windows add to the name of a second copy.
_COPY_MARK = re.compile(r"( ?\(\d+\)| - コピー| - copy|のコピー)+(?=\.\w+$)")


def recognises(file: InputFile) -> bool:
    """Whether it is MLIT's borehole exchange XML, of any version."""
    return is_xml(file) and "<ボーリング情報" in first_text(file)


def _once_each(records: list[BoreholeRecord], reading: Reading) -> list[BoreholeRecord]:
    """A file given twice counts once. Equal logs in XML files of other names are each kept.

    Publishers do list one hole under two jobs, and their count of logs should be ours.
    """
    by_identity: dict[object, dict[str, BoreholeRecord]] = {}
    for record in records:
        name = record.file_name.lower()
        key = _COPY_MARK.sub("", name) if name.endswith(".xml") else ""
        twins = by_identity.setdefault(record.identity, {})
        if twins and key not in twins:
            message = _(
                "This log is the same as %(other)s. Both are kept, and editions count them once.",
                other=next(iter(twins.values())).place.file,
            )
            reading.warn(record.place, message)
        twins.setdefault(key, record)
    return [record for twins in by_identity.values() for record in twins.values()]


def read_boreholes(files: list[InputFile], reading: Reading) -> list[BoreholeRecord]:
    """Return a record for each hole. A problem in an XML file names that file."""
    records, others = [], []
    documents = [file for file in files if is_xml(file)]
    tables = [file for file in files if not is_xml(file)]
    for done, file in enumerate(documents):
        reading.on_progress(done / len(documents))
        with reading.going_on():
            if record := read_xml(file, reading):
                records.append(record)
            else:
                others.append(file)
    if documents:  # a delivery also holds drawings, photographs and DTDs
        others += [file for file in tables if file.from_archive and file.suffix != ".csv"]
        tables = [file for file in tables if not file.from_archive or file.suffix == ".csv"]
    pass_over(others, reading)
    if tables:
        records += read_tables(tables, reading)
    reading.finish()
    if not records:
        reading.abort(files[0].place, NO_ROWS)
    return _once_each(records, reading)
