"""Faults, from a plain table, from J-SHIS's files, or from a ShakeMap's rupture."""

import re
from dataclasses import dataclass, field, replace

from engine.messages import Message as _
from engine.sources import stray_planes
from imports.formats import limits
from imports.formats.faults import activity, characterised, jshis, plain, shakemap
from imports.formats.faults.activity import ActivityRecord
from imports.formats.faults.magnitude_fit import magnitude_misfit
from imports.formats.faults.record import TOO_MANY_PARTS, FaultRecord
from imports.formats.faults.shakemap import RuptureRecord
from imports.formats.files import InputFile
from imports.formats.first_text import first_text
from imports.formats.passing_over import pass_over
from imports.formats.reading import Reading
from imports.formats.sheets import Row, recognised_sheets
from imports.formats.table import NO_ROWS

__all__ = [
    "FaultFiles",
    "FaultRecord",
    "came_along",
    "read_fault_files",
    "read_faults",
    "recognises",
]

# How J-SHIS names the hazard map's parameters (P-Y2017-PRM), and a scenario's files (S-V2-F007701).
_DOWNLOAD = re.compile(r"P-Y\d{4}\w*-PRM|\bS-V[\d.]+-\w+", re.IGNORECASE)
_NAMED_AS_FAULTS = re.compile(r"(SHP_TYPE[12]_[A-Z]{3}_A\w+|-FAULT-CASE\d+)\.csv$", re.IGNORECASE)


@dataclass
class FaultFiles:
    """What the files of one import hold."""

    faults: list[FaultRecord] = field(default_factory=list)
    ruptures: list[RuptureRecord] = field(default_factory=list)
    activity: list[ActivityRecord] = field(default_factory=list)


def recognises(file: InputFile) -> bool:
    """Whether it is one of J-SHIS's files about specified faults, or a ShakeMap's rupture."""
    head = [re.split("[,\t;]", line.replace('"', "")) for line in first_text(file).splitlines()]
    return (
        jshis.has_specified_faults(file.name, head)
        or jshis.is_settings_file(head)
        or characterised.is_source_file(head)
        or activity.is_activity_file(head)
        or shakemap.recognises(file)
    )


def came_along(file: InputFile, files: list[InputFile], reading: Reading) -> bool:
    """Whether it is named as a part of J-SHIS's download, though that has been unpacked."""
    return not file.from_archive and bool(_DOWNLOAD.search(file.name))


def _fit(head: list[Row]) -> float:
    kinds = (
        jshis.is_shape_file,
        jshis.is_settings_file,
        characterised.is_source_file,
        activity.is_activity_file,
    )
    return 1 if any(is_kind(head) for is_kind in kinds) else plain.fit(head)


def _worth_reading(files: list[InputFile], reading: Reading) -> list[InputFile]:
    """Return the files without the rest of a download, in the order to read them in."""
    official = {file for file in files if recognises(file)}
    shakemaps = {f.name.partition("/")[0] for f in official if shakemap.recognises(f)}
    rest = [
        file
        for file in files
        if official
        and file not in official
        and (_DOWNLOAD.search(file.name) or file.name.partition("/")[0] in shakemaps)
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


def _add_fault(faults: dict[str, FaultRecord], fault: FaultRecord, reading: Reading) -> None:
    if len(fault.source.planes) > limits.PLANES_PER_FAULT or (
        len(fault.source.points) > limits.POINTS_PER_FAULT
    ):
        reading.refuse(fault.place, TOO_MANY_PARTS)
        return
    first = faults.setdefault(fault.code, fault)
    if first.source != fault.source:
        reading.refuse(
            fault.place,
            _(
                "A different fault has this code at %(other)s. Give each its own code.",
                other=first.place.describe(),
            ),
        )
    elif fault.english_name and not first.english_name:  # the file came in both languages
        faults[fault.code] = replace(first, english_name=fault.english_name)


def _warn_of_misprints(fault: FaultRecord, reading: Reading) -> None:
    if misfit := magnitude_misfit(fault.source):
        reading.warn(fault.place, misfit)
    for index, message in stray_planes(fault.source.planes):
        reading.warn(
            fault.plane_places[index], _("%(code)s: %(text)s", code=fault.code, text=message)
        )


def read_fault_files(files: list[InputFile], reading: Reading) -> FaultFiles:
    found, tables = FaultFiles(), []
    for file in _worth_reading(files, reading):
        if shakemap.may_be_rupture(file):
            with reading.going_on():
                found.ruptures.append(shakemap.read(file, reading))
        else:
            tables.append(file)
    faults: dict[str, FaultRecord] = {}
    with_cases: list[FaultRecord] = []
    settings: dict[str, jshis.Setting] = {}
    for sheet in recognised_sheets(tables, reading, _fit, plain.LAYOUT.explain) if tables else ():
        if jshis.is_settings_file(sheet.head):
            settings |= jshis.read_settings(sheet)
        elif activity.is_activity_file(sheet.head):
            found.activity += activity.read(sheet, reading)
            if not (found.activity or reading.problems):
                reading.refuse(sheet.place, NO_ROWS)
        elif characterised.is_source_file(sheet.head):
            with reading.going_on():
                with_cases += characterised.read(sheet, reading)
        elif jshis.is_shape_file(sheet.head):
            for fault in jshis.read(sheet, reading, settings):
                _add_fault(faults, fault, reading)
        else:
            for fault in plain.read(sheet, reading):
                _add_fault(faults, fault, reading)
    found.activity = activity.once_each(found.activity, reading)
    reading.finish()
    found.faults = [*faults.values(), *with_cases]
    if not (found.faults or found.ruptures or found.activity):
        reading.abort(files[0].place, plain.LAYOUT.explain([]))
    for fault in faults.values():
        _warn_of_misprints(fault, reading)
    return found


def read_faults(files: list[InputFile], reading: Reading) -> list[FaultRecord]:
    """Return only the faults that the files describe in full."""
    return read_fault_files(files, reading).faults
