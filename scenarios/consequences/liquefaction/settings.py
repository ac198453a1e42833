"""What staff choose about liquefaction, and the coefficients that they can replace."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from engine.liquefaction.resistance import Assumptions
from engine.liquefaction.soils import USUAL_PROPERTIES, Properties, Soil
from ground.borehole_sheet import FORM_LABELS, MOTION_LABELS, SOIL_LABELS
from imports.formats.values import Number
from scenarios.consequences.coefficients import Coefficient, Mark
from scenarios.options import OneOf, Setting

BY_THE_SOURCE = "auto"
FORM = Setting(
    "liquefaction_form",
    _("formula for FL"),
    OneOf(FORM_LABELS),
    "2017",
    _("The edition of the Specifications for Highway Bridges."),
)
MOTION = Setting(
    "liquefaction_motion",
    _("ground motion for FL"),
    OneOf({BY_THE_SOURCE: _("By the type of the source"), **MOTION_LABELS}),
    BY_THE_SOURCE,
    _("An imported map has no source, and is taken as subduction, which gives the higher PL."),
)
REACH = Setting(
    "borehole_reach_km",
    _("reach of a borehole (km)"),
    Number(0, 20, "km"),
    1.0,
    _("A cell with no borehole takes the nearest on the same landform, up to this far away."),
)

_PREFIX = "liquefaction_"
_OUR_OWN = _("Yuremap's assumption")
_TONG_YAMAZAKI = _("Tong & Yamazaki (1996)")
_SOIL_TABLE = _("Rough values by soil, from a public program for FL")
_GENERAL = {
    "intensity_at_1_gal": (_("a in intensity = a + b log PGA"), Number(-3, 3), _TONG_YAMAZAKI),
    "intensity_per_decade": (_("b in intensity = a + b log PGA"), Number(1, 4), _TONG_YAMAZAKI),
    "water_m": (_("Water level of a log that has none (m)"), Number(0, 100, "m"), _OUR_OWN),
    "silt_plasticity_index": (
        _("Plasticity index of untested silt (to 15, it is assessed)"),
        Number(0, 200),
        _OUR_OWN,
    ),
    "most_unknown_pl": (
        _("The most that a usable log's unknown depths could add to PL"),
        Number(0, 99),
        _OUR_OWN,
    ),
}
_OF_A_SOIL = {
    "weight_below_water_kn_m3": (_("unit weight below water (kN/m³)"), Number(10, 30)),
    "weight_above_water_kn_m3": (_("unit weight above water (kN/m³)"), Number(5, 30)),
    "d50_mm": (_("mean grain size D50 (mm)"), Number(0.0001, 100, "mm")),
    "fines_percent": (_("fines content FC (percent)"), Number(0, 100)),
}


def _name_of(soil: Soil, property_name: str) -> str:
    return f"{_PREFIX}{soil.name.lower()}_{property_name}"


def _coefficients() -> Iterator[Coefficient]:
    standard = Assumptions()
    for name, (label, parse, source) in _GENERAL.items():
        value = getattr(standard, name)
        yield Coefficient(_PREFIX + name, label, value, parse, source, Mark.UNCHECKED)
    for soil, properties in USUAL_PROPERTIES.items():
        for name, (label, parse) in _OF_A_SOIL.items():
            both = format_lazy("{}: {}", SOIL_LABELS[soil], label)
            value = getattr(properties, name)
            yield Coefficient(
                _name_of(soil, name), both, value, parse, _SOIL_TABLE, Mark.ONE_SOURCE
            )


COEFFICIENTS = tuple(_coefficients())


def assumptions_in(settings: Mapping[str, Any]) -> Assumptions:
    """The engine's assumptions, from the coefficients that a run froze."""
    properties = {
        soil: Properties(**{name: settings[_name_of(soil, name)] for name in _OF_A_SOIL})
        for soil in USUAL_PROPERTIES
    }
    return Assumptions(properties, **{name: settings[_PREFIX + name] for name in _GENERAL})
