"""The simple method: source → distance → bedrock PGV → surface PGV → intensity."""

from dataclasses import dataclass, fields, replace
from math import log
from typing import Self

import numpy as np

from engine.arrays import Floats, chunks
from engine.distance import equivalent_distance, shortest_distance
from engine.fusing import fuse
from engine.geodesy import sites_km
from engine.method import Method
from engine.sources import Source


@dataclass(frozen=True)
class Shaking:
    """Median values at each site, as float32. Surface values are NaN where AVS30 is."""

    distance_km: Floats
    pgv600_cm_s: Floats
    pgv_cm_s: Floats
    intensity: Floats
    sigma_log10: Floats

    @classmethod
    def empty(cls, sites: int) -> Self:
        # One allocation gets huge pages, which are far quicker to touch for the first time.
        return cls(*np.empty((len(fields(cls)), sites), np.float32))

    def put(self, where: slice, part: "Shaking") -> None:
        for field in fields(self):
            getattr(self, field.name)[where] = getattr(part, field.name)


def compute_shaking(
    source: Source, method: Method, lat_deg: Floats, lon_deg: Floats, avs30_m_s: Floats
) -> Shaking:
    attenuation, amplification = method.attenuation_relation, method.amplification_relation
    measure = equivalent_distance if attenuation.equivalent_distance else shortest_distance
    distance_from, intensity_of = measure(source), method.intensity_relation.intensity
    mw, depth_km, event_type = method.mw_used(source.mw), source.depth_km, source.event_type

    def formula(distance_km: Floats, avs30: Floats) -> list[Floats]:
        """The fields of Shaking, in order."""
        log_pgv600 = attenuation.log_pgv600_cm_s(mw, depth_km, event_type, distance_km)
        log_pgv = log_pgv600 + amplification.log_factor(avs30)
        pgv600_cm_s, pgv_cm_s = np.exp(log_pgv600 * log(10)), np.exp(log_pgv * log(10))
        sigma_log10 = attenuation.sigma_log10(event_type, distance_km, pgv600_cm_s)
        return [distance_km, pgv600_cm_s, pgv_cm_s, intensity_of(log_pgv), sigma_log10]

    shaking, fill = Shaking.empty(len(lat_deg)), fuse(formula, 2)
    columns = [getattr(shaking, field.name) for field in fields(shaking)]
    for chunk in chunks(len(lat_deg), 65_536):
        distance_km = distance_from(sites_km(lat_deg[chunk], lon_deg[chunk]))
        fill([distance_km, avs30_m_s[chunk]], [column[chunk] for column in columns])
    return shaking


def from_bedrock(
    simple: Shaking, method: Method, pgv_cm_s: Floats, bedrock_vs_m_s: Floats, avs30_m_s: Floats
) -> Shaking:
    """With this PGV, on bedrock of any Vs, in place of the attenuation relation's."""
    log_factor = method.amplification_relation.log_factor
    # The formulas give nearly 1 at 600 m/s. Only their ratio between two grounds matters here.
    log_pgv = np.log10(pgv_cm_s) - log_factor(bedrock_vs_m_s)
    surface = log_pgv + log_factor(avs30_m_s)
    return replace(
        simple,
        pgv600_cm_s=10 ** (log_pgv + log_factor(np.array(600.0))),
        pgv_cm_s=10**surface,
        intensity=method.intensity_relation.intensity(surface),
    )


def bedrock_pga_cm_s2(source: Source, method: Method, distance_km: Floats) -> Floats:
    attenuation = method.attenuation_relation
    mw = method.mw_used(source.mw)
    log_pga = attenuation.log_pga_cm_s2(mw, source.depth_km, source.event_type, distance_km)
    return np.exp((log_pga + attenuation.log_pga_bedrock_ratio) * log(10))


def surface_pga_cm_s2(method: Method, bedrock_cm_s2: Floats, avs30_m_s: Floats) -> Floats:
    """If the amplification has no formula for PGA, the value for average ground."""
    amplification = method.amplification_relation
    if amplification.pga:
        return bedrock_cm_s2 * np.exp(
            amplification.log_factor(avs30_m_s, amplification.pga) * log(10)
        )
    ratio = 10**-method.attenuation_relation.log_pga_bedrock_ratio
    return np.where(np.isnan(avs30_m_s), np.float32("nan"), bedrock_cm_s2 * ratio)
