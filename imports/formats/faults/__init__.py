"""Faults, from a plain table or from J-SHIS's fault shapes and characterised sources."""

import re

from engine.messages import Message as _
from engine.sources import stray_planes
from imports.formats import limits
from imports.formats.faults import characterised, jshis, plain
from imports.formats.faults.magnitude_fit import magnitude_misfit
from imports.formats.faults.record import TOO_MANY_PARTS, FaultRecord
from imports.formats.files import InputFile
from imports.formats.first_text import first_text
from imports.formats.passing_over import pass_over
from imports.formats.reading import Reading
from imports.formats.sheets import Row, recognised_sheets

__all__ = ["FaultRecord", "read_faults", "recognises"]

# How J-SHIS names the hazard map's parameters (P-Y2017-PRM), and a scenario's files (S-V2-F007701).
_DOWNLOAD = re.compile(r"P-Y\d{4}\w*-PRM|\bS-V[\d.]+-\w+", re.IGNORECASE)
_NAMED_AS_FAULTS = re.compile(r"(SHP_TYPE[12]_[A-Z]{3}_A\w+|-FAULT-CASE\d+)\.csv$", re.IGNORECASE)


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


def _worth_reading(files: list[InputFile], reading: Reading) -> list[InputFile]:
    """Return the files without the rest of J-SHIS's downloads, in the order to read them in."""
    official = {file for file in files if recognises(file)}
    rest = [
        file
        for file in files
        if official
        and file not in official
        and _DOWNLOAD.search(file.name)
        # A file that is named as faults, but is not, is damaged rather than beside the point.
        and not _NAMED_AS_FAULTS.search(file.name)
    ]
    pass_over(rest, reading)
    passed_over = set(rest)
    # Settings come before the shapes that they are for, and Japanese names before English ones.
    return sorted(
        (file for file in files if file not in passed_over),
        key=lambda file: ("ATTENUATION" not in file.name.upper(), "_EN." in file.name.upper()),
    )


def read_faults(files: list[InputFile], reading: Reading) -> list[FaultRecord]:
    faults: dict[str, FaultRecord] = {}
    with_cases: list[FaultRecord] = []
    settings: dict[str, jshis.Setting] = {}
    wanted = _worth_reading(files, reading)
    for sheet in recognised_sheets(wanted, reading, _fit, plain.LAYOUT.explain):
        if jshis.is_settings_file(sheet.head):
            settings |= jshis.read_settings(sheet)
            continue
        if characterised.is_source_file(sheet.head):
            with reading.going_on():
                with_cases += characterised.read(sheet, reading)
            continue
        is_official = jshis.is_shape_file(sheet.head)
        found = jshis.read(sheet, reading, settings) if is_official else plain.read(sheet, reading)
        for fault in found:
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
        if misfit := magnitude_misfit(fault.source):
            reading.warn(fault.place, misfit)
        for index, message in stray_planes(fault.source.planes):
            reading.warn(
                fault.plane_places[index], _("%(code)s: %(text)s", code=fault.code, text=message)
            )
    return [*faults.values(), *with_cases]
