"""Morikawa et al. (2003, 2006): what the national maps add to Si & Midorikawa for deep sources."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.geodesy import geocentric_km
from engine.messages import Message as _
from engine.relations.kinds import DeepCorrection, signed
from engine.sources import Point
from engine.tectonics import DEEP_FROM_KM, SOUTH_WEST_FRONT, TRENCH, DeepRegion

_FAR_KM = 300.0
_FULL_FROM_FRONT_KM = 75.0


@dataclass(frozen=True)
class _Form:
    at_trench: float
    per_trench_km: float
    far_slope: float
    far_constant: float
    per_front_km: float

    def __call__(self, region: DeepRegion, centre: Point, lat: Floats, lon: Floats) -> Floats:
        below_km = centre.depth_km - DEEP_FROM_KM
        if region is DeepRegion.SOUTH_WEST:
            front_km = np.minimum(SOUTH_WEST_FRONT.seaward_km(lat, lon), _FULL_FROM_FRONT_KM)
            return self.per_front_km * below_km * front_km
        centre_lat, centre_lon = np.array([[centre.lat_deg], [centre.lon_deg]], lat.dtype)
        offset_km = geocentric_km(lat, lon) - geocentric_km(centre_lat, centre_lon, centre.depth_km)
        hypocentral_km = np.maximum(np.linalg.norm(offset_km, axis=0), 1)
        far = np.maximum(self.far_slope * np.log10(hypocentral_km / _FAR_KM) + self.far_constant, 0)
        if below_km <= 0:
            return far
        trench_km = np.abs(TRENCH.seaward_km(lat, lon))
        return far + (self.at_trench - self.per_trench_km * trench_km) * below_km

    def formula(self, region: DeepRegion) -> str:
        if region is DeepRegion.SOUTH_WEST:
            return f"{self.per_front_km} min(Xvf, 75) (D − 30)"
        return (
            f"({self.at_trench} − {self.per_trench_km} Xtr) max(D − 30, 0)"
            f" + max(0, {self.far_slope} log(R / 300){signed(self.far_constant)})"
        )


_PGV = _Form(9.905e-3, 4.021e-5, 2.064, -0.012, 4.28e-5)
_PGA = _Form(2.0e-2, 8.1e-5, 3.2, 0.13, 7.06e-5)

DEEP = DeepCorrection(
    citation=_("Morikawa et al. (2003, 2006)"),
    log_pgv=_PGV,
    log_pga=_PGA,
    formula=lambda region: f"Δlog PGV = {_PGV.formula(region)}; Δlog PGA = {_PGA.formula(region)}",
)
