"""One channel of one file, before it is known which sensor of the survey it is."""

import re
from dataclasses import dataclass

from engine.arrays import Floats
from engine.messages import Message as _
from engine.survey.recording import MOST_SAMPLES
from imports.formats import values
from imports.formats.reading import Place

FILE_BYTES = 500_000_000
MOST_CHANNELS = 200  # in one file
RATE_HZ = values.Number(5, 10_000, "Hz")
TOO_MANY_SAMPLES = _(
    "The recordings hold more than %(limit)s samples. Give a shorter part of them.",
    limit=f"{MOST_SAMPLES:,}",
)
TOO_MANY_CHANNELS = _("The file has more than %(limit)s channels.", limit=MOST_CHANNELS)

_COMPONENTS = {
    "ud": ("ud", "z", "u", "v", "up", "vertical", "上下", "上下動", "鉛直"),
    "ns": ("ns", "n", "north", "南北", "南北動"),
    "ew": ("ew", "e", "east", "東西", "東西動"),
}
_COMPONENT_BY_WORD = {word: name for name, words in _COMPONENTS.items() for word in words}


@dataclass(frozen=True, eq=False)
class Trace:
    place: Place
    names: tuple[str, ...]  # what the file calls the sensor, the usual name first; perhaps none
    label: str  # what it calls the channel
    component: str | None  # ud, ns or ew
    start_s: float | None
    rate_hz: float
    samples: Floats
    unit: str = ""  # such as nm/s; "counts" if the gain is lacking; else blank


def words(name: str) -> tuple[str, ...]:
    """A name without its case, width and punctuation, or the zeros that Excel would drop."""
    found = re.findall(r"[^\W_]+", values.tidy(name).lower())
    return tuple(word.lstrip("0") or "0" if word.isdigit() else word for word in found)


def component_of(code: str) -> str | None:
    """From a word such as UD, N-S or 上下成分, or a SEED code such as HHZ."""
    word = "".join(words(code)).removesuffix("成分").removesuffix("方向")
    if re.fullmatch("[bcdefghs][hlnp][zne]", word):
        word = word[-1]
    return _COMPONENT_BY_WORD.get(word)


def split_name(name: str) -> tuple[str, str | None]:
    """A name such as S1_UD or S1.U-D, as the sensor and the component."""
    name = values.tidy(name)
    if component := component_of(name):
        return "", component
    for separator in re.finditer(r"[\W_]+|(?<=\d)(?=[^\W\d_])", name[:200]):
        if component := component_of(name[separator.end() :]):
            return name[: separator.start()], component
    return name, None
