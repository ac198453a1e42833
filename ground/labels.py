"""What staff see for the engine's classes and kinds."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from engine.jma import CLASSES
from engine.sources import EventType
from imports.formats.landforms import CABINET_OFFSET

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
FACILITY_LABELS = {
    "shelter": _("Shelter"),
    "hospital": _("Medical institution"),
    "school": _("School"),
    "other": _("Others"),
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


def landform_label(code: int) -> str:
    """The Cabinet Office's classes have only their numbers: their names are not certain."""
    if code >= CABINET_OFFSET:
        return _("Cabinet Office class %(code)s") % {"code": code - CABINET_OFFSET}
    return f"{code} {_LANDFORMS[code] if code < len(_LANDFORMS) else ''}"
