"""The three maps that residents get, their classes, and what each class means in plain words.

The account of shaking follows the facts of JMA's table of the intensity scale (2009).
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from engine.arrays import Floats, Ints
from engine.jma import CLASSES, class_index
from engine.liquefaction.classes import PlClass
from ground.labels import CLASS_LABELS
from ground.maps.scales import CLASS_COLOURS, COLLAPSE_PERCENT
from scenarios.consequences.liquefaction import quantities as liquefaction

# A theme's levels begin with this one, and then rise with the danger.
UNKNOWN = 0
# What is not an estimate has a pattern, so that it never passes for a mild class, even in grey.
DOTTED, STRIPED = "dotted", "striped"
_UNKNOWN_COLOUR = "#d9d9d9"
# JMA's class 3 is a deep blue, which would print as dark as class 7. A pale one is the sea's.
_WEAK_SHAKING_COLOUR = "#c9c6f0"
_STRONGEST_OF_THE_WEAK = CLASSES.index("3")


@dataclass(frozen=True)
class Level:
    """One class of a map."""

    label: str
    colour: str
    meaning: str
    advice: str = ""
    pattern: str = ""

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"ink": _ink_on(self.colour)}


@dataclass(frozen=True)
class Theme:
    """One of the maps, in the reader's language."""

    name: str
    title: str
    explanation: str
    levels: tuple[Level, ...]

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"levels": [level.to_json() for level in self.levels]}


def _ink_on(colour: str) -> str:
    """Black or white, whichever has more contrast with a colour, as WCAG 2 reckons it."""
    channels = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)
    luminance = linear @ (0.2126, 0.7152, 0.0722)
    return "#000000" if (luminance + 0.05) / 0.05 > 1.05 / (luminance + 0.05) else "#ffffff"


def _unknown(meaning: str, advice: str = "") -> Level:
    return Level(pgettext("residents", "Unknown"), _UNKNOWN_COLOUR, meaning, advice, DOTTED)


def _shaking() -> Theme:
    accounts = {
        "4": (
            _("It startles nearly everybody and wakes sleepers. Lamps swing, and vases may tip."),
            _("Cover your head, and wait until it stops."),
        ),
        "5-": (
            _("It is frightening, and you reach for support. Dishes and books may drop."),
            _("Keep heavy things low, and put catches on cupboards."),
        ),
        "5+": (
            _("You need a handhold to walk. Loose furniture and weak block walls may topple."),
            _("Fix furniture to the wall. Outdoors, keep away from block walls."),
        ),
        "6-": (
            _(
                "Staying on your feet is hard. Glass and tiles come down, doors jam, and weak "
                "wooden houses may lean or fall."
            ),
            _("Have your home's strength checked. Sleep where nothing can fall on you."),
        ),
        "6+": (
            _(
                "You can only crawl, and may be thrown. Much loose furniture topples, and more "
                "weak wooden houses fall."
            ),
            _("Strengthen an old home now. When it shakes, get low and cover your head."),
        ),
        "7": (
            _(
                "You are thrown about, and furniture may fly. Many weak buildings fall, concrete "
                "ones too, and even a strong house may lean."
            ),
            _("Strengthen your home and fix its furniture. Afterwards, stay out if it is damaged."),
        ),
    }
    levels = (
        _unknown(
            _("There is no estimate here. That does not mean that it is safe."),
            _("Prepare for the strongest shaking that is shown nearby."),
        ),
        Level(
            _("3 or less"),
            _WEAK_SHAKING_COLOUR,
            _("People indoors may notice it. Damage is rare."),
            _("Another earthquake may shake this place harder. Prepare all the same."),
        ),
        *(
            Level(str(CLASS_LABELS[name]), CLASS_COLOURS[name], *account)
            for name, account in accounts.items()
        ),
    )
    explanation = _("How hard the ground would shake, on Japan's seismic intensity scale.")
    return Theme("shaking", pgettext("residents", "Shaking"), explanation, levels)


