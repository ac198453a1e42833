"""What every relation of a kind declares."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from engine.arrays import Floats
from engine.messages import Message
from engine.sources import EventType, Point
from engine.tectonics import DeepRegion

LogPeak = Callable[[float, float, EventType, Floats], Floats]  # of Mw, depth, type and distance
# Of the region, the source's centre, and the sites' latitudes and longitudes.
DeepTerm = Callable[[DeepRegion, Point, Floats, Floats], Floats]


@dataclass(frozen=True, kw_only=True)
class DeepCorrection:
    """What is added to the log of each peak for the anomalous intensity of a deep earthquake."""

    citation: Message
    log_pgv: DeepTerm
    log_pga: DeepTerm
    formula: Callable[[DeepRegion], str]


@dataclass(frozen=True, kw_only=True)
class Attenuation:
    citation: Message
    equivalent_distance: bool = False  # else the shortest distance to the source
    formula: Callable[[EventType], str]
    pga_formula: Callable[[EventType], str]
    log_pgv600_cm_s: LogPeak
    log_pga_cm_s2: LogPeak  # on average ground
    log_pga_bedrock_ratio: float  # PGA on 600 m/s bedrock, over that on average ground
    sigma_log10: Callable[[EventType, Floats, Floats], Floats]  # of type, distance and PGV600
    pga_sigma_log10: float
    mw_range: tuple[float, float]
    depth_range_km: tuple[float, float]
    max_distance_km: Callable[[float], float]
    remark: Message | None = None  # what every result must be read with
    deep: DeepCorrection | None = None


def signed(term: float) -> str:
    """A term of a printed formula."""
    return f" {'−' if term < 0 else '+'} {abs(term):.4g}" if term else ""


@dataclass(frozen=True)
class PowerLaw:
    """log G = intercept + slope × log AVS30."""

    intercept: float
    slope: float
    sigma_log10: float | None = None
    max_avs30_m_s: float | None = None  # if not that of the whole relation

    @property
    def formula(self) -> str:
        return f"log G = {self.intercept:.4g}{signed(self.slope)} log AVS30"


@dataclass(frozen=True, kw_only=True)
class Amplification:
    """G is the peak at the surface over the peak on 600 m/s bedrock."""

    citation: Message
    pgv: PowerLaw
    pga: PowerLaw | None = None
    min_avs30_m_s: float
    max_avs30_m_s: float

    def log_factor(self, avs30_m_s: Floats, law: PowerLaw | None = None) -> Floats:
        """For PGV, unless given another law. Outside the range, AVS30 is its nearer end."""
        law = law or self.pgv
        held_m_s = np.clip(avs30_m_s, self.min_avs30_m_s, law.max_avs30_m_s or self.max_avs30_m_s)
        return law.intercept + law.slope * np.log10(held_m_s)

    @classmethod
    def fitted(cls, data: dict[str, Any]) -> Self:
        """From a calibration: its `name`, `pgv` and `pga` laws, and `avs30_m_s` range."""
        return cls(
            citation=Message("%(name)s", name=data["name"]),
            pgv=PowerLaw(*data["pgv"]),
            pga=PowerLaw(*data["pga"]) if data["pga"] else None,
            min_avs30_m_s=data["avs30_m_s"][0],
            max_avs30_m_s=data["avs30_m_s"][1],
        )


@dataclass(frozen=True)
class IntensityRelation:
    """JMA instrumental intensity from the log of surface PGV in cm/s."""

    citation: Message
    formula: str
    intensity: Callable[[Floats], Floats]
    min_intensity: float | None = None

    def log_pgv_cm_s(self, intensity: Floats) -> Floats:
        """The inverse."""
        logs = np.linspace(-4, 3.5, 7_501)
        return np.interp(intensity, self.intensity(logs), logs)
