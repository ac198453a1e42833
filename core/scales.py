"""Colour scales, and their legends."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from engine.arrays import Floats, Ints

UNKNOWN_COLOUR = "#9e9e9e"
NO_RESULT = _("No result")
NO_DATA = _("No data")
PURPLES = "#fbf7fd #e6dcf0 #ccbbe0 #ad95cc #8d6db5 #6b4599 #45206f"
DIVERGING = "#2c5fa8 #6f9fd0 #bdd6ea #f5f5f0 #f6c3a5 #e07b5a #b02227"


@dataclass(frozen=True)
class Scale:
    title: StrOrPromise
    colours: tuple[str, ...]
    labels: tuple[StrOrPromise, ...]
    classify: Callable[[Floats], Ints]  # the index of each value's colour; any index for NaN
    unknown_label: StrOrPromise = NO_RESULT
    edges: tuple[float, ...] = ()  # if it is `stepped`

    def colour(self, value: float | None) -> str:
        return (
            UNKNOWN_COLOUR if value is None else self.colours[self.classify(np.array([value]))[0]]
        )

    def legend(self) -> dict[str, Any]:
        entries = [*zip(self.colours, self.labels, strict=True)][::-1]
        entries.append((UNKNOWN_COLOUR, self.unknown_label))
        return {"title": self.title, "entries": entries}


def stepped(title: StrOrPromise, edges: tuple[float, ...], colours: str, **more: Any) -> Scale:
    """A colour below the first edge, then one from each edge upward."""
    labels = (
        f"< {edges[0]:g}",
        *(f"{a:g} – {b:g}" for a, b in pairwise(edges)),
        f"≧ {edges[-1]:g}",
    )
    classify = partial(np.digitize, bins=edges)
    return Scale(title, tuple(colours.split()), labels, classify, edges=edges, **more)


def categories(title: StrOrPromise, entries: Mapping[int, tuple[str, StrOrPromise]]) -> Scale:
    """The colour and the label of each code, in rising order, as the legend lists them."""
    colours, labels = zip(*list(entries.values())[::-1], strict=True)
    codes = list(entries)[1:]
    return Scale(
        title, colours, labels, lambda values: len(codes) - np.digitize(values, codes), NO_DATA
    )
