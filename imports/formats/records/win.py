"""WIN and WIN32 with a channel table. They name no earthquake, and may be split by the minute."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

import numpy as np

from engine.arrays import Floats
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import limits, values
from imports.formats.files import InputFile, too_large
from imports.formats.observed import StationEntry
from imports.formats.reading import Place, Reading
from imports.formats.records.trace import RATE_HZ, Trace, refuse_file
from imports.formats.times import JST
from imports.formats.win import blocks
from imports.formats.win.channels import ACCELERATION, VELOCITY, Channel, ChannelTable

_HI_NET = re.compile(r"N\.\w{3}H")  # whose sensors are all down boreholes
_LONGEST_PERIOD_S = 20  # restoring a seismometer's response beyond this only amplifies its noise

Pieces = list[tuple[Place, blocks.Run]]


def recognises(head: bytes) -> bool:
    return blocks.is_win(head) or blocks.is_win32(head)


def ground_acceleration(output: Floats, rate_hz: float, period_s: float, damping: float) -> Floats:
    """Return the acceleration that made a moving-coil seismometer give this velocity.

    Its output is the ground's velocity times s² / (s² + 2hωs + ω²).
    """
    length = 2 * len(output)  # so that the end does not wrap round to the start
    frequency_hz = np.fft.rfftfreq(length, 1 / rate_hz)[1:]
    s, omega = 2j * np.pi * frequency_hz, 2 * np.pi / period_s
    high_pass = 1 / np.sqrt(1 + (frequency_hz * _LONGEST_PERIOD_S) ** -8)
    inverse = np.append(0, (s + 2 * damping * omega + omega**2 / s) * high_pass)
    return np.fft.irfft(np.fft.rfft(output, length) * inverse, length)[: len(output)]


def _in_borehole(channel: Channel) -> bool:
    """KiK-net's NS1, EW1 and UD1 are down the borehole too."""
    return bool(_HI_NET.fullmatch(channel.station)) or channel.sensor == "1"


def _joined(pieces: Pieces, label: str) -> blocks.Run:
    """Return one channel from all its files, which must leave no gap and may not overlap."""
    ordered = sorted({run.start_s: (place, run) for place, run in pieces}.items())
    first = ordered[0][1][1]
    due_s = first.start_s
    for start_s, (place, run) in ordered:
        if abs(start_s - due_s) > 1e-4 or run.rate_hz != first.rate_hz:
            message = _(
                "This channel breaks off at %(time)s. Give only the files of one unbroken record.",
                time=f"{datetime.fromtimestamp(due_s, JST):%Y-%m-%d %H:%M:%S}",
            )
            refuse_file(place.at(column=label), message)
        due_s += len(run.counts) / run.rate_hz
    counts = np.concatenate([run.counts for _start_s, (_place, run) in ordered])
    return blocks.Run(first.start_s, first.rate_hz, counts)


def _acceleration_cm_s2(channel: Channel, counts: Floats, rate_hz: float) -> Floats:
    motion = (counts - counts.mean()) * 100 * channel.units_per_count
    if channel.unit == VELOCITY and channel.period_s and channel.damping:
        motion = ground_acceleration(motion, rate_hz, channel.period_s, channel.damping)
    elif channel.unit != ACCELERATION:
        message = _(
            "This line must give the sensitivity, a unit of m/s/s or m/s, the amplification and "
            "the step; and for m/s, the natural period and the damping."
        )
        refuse_file(channel.place, message)
    return motion - motion.mean()


def _sensor_traces(own: list[tuple[Channel, Pieces]], reading: Reading) -> list[Trace]:
    """Return the components of one sensor, cut to the time that they share."""
    runs = [_joined(pieces, channel.place.value) for channel, pieces in own]
    first, place = own[0][0], own[0][1][0][0]
    start_s = max(run.start_s for run in runs)
    end_s = min(run.start_s + len(run.counts) / run.rate_hz for run in runs)
    try:
        if end_s <= start_s:
            raise Refusal(_("This sensor's channels were not recorded at the same time."))
        if first.position:
            values.check_position(*first.position)
        station = StationEntry(
            values.code(first.station),
            first.place,
            position=first.position,
            elevation_m=None if _in_borehole(first) else first.elevation_m,
        )
        rates_hz = [RATE_HZ(str(run.rate_hz)) for run in runs]
    except Refusal as refusal:
        refuse_file(first.place, refusal.message)
    traces = []
    for (channel, _pieces), run, rate_hz in zip(own, runs, rates_hz, strict=True):
        begin, end = (round((time_s - run.start_s) * rate_hz) for time_s in (start_s, end_s))
        motion = _acceleration_cm_s2(channel, run.counts[begin:end].astype(float), rate_hz)
        sensor = _in_borehole(channel), channel.component or ""
        start_time = datetime.fromtimestamp(start_s, JST)
        traces.append(Trace(place, station, None, *sensor, start_time, rate_hz, motion))
    if first.unit == VELOCITY:
        message = _(
            "%(station)s is a velocity meter. Its acceleration was derived, and is too small if "
            "the meter went off scale.",
            station=first.station,
        )
        reading.warn(first.place, message)
    return traces


def _pieces(files: list[InputFile], reading: Reading) -> dict[str, Pieces]:
    found: dict[str, Pieces] = defaultdict(list)
    total_bytes = 0
    for file in files:
        # A record may go on in the next file, so all of them are held at once.
        if (total_bytes := total_bytes + file.size_bytes) > limits.WIN_BYTES:
            reading.abort(file.place, too_large(limits.WIN_BYTES))
        try:
            for number, runs in blocks.runs_of(blocks.seconds_in(file.path.read_bytes())).items():
                found[f"{number:04X}"] += [(file.place, run) for run in runs]
        except Refusal as refusal:
            reading.refuse(file.place, refusal.message)
    return found


def read(files: list[InputFile], table: ChannelTable, reading: Reading) -> Iterator[Trace]:
    """Yield the components of one sensor for each station and level: an accelerometer first."""
    sensors: dict[tuple[str, bool], dict[str, list[tuple[Channel, Pieces]]]] = {}
    unnamed: dict[Place, list[str]] = defaultdict(list)
    for label, pieces in _pieces(files, reading).items():
        if (channel := table.get(label)) and channel.component:
            site = sensors.setdefault((channel.station, _in_borehole(channel)), {})
            site.setdefault(channel.sensor, []).append((channel, pieces))
        else:
            unnamed[pieces[0][0]].append(label)
    for place, labels in unnamed.items():
        message = _(
            "No channel table names these channels as a station's N, E or U, so they can't be "
            "used: %(channels)s. Import the table (.ch) together with the data.",
            channels=", ".join(labels[:12]) + ("…" if len(labels) > 12 else ""),
        )
        (reading.warn if sensors else reading.refuse)(place, message)
    for site in sensors.values():
        best = min(site, key=lambda name: (site[name][0][0].unit != ACCELERATION, name))
        with reading.going_on():
            yield from _sensor_traces(site[best], reading)
