"""One component of a record, and what its readers share."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import NoReturn, TypeVar

from engine.arrays import Floats
from engine.messages import Message, Refusal
from engine.messages import Message as _
from imports.formats import limits, values
from imports.formats.files import InputFile, too_large
from imports.formats.observed import EarthquakeEntry, StationEntry
from imports.formats.reading import Finding, InputRefused, Place, Reading
from imports.formats.text import detect_encoding, open_text

Value = TypeVar("Value")

RATE_HZ = values.Number(20, 2_000, "Hz")
# Other spellings of a label, in NIED's own description of its format and in JMA's files.
_USUAL_LABELS = {
    "Lon.": "Long.",
    "Station Lon.": "Station Long.",
    "Max Acc. (gal)": "Max. Acc. (gal)",
    "SAMPLING FREQ": "SAMPLING RATE",
}


@dataclass(frozen=True)
class Trace:
    place: Place
    station: StationEntry
    earthquake: EarthquakeEntry | None
    in_borehole: bool
    component: str  # ns, ew or ud
    start_time: datetime
    rate_hz: float
    acceleration_cm_s2: Floats  # with the mean removed


def refuse_file(place: Place, message: Message) -> NoReturn:
    """End the reading of one file. Inside `reading.going_on()`, the others are still read."""
    raise InputRefused([Finding(place, message)])


def check_size(file: InputFile) -> None:
    if file.size_bytes > limits.RECORD_BYTES:
        refuse_file(file.place, too_large(limits.RECORD_BYTES))


def check_length(place: Place, expected: int, found: int) -> None:
    """Refuse a file that has more or fewer samples than its header says."""
    if found != expected:
        message = _(
            "The header promises %(expected)s samples, but the file has %(found)s. "
            "It is cut short or was edited; download it again.",
            expected=f"{expected:,}",
            found=f"{found:,}",
        )
        refuse_file(place, message)


def lines_of(file: InputFile, reading: Reading) -> list[str]:
    check_size(file)
    with open_text(file, detect_encoding(file, reading)) as stream:
        return stream.read().strip("\x1a").splitlines()


class Header:
    """Labelled lines. A missing or unreadable one raises InputRefused, naming it."""

    def __init__(self, place: Place, lines: dict[str, tuple[int, str]]) -> None:
        self.place = place
        self.lines = {_USUAL_LABELS.get(label, label): line for label, line in lines.items()}

    def at(self, label: str) -> Place:
        number, text = self.lines.get(label, (None, ""))
        return self.place.at(number, label, text)

    def get(self, label: str, parse: Callable[[str], Value]) -> Value:
        try:
            if not self.lines.get(label, (0, ""))[1].strip():
                raise Refusal(_("The header lacks this line. Download the file again."))
            return parse(self.lines[label][1].strip())
        except Refusal as refusal:
            raise InputRefused([Finding(self.at(label), refusal.message)]) from None

    def position(self, lat_label: str, lon_label: str) -> tuple[float, float] | None:
        """None where both are zero, which is how these formats say "unknown"."""
        position = self.get(lat_label, values.degrees), self.get(lon_label, values.degrees)
        if not any(position):
            return None
        self.get(lat_label, lambda _text: values.check_position(*position))
        return position
