"""Si & Midorikawa (1999), J. Struct. Constr. Eng. AIJ 523, 63-70.

The larger horizontal component: PGV on ground of about 600 m/s, and PGA on average ground.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import log10

import numpy as np

from engine.arrays import Floats
from engine.messages import Message
from engine.messages import Message as _
from engine.relations import morikawa_2003
from engine.relations.kinds import Attenuation, signed
from engine.sources import EventType


@dataclass(frozen=True)
class _Form:
    """log Y = a Mw + h D + d + e − log(X + c 10^(0.5 Mw)) − k X; c is 0 where X is Xeq."""

    peak: str
    a: float
    h: float
    d_interplate: float
    d_intraplate: float
    e: float
    c: float
    k: float

    def _d(self, event_type: EventType) -> float:
        terms = {EventType.INTERPLATE: self.d_interplate, EventType.INTRAPLATE: self.d_intraplate}
        return terms.get(event_type, 0.0)

    def __call__(
        self, mw: float, depth_km: float, event_type: EventType, distance_km: Floats
    ) -> Floats:
        source_term = self.a * mw + self.h * depth_km + self._d(event_type) + self.e
        near_field_km = self.c * 10 ** (0.5 * mw)
        return source_term - np.log10(distance_km + near_field_km) - self.k * distance_km

    def formula(self, event_type: EventType) -> str:
        spreading = (
            f"(X + {self.c} × 10^(0.5 Mw)) − {self.k} X" if self.c else f" Xeq − {self.k} Xeq"
        )
        constants = signed(self._d(event_type)) + signed(self.e)
        return f"log {self.peak} = {self.a} Mw + {self.h} D{constants} − log{spreading}"


def _national_sigma_log10(
    event_type: EventType, distance_km: Floats, pgv600_cm_s: Floats
) -> Floats:
    """The scatter that the national hazard maps use with the shortest distance."""
    if event_type is EventType.CRUSTAL:
        share = np.log10(np.clip(distance_km, 20, 30) / 20) / log10(30 / 20)
        return 0.23 - 0.03 * share
    return 0.20 - 0.05 * (np.clip(pgv600_cm_s, 25, 50) - 25) / 25


def _attenuation(
    citation: Message,
    pgv: _Form,
    pga: _Form,
    sigma_log10: Callable[[EventType, Floats, Floats], Floats],
) -> Attenuation:
    return Attenuation(
        citation=citation,
        equivalent_distance=not pgv.c,
        formula=pgv.formula,
        pga_formula=pga.formula,
        log_pgv600_cm_s=pgv,
        log_pga_cm_s2=pga,
        log_pga_bedrock_ratio=-log10(1.4),
        sigma_log10=sigma_log10,
        pga_sigma_log10=0.27 if pga.c else 0.28,
        mw_range=(5.8, 8.3),
        depth_range_km=(6.0, 120.0),
        # The data reach 100 km up to Mw 6.2 and 300 km from Mw 7; we interpolate between.
        max_distance_km=lambda mw: float(np.interp(mw, [6.2, 7.0], [100.0, 300.0])),
        deep=morikawa_2003.DEEP,
    )


# Hyogo Prefecture's report prints PGV's two values of d the wrong way round.
_PGV = _Form("PGV600", 0.58, 0.0038, -0.02, 0.12, -1.29, 0.0028, 0.002)
_PGA = _Form("PGA", 0.50, 0.0043, 0.01, 0.22, 0.61, 0.0055, 0.003)
SHORTEST = _attenuation(_("Si & Midorikawa (1999)"), _PGV, _PGA, _national_sigma_log10)
STEEPER = _attenuation(
    _("Si & Midorikawa (1999), with the Cabinet Office's k = 0.0027"),
    replace(_PGV, k=0.0027),
    _PGA,
    _national_sigma_log10,
)
EQUIVALENT = _attenuation(
    _("Si & Midorikawa (1999), equivalent hypocentral distance"),
    _Form("PGV600", 0.58, 0.0031, 0.06, 0.16, -1.25, 0, 0.002),
    _Form("PGA", 0.50, 0.0036, 0.09, 0.28, 0.60, 0, 0.003),
    lambda _type, distance_km, _pgv: np.full_like(distance_km, 0.23),
)
