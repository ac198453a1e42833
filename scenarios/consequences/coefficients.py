"""Coefficients of the damage estimate: how one is declared, and how a run freezes it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop
from django_stubs_ext import StrOrPromise

from core.language import Translated, in_every_language
from engine.messages import Message
from imports.formats.values import Number


class Mark(models.TextChoices):
    """How well a figure has been checked."""

    CHECKED = "checked", _("Checked against two sources")
    ONE_SOURCE = "one_source", _("Seen in one source")
    UNCHECKED = "unchecked", _("Not checked against a source")
    OWN = "own", _("The office's own")


class Entry(TypedDict):
    """What a set of coefficients has in place of the standard figure."""

    value: float
    source: str
    mark: str


class FrozenCoefficient(TypedDict):
    """Only the value decides a figure."""

    value: float | None
    source: Translated
    mark: str


@dataclass(frozen=True)
class Coefficient:
    """A figure in a consequence's formulas. Staff can replace it, in a named set."""

    name: str
    label: StrOrPromise  # with its unit
    value: float | None  # the standard one; None if only the office can give one
    parse: Callable[[str], float]
    source: StrOrPromise
    mark: Mark

    @cached_property
    def _source_texts(self) -> Translated:
        return in_every_language(self.source)

    def frozen(self, own: Entry | None = None) -> FrozenCoefficient:
        """The standard figure, or else a set's own, for a snapshot."""
        if own:
            source = in_every_language(own["source"])
            return {"value": float(own["value"]), "source": source, "mark": own["mark"]}
        source = dict(self._source_texts)
        value = None if self.value is None else float(self.value)
        return {"value": value, "source": source, "mark": self.mark.value}


SHARE = Number(0, 1)
TOKYO_2022 = _("Tokyo Metropolitan Government (2022)")
NO_FIGURE = _("No published figure was found")
SEE_COEFFICIENTS = Message(gettext_noop("See the table of coefficients"))  # a formula's citation