def _collapse() -> Theme:
    edges = [f"{percent:g}" for percent in COLLAPSE_PERCENT.edges]
    between = [{"low": low, "high": high} for low, high in pairwise(edges)]
    lowest = {"high": edges[0], "buildings": f"{100 / COLLAPSE_PERCENT.edges[0]:,.0f}"}
    highest = {"low": edges[-1]}
    words = [
        (
            _("Under %(high)s%%") % lowest,
            _("Under 1 building in %(buildings)s is wrecked.") % lowest,
        ),
        *(
            (
                _("%(low)s–%(high)s%%") % ends,
                _("%(low)s to %(high)s buildings in 100 are wrecked.") % ends,
            )
            for ends in between
        ),
        (
            _("%(low)s%% or more") % highest,
            _("%(low)s or more buildings in 100 are wrecked.") % highest,
        ),
    ]
    levels = (
        _unknown(_("No buildings, or no data. It does not mean safe.")),
        *(
            Level(label, colour, meaning)
            for (label, meaning), colour in zip(words, COLLAPSE_PERCENT.colours, strict=True)
        ),
    )
    explanation = _(
        "The share of a neighbourhood's buildings that shaking would wreck beyond repair. It is "
        "no verdict on your own home: have one built before June 1981 checked, wherever it stands."
    )
    return Theme("collapse", pgettext("residents", "Building collapse"), explanation, levels)


def _liquefaction() -> Theme:
    colours = {each.number: each.colour or "" for each in liquefaction.CLASS.categories}
    words = {
        PlClass.NOT_ASSESSED: (
            pgettext("residents", "Not assessed"),
            _("The method leaves this land out. It does not mean safe: filled land can liquefy."),
        ),
        PlClass.ZERO: (
            pgettext("residents", "Very low"),
            _("It is unlikely, but a filled pond or river bed can still liquefy."),
        ),
        PlClass.TO_5: (
            pgettext("residents", "Low"),
            _("Sand and water may come up in a few places."),
        ),
        PlClass.TO_15: (
            pgettext("residents", "High"),
            _("Houses may tilt, and roads and pipes may break."),
        ),
        PlClass.ABOVE_15: (
            pgettext("residents", "Very high"),
            _("Expect tilted houses, broken roads, and a long time without running water."),
        ),
    }
    patterns = {PlClass.NOT_ASSESSED: STRIPED}
    levels = (
        _unknown(_("Too little is known of the ground. It does not mean safe.")),
        *(
            Level(label, colours[number], meaning, pattern=patterns.get(number, ""))
            for number, (label, meaning) in sorted(words.items())
        ),
    )
    explanation = _(
        "Shaking can turn wet, sandy ground to mud. Where the risk is high, store more water, and "
        "have the ground tested before you build."
    )
    return Theme("liquefaction", pgettext("residents", "Liquefaction"), explanation, levels)


def themes() -> tuple[Theme, ...]:
    """The maps, in the order of `LEVELS_FROM`."""
    return _shaking(), _collapse(), _liquefaction()


def shaking_levels(intensity: Floats) -> Ints:
    """The level of each intensity, or UNKNOWN."""
    above_the_weak = np.maximum(class_index(intensity) - _STRONGEST_OF_THE_WEAK, 0)
    return np.where(np.isnan(intensity), UNKNOWN, above_the_weak + 1)


def _collapse_levels(rate: Floats) -> Ints:
    return np.where(np.isnan(rate), UNKNOWN, COLLAPSE_PERCENT.classify(rate * 100) + 1)


def _liquefaction_levels(pl_class: Floats) -> Ints:
    return np.nan_to_num(pl_class + 1, nan=UNKNOWN).astype(np.int64)


# For each theme, the quantity that it is drawn from, and what turns that into its levels.
LEVELS_FROM: dict[str, Callable[[Floats], Ints]] = {
    "intensity": shaking_levels,
    "collapse_rate": _collapse_levels,
    liquefaction.CLASS.name: _liquefaction_levels,
}
