"""What is exposed to shaking: people, buildings and facilities."""

from typing import Any, ClassVar

from django.contrib.gis.db import models
from django.contrib.postgres.fields import ArrayField
from django.db.models.signals import pre_delete
from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from engine.damage.eras import BUILDINGS
from ground.geometry import SRID
from ground.labels import BUILDING_LABELS, FACILITY_LABELS, STOCK_UNIT_LABELS
from ground.models.ground import MESH_CHOICES
from imports.models import Import


class Counts(models.Model):
    """A named set of amounts by cell. Use ground/exposure/counts.py to reach the cells."""

    BLOCK_OWNER = ""  # its column in CountBlock

    name = models.CharField(_("name"), max_length=200, unique=True)
    credit = models.CharField(_("credit"), max_length=300, blank=True)
    mesh = models.CharField(_("mesh size"), max_length=8, choices=MESH_CHOICES, blank=True)
    is_sample = models.BooleanField(_("sample"), default=False)
    total = models.FloatField(_("total"), null=True)
    extent = models.PolygonField(srid=SRID, null=True, spatial_index=False)
    imports = models.ManyToManyField(Import, related_name="+")
    digest = models.CharField(max_length=64, blank=True, editable=False)  # of all its amounts
    imported_at = models.DateTimeField(_("last imported"))

    class Meta:
        abstract = True
        ordering = ("is_sample", "-imported_at", "-id")  # the first is the "newest"

    def __str__(self) -> str:
        return self.name


class Population(Counts):
    """People by cell: the residents, unless it is marked as the daytime's."""

    BLOCK_OWNER = "population_id"

    is_daytime = models.BooleanField(
        _("daytime population"),
        default=False,
        help_text=_("It is used for casualties by day, and never taken for the residents."),
    )

    class Meta(Counts.Meta):
        verbose_name = verbose_name_plural = _("population by mesh")


class BuildingStock(Counts):
    """The fields are those of imports.formats.exposure.buildings.Stock."""

    BLOCK_OWNER = "stock_id"

    classes = ArrayField(models.TextField(), default=list)
    counted = models.BooleanField(_("has numbers of buildings, not only shares"), default=True)
    by = models.TextField(
        _("given by"),
        choices=[
            ("mesh_code", _("Mesh cells")),
            ("district", _("District")),
            ("municipality_code", _("Municipality")),
        ],
    )
    by_position = models.BooleanField(default=False)  # its cells hold buildings with positions
    zones = models.JSONField(default=list)  # pairs of a code and its amounts, in order
    unit = models.TextField(
        _("what it counts"), choices=STOCK_UNIT_LABELS.items(), default=BUILDINGS
    )
    occupants_ratio = models.FloatField(
        _("occupants of a non-wooden building, over those of a wooden one"), null=True
    )
    occupants_basis = models.TextField(
        _("that ratio comes from"),
        choices=[("people", _("Residents")), ("floor_area", _("Floor area"))],
        blank=True,
    )
    # Of each class, over the whole stock. Null where the table gives no storeys.
    tall_shares = ArrayField(
        models.FloatField(), null=True, verbose_name=_("share of four storeys or more")
    )

    HISTORY_WORDS: ClassVar = {
        "classes": _("Structure and era"),
        **BUILDING_LABELS,
    }

    class Meta(Counts.Meta):
        verbose_name = _("building stock")
        verbose_name_plural = _("building stocks")


class CountBlock(models.Model):
    """The cells of one 10 km block."""

    population = models.ForeignKey(Population, models.DO_NOTHING, "+", null=True)
    stock = models.ForeignKey(BuildingStock, models.DO_NOTHING, "+", null=True)
    block = models.IntegerField()
    place = ArrayField(models.IntegerField())
    amounts = models.BinaryField()  # little-endian float32: all cells of one kind, then the next

    def __str__(self) -> str:
        return str(self.block)


@receiver(pre_delete, sender=Population)
@receiver(pre_delete, sender=BuildingStock)
def delete_count_blocks(instance: Counts, **kwargs: Any) -> None:
    CountBlock.objects.filter(**{instance.BLOCK_OWNER: instance.pk}).delete()


class Facility(models.Model):
    list_name = models.CharField(_("list"), max_length=200)
    name = models.CharField(_("name"), max_length=200)
    kind = models.CharField(_("kind"), max_length=20, choices=FACILITY_LABELS.items())
    address = models.CharField(_("address"), max_length=200, blank=True)
    capacity = models.PositiveIntegerField(
        _("capacity (people)"), null=True, blank=True, help_text=_("Blank if it is not known.")
    )
    # If its list says that it is not for earthquakes: keys of HAZARD_LABELS, between spaces.
    only_for = models.TextField(_("designated only for"), blank=True, default="", db_default="")
    lat_deg = models.FloatField(_("latitude"))
    lon_deg = models.FloatField(_("longitude"))
    origin = models.ForeignKey(Import, models.PROTECT, "+", null=True, verbose_name=_("import"))

    class Meta:
        ordering = ("id",)
        verbose_name = _("facility")
        verbose_name_plural = _("facilities")

    def __str__(self) -> str:
        return self.name
