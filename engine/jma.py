"""JMA's seismic intensity scale (JMA Notice No. 4 of 1996)."""

from bisect import bisect_right
from math import isnan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats, Ints

CLASSES = ("0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")
# The reported intensity at which each class from 1 upward begins.
CLASS_STARTS = (0.5, 1.5, 2.5, 3.5, 4.5, 5.0, 5.5, 6.0, 6.5)
NO_CLASS = -1
_STARTS_IN_TENTHS = tuple(10 * start for start in CLASS_STARTS)

# In tenths, with half a float32 step added: 4.495 is stored as 4.4949999 and must still round up.
_HALF_UP = 0.0500025


def reported_intensity(intensity: ArrayLike) -> Floats:
    """Round half up to two decimals, then drop the second: 4.494 is 4.4 and 4.495 is 4.5."""
    value = np.asarray(intensity, np.float64)
    tenths = np.floor(np.abs(value) * 10 + _HALF_UP)
    reported: Floats = np.sign(value) * tenths / 10 + 0.0  # adding zero turns -0.0 into 0.0
    return reported


def reported_tenths(intensity: Floats) -> Floats:
    """Ten times `reported_intensity`, for those that are not negative; for others, zero or less."""
    tenths = np.multiply(intensity, 10, dtype=np.float64)
    tenths += _HALF_UP
    return np.floor(tenths, out=tenths)


def _least_float32(start: float) -> np.float32:
    """The least single-precision intensity that is reported as this or more."""
    value = np.float32(start - 0.005)
    while reported_intensity(value) >= start:
        value = np.nextafter(value, np.float32(0))
    return np.nextafter(value, np.float32(start))


_FLOAT32_STARTS = tuple(map(_least_float32, CLASS_STARTS))


def class_index(intensity: ArrayLike) -> Ints:
    """Index into CLASSES of each unrounded intensity, or NO_CLASS where it is unknown."""
    values = np.asarray(intensity)
    starts: tuple[Any, ...] = _FLOAT32_STARTS  # these spare a run's cells the rounding
    if values.dtype != np.float32:
        values, starts = reported_intensity(values), CLASS_STARTS
    index = np.zeros(values.shape, np.int8)
    for start in starts:
        index += (values >= start).view(np.int8)
    index -= np.isnan(values).view(np.int8)
    return index


def intensity_class(intensity: float) -> str | None:
    """The class of one intensity. Tables ask for thousands, and numpy is slow on scalars."""
    if intensity is None or isnan(intensity):
        return None
    return CLASSES[bisect_right(_STARTS_IN_TENTHS, float(intensity) * 10 + _HALF_UP)]
