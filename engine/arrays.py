"""The array types that the engine passes around, and how it walks long ones."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]

CHUNK_LENGTH = 32_768  # the temporaries of so many values stay in the processor's cache


def chunks(length: int, size: int = CHUNK_LENGTH) -> Iterator[slice]:
    """The slices that cut an array of this length into parts."""
    return (slice(start, start + size) for start in range(0, length, size))


def in_threads(
    work: Callable[[slice], None],
    parts: Sequence[slice],
    threads: int,
    progress: Callable[[float], None],
) -> None:
    """Do each part, on several threads if that helps. An error in `progress` drops the rest."""
    pool = ThreadPoolExecutor(threads)
    each_of = pool.map if min(threads, len(parts)) > 1 else map
    try:
        for number, _nothing in enumerate(each_of(work, parts), 1):
            progress(number / len(parts))
    finally:
        pool.shutdown(cancel_futures=True)


def stretch_starts(values: Ints) -> Ints:
    """Where each stretch of equal values begins."""
    is_new = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=is_new[1:])
    return np.flatnonzero(is_new)


def stretches(length: int, values_of: Callable[[slice], Ints]) -> tuple[Ints, Ints]:
    """The start and the value of each stretch of equal values, which are made a chunk at a time."""
    starts, values = [np.empty(0, np.intp)], [np.empty(0, np.int32)]
    for part in chunks(length, 65_536):
        own_starts = stretch_starts(own := values_of(part))
        starts.append(own_starts + part.start)
        values.append(own[own_starts])
    across_chunks = stretch_starts(joined := np.concatenate(values))
    return np.concatenate(starts)[across_chunks], joined[across_chunks]


def add_floats(digest: Any, values: Floats, unknown: float) -> None:
    """Add values to a hashlib digest as float32. NaN has many bit patterns: `unknown` stands in."""
    flat = np.ravel(values)
    for part in chunks(len(flat), 262_144):
        digest.update(np.where(np.isnan(flat[part]), unknown, flat[part]).astype("<f4").data)


def true_runs(mask: Any) -> Ints:
    """The start and stop of each run of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class FloatColumns:
    """A dataclass whose every field is an array of floats, which may be given as a list."""

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, np.asarray(getattr(self, field.name), float))

    def to_json(self) -> dict[str, list[float]]:
        return {field.name: getattr(self, field.name).tolist() for field in fields(self)}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        return cls(*(data[field.name] for field in fields(cls)))
