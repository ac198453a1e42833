"""Add up amounts by place and by what they are of."""

from array import array
from collections.abc import Hashable
from typing import Generic, TypeVar

import numpy as np

from engine.arrays import Floats, Ints
from engine.messages import Message as _
from imports.formats.table import NO_ROWS, Table

Label = TypeVar("Label", bound=Hashable)
_MOST_SUMS = 100_000_000  # places times labels, which are held in memory


class Tally(Generic[Label]):
    """One table's amounts. A place is any whole number."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.labels: dict[Label, int] = {}
        self.places, self.label_numbers, self.amounts = array("q"), array("i"), array("d")

    def number_of(self, label: Label) -> int:
        return self.labels.setdefault(label, len(self.labels))

    def add(self, place: int, label: Label, amount: float) -> None:
        self.places.append(place)
        self.label_numbers.append(self.number_of(label))
        self.amounts.append(amount)

    def add_many(self, places: Ints, label_numbers: Ints, amounts: Floats) -> None:
        self.places.frombytes(places.astype(np.int64).tobytes())
        self.label_numbers.frombytes(label_numbers.astype(np.int32).tobytes())
        self.amounts.frombytes(amounts.astype(np.float64).tobytes())

    def sums(self, absent: float) -> tuple[Ints, dict[Label, Floats]]:
        """The sorted places, and each label's sum at each; `absent` where no row gave one."""
        reading = self.table.reading
        reading.finish()
        if not self.places:
            reading.abort(self.table.place, NO_ROWS)
        places, index = np.unique(self.places, return_inverse=True)
        if len(places) * len(self.labels) > _MOST_SUMS:
            message = _("There are too many different eras for so many places. Group the years.")
            reading.abort(self.table.place, message)
        numbers, amounts = np.asarray(self.label_numbers), np.asarray(self.amounts)
        sums: dict[Label, Floats] = {}
        for label, number in self.labels.items():
            own = numbers == number
            sums[label] = np.full(len(places), absent, np.float64)
            sums[label][index[own]] = 0
            np.add.at(sums[label], index[own], amounts[own])
        return places, sums
