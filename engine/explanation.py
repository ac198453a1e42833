"""What a reader of a result must be told: the formulas, and where they were stretched."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Mask
from engine.messages import Message
from engine.messages import Message as _
from engine.method import MW_CAP, Method
from engine.relations import morikawa_fujiwara_2013 as morikawa_fujiwara
from engine.sources import Source, stray_planes
from engine.tectonics import DeepRegion


@dataclass(frozen=True)
class Step:
    title: Message
    citation: Message
    formula: str


@dataclass(frozen=True)
class Caution:
    code: str
    message: Message


CORRECTION = Step(
    _("Correction of surface PGV and intensity by the observations; PGA is not corrected"),
    _("Gaussian process"),
    "log(PGV′ / PGV) = b + c log AVS30 + f, cov(f) ∝ exp(−d / L)",
)


SEDIMENTS = Step(
    _("Deep sediments, from the depth D1400 (m) to Vs 1,400 m/s"),
    morikawa_fujiwara.ATTENUATION.citation,
    morikawa_fujiwara.SEDIMENTS_FORMULA,
)
CALIBRATION = Step(
    _("Calibration of surface PGV and intensity, learned from past earthquakes"),
    _("Gaussian process"),
    "log(PGV′ / PGV) = b + c log AVS30 + f(site) + g(source) + own(station)",
)
_NATIONAL_SCATTER = Step(
    _("Chance of reaching a class, with the scatter cut at 3σ"),
    _("National seismic hazard maps (J-SHIS)"),
    "P = (Q(z) − Q(3)) / (1 − 2 Q(3))",
)
_DEEP_TITLES = {
    DeepRegion.NORTH_EAST: _(
        "Correction for a deep earthquake in north-east Japan (Xtr: distance to the trench; "
        "Xvf: to the volcanic front; R: to the source's centre)"
    ),
    DeepRegion.SOUTH_WEST: _(
        "Correction for a deep earthquake in south-west Japan (Xvf: distance to the volcanic front)"
    ),
}


def _intensity_step(source: Source, method: Method) -> Step:
    if method.has_own_intensity:
        formula = morikawa_fujiwara.own_intensity_formula(source.event_type)
        return Step(_("Instrumental intensity"), morikawa_fujiwara.ATTENUATION.citation, formula)
    relation = method.intensity_relation
    return Step(_("Instrumental intensity"), relation.citation, relation.formula)


def steps(source: Source, method: Method) -> list[Step]:
    method = method.for_source(source)
    attenuation, amplification = method.attenuation_relation, method.amplification_relation
    bedrock = _(
        "PGV on engineering bedrock (Vs 600 m/s), from the shortest distance X to the fault"
    )
    listed = []
    if attenuation.equivalent_distance:
        bedrock = _("PGV on engineering bedrock (Vs 600 m/s)")
        title = _("Equivalent hypocentral distance")
        if len(source.points) == 1 or source.beneath_km is not None:
            circle = "Xeq = r / √ln(1 + (r/X)²), r = 10^(0.5 Mw − 2.28)"
            listed.append(Step(title, _("Kyoto Prefecture's circular source"), circle))
        else:
            listed.append(Step(title, _("Uniform slip"), "1/Xeq² = Σ (1/Xi²) / n"))
    listed.append(Step(bedrock, attenuation.citation, attenuation.formula(source.event_type)))
    if (deep := attenuation.deep) and (region := DeepRegion(method.deep)) in _DEEP_TITLES:
        listed.append(Step(_DEEP_TITLES[region], deep.citation, deep.formula(region)))
    listed += [
        Step(
            _("Amplification to the surface: PGV = G × PGV600"),
            amplification.citation,
            amplification.pgv.formula,
        ),
        _intensity_step(source, method),
        Step(
            _("Peak acceleration (PGA, cm/s²) on average ground"),
            attenuation.citation,
            attenuation.pga_formula(source.event_type),
        ),
    ]
    if amplification.pga:
        ratio = f"{10**-attenuation.log_pga_bedrock_ratio:.2f}"
        title = _("PGA at the surface: G × PGA / %(ratio)s", ratio=ratio)
        listed.append(Step(title, amplification.citation, amplification.pga.formula))
    if method.national_scatter:
        listed.append(_NATIONAL_SCATTER)
    return listed


def source_cautions(source: Source, method: Method) -> Iterator[Caution]:
    attenuation = method.attenuation_relation
    if attenuation.remark:
        yield Caution("attenuation_remark", attenuation.remark)
    low, high = attenuation.mw_range
    mw = method.mw_used(source.mw)
    if mw != source.mw:
        yield Caution(
            "mw_capped",
            _(
                "Mw %(mw)s was capped at %(cap)s, as in the national hazard maps. "
                "The cap can be switched off in the scenario.",
                mw=f"{source.mw:g}",
                cap=MW_CAP,
            ),
        )
    if not low <= mw <= high:
        yield Caution(
            "mw_range",
            _(
                "Mw %(mw)s is outside the attenuation relation's range (%(low)s to %(high)s). "
                "The formula was extrapolated.",
                mw=f"{mw:g}",
                low=low,
                high=high,
            ),
        )
    low, high = attenuation.depth_range_km
    if not low <= source.depth_km <= high:
        yield Caution(
            "depth_range",
            _(
                "The source depth, %(depth)s km, is outside the attenuation relation's range "
                "(%(low)s to %(high)s km). The formula was extrapolated.",
                depth=f"{source.depth_km:.3g}",
                low=f"{low:g}",
                high=f"{high:g}",
            ),
        )
    for _index, message in stray_planes(source.planes):
        yield Caution("stray_plane", message)


def site_cautions(
    method: Method, avs30_m_s: Floats, intensity: Floats, too_far: Mask, reaches_km: Floats
) -> Iterator[Caution]:
    """`too_far` marks the sites beyond the relation's reach, which is given for each source."""

    def count(sites: Mask) -> int:
        return int(np.count_nonzero(sites & np.isfinite(avs30_m_s)))

    amplification = method.amplification_relation
    low, high = amplification.min_avs30_m_s, amplification.max_avs30_m_s
    if cells := count((avs30_m_s < low) | (avs30_m_s > high)):
        yield Caution(
            "avs30_range",
            _(
                "Cells with an AVS30 outside %(low)s to %(high)s m/s: %(cells)s. "
                "Their amplification is that of the nearer limit.",
                cells=f"{cells:,}",
                low=f"{low:g}",
                high=f"{high:g}",
            ),
        )
    if cells := count(too_far):
        yield Caution(
            "distance_range",
            _(
                "Cells beyond the attenuation relation's range (%(km)s km at this magnitude): "
                "%(cells)s. The formula was extrapolated.",
                cells=f"{cells:,}",
                km="–".join(
                    dict.fromkeys(f"{km:.0f}" for km in (reaches_km.min(), reaches_km.max()))
                ),
            ),
        )
    weakest = method.intensity_relation.min_intensity
    if weakest is not None and (cells := count(intensity < weakest)):
        yield Caution(
            "intensity_range",
            _(
                "Cells below intensity %(low)s, where the intensity formula's data end: "
                "%(cells)s. The formula was extrapolated.",
                cells=f"{cells:,}",
                low=f"{weakest:g}",
            ),
        )
