"""What staff set on faults and scenarios, each with the rule that reads it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from django_stubs_ext import StrOrPromise

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import values

Parser = Callable[[str], float]

PROBABILITY = values.Number(0, 1)
WAVE_NUMBERS: dict[str, Parser] = {
    "crossover_s": values.Number(0.3, 10, "s"),
    "slowest_vs_m_s": values.Number(100, 3500, "m/s"),
    "seed": values.Whole(0, 999_999_999),
}

# Those that are columns of Scenario. Each has a default there, which a blank takes.
NUMBERS: dict[str, Parser] = {
    "beneath_mw": values.MW,
    "beneath_top_km": values.BENEATH_KM,
    "beneath_depth_km": values.BENEATH_KM,
    "occupancy": values.OCCUPANCY,
    "occupants_ratio": values.OCCUPANTS_RATIO,
    **WAVE_NUMBERS,
}


@dataclass(frozen=True)
class OneOf:
    """The parser of a setting that is a choice. It takes a key, and the form shows the labels."""

    labels: Mapping[str, StrOrPromise]

    def choices(self) -> Mapping[str, StrOrPromise]:
        return self.labels

    def __call__(self, text: str) -> str:
        if text in (choices := self.choices()):
            return text
        keys = {values.tidy(key).lower(): key for key in choices}
        # The API may give the key 2017 as the number 2017.0.
        if (typed := values.tidy(text).lower().removesuffix(".0")) not in keys:
            raise Refusal(_("Choose one of these: %(names)s", names=", ".join(keys.values())))
        return keys[typed]


@dataclass(frozen=True)
class Setting:
    """A number or a choice that a consequence takes. The form, command and API all offer it."""

    name: str
    label: StrOrPromise
    parse: Callable[[str], Any]
    default: Any
    help_text: StrOrPromise = ""
    # It only names the data of an own input. The checksum covers those, whatever their name.
    names_data: bool = False
    is_everyday: bool = False  # the form folds the others away, for specialists

    @property
    def usage(self) -> str:
        """What the command's help says of it."""
        keys = ", ".join(self.parse.labels) if isinstance(self.parse, OneOf) else ""
        return f"{keys}; default: {self.default}" if keys else f"default: {self.default}"

    def in_words(self, value: Any) -> str:
        """One of its values, as a page gives it."""
        if isinstance(self.parse, OneOf):
            return str(self.parse.labels.get(value, value))
        return value if isinstance(value, str) else f"{value:g}"


# Those that have no column, and are kept in Scenario.settings. Each consequence adds its own.
SETTINGS: dict[str, Setting] = {}
