"""What staff see for the engine's identifiers."""

from django.utils.functional import lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.language import translate
from engine.method import (
    AMPLIFICATIONS,
    ATTENUATIONS,
    BY_SOURCE,
    INTENSITY_RELATIONS,
    OWN_INTENSITY,
)

CUSTOM_METHOD, IMPORTED_METHOD = "custom", "imported"
PRESET_LABELS = {
    "standard": _("Standard (current formulas)"),
    "national": _("National hazard maps (J-SHIS)"),
    "legacy": _("Legacy (1994 and 1999 formulas)"),
    "kyoto": _("Kyoto (equivalent hypocentral distance)"),
    "cabinet-office": _("Cabinet Office (2005)"),
    "morikawa-fujiwara": _("Morikawa & Fujiwara (2013)"),
    "stochastic": _("Detailed: stochastic Green's functions alone (quick)"),
    "hybrid": _("Detailed: hybrid, with 3-D waves (minutes to hours)"),
}
METHOD_LABELS = PRESET_LABELS | {
    CUSTOM_METHOD: _("Formulas chosen individually"),
    IMPORTED_METHOD: _("Imported as it is"),
}
DEEP_LABELS = {
    "auto": _("Chosen by the source's position and depth"),
    "north-east": _("North-east Japan (Pacific plate)"),
    "south-west": _("South-west Japan (Philippine Sea plate)"),
    "none": _("No correction"),
}

_lazily = lazy(translate, str)


# Functions, so that a new relation needs no migration.
def preset_choices() -> list[tuple[str, StrOrPromise]]:
    return list(PRESET_LABELS.items())


def attenuation_choices() -> list[tuple[str, StrOrPromise]]:
    return [(key, _lazily(relation.citation)) for key, relation in ATTENUATIONS.items()]


def amplification_choices() -> list[tuple[str, StrOrPromise]]:
    return [(key, _lazily(relation.citation)) for key, relation in AMPLIFICATIONS.items()]


def intensity_choices() -> list[tuple[str, StrOrPromise]]:
    return [
        *((key, _lazily(relation.citation)) for key, relation in INTENSITY_RELATIONS.items()),
        (BY_SOURCE, _("By the kind of source, as in the national hazard maps")),
        (OWN_INTENSITY, _("Morikawa & Fujiwara's (2013) own, without PGV")),
    ]


def deep_choices() -> list[tuple[str, StrOrPromise]]:
    return list(DEEP_LABELS.items())
