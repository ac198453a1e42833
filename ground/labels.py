"""What staff see for the engine's classes and kinds."""

from django.utils.translation import get_language, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from engine.damage.eras import BUILDINGS, DWELLINGS, NONWOOD, WOOD, BuildingClass
from engine.jma import CLASSES
from engine.site.landform import CABINET_OFFSET
from engine.sources import EventType

EVENT_TYPE_LABELS = {
    EventType.CRUSTAL.value: _("Crustal"),
    EventType.INTERPLATE.value: _("Interplate"),
    EventType.INTRAPLATE.value: _("Intraplate"),
}
CLASS_LABELS: dict[str, StrOrPromise] = {name: name for name in CLASSES} | {
    "5-": pgettext_lazy("intensity class", "5 Lower"),
    "5+": pgettext_lazy("intensity class", "5 Upper"),
    "6-": pgettext_lazy("intensity class", "6 Lower"),
    "6+": pgettext_lazy("intensity class", "6 Upper"),
}

BUILDING_LABELS = {
    "wood_to_1959": _("Wooden, to 1959"),
    "wood_1960_1980": _("Wooden, 1960–80"),
    "wood_to_1980": _("Wooden, to 1980"),
    "wood_from_1981": _("Wooden, from 1981"),
    "nonwood_to_1971": _("Non-wooden, to 1971"),
    "nonwood_1972_1980": _("Non-wooden, 1972–80"),
    "nonwood_to_1980": _("Non-wooden, to 1980"),
    "nonwood_from_1981": _("Non-wooden, from 1981"),
}
STRUCTURE_LABELS = {WOOD: _("Wooden"), NONWOOD: _("Non-wooden")}
STOCK_UNIT_LABELS = {
    BUILDINGS: _("Number of buildings"),
    DWELLINGS: _("Number of dwellings"),
}
FACILITY_LABELS = {
    "shelter": _("Shelter"),
    "hospital": _("Medical institution"),
    "school": _("School"),
    "other": _("Others"),
}
HAZARD_LABELS = {
    "tsunami": pgettext_lazy("hazard", "tsunami"),
    "flood": pgettext_lazy("hazard", "flood"),
    "landslide": pgettext_lazy("hazard", "landslide"),
    "storm_surge": pgettext_lazy("hazard", "storm surge"),
    "fire": pgettext_lazy("hazard", "fire"),
    "other": pgettext_lazy("hazard", "other hazards"),
}
LOG_BASIS_LABELS = {
    "measured": _("Measured Vs"),
    "measured_and_n_values": _("Measured Vs, and N-values elsewhere"),
    "n_values": _("From N-values"),
    "none": _("Too little data"),
}
# By J-SHIS's JCODE, from 0.
_LANDFORMS = (
    _("Coastal sea"),
    _("Mountain"),
    _("Mountain footslope"),
    _("Hill"),
    _("Volcano"),
    _("Volcanic footslope"),
    _("Volcanic hill"),
    _("Rocky strath terrace"),
    _("Gravelly terrace"),
    _("Loam terrace"),
    _("Valley bottom lowland"),
    _("Alluvial fan"),
    _("Natural levee"),
    _("Back marsh"),
    _("Abandoned river channel"),
    _("Delta and coastal lowland"),
    _("Sand and gravel bar"),
    _("Sand dune"),
    _("Lowland between bars or dunes"),
    _("Reclaimed polder"),
    _("Filled land"),
    _("Rocky shore"),
    _("Dry riverbed"),
    _("River channel"),
    _("Lake"),
)


def _imperial_year(year: int | None) -> str:
    """Such as S56. A year in which the era changed is named for the new one."""
    for letter, first_year in (("R", 2019), ("H", 1989), ("S", 1926), ("T", 1912), ("M", 1868)):
        if year and year >= first_year:
            return f"{letter}{year - first_year + 1}"
    return str(year)


def building_label(name: str) -> str:
    """What staff see for any class of buildings. The Japanese names its years by era."""
    if name in BUILDING_LABELS:
        return str(BUILDING_LABELS[name])
    kind = BuildingClass.parse(name)
    first, last = _imperial_year(kind.first_year), _imperial_year(kind.last_year)
    if kind.first_year and kind.last_year:
        template = _("%(structure)s, %(first)s–%(last)s")
        last = last.removeprefix(first[0]) if first[0].isalpha() else last
    elif kind.first_year:
        template = _("%(structure)s, from %(first)s")
    elif kind.last_year:
        template = _("%(structure)s, to %(last)s")
    else:
        template = _("%(structure)s, era unknown")
    if get_language() != "ja":
        first, last = str(kind.first_year), str(kind.last_year)
    return template % {"structure": STRUCTURE_LABELS[kind.structure], "first": first, "last": last}


def landform_label(code: int) -> str:
    """The Cabinet Office's classes have only their numbers: their names are not certain."""
    if code >= CABINET_OFFSET:
        return _("Cabinet Office class %(code)s") % {"code": code - CABINET_OFFSET}
    return f"{code} {_LANDFORMS[code] if code < len(_LANDFORMS) else ''}"
