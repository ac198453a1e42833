"""The range of intensity, and the chance of each class, for whichever intensity a method has."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.method import (
    BY_SOURCE,
    INTENSITY_RELATIONS,
    SHALLOW_FORMULA,
    SUBDUCTION_FORMULA,
    Method,
)
from engine.procedures import Scatter
from engine.relations.kinds import IntensityRelation
from engine.uncertainty import national_probability_of_reaching


@dataclass(frozen=True)
class Spread:
    scatter: Scatter
    method: Method

    def _by_formula(
        self, figure: Callable[[IntensityRelation, Floats], Floats], pgv: Floats, intensity: Floats
    ) -> Floats:
        """A figure of the formula that gave each place its intensity, and of the PGV behind it."""
        if self.method.intensity in INTENSITY_RELATIONS:
            return figure(self.method.intensity_relation, pgv)

        def of(relation: IntensityRelation) -> Floats:
            return figure(relation, 10 ** relation.log_pgv_cm_s(intensity))

        if self.method.intensity != BY_SOURCE:
            return of(self.method.intensity_relation)
        # In a maximum map it varies from cell to cell. The stored values tell which it was.
        both = [INTENSITY_RELATIONS[key] for key in (SHALLOW_FORMULA, SUBDUCTION_FORMULA)]
        misses = [np.abs(relation.intensity(np.log10(pgv)) - intensity) for relation in both]
        return np.where(misses[0] < misses[1], of(both[0]), of(both[1]))

    def intensity_at(
        self, sigmas: float, pgv_cm_s: Floats, sigma_log10: Floats, intensity: Floats
    ) -> Floats:
        """The intensity at so many standard deviations from the median."""
        return self._by_formula(
            lambda relation, pgv: self.scatter.intensity_at(relation, sigmas, pgv, sigma_log10),
            pgv_cm_s,
            intensity,
        )

    def probability_of_reaching(
        self, name: str, pgv_cm_s: Floats, sigma_log10: Floats, intensity: Floats
    ) -> Floats:
        """Of the named class, from 1 upward, or a higher one."""
        chance = self.scatter.probability_of_reaching
        if self.method.national_scatter:
            chance = national_probability_of_reaching
        return self._by_formula(
            lambda relation, pgv: chance(relation, name, pgv, sigma_log10), pgv_cm_s, intensity
        )
