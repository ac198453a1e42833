"""The classes of the liquefaction index PL."""

from enum import IntEnum

import numpy as np

from engine.arrays import Floats

UPPER_EDGES = (0, 5, 15)  # each belongs to the class below it


class PlClass(IntEnum):
    """Runs store these numbers. Unknown is none of them, but NaN."""

    NOT_ASSESSED = 0  # a mountain, a hill or a terrace
    ZERO = 1
    TO_5 = 2
    TO_15 = 3
    ABOVE_15 = 4


def pl_class(pl: Floats) -> Floats:
    """The number of each PL's class, or NaN where it is unknown."""
    number = np.full(np.shape(pl), PlClass.ZERO, np.float32)
    for edge in UPPER_EDGES:
        number += pl > edge
    return np.where(np.isnan(pl), np.float32("nan"), number)
