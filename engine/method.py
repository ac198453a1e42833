"""A method is a choice of relations. A preset is a method with a name."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Self

from engine.relations import (
    fujimoto_midorikawa_2005,
    fujimoto_midorikawa_2006,
    kanto_microtremor,
    matsuoka_midorikawa_1994,
    midorikawa_1999,
    morikawa_fujiwara_2013,
    si_midorikawa_1999,
    tong_yamazaki_1996,
)
from engine.relations.kinds import Amplification, Attenuation, IntensityRelation
from engine.sources import Source
from engine.tectonics import DeepRegion, deep_region, is_subduction

MW_CAP = 8.3
FITTED = "fitted"
# The presets whose bedrock motion comes from waves. The attenuation relation then only checks it.
STOCHASTIC, HYBRID = DETAILED = ("stochastic", "hybrid")
STANDARD, NATIONAL = "standard", "national"
MORIKAWA_FUJIWARA = "morikawa-fujiwara-2013"
AUTO = "auto"
DEEP_CHOICES = (AUTO, *(region.value for region in DeepRegion))

ATTENUATIONS = {
    "si-midorikawa-1999": si_midorikawa_1999.SHORTEST,
    "si-midorikawa-1999-equivalent": si_midorikawa_1999.EQUIVALENT,
    "si-midorikawa-1999-k0027": si_midorikawa_1999.STEEPER,
    "morikawa-fujiwara-2013": morikawa_fujiwara_2013.ATTENUATION,
}
AMPLIFICATIONS = {
    "fujimoto-midorikawa-2006": fujimoto_midorikawa_2006.AMPLIFICATION,
    "matsuoka-midorikawa-1994": matsuoka_midorikawa_1994.AMPLIFICATION,
    "morikawa-fujiwara-2013": morikawa_fujiwara_2013.AMPLIFICATION,
    "kanto": kanto_microtremor.AMPLIFICATION,
}
INTENSITY_RELATIONS = {
    "fujimoto-midorikawa-2005": fujimoto_midorikawa_2005.INTENSITY,
    "midorikawa-1999": midorikawa_1999.INTENSITY,
    "tong-yamazaki-1996": tong_yamazaki_1996.INTENSITY,
}
# Two choices of intensity are not one formula of PGV: the national maps' formula for each kind of
# source, and the intensity that Morikawa & Fujiwara's relation gives by itself.
BY_SOURCE, OWN_INTENSITY = "by-source", MORIKAWA_FUJIWARA
INTENSITY_CHOICES = (*INTENSITY_RELATIONS, BY_SOURCE, OWN_INTENSITY)
SHALLOW_FORMULA, SUBDUCTION_FORMULA = "fujimoto-midorikawa-2005", "midorikawa-1999"
# A snapshot names these only where they are used, so that older methods keep their checksums.
_ADDED_FIELDS = ("deep", "national_scatter")


@dataclass(frozen=True, kw_only=True)
class Method:
    attenuation: str = "si-midorikawa-1999"
    amplification: str = "fujimoto-midorikawa-2006"  # or FITTED
    fitted_amplification: dict[str, Any] | None = None
    intensity: str = "fujimoto-midorikawa-2005"
    cap_mw: bool = True
    deep: str = DeepRegion.NONE.value  # one of DEEP_CHOICES
    national_scatter: bool = False  # the sigma by kind of source, and cut at 3σ

    def for_source(self, source: Source) -> Self:
        """The method with whatever depends on the source decided."""
        method = self
        if self.intensity == BY_SOURCE:
            formula = SUBDUCTION_FORMULA if is_subduction(source) else SHALLOW_FORMULA
            method = replace(method, intensity=formula)
        if self.deep == AUTO or source.beneath_km is not None:
            method = replace(method, deep=deep_region(source).value)
        return method

    @property
    def has_own_intensity(self) -> bool:
        return self.intensity == OWN_INTENSITY

    @property
    def attenuation_relation(self) -> Attenuation:
        return ATTENUATIONS[self.attenuation]

    @property
    def amplification_relation(self) -> Amplification:
        if self.fitted_amplification:
            return Amplification.fitted(self.fitted_amplification)
        return AMPLIFICATIONS[self.amplification]

    @property
    def intensity_relation(self) -> IntensityRelation:
        """What turns PGV into intensity, or a change of one into that of the other.

        For BY_SOURCE this is the formula of shallow sources, so ask `for_source` first.
        """
        is_formula = self.intensity not in (BY_SOURCE, OWN_INTENSITY)
        return INTENSITY_RELATIONS[self.intensity if is_formula else SHALLOW_FORMULA]

    def mw_used(self, mw: float) -> float:
        return min(mw, MW_CAP) if self.cap_mw else mw

    def to_json(self) -> dict[str, Any]:
        unused = [name for name in _ADDED_FIELDS if getattr(self, name) == getattr(Method, name)]
        return {name: value for name, value in asdict(self).items() if name not in unused}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        return cls(**data)


PRESETS = {
    STANDARD: Method(),
    NATIONAL: Method(intensity=BY_SOURCE, deep=AUTO, national_scatter=True),
    "legacy": Method(amplification="matsuoka-midorikawa-1994", intensity="midorikawa-1999"),
    "kyoto": Method(attenuation="si-midorikawa-1999-equivalent", intensity="tong-yamazaki-1996"),
    "cabinet-office": Method(
        amplification="matsuoka-midorikawa-1994", intensity="tong-yamazaki-1996"
    ),
    "morikawa-fujiwara": Method(
        attenuation="morikawa-fujiwara-2013", amplification="morikawa-fujiwara-2013"
    ),
    STOCHASTIC: Method(),
    HYBRID: Method(),
}
