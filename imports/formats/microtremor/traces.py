"""The channels of any mix of recording files, each format told by its content."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from engine.messages import Message as _
from engine.survey.recording import MOST_SAMPLES
from imports.formats.files import UNREADABLE, InputFile, too_large
from imports.formats.microtremor import columns, mseed, sac, win
from imports.formats.microtremor.spaced import ANY_NUMBER
from imports.formats.microtremor.trace import (
    FILE_BYTES,
    RATE_HZ,
    TOO_MANY_SAMPLES,
    Trace,
    component_of,
    split_name,
    words,
)
from imports.formats.reading import Reading
from imports.formats.sheets import SKIPPED
from imports.formats.win.channels import ChannelTable, joined_table
from imports.formats.workbook import is_workbook

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".asc", ".xlsx", ".xls")
_BINARY_SUFFIXES = (".mseed", ".miniseed", ".msd", ".sac", ".win", ".cnt", ".evt")
_LATEST_S = 4e9  # the year 2096


def file_sensor(name: str) -> tuple[str, str | None]:
    """The sensor and component in a file's name, such as S1_UD.sac or S1.UD."""
    path = PurePosixPath(name)
    if component := component_of(path.suffix):
        return path.stem, component
    return split_name(path.stem)


def _read(file: InputFile, reading: Reading, table: ChannelTable) -> Iterable[Trace]:
    if file.size_bytes > FILE_BYTES:
        reading.abort(file.place, too_large(FILE_BYTES))
    head = file.head(1024)
    if mseed.recognises(head):
        return mseed.read(file, reading)
    if sac.recognises(head):
        return sac.read(file, reading)
    if win.recognises(head):
        return win.read(file, reading, table)
    if file.suffix in _BINARY_SUFFIXES:
        reading.abort(file.place, columns.NOT_A_RECORDING)
    if file.suffix in _TEXT_SUFFIXES or component_of(file.suffix):
        return columns.read(file, reading)
    if file.from_archive:
        return ()
    if b"\0\0\0" in head and not is_workbook(file):
        reading.abort(file.place, columns.NOT_A_RECORDING)
    return columns.read(file, reading)


def _check(trace: Trace, reading: Reading) -> None:
    if not RATE_HZ.low <= trace.rate_hz <= RATE_HZ.high:
        reading.abort(
            trace.place.at(value=f"{trace.rate_hz:g} Hz"),
            _(
                "The sampling rate must be from %(low)g to %(high)g Hz. Times must be in seconds.",
                low=RATE_HZ.low,
                high=RATE_HZ.high,
            ),
        )
    if not abs(trace.start_s or 0) < _LATEST_S or (np.abs(trace.samples) > ANY_NUMBER.high).any():
        reading.abort(trace.place, UNREADABLE)


def _with_components(traces: list[Trace], reading: Reading) -> list[Trace]:
    """Where one file's channels don't say what they are, its name or the user may."""
    labels: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for trace in traces:
        if not trace.component and trace.label not in labels[trace.names[:1]]:
            labels[trace.names[:1]].append(trace.label)
    text = reading.options.get("components", "")
    given = [component_of(word) for word in words(text)]
    if None in given or len(set(given)) < len(given):
        reading.abort(
            traces[0].place.at(column="components", value=text),
            _("Give the components in the order of the channels, such as ud,ns,ew."),
        )

    def component(trace: Trace) -> str | None:
        own = labels[trace.names[:1]]
        if len(own) == len(given):
            return given[own.index(trace.label)]
        return file_sensor(trace.place.file)[1] if len(own) == 1 else None

    return [t if t.component else replace(t, component=component(t)) for t in traces]


def read_traces(files: list[InputFile], reading: Reading) -> list[Trace]:
    table, recordings = joined_table(files, reading)
    traces: list[Trace] = []
    total = 0
    for done, file in enumerate(recordings):
        reading.on_progress(done / len(recordings))
        with reading.going_on():
            found = [trace for trace in _read(file, reading, table) if len(trace.samples)]
            for trace in found:
                _check(trace, reading)
            if found:
                traces += _with_components(found, reading)
                total += sum(len(trace.samples) for trace in found)
            elif file.from_archive:
                reading.warn(file.place, SKIPPED)
            else:
                reading.abort(file.place, columns.NOT_A_RECORDING)
        if total > MOST_SAMPLES:
            reading.abort(file.place, TOO_MANY_SAMPLES)
    reading.finish()
    if not traces:
        reading.abort(files[0].place, columns.NOT_A_RECORDING)
    return traces
