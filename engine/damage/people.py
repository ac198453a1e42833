"""Who is indoors, and how many of them are hurt, trapped or left without a home."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.damage.eras import WOOD


def people_indoors(
    residents: Floats, daytime: Floats | None, at_home: float, of_daytime: float
) -> Floats:
    """By day: a share of the daytime population, and at least the residents who are at home."""
    at_home_now = np.float32(at_home) * residents
    return at_home_now if daytime is None else np.fmax(at_home_now, of_daytime * daytime)


def occupancy_of(indoors: Floats, residents: Floats, at_home: float) -> Floats:
    """People indoors over those at 05:00; `at_home` for a place whose residents are unknown."""
    return np.divide(indoors, residents, out=np.full(len(indoors), at_home), where=residents > 0)


def deaths_per_collapse(
    classes: tuple[str, ...], wood: float, nonwood: float, occupants_ratio: float
) -> Floats:
    """For each class, at 05:00. The ratio is a non-wooden building's people over a wooden one's."""
    return np.array([wood if c.startswith(WOOD) else nonwood * occupants_ratio for c in classes])


@dataclass(frozen=True)
class Injuries:
    """The formulas that were fitted to Kobe, 1995."""

    injured_per_building: float  # collapsed or half-collapsed
    serious_per_collapse: float

    def injured(self, collapsed_or_half: Floats, occupancy: Floats) -> Floats:
        return self.injured_per_building * collapsed_or_half * occupancy

    def seriously_injured(self, collapsed: Floats, occupancy: Floats) -> Floats:
        return self.serious_per_collapse * collapsed * occupancy


def evacuees(residents: Floats, collapsed: Floats, half: Floats, leaving_half: float) -> Floats:
    """From the shares of homes that are collapsed and half-collapsed."""
    return residents * np.minimum(collapsed + leaving_half * half, 1)


def shortage(in_shelters: Floats, capacity: Floats) -> Floats:
    """The places lacking in each group, and then in all: one's spare places don't help another."""
    lacking = np.maximum(in_shelters[:-1] - capacity[:-1], 0)
    return np.append(lacking, np.nan if np.isnan(lacking).all() else np.nansum(lacking))
