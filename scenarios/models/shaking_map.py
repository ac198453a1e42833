from typing import Any, ClassVar

from django.contrib.gis.db import models
from django.contrib.postgres.fields import ArrayField
from django.db.models.signals import pre_delete
from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from ground.geometry import SRID
from ground.models import MESH_CHOICES
from imports.models import Import


class ShakingMap(models.Model):
    """Intensity or PGV by cell, made elsewhere. See scenarios/shaking/map_cells.py."""

    code = models.CharField(_("code"), max_length=100, unique=True)
    name = models.CharField(_("name"), max_length=200)
    credit = models.CharField(
        _("credit"),
        max_length=300,
        blank=True,
        help_text=_("Whose data this is. It is shown with every result that uses it."),
    )
    notes = models.TextField(_("notes"), blank=True)
    mesh = models.CharField(_("mesh size"), max_length=8, choices=MESH_CHOICES)
    measures = ArrayField(models.TextField(), default=list, verbose_name=_("Values"))
    cells = models.IntegerField(_("cells"), default=0)
    extent = models.PolygonField(srid=SRID, null=True, spatial_index=False)
    digest = models.CharField(max_length=64, blank=True, editable=False)  # of all its values
    origin = models.ForeignKey(Import, models.PROTECT, "+", null=True, verbose_name=_("import"))

    # Also the words for its `measures`.
    HISTORY_WORDS: ClassVar = {
        "intensity": _("Instrumental intensity"),
        "pgv": _("PGV (cm/s)"),
    }

    class Meta:
        ordering = ("code",)
        verbose_name = _("imported intensity map")
        verbose_name_plural = _("imported intensity maps")

    def __str__(self) -> str:
        return self.code if self.name == self.code else f"{self.code} {self.name}"


class ShakingBlock(models.Model):
    """The cells of one 10 km block of an imported map."""

    shaking_map = models.ForeignKey(ShakingMap, models.DO_NOTHING, "+")
    block = models.IntegerField()
    place = ArrayField(models.IntegerField())
    amounts = models.BinaryField()  # little-endian float32: all cells of one measure, then the next

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.block)


@receiver(pre_delete, sender=ShakingMap)
def delete_shaking_blocks(instance: ShakingMap, **kwargs: Any) -> None:
    """Delete a map's cells at once. With CASCADE, the admin would load them only to list them."""
    ShakingBlock.objects.filter(shaking_map=instance).delete()
