from typing import TYPE_CHECKING

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from engine.jma import CLASSES
from ground.labels import CLASS_LABELS
from ground.models.ground import Municipality, local_name
from ground.prefectures import prefecture_name

if TYPE_CHECKING:
    from ground.areas import Area

THRESHOLDS = CLASSES[1:]


class Office(models.Model):
    """The office that uses this installation. There is one row, or none until it is set."""

    name = models.CharField(
        _("name of the office"),
        max_length=200,
        blank=True,
        help_text=_("It is printed on reports, briefings and residents' maps."),
    )
    area_codes = ArrayField(
        models.CharField(max_length=5), verbose_name=_("Area"), default=list, blank=True
    )
    threshold = models.CharField(
        _("intensity that starts an estimate"),
        max_length=2,
        choices=[(name, CLASS_LABELS[name]) for name in THRESHOLDS],
        default="5-",
        help_text=_("A telegram with this intensity or more in the area starts an estimate."),
    )

    class Meta:
        verbose_name = _("office settings")
        verbose_name_plural = _("office settings")
        constraints = (models.CheckConstraint(condition=models.Q(id=1), name="office_one_row"),)

    def __str__(self) -> str:
        return self.name or self.area_name or str(self._meta.verbose_name)

    @classmethod
    def current(cls) -> "Office":
        """The office. Until it is set, this is an unsaved one with no area."""
        return cls._default_manager.filter(pk=1).first() or cls(pk=1)

    @property
    def is_set(self) -> bool:
        """Whether it has an area."""
        return bool(self.area_codes)

    def area(self) -> "Area":
        from ground.areas import Area  # which imports the models

        return Area(tuple(self.area_codes))

    @property
    def area_name(self) -> str:
        """Its area in words. A municipality whose boundary is not imported goes by its code."""
        towns = Municipality.objects.filter(code__in=[c for c in self.area_codes if len(c) > 2])
        names = {
            code: local_name(*both) for code, *both in towns.values_list("code", "name", "name_en")
        }
        return ", ".join(
            prefecture_name(code) if len(code) == 2 else names.get(code, code)
            for code in self.area_codes
        )
