"""The numbers that staff set on faults and scenarios, each with the rule that reads it."""

from collections.abc import Callable
from dataclasses import dataclass

from django_stubs_ext import StrOrPromise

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
class Setting:
    """A number that a consequence takes. The form, the command and the API all offer it."""

    name: str
    label: StrOrPromise
    parse: Parser
    default: float
    help_text: StrOrPromise = ""


# Those that have no column, and are kept in Scenario.settings. Each consequence adds its own.
SETTINGS: dict[str, Setting] = {}
