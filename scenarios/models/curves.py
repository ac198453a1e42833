from typing import Any, ClassVar

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from engine.damage.collapse import SIX_CLASSES
from engine.damage.curves import CurveSet


def six_classes() -> list[str]:
    return list(SIX_CLASSES)


class CollapseCurves(models.Model):
    """The office's own curves, in place of the Cabinet Office's table."""

    name = models.CharField(_("name"), max_length=200, unique=True)
    notes = models.TextField(_("notes"), blank=True)
    classes = ArrayField(
        models.TextField(), default=six_classes, verbose_name=_("Structure and era")
    )
    curves = models.JSONField()  # λ and ζ of each class, for total collapse
    half_curves = models.JSONField(_("Total or half collapse"), default=list)  # if it has them
    zero_below = models.FloatField(_("no collapse below intensity"), default=5.5)
    half_zero_below = models.FloatField(
        _("no half collapse below intensity"), default=5.0, blank=True
    )
    frozen_above = models.FloatField(_("no further rise above intensity"), default=7.0)

    HISTORY_WORDS: ClassVar = {
        "curves": _("collapse curves"),
    }

    class Meta:
        ordering = ("name",)
        verbose_name = verbose_name_plural = _("collapse curves")

    def __str__(self) -> str:
        return self.name

    def for_model(self) -> dict[str, Any]:
        names = ("name", "zero_below", "frozen_above")
        return {name: getattr(self, name) for name in names} | {
            "curves": tuple(map(tuple, self.curves))
        }

    def curve_set(self) -> CurveSet:
        return CurveSet(
            classes=tuple(self.classes),
            total=tuple(map(tuple, self.curves)),
            total_or_half=tuple(map(tuple, self.half_curves)) or None,
            zero_below=self.zero_below,
            half_zero_below=self.half_zero_below,
            frozen_above=self.frozen_above,
        )
