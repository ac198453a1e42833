"""Faults, from a plain table or from J-SHIS's fault shapes and characterised sources."""

import re

from engine.messages import Message as _
from engine.sources import stray_planes
from imports.formats import limits
from imports.formats.faults import characterised, jshis, plain
from imports.formats.faults.record import TOO_MANY_PARTS, FaultRecord
from imports.formats.files import InputFile
from imports.formats.first_text import first_text
from imports.formats.reading import Reading
from imports.formats.sheets import SKIPPED, Row, recognised_sheets

__all__ = ["FaultRecord", "read_faults", "recognises"]


def recognises(file: InputFile) -> bool:
    """Whether it holds J-SHIS's specified faults, their settings, or a characterised source."""
    head = [re.split("[,\t;]", line.replace('"', "")) for line in first_text(file).splitlines()]
    return (
        jshis.has_specified_faults(file.name, head)
        or jshis.is_settings_file(head)
        or characterised.is_source_file(head)
    )


def _fit(head: list[Row]) -> float:
    kinds = jshis.is_shape_file, jshis.is_settings_file, characterised.is_source_file
    return 1 if any(is_kind(head) for is_kind in kinds) else plain.LAYOUT.fit(head)


def read_faults(files: list[InputFile], reading: Reading) -> list[FaultRecord]:
    faults: dict[str, FaultRecord] = {}
    with_cases: list[FaultRecord] = []
    for sheet in recognised_sheets(files, reading, _fit, plain.LAYOUT.explain):
        if jshis.is_settings_file(sheet.head):
            reading.warn(sheet.place, SKIPPED)
            continue
        if characterised.is_source_file(sheet.head):
            with reading.going_on():
                with_cases += characterised.read(sheet, reading)
            continue
        reader = jshis if jshis.is_shape_file(sheet.head) else plain
        for fault in reader.read(sheet, reading):
            if len(fault.source.planes) > limits.PLANES_PER_FAULT or (
                len(fault.source.points) > limits.POINTS_PER_FAULT
            ):
                reading.refuse(fault.place, TOO_MANY_PARTS)
                continue
            first = faults.setdefault(fault.code, fault)
            if first.source != fault.source:
                reading.refuse(
                    fault.place,
                    _(
                        "A different fault has this code at %(other)s. Give each its own code.",
                        other=first.place.describe(),
                    ),
                )
    reading.finish()
    if not faults and not with_cases:
        reading.abort(files[0].place, plain.LAYOUT.explain([]))
    for fault in faults.values():
        for index, message in stray_planes(fault.source.planes):
            reading.warn(
                fault.plane_places[index], _("%(code)s: %(text)s", code=fault.code, text=message)
            )
    return [*faults.values(), *with_cases]
