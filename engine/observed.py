"""What stations observed of one earthquake, set against what a method computes there."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.arrays import Floats, Mask
from engine.conditioning import observed_log_pgv
from engine.intervals import Intervals, class_limits
from engine.method import INTENSITY_RELATIONS, SHALLOW_FORMULA, Method


@dataclass(frozen=True)
class Observed:
    """Each station has at least one of a PGV, an intensity and a class. The others are NaN."""

    pgv_cm_s: Floats
    intensity: Floats
    class_limits: Floats  # the lowest intensities, then the highest

    @classmethod
    def of(cls, rows: Iterable[tuple[float | None, float | None, str]]) -> Self:
        """From each station's PGV, intensity and class."""
        numbers = [(pgv, intensity, *class_limits(name)) for pgv, intensity, name in rows]
        columns = np.array(numbers, np.float64).T
        return cls(columns[0], columns[1], columns[2:])

    def __getitem__(self, which: Mask) -> Self:
        return type(self)(self.pgv_cm_s[which], self.intensity[which], self.class_limits[:, which])

    def residuals_log10(self, method: Method, pgv_cm_s: Floats, intensity: Floats) -> Intervals:
        """log(observed / computed) of PGV, given what was computed.

        Where no PGV was observed, it comes through the intensity formula.
        """
        relation, log_pgv = method.intensity_relation, np.log10(pgv_cm_s)
        if method.has_own_intensity:
            of_intensity = relation.log_pgv_cm_s(intensity)
            log_pgv = np.where(np.isnan(self.pgv_cm_s), of_intensity, log_pgv)
        known = observed_log_pgv(self.pgv_cm_s, self.intensity, relation)
        limits = self.class_limits
        of_class = np.where(np.isinf(limits), limits, relation.log_pgv_cm_s(limits))
        return Intervals(*(np.where(np.isnan(known), of_class, known) - log_pgv))

    def intensities(self) -> Intervals:
        """The intensity, else its class, else that of the PGV by one formula for every method."""
        of_pgv = INTENSITY_RELATIONS[SHALLOW_FORMULA].intensity(np.log10(self.pgv_cm_s))
        limits = np.where(np.isnan(self.class_limits), of_pgv, self.class_limits)
        return Intervals(*np.where(np.isnan(self.intensity), limits, self.intensity))
