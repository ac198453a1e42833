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
from engine.relations import morikawa_fujiwara_2013 as morikawa_fujiwara
from engine.sources import EventType, Source
from engine.tectonics import DeepRegion, centre_of, is_subduction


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
    method = method.for_source(source)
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
        if method.deep != DeepRegion.NONE or method.has_own_intensity or method.national_scatter:
            plain = Shaking(*(column[chunk] for column in columns))
            sites = (np.asarray(each[chunk], np.float32) for each in (lat_deg, lon_deg, avs30_m_s))
            shaking.put(chunk, _refined(plain, source, method, *sites))
    return shaking


def _refined(
    shaking: Shaking, source: Source, method: Method, lat: Floats, lon: Floats, avs30_m_s: Floats
) -> Shaking:
    """With the method's own intensity, its correction for depth, and the sigma that follows."""
    attenuation, region = method.attenuation_relation, DeepRegion(method.deep)
    if method.has_own_intensity:
        mw = method.mw_used(source.mw)
        own = morikawa_fujiwara.own_intensity(mw, source.event_type, shaking.distance_km, avs30_m_s)
        shaking = replace(shaking, intensity=own)
    if attenuation.deep and region is not DeepRegion.NONE:
        where = region, centre_of(source), lat, lon
        anomaly = morikawa_fujiwara.own_intensity_anomaly(*where) if method.has_own_intensity else 0
        shaking = _from_below(shaking, method, attenuation.deep.log_pgv(*where), anomaly)
    # The national maps give every shallow source the sigma of a crustal one.
    is_shallow = method.national_scatter and not is_subduction(source)
    event_type = EventType.CRUSTAL if is_shallow else source.event_type
    sigma_log10 = attenuation.sigma_log10(event_type, shaking.distance_km, shaking.pgv600_cm_s)
    return replace(shaking, sigma_log10=sigma_log10)


def _from_below(
    shaking: Shaking, method: Method, change_log10: Floats, own_intensity_change: Floats | float
) -> Shaking:
    """With a term of the attenuation relation added, on the bedrock and so at the surface."""
    factor = np.exp(change_log10 * log(10))
    pgv_cm_s = shaking.pgv_cm_s * factor
    if method.has_own_intensity:
        intensity = shaking.intensity + own_intensity_change
    else:
        intensity = method.intensity_relation.intensity(np.log10(pgv_cm_s))
    pgv600_cm_s = shaking.pgv600_cm_s * factor
    return replace(shaking, pgv600_cm_s=pgv600_cm_s, pgv_cm_s=pgv_cm_s, intensity=intensity)


def on_sediments(shaking: Shaking, method: Method, depth_m: Floats) -> Shaking:
    """With Morikawa & Fujiwara's term for the depth to Vs 1,400 m/s, where that is known."""
    own_intensity_change = 2 * morikawa_fujiwara.HALF_INTENSITY_SEDIMENTS(depth_m)
    change_log10 = morikawa_fujiwara.PGV_SEDIMENTS(depth_m)
    return _from_below(shaking, method, change_log10, own_intensity_change)


def shifted(shaking: Shaking, method: Method, change_log10: Floats) -> Shaking:
    """With this added to the log of surface PGV, and intensity to match. The bedrock stays."""
    relation, pgv_cm_s = (
        method.intensity_relation,
        shaking.pgv_cm_s * np.exp(change_log10 * log(10)),
    )
    log_pgv = np.log10(pgv_cm_s)
    if method.has_own_intensity:
        log_pgv = relation.log_pgv_cm_s(shaking.intensity) + change_log10
    return replace(shaking, pgv_cm_s=pgv_cm_s, intensity=relation.intensity(log_pgv))


def pga_terms_log10(
    source: Source, method: Method, lat_deg: Floats, lon_deg: Floats, sediments_m: Floats | None
) -> Floats | float:
    """What depth and deep sediments add to log PGA. `method` is that `for_source`."""
    terms = 0.0 if sediments_m is None else morikawa_fujiwara.PGA_SEDIMENTS(sediments_m)
    deep, region = method.attenuation_relation.deep, DeepRegion(method.deep)
    if deep and region is not DeepRegion.NONE:
        lat, lon = np.asarray([lat_deg, lon_deg], np.float32)
        return terms + deep.log_pga(region, centre_of(source), lat, lon)
    return terms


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
