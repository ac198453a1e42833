"""From the channels of the files to the aligned recording of one sensor, or of an array."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np

from engine.arrays import Floats
from engine.messages import Message as _
from engine.survey.recording import Channel, ChannelRefusal, Recording, align, check_size, merge
from imports.formats.files import InputFile
from imports.formats.microtremor.positions import Position, read_positions
from imports.formats.microtremor.trace import Trace, words
from imports.formats.microtremor.traces import file_sensor, read_traces
from imports.formats.reading import Place, Reading


@dataclass(frozen=True, eq=False)
class ArrayRecording:
    recording: Recording  # vertical motion, named as in the table of positions
    xy_m: Floats
    centre_deg: tuple[float, float] | None  # latitude and longitude, if the table has them


def _aligned(pieces: dict[str, list[Trace]], reading: Reading) -> Recording:
    channels: list[Channel] = []
    try:
        for name, traces in pieces.items():
            channels.append(
                merge(
                    [Channel(t.place.file, name, t.start_s, t.rate_hz, t.samples) for t in traces]
                )
            )
            check_size(channels[-1], sum(len(channel.samples) for channel in channels))
        return align(channels)
    except ChannelRefusal as refusal:
        reading.abort(Place(refusal.file).at(column=refusal.name), refusal.message)


def _listed(names: Iterable[str]) -> str:
    unique = list(dict.fromkeys(names))
    return ", ".join(unique[:12]) + ("…" if len(unique) > 12 else "")


def _names(trace: Trace) -> list[str]:
    """What a person might call the trace's sensor, the surest first."""
    path = PurePosixPath(trace.place.file)
    # A component is no name, but sensors may well be called N and E.
    label = [] if trace.component and trace.label.isalpha() else [trace.label]
    by_file = [path.name, path.stem, file_sensor(path.name)[0]]
    # Files come before channels: each sensor's own file may call its only channel 1.
    return [*trace.names, *by_file, *label, path.parent.name]


def _wanted(files: list[InputFile], reading: Reading) -> tuple[list[Trace], set[tuple[str, ...]]]:
    """The traces without those that the user leaves out, and the names left out."""
    text = reading.options.get("leave_out", "")
    left_out = {words(name) for name in text.replace("、", ",").split(",")} - {()}
    traces = [t for t in read_traces(files, reading) if left_out.isdisjoint(map(words, _names(t)))]
    if not traces:
        reading.abort(files[0].place.at(value=text), _("Every sensor has been left out."))
    return traces, left_out


def _verticals(traces: list[Trace], reading: Reading) -> list[Trace]:
    if found := [trace for trace in traces if trace.component == "ud"]:
        return found
    reading.abort(
        traces[0].place,
        _(
            "No channel is known to be the vertical. The channels are: %(channels)s. Name the "
            "columns or files UD, NS and EW, or give the order of the components, such as "
            "ud,ns,ew.",
            channels=_listed(trace.label for trace in traces),
        ),
    )


def _check_units(pieces: dict[str, list[Trace]], reading: Reading, *, for_ratio: bool) -> None:
    """A ratio needs one scale. An array compares only phases, so it needs one kind of motion."""
    traces = [trace for own in pieces.values() for trace in own]
    units = {trace.unit for trace in traces if for_ratio or trace.unit not in ("", "counts")}
    if len(units) > 1:
        message = _(
            "These channels are not in one unit: %(channels)s. Give each its sensitivity, unit, "
            "amplification and step in the channel table.",
            channels=_listed(f"{trace.label} ({trace.unit or '?'})" for trace in traces),
        )
        reading.abort(traces[0].place, message)
    if for_ratio and units == {"counts"}:
        message = _(
            "No channel table gives these channels' gains, so they were taken to be equal. If they "
            "differ, H/V is wrong by their ratio."
        )
        reading.warn(traces[0].place, message)


