from typing import ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _


class CoefficientSet(models.Model):
    """The office's own coefficients of the damage estimate. Any that it lacks is standard."""

    name = models.CharField(_("name"), max_length=200, unique=True)
    notes = models.TextField(_("notes"), blank=True)
    entries = models.JSONField(default=dict)  # a coefficients.Entry by name

    HISTORY_WORDS: ClassVar = {"entries": _("Coefficients")}

    class Meta:
        ordering = ("name",)
        verbose_name = _("set of damage coefficients")
        verbose_name_plural = _("sets of damage coefficients")

    def __str__(self) -> str:
        return self.name
