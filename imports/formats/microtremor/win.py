"""WIN and WIN32 recordings, scaled by the gains of their channel table."""

from collections.abc import Iterator

from engine.messages import Refusal
from engine.survey.recording import MOST_SAMPLES
from imports.formats.files import InputFile
from imports.formats.microtremor.trace import (
    MOST_CHANNELS,
    TOO_MANY_CHANNELS,
    TOO_MANY_SAMPLES,
    Trace,
)
from imports.formats.reading import Reading
from imports.formats.win import blocks
from imports.formats.win.channels import VELOCITY, Channel, ChannelTable

_NANO = 1e9  # in nanometres, microtremor is numbers of about the size of counts


def recognises(head: bytes) -> bool:
    return blocks.is_win(head) or blocks.is_win32(head)


def _within_limits(data: bytes) -> Iterator[blocks.Second]:
    total, numbers = 0, set()
    for number, time_s, samples in blocks.seconds_in(data):
        numbers.add(number)
        if (total := total + len(samples)) > MOST_SAMPLES:
            raise Refusal(TOO_MANY_SAMPLES)
        if len(numbers) > MOST_CHANNELS:
            raise Refusal(TOO_MANY_CHANNELS)
        yield number, time_s, samples


def _main_sensors(channels: list[Channel]) -> dict[str, str]:
    """Return the sensor to use at each station: a velocity meter, and the plain one, first."""
    ranked = sorted(channels, key=lambda each: (each.unit != VELOCITY, each.sensor), reverse=True)
    return {channel.station: channel.sensor for channel in ranked if channel.component}


def read(file: InputFile, reading: Reading, table: ChannelTable) -> Iterator[Trace]:
    try:
        runs = blocks.runs_of(_within_limits(file.path.read_bytes()))
    except Refusal as refusal:
        reading.abort(file.place, refusal.message)
    by_label = {f"{number:04X}": own for number, own in runs.items()}
    main_sensors = _main_sensors([table[label] for label in by_label if label in table])
    for label, own in by_label.items():
        names: tuple[str, ...] = ()
        component, unit, scale = None, "counts", 1.0
        if channel := table.get(label):
            names = (channel.station,)
            if channel.sensor == main_sensors.get(channel.station):
                component = channel.component
            if channel.unit:
                unit, scale = f"n{channel.unit}", _NANO * channel.units_per_count
        for run in own:
            motion = scale * run.counts
            yield Trace(file.place, names, label, component, run.start_s, run.rate_hz, motion, unit)
