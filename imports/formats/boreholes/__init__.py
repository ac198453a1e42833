"""Borehole logs: MLIT's exchange XML, or a plain table."""

from imports.formats.boreholes.mlit import read_xml
from imports.formats.boreholes.plain import read_tables
from imports.formats.boreholes.record import BoreholeRecord
from imports.formats.cell_rows import differs_at
from imports.formats.files import InputFile
from imports.formats.first_text import first_text
from imports.formats.reading import Reading
from imports.formats.sheets import SKIPPED
from imports.formats.table import NO_ROWS
from imports.formats.xml_tree import is_xml

__all__ = ["BoreholeRecord", "read_boreholes", "recognises"]


def recognises(file: InputFile) -> bool:
    """Whether it is MLIT's borehole exchange XML, of any version."""
    return is_xml(file) and "<ボーリング情報" in first_text(file)


def read_boreholes(files: list[InputFile], reading: Reading) -> list[BoreholeRecord]:
    """A borehole is known by its name and position."""
    records, documents = [], [file for file in files if is_xml(file)]
    for done, file in enumerate(documents):
        reading.on_progress(done / len(documents))
        with reading.going_on():
            if record := read_xml(file, Reading(reading.scratch, reading.tokyo_datum)):
                records.append(record)
            else:
                reading.warn(file.place, SKIPPED)
    # A delivery also holds drawings, photographs and DTDs.
    tables = [
        file
        for file in files
        if not is_xml(file) and not (documents and file.from_archive and file.suffix != ".csv")
    ]
    if tables:
        records += read_tables(tables, reading)
    unique: dict[tuple[str, float, float], BoreholeRecord] = {}
    for record in records:
        first = unique.setdefault((record.name, record.lat_deg, record.lon_deg), record)
        if first.log != record.log:
            reading.refuse(record.place, differs_at(first.place.describe()))
    reading.finish()
    if not unique:
        reading.abort(files[0].place, NO_ROWS)
    return list(unique.values())
