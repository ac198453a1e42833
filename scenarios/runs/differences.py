"""Compare what a run stored with what was recomputed, and name each thing that differs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from engine.arrays import chunks
from scenarios.results.outcome import Row
from scenarios.results.summaries import Values

# Processors round single-precision functions differently, so the last digits may differ.
TOLERANCE = 1e-3
# Differences are relative, but these may pass through zero: below 1 theirs are absolute.
_NEAR_ZERO = ("intensity", "log10", "distance_km", "slope", "rms", "chance")
# A last digit can take a cell across the limit of a class.
_CELLS_EITHER_WAY = {"cells_4_or_above": 1}
_NOT_REPEATABLE = ("solver",)  # how long the waves took


@dataclass(frozen=True)
class Difference:
    name: str
    size: float  # infinite if one side is unknown, absent, or other text


def _largest_gap(name: str, stored: Any, fresh: Any, against_peak: bool = False) -> float:
    """The largest relative difference of two numbers or arrays. Unknown equals only unknown."""
    stored, fresh = (np.asarray(side, np.float64).ravel() for side in (stored, fresh))
    if stored.shape != fresh.shape or (np.isnan(stored) != np.isnan(fresh)).any():
        return inf
    scale = np.abs(fresh).max(initial=0) if against_peak else np.abs(fresh)
    least = 1 if any(word in name for word in _NEAR_ZERO) else 1e-9
    gaps = np.abs(stored - fresh) - _CELLS_EITHER_WAY.get(name.rpartition(".")[2], 0)
    return float(np.fmax.reduce(gaps / np.maximum(scale, least), initial=0))


def in_cells(stored: Values, fresh: Values) -> Iterator[Difference]:
    """The difference of each quantity that was recomputed."""
    for name, values in fresh.items():
        if name not in stored:
            yield Difference(name, inf)
        elif name != "governing_source":  # of two faults that tie, either governs
            parts = chunks(len(values))
            yield Difference(
                name, max(_largest_gap(name, stored[name][p], values[p]) for p in parts)
            )


def _is_number(value: Any) -> bool:
    return value is None or isinstance(value, int | float)


def in_figures(name: str, stored: Any, fresh: Any) -> Iterator[Difference]:
    """The differences between two pieces of JSON, each named by its path."""
    if isinstance(fresh, Mapping) and isinstance(stored, Mapping):
        for key in (stored.keys() | fresh.keys()).difference(_NOT_REPEATABLE):
            part = name if key.isdigit() or not key else f"{name}.{key}"  # not each municipality
            yield from in_figures(part, stored.get(key), fresh.get(key))
    elif isinstance(fresh, list | tuple) and isinstance(stored, list | tuple):
        if all(map(_is_number, [*stored, *fresh])):  # a series, such as a waveform
            yield Difference(name, _largest_gap(name, stored, fresh, against_peak=True))
        elif len(stored) != len(fresh):
            yield Difference(name, inf)
        else:
            for then, now in zip(stored, fresh, strict=True):
                yield from in_figures(name, then, now)
    elif stored != fresh:
        are_numbers = _is_number(stored) and _is_number(fresh)
        yield Difference(name, _largest_gap(name, stored, fresh) if are_numbers else inf)


def in_rows(
    table: str, key: Sequence[str], stored: list[Row], fresh: list[Row]
) -> Iterator[Difference]:
    """The differences in the recomputed columns. Rows are paired by `key`, or else in order."""
    if len(stored) != len(fresh):
        yield Difference(table, inf)
        return
    if key:
        stored, fresh = (
            sorted(side, key=lambda row: [row[c] for c in key]) for side in (stored, fresh)
        )
    for then, now in zip(stored, fresh, strict=True):
        yield from in_figures(table, {column: then[column] for column in now}, now)