def read_station(files: list[InputFile], reading: Reading) -> Recording:
    """One sensor's vertical and two horizontals, in that order."""
    traces, _left_out = _wanted(files, reading)
    named = [trace for trace in traces if trace.names]
    if other := next((t for t in named if t.names[0] != named[0].names[0]), None):
        reading.abort(
            other.place,
            _(
                "An H/V ratio is of one sensor, but there are several: %(sensors)s. Give the "
                "files of one, or leave the others out.",
                sensors=_listed(trace.names[0] for trace in named),
            ),
        )
    pieces = {"UD": _verticals(traces, reading)}
    # Which way the horizontals point doesn't matter, so they may be called 1 and 2, or X and Y.
    oriented = {"ns", "ew"} <= {trace.component for trace in traces}
    for trace in sorted(traces, key=lambda trace: trace.component != "ns"):
        if trace.component != "ud" and (trace.component or not oriented):
            pieces.setdefault((trace.component or trace.label).upper(), []).append(trace)
    if len(pieces) != 3:
        reading.abort(
            traces[0].place,
            _(
                "An H/V ratio needs a vertical and two horizontal channels, but there are: "
                "%(channels)s.",
                channels=_listed(pieces),
            ),
        )
    _check_units(pieces, reading, for_ratio=True)
    return _aligned(pieces, reading)


def _alike(first: tuple[str, ...], second: tuple[str, ...]) -> bool:
    """The table may add a network to a name, or a file a site and a date."""
    part, whole = sorted((" ".join(first), " ".join(second)), key=len)
    # A bare number or letter could be there by chance.
    return part == whole or (len(part) > 1 and not part.isdigit() and f" {part} " in f" {whole} ")


def _position_of(trace: Trace, positions: dict[tuple[str, ...], Position]) -> Position | None:
    names = [name for name in map(words, _names(trace)) if name]
    for name in names:
        if name in positions:
            return positions[name]
    for name in names:
        near = [position for key, position in positions.items() if _alike(key, name)]
        if len(near) == 1:
            return near[0]
    return None


def _by_position(
    traces: list[Trace], positions: list[Position], reading: Reading
) -> dict[Position, list[Trace]]:
    by_name = {words(position.name): position for position in positions}
    known: dict[tuple[object, ...], Position | None] = {}
    found, missing = defaultdict(list), set()
    for trace in traces:
        if (key := (trace.place, trace.names, trace.label)) not in known:
            known[key] = _position_of(trace, by_name)
        if position := known[key]:
            found[position].append(trace)
        elif trace.component in ("ud", None) and (trace.place, trace.names[:1]) not in missing:
            missing.add((trace.place, trace.names[:1]))
            reading.refuse(
                trace.place.at(column=(*trace.names, trace.label)[0]),
                _(
                    "This sensor has no position in %(table)s, which lists %(sensors)s. Add a row "
                    "with its code or its file's name, or leave it out.",
                    table=positions[0].place.file,
                    sensors=_listed(position.name for position in positions),
                ),
            )
    reading.finish()
    return found


def read_array(
    files: list[InputFile], position_files: list[InputFile], reading: Reading
) -> ArrayRecording:
    positions = read_positions(position_files, reading)
    traces, left_out = _wanted(files, reading)
    found = _by_position(traces, positions, reading)
    pieces, used = {}, []
    for position in positions:
        if words(position.name) in left_out:
            continue
        if not (own := found.get(position)):
            reading.warn(position.place, _("There is no recording from this sensor."))
            continue
        if own[0].names and not any(_alike(words(n), words(position.name)) for n in own[0].names):
            message = _(
                "The sensor in this file is called %(own)s, which the table doesn't list. It was "
                "given the position of %(sensor)s.",
                own=own[0].names[0],
                sensor=position.name,
            )
            reading.warn(own[0].place, message)
        # An array's sensor with one unnamed channel is a vertical one.
        alone = len({trace.label for trace in own}) == 1 and not own[0].component
        pieces[position.name] = own if alone else _verticals(own, reading)
        used.append(position)
    if len(used) < 3:
        reading.abort(
            files[0].place,
            _(
                "An array needs the recordings of three sensors or more, not %(count)s.",
                count=len(used),
            ),
        )
    _check_units(pieces, reading, for_ratio=False)
    recording = _aligned(pieces, reading)
    if recording.start_s is None:
        message = _("The files give no date, so their clocks were taken to start together.")
        reading.warn(files[0].place, message)
    degrees = [position.lat_lon_deg for position in used if position.lat_lon_deg]
    centre = np.mean(degrees, axis=0).tolist() if degrees else None
    xy_m = np.array([(position.x_m, position.y_m) for position in used])
    return ArrayRecording(recording, xy_m, (centre[0], centre[1]) if centre else None)
