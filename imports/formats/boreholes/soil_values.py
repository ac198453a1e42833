"""The results of soil tests as laboratories write them, in XML and in tables alike."""

import re

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import values

D50_MM = values.Number(0.00001, 500, "mm")
_PERCENT = values.Number(0, 100, "%")
_PLASTICITY = values.Number(0, 1_000)
_GRAVITY_M_S2 = 9.81
# No soil is in two of these ranges, so a value shows its own unit.
_KN_M3_PER_UNIT = {(10, 30): 1, (1.02, 3): _GRAVITY_M_S2, (1_020, 3_000): _GRAVITY_M_S2 / 1_000}


def percent(text: str) -> float:
    """A share of a sample's mass. Unlike a Number, it may be under a heading that says %."""
    return _PERCENT(text)


def plasticity_index(text: str) -> float:
    """Also NP, for soil that is not plastic."""
    is_not_plastic = re.fullmatch(r"n\.?p\.?|非塑性", values.tidy(text).lower())
    return 0 if is_not_plastic else _PLASTICITY(text)


def unit_weight_kn_m3(text: str) -> float:
    """A unit weight in kN/m³, or a wet density in g/cm³ or kg/m³."""
    value = values.Number(0, 100_000)(text.replace(",", "."))
    for (low, high), factor in _KN_M3_PER_UNIT.items():
        if low <= value <= high:
            return round(value * factor, 12)
    raise Refusal(
        _("Give a unit weight from 10 to 30 kN/m³, or a wet density from 1.02 to 3 g/cm³.")
    )
