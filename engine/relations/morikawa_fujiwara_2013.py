"""Morikawa & Fujiwara (2013), J. Disaster Research 8(5), 878-888: the quadratic-magnitude model.

The site terms are those with D0 = 300 m. The terms for deep sediments and for anomalous intensity
are added only if a scenario asks for them. That for the Philippine Sea slab is left at zero.
"""

from dataclasses import dataclass
from math import inf, log10

import numpy as np

from engine.arrays import Floats
from engine.messages import Message as _
from engine.relations.kinds import Amplification, Attenuation, DeepCorrection, PowerLaw, signed
from engine.sources import EventType, Point
from engine.tectonics import (
    DEEP_FROM_KM,
    NORTH_EAST_FRONT,
    SOUTH_WEST_FROM_KM,
    SOUTH_WEST_FRONT,
    SOUTH_WEST_LIMIT_LON_DEG,
    DeepRegion,
)

_CITATION = _("Morikawa & Fujiwara (2013)")
_SATURATION_MW = 8.2
_BEDROCK_OVER_AVERAGE = log10(600 / 350)  # the relation's own reference ground is 350 m/s
_PGV_SLOPE, _PGA_SLOPE = -0.693402, -0.523212


@dataclass(frozen=True)
class _Form:
    """log Y = a (M′ − 16)² + b X + c − log(X + d 10^(0.5 M′)); b and c are by type."""

    peak: str
    a: float
    b: tuple[float, float, float]
    c: tuple[float, float, float]
    d: float
    site_term: float

    def _b_and_c(self, event_type: EventType) -> tuple[float, float]:
        index = list(EventType).index(event_type)
        return self.b[index], self.c[index]

    def __call__(
        self, mw: float, _depth_km: float, event_type: EventType, distance_km: Floats
    ) -> Floats:
        mw = min(mw, _SATURATION_MW)
        b, c = self._b_and_c(event_type)
        source_term = self.a * (mw - 16) ** 2 + c + self.site_term
        return source_term + b * distance_km - np.log10(distance_km + self.d * 10 ** (0.5 * mw))

    def formula(self, event_type: EventType) -> str:
        b, c = self._b_and_c(event_type)
        return (
            f"log {self.peak} = −{-self.a} (M′ − 16)²{signed(b)} X + {c}{signed(self.site_term)}"
            f" − log(X + {self.d} × 10^(0.5 M′)), M′ = min(Mw, {_SATURATION_MW})"
        )


_PGV = _Form(
    "PGV600",
    -0.0325,
    (-0.002654, -0.002408, -0.003451),
    (5.6952, 5.6026, 6.0030),
    0.002266,
    _PGV_SLOPE * _BEDROCK_OVER_AVERAGE,
)
_PGA = _Form(
    "PGA", -0.0321, (-0.005315, -0.005042, -0.005605), (7.0830, 7.1181, 7.5035), 0.011641, 0
)
# Half the intensity takes the place of log Y.
_HALF_INTENSITY = _Form(
    "Y", -0.0321, (-0.003736, -0.003320, -0.004195), (6.9301, 6.9042, 7.2975), 0.005078, 0
)
_INTENSITY_SLOPE, _INTENSITY_MAX_AVS30_M_S = -0.756496, 1200.0


@dataclass(frozen=True)
class _Anomaly:
    """The term for anomalous intensity, γ Xvf max(D − 30, 0), with γ by region."""

    north_east: float
    south_west: float

    def __call__(self, region: DeepRegion, centre: Point, lat: Floats, lon: Floats) -> Floats:
        below_km = max(centre.depth_km - DEEP_FROM_KM, 0)
        if region is DeepRegion.NORTH_EAST:
            fading_in = np.clip(lat - 35.5, 0, 1)
            return self.north_east * below_km * NORTH_EAST_FRONT.seaward_km(lat, lon) * fading_in
        applies = (lon < SOUTH_WEST_LIMIT_LON_DEG) & (centre.depth_km >= SOUTH_WEST_FROM_KM)
        front_km = np.minimum(SOUTH_WEST_FRONT.seaward_km(lat, lon), 75)
        return self.south_west * below_km * front_km * applies


_PGV_ANOMALY, _PGA_ANOMALY = _Anomaly(4.7e-5, 3.7e-5), _Anomaly(7.6e-5, 6.3e-5)
_HALF_INTENSITY_ANOMALY = _Anomaly(6.1e-5, 5.9e-5)


