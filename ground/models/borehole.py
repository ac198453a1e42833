from typing import Any

from django.contrib.gis.db import models
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils.translation import gettext_lazy as _

from engine.liquefaction.slices import packed_slices
from engine.site.borehole import Log
from ground.labels import LOG_BASIS_LABELS
from imports.models import Import


class Borehole(models.Model):
    """One log. Several may share a name and a position."""

    name = models.CharField(_("borehole name"), max_length=200, blank=True)
    file_name = models.TextField(_("File"))
    lat_deg = models.FloatField(_("latitude"))
    lon_deg = models.FloatField(_("longitude"))
    elevation_m = models.FloatField(_("elevation (m)"), null=True)
    depth_m = models.FloatField(_("drilled depth (m)"))
    log = models.JSONField()  # see engine/site/borehole.py
    known_to_m = models.FloatField(_("Vs known down to (m)"))
    avs30_m_s = models.FloatField(_("AVS30 (m/s)"), null=True)
    avs30_basis = models.TextField(_("basis of AVS30"), choices=LOG_BASIS_LABELS.items())
    # These two follow from the log. A run reads them, which is far quicker than reading logs.
    water_m = models.FloatField(_("water level in the file (m below ground)"), null=True)
    slices = models.BinaryField(null=True)  # see engine/liquefaction/slices.py
    entered_water_m = models.FloatField(
        _("water level to use (m below ground)"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(1_000)],
        help_text=_("If filled in, liquefaction is assessed with this in place of the file's."),
    )
    is_sample = models.BooleanField(_("invented for the sample"), default=False)
    exclusion = models.CharField(
        _("reason to leave it out"),
        max_length=300,
        blank=True,
        help_text=_(
            "If filled in, new editions of the ground and new runs don't use this borehole."
        ),
    )
    origin = models.ForeignKey(Import, models.PROTECT, "+", null=True, verbose_name=_("import"))

    class Meta:
        ordering = ("id",)
        verbose_name = _("borehole")
        verbose_name_plural = _("boreholes")
        indexes = (models.Index(fields=["lat_deg", "lon_deg"], name="borehole_position"),)

    def __str__(self) -> str:
        return self.name or self.file_name

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.follow_log()
        super().save(*args, **kwargs)

    def follow_log(self) -> None:
        """Set the water level and the slices from the log."""
        log = self.column()
        self.water_m, self.slices = log.water_m, packed_slices(log)

    @property
    def used_water_m(self) -> float | None:
        """The water level that staff entered, or else the file's."""
        return self.water_m if self.entered_water_m is None else self.entered_water_m

    def column(self) -> Log:
        return Log.from_json(self.log)
