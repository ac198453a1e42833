"""Which soil a layer's name means, and what is assumed of it where it was not tested."""

import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from engine.site.borehole import soil_kind


class Soil(IntEnum):
    """Boreholes and runs store these numbers."""

    UNKNOWN = 0
    TOPSOIL = 1
    SILT = 2
    SANDY_SILT = 3
    SILTY_FINE_SAND = 4
    FINE_SAND = 5
    MEDIUM_SAND = 6
    COARSE_SAND = 7
    SANDY_GRAVEL = 8
    CLAY = 9
    FIRM = 10  # rock, cobbles, paving, and what lies below a log that ends in refusal
    CLASSED_CLAY = 11  # given by a laboratory's symbol, such as CL
    CLASSED_LEAN_SILT = 12  # ML


@dataclass(frozen=True)
class Properties:
    weight_below_water_kn_m3: float
    weight_above_water_kn_m3: float
    d50_mm: float
    fines_percent: float


USUAL_PROPERTIES = {
    Soil.TOPSOIL: Properties(17.0, 15.0, 0.02, 80),
    Soil.SILT: Properties(17.5, 15.5, 0.025, 75),
    Soil.SANDY_SILT: Properties(18.0, 16.0, 0.04, 65),
    Soil.SILTY_FINE_SAND: Properties(18.0, 16.0, 0.07, 50),
    Soil.FINE_SAND: Properties(19.5, 17.5, 0.15, 30),
    Soil.MEDIUM_SAND: Properties(20.0, 18.0, 0.35, 10),
    Soil.COARSE_SAND: Properties(20.0, 18.0, 0.6, 0),
    Soil.SANDY_GRAVEL: Properties(21.0, 19.0, 2.0, 0),
}
# The soils that the table lacks, and the one whose properties each takes.
TAKEN_AS = {
    Soil.UNKNOWN: Soil.SILTY_FINE_SAND,
    Soil.CLAY: Soil.SILT,
    Soil.FIRM: Soil.SANDY_GRAVEL,
    Soil.CLASSED_CLAY: Soil.SILT,
    Soil.CLASSED_LEAN_SILT: Soil.SANDY_SILT,
}
SANDS = (Soil.SILTY_FINE_SAND, Soil.FINE_SAND, Soil.MEDIUM_SAND, Soil.COARSE_SAND)

# The symbols of the Japanese Geotechnical Society and of the unified classification.
_SYMBOLS = {
    "ML|CL-ML": Soil.CLASSED_LEAN_SILT,
    "C[LH]|O[LHV]|P[Tt]|Mk|V[LH][12]?": Soil.CLASSED_CLAY,
    "C|C-?[SG]": Soil.CLAY,
    "M-?S": Soil.SANDY_SILT,
    "M|MH|M-?G": Soil.SILT,
    "S[MCF](-?G)?|SC-SM": Soil.FINE_SAND,
    "S[PWG]?(-[SMCFG]{1,2})?": Soil.MEDIUM_SAND,
    "G[PWSMCF]?S?(-[GSMCF]{1,2})?": Soil.SANDY_GRAVEL,
}
_FILL = r"盛り?土|埋め?立?土|埋め?戻|客土|\bfill|embankment"
_TOPSOIL = "表土|耕作?土|top ?soil"
_PAVING = "コンクリート|アスファルト|舗装|改良土|concrete|asphalt|pavement"
_COBBLES = "玉石|転石|巨礫|岩塊|cobble|boulder"
# What comes before the main material: シルト混り, 粘土質. But 砂質土 is itself a material.
_QUALIFIERS = re.compile(r".*(?:混じ?り?|交じ?り|まじり|質(?!土))")


def _sand(words: str) -> Soil:
    """The Society's 質 means 15 to 50 % of fines, and its まじり 5 to 15 %."""
    has_fines = re.search("(シルト|粘土|粘性土|細粒分)質|silty|clayey", words)
    if re.search("細砂|微砂|fine", words):
        return Soil.SILTY_FINE_SAND if has_fines else Soil.FINE_SAND
    if has_fines or "砂質土" in words:
        return Soil.FINE_SAND
    return Soil.COARSE_SAND if re.search("粗砂|coarse", words) else Soil.MEDIUM_SAND


def _material(words: str) -> Soil:
    """The soil of one phrase, whose last word is its main material."""
    main = _QUALIFIERS.sub("", words)
    kind = soil_kind(main)
    if kind == "rock" or re.search(f"({_PAVING}|{_COBBLES})s?層?$", main):
        return Soil.FIRM
    if kind == "gravel":
        return Soil.SANDY_GRAVEL
    if kind == "sand":
        return _sand(words)
    if re.search(r"(シルト|silt)層?$", main):
        return Soil.SANDY_SILT if re.search("砂質|sandy", words) else Soil.SILT
    return Soil.CLAY if kind == "clay" or main.endswith("泥") else Soil.UNKNOWN


@lru_cache(4096)
def soil_of(name: str) -> Soil:
    """The soil that a layer's name means, such as fine sand for 盛土（シルト質砂）."""
    text = unicodedata.normalize("NFKC", name).strip()
    for symbol, soil in _SYMBOLS.items():
        if re.fullmatch(symbol, text.strip("()")):
            return soil
    text = text.lower().split(" with ")[0]
    phrases = re.split(r"[・、,/~〜()]|(?<![a-z]) +|と|の?互層", text)
    soils = [soil for soil in map(_material, phrases) if soil != Soil.UNKNOWN]
    is_fill = re.search(_FILL, text)
    if not soils:
        unnamed = Soil.TOPSOIL if re.search(_TOPSOIL, text) else Soil.UNKNOWN
        return Soil.FINE_SAND if is_fill else unnamed
    if not is_fill and soil_kind(_QUALIFIERS.sub("", phrases[0])) == "rock":
        return Soil.FIRM  # what follows only says how it has weathered
    sands = [soil for soil in soils if soil in SANDS]
    return sands[-1] if sands and "互層" in text else soils[-1]