def _anomaly_formula(region: DeepRegion) -> str:
    if region is DeepRegion.NORTH_EAST:
        term, name = "γ Xvf max(D − 30, 0) min(max(lat − 35.5, 0), 1)", "north_east"
    else:
        term, name = "γ min(Xvf, 75) (D − 30) (D ≥ 60, lon < 136.9)", "south_west"
    peaks = {"PGV": _PGV_ANOMALY, "PGA": _PGA_ANOMALY, "I/2": _HALF_INTENSITY_ANOMALY}
    gammas = ", ".join(f"{getattr(each, name)} ({peak})" for peak, each in peaks.items())
    return f"Δlog Y = {term}, γ = {gammas}"


@dataclass(frozen=True)
class _Sediments:
    """The term for deep sediments, from the depth to Vs 1,400 m/s. It is 0 where that is NaN."""

    slope: float
    least_m: float

    def __call__(self, depth_m: Floats) -> Floats:
        return np.nan_to_num(self.slope * np.log10(np.maximum(depth_m, self.least_m) / 300))

    def __str__(self) -> str:
        return f"{self.slope} log(max(D1400, {self.least_m:g}) / 300)"


SEDIMENT_VS_M_S = 1400.0
PGV_SEDIMENTS, PGA_SEDIMENTS = _Sediments(0.129142, 105), _Sediments(-0.055358, 15)
HALF_INTENSITY_SEDIMENTS = _Sediments(0.032214, 320)
SEDIMENTS_FORMULA = (
    f"Δlog PGV = {PGV_SEDIMENTS}; Δlog PGA = {PGA_SEDIMENTS}; ΔI/2 = {HALF_INTENSITY_SEDIMENTS}"
)


def own_intensity(
    mw: float, event_type: EventType, distance_km: Floats, avs30_m_s: Floats
) -> Floats:
    """The relation's own instrumental intensity at the surface, which needs no PGV."""
    held_m_s = np.clip(avs30_m_s, AMPLIFICATION.min_avs30_m_s, _INTENSITY_MAX_AVS30_M_S)
    shallow_soil = _INTENSITY_SLOPE * np.log10(held_m_s / 350)
    return 2 * (_HALF_INTENSITY(mw, 0, event_type, distance_km) + shallow_soil)


def own_intensity_anomaly(region: DeepRegion, centre: Point, lat: Floats, lon: Floats) -> Floats:
    """What the correction for a deep earthquake adds to `own_intensity`."""
    return 2 * _HALF_INTENSITY_ANOMALY(region, centre, lat, lon)


def own_intensity_formula(event_type: EventType) -> str:
    soil = f"{_INTENSITY_SLOPE} log(min(AVS30, {_INTENSITY_MAX_AVS30_M_S:g}) / 350)"
    return f"I = 2 (log Y + Gs), Gs = {soil}, {_HALF_INTENSITY.formula(event_type)}"


ATTENUATION = Attenuation(
    citation=_CITATION,
    formula=_PGV.formula,
    pga_formula=_PGA.formula,
    log_pgv600_cm_s=_PGV,
    log_pga_cm_s2=_PGA,
    log_pga_bedrock_ratio=_PGA_SLOPE * _BEDROCK_OVER_AVERAGE,
    sigma_log10=lambda _type, distance_km, _pgv: np.full_like(distance_km, 0.3399),
    pga_sigma_log10=0.3761,
    mw_range=(5.5, 9.0),
    depth_range_km=(0, inf),
    max_distance_km=lambda _mw: 200.0,
    remark=_(
        "Morikawa & Fujiwara (2013) saturates at Mw 8.2. Its terms for deep sediments and for deep "
        "earthquakes are used only if the formulas list them. Its peaks may be horizontal vector "
        "sums, which are somewhat larger than the larger component."
    ),
    deep=DeepCorrection(
        citation=_CITATION, log_pgv=_PGV_ANOMALY, log_pga=_PGA_ANOMALY, formula=_anomaly_formula
    ),
)
# With the attenuation above, this gives the published relation.
AMPLIFICATION = Amplification(
    citation=_CITATION,
    pgv=PowerLaw(-_PGV_SLOPE * log10(600), _PGV_SLOPE),
    pga=PowerLaw(-_PGA_SLOPE * log10(600), _PGA_SLOPE, max_avs30_m_s=1950.0),
    min_avs30_m_s=100.0,
    max_avs30_m_s=850.0,
)
