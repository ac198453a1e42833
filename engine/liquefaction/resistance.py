"""FL and PL by the Specifications for Highway Bridges, part V (道路橋示方書), of 1996 and 2017.

FL is inversely proportional to the seismic coefficient kh, so a slice is summed up by the kh at
which its FL is 1. The work on the logs is then done once, however many cells take them.
"""

from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass, field

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.liquefaction.slices import Slices
from engine.liquefaction.soils import SANDS, TAKEN_AS, USUAL_PROPERTIES, Properties, Soil

_WATER_KN_M3 = 9.81
_GRAVITY_GAL = 980
DEEPEST_WATER_M = 10
_MOST_FINES_PERCENT, _MOST_PLASTICITY, _LARGEST_D50_MM = 35, 15, 10
_GRAVEL_D50_MM = 2
_DENSE_NA = 14
_UNREACHABLE_KH = 100


def _strength_1996(n1: Floats, fines_percent: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
    ranges = [fines_percent < 10, fines_percent < 60]
    c1 = np.select(ranges, [1, (fines_percent + 40) / 50], fines_percent / 20 - 1)
    c2 = np.maximum(fines_percent - 10, 0) / 18
    return c1 * n1 + c2, lambda na: na


def _strength_2017(n1: Floats, fines_percent: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
    ranges = [fines_percent < 10, fines_percent < 40]
    c_fc = np.select(ranges, [1, (fines_percent + 20) / 30], (fines_percent - 16) / 12)
    return c_fc * (n1 + 2.47) - 2.47, lambda na: 0.85 * na + 2.1


# Each gives sand's corrected N-value Na, and what stands for Na under the root in loose soil.
FORMS = {"2017": _strength_2017, "1996": _strength_1996}


@dataclass(frozen=True)
class Assumptions:
    """What is taken where a log is silent, and how intensity becomes acceleration."""

    properties: Mapping[Soil, Properties] = field(default_factory=USUAL_PROPERTIES.copy)
    water_m: float = 1
    silt_plasticity_index: float = 20
    # A log is used if its gaps could add no more than this to PL. One that ends at 10 m has 25.
    most_unknown_pl: float = 25
    intensity_at_1_gal: float = 0.59
    intensity_per_decade: float = 1.89

    def pga_gal(self, intensity: Floats) -> Floats:
        """The peak acceleration at the surface, after Tong & Yamazaki (1996)."""
        decades = (
            np.asarray(intensity, float) - self.intensity_at_1_gal
        ) / self.intensity_per_decade
        return np.power(10.0, decades)

    def seismic_coefficient(self, intensity: Floats) -> Floats:
        return self.pga_gal(intensity) / _GRAVITY_GAL


def _known_or(values: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


def _untested_plasticity(assumptions: Assumptions) -> Floats:
    """By soil. Sand has none, and NaN meets no limit."""
    by_soil = np.full(len(Soil), np.nan)
    by_soil[[*SANDS, Soil.SANDY_GRAVEL, Soil.CLASSED_LEAN_SILT]] = 0
    by_soil[[Soil.SILT, Soil.SANDY_SILT]] = assumptions.silt_plasticity_index
    return by_soil


class Assessment:
    """The part of each slice that is under water, and how it resists. Arrays are by slice.

    `water_m` has each log's water level, or NaN for the assumed one.
    """

    def __init__(
        self, slices: Slices, water_m: Floats, form: str, assumptions: Assumptions
    ) -> None:
        self.log, self.logs, soil = slices.log, len(water_m), slices.soil.astype(np.intp)
        table = [astuple(assumptions.properties[TAKEN_AS.get(each, each)]) for each in Soil]
        below_kn_m3, above_kn_m3, usual_d50_mm, usual_fines = np.array(table).T[:, soil]
        self.fines_percent = _known_or(slices.fines_percent, usual_fines)
        self.d50_mm = _known_or(slices.d50_mm, usual_d50_mm)
        level_m = np.nan_to_num(water_m, nan=assumptions.water_m)[self.log]
        self.top_m, self.bottom_m = np.clip(level_m, slices.top_m, slices.bottom_m), slices.bottom_m
        self.depth_m, thickness_m = (self.top_m + self.bottom_m) / 2, self.bottom_m - self.top_m
        self.weight = (10 - 0.5 * self.depth_m) * thickness_m  # what it adds to PL at FL = 0

        wet_kpa = _known_or(slices.unit_weight_kn_m3, below_kn_m3) * thickness_m
        dry_kpa = _known_or(slices.unit_weight_kn_m3, above_kn_m3) * (self.top_m - slices.top_m)
        through_kpa = np.cumsum(wet_kpa + dry_kpa)
        earlier_logs_kpa = (through_kpa - wet_kpa - dry_kpa)[slices.top_m == 0][self.log]
        self.total_kpa = through_kpa - earlier_logs_kpa - wet_kpa / 2
        self.effective_kpa = self.total_kpa - _WATER_KN_M3 * np.maximum(self.depth_m - level_m, 0)

        is_saturated = (thickness_m > 0) & (level_m <= DEEPEST_WATER_M)
        plasticity = _known_or(slices.plasticity_index, _untested_plasticity(assumptions)[soil])
        may_liquefy = (
            ((self.fines_percent <= _MOST_FINES_PERCENT) | (plasticity <= _MOST_PLASTICITY))
            & (self.d50_mm <= _LARGEST_D50_MM)
            & (soil != Soil.FIRM)
            & (soil != Soil.CLASSED_CLAY)
        )
        lacks_soil = (soil == Soil.UNKNOWN) & np.isnan(slices.fines_percent)
        self.is_unknown: Mask = is_saturated & (lacks_soil | may_liquefy & np.isnan(slices.n_value))
        self.is_assessed: Mask = is_saturated & may_liquefy & ~self.is_unknown
        self.na, self.rl = self._strength(form, np.where(self.is_assessed, slices.n_value, np.nan))

    def _strength(self, form: str, n_value: Floats) -> tuple[Floats, Floats]:
        """The corrected N-value Na, and the cyclic strength ratio RL."""
        n1 = 170 * n_value / (self.effective_kpa + 70)
        sand_na, when_loose = FORMS[form](n1, self.fines_percent)
        gravel_na = (1 - 0.36 * np.log10(self.d50_mm / _GRAVEL_D50_MM)) * n1
        na = np.maximum(np.where(self.d50_mm >= _GRAVEL_D50_MM, gravel_na, sand_na), 0)
        root = np.sqrt(np.where(na < _DENSE_NA, when_loose(na), na) / 1.7)
        return na, 0.0882 * root + 1.6e-6 * np.maximum(na - _DENSE_NA, 0) ** 4.5

    def critical_kh(self, is_inland: bool) -> Floats:
        """The kh at which FL is 1, so that FL is this over kh. NaN where it is not assessed."""
        cw: Floats | int = 1
        if is_inland:
            cw = np.select([self.rl <= 0.1, self.rl <= 0.4], [1, 3.3 * self.rl + 0.67], 2)
        load_per_kh = (1 - 0.015 * self.depth_m) * self.total_kpa / self.effective_kpa
        critical: Floats = cw * self.rl / load_per_kh
        return critical

    def unknown_pl(self) -> Floats:
        """For each log, the most that the depths with no soil or no N-value could add to PL."""
        most = np.bincount(self.log, self.weight * self.is_unknown, self.logs)
        return most.astype(float).round(3)

    def curves(self, is_inland: bool) -> "PlCurves":
        critical_kh = self.critical_kh(is_inland)
        counted = critical_kh < _UNREACHABLE_KH
        return PlCurves(self.logs, self.log[counted], critical_kh[counted], self.weight[counted])


class PlCurves:
    """The PL of each log at any kh: Σ weight × (1 − critical kh / kh), over slices with FL < 1."""

    def __init__(self, logs: int, log: Ints, critical_kh: Floats, weight: Floats) -> None:
        # With a log's slices from the weakest on, those that liquefy are a run of them.
        order = np.argsort(places := self._place(log, critical_kh), kind="stable")
        self._places = places[order]
        self._starts = np.searchsorted(self._places, np.arange(logs))
        self._weights = np.append(0, np.cumsum(weight[order]))
        self._resistances = np.append(0, np.cumsum((weight * critical_kh)[order]))

    @staticmethod
    def _place(log: Ints, kh: Floats) -> Floats:
        """One number that sorts by log, and then by kh."""
        return log + kh / (1 + kh)

    def __call__(self, log: Ints, kh: Floats) -> Floats:
        """The PL of each of these logs under its kh; NaN where that is unknown."""
        start, stop = self._starts[log], np.searchsorted(self._places, self._place(log, kh))
        weight = self._weights[stop] - self._weights[start]
        resistance = self._resistances[stop] - self._resistances[start]
        return np.maximum(weight - resistance / kh, 0)
