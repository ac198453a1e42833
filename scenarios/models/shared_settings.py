"""The data and the settings that a scenario has for itself, and a study for all its scenarios."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from ground.models import MESH_CHOICES, BuildingStock, GroundModel, Population, VelocityModel
from scenarios.models.curves import CollapseCurves
from scenarios.models.learned import LearnedCalibration
from scenarios.models.method_choice import MethodChoice


class SharedSettings(MethodChoice):
    """Where, on what data and by which method to compute: everything but the source."""

    area_codes = ArrayField(
        models.CharField(max_length=5), verbose_name=_("Area"), default=list, blank=True
    )
    mesh = models.CharField(_("mesh size"), max_length=8, choices=MESH_CHOICES, default="250m")
    ground = models.ForeignKey(
        GroundModel, models.PROTECT, null=True, blank=True, verbose_name=_("ground model")
    )
    calibration = models.ForeignKey(
        LearnedCalibration,
        models.PROTECT,
        "%(class)ss",
        null=True,
        blank=True,
        limit_choices_to={"status": LearnedCalibration.Status.DONE},
        verbose_name=_("learned calibration"),
        help_text=_("Corrects each place by how it shook in past earthquakes."),
    )
    # For the detailed method, and for Morikawa & Fujiwara's relation.
    velocity_model = models.ForeignKey(
        VelocityModel, models.PROTECT, "+", null=True, blank=True, verbose_name=_("velocity model")
    )
    with_damage = models.BooleanField(
        _("estimate damage"),
        default=True,
        help_text=_("With whatever buildings, population and facilities have been imported."),
    )
    buildings = models.ForeignKey(
        BuildingStock, models.PROTECT, "+", null=True, blank=True, verbose_name=_("building stock")
    )
    population = models.ForeignKey(
        Population, models.PROTECT, "+", null=True, blank=True, verbose_name=_("population by mesh")
    )
    # A blank choice above means the newest. These mean none at all.
    without_buildings = models.BooleanField(_("use no building stock"), default=False)
    without_population = models.BooleanField(_("use no population"), default=False)
    curves = models.ForeignKey(
        CollapseCurves,
        models.PROTECT,
        "+",
        null=True,
        blank=True,
        verbose_name=_("collapse curves"),
    )
    occupancy = models.FloatField(
        _("share of people indoors"),
        default=1.0,
        blank=True,
        help_text=_(
            "For deaths: those indoors at the time of the earthquake, over those at 05:00."
        ),
    )
    occupants_ratio = models.FloatField(
        _("people in a non-wooden building"),
        default=1.0,
        blank=True,
        help_text=_("For deaths: how many times those in a wooden one. 1 is an assumption."),
    )
    settings = models.JSONField(_("settings"), default=dict, blank=True)  # see options.SETTINGS

    class Meta:
        abstract = True


SHARED_FIELDS = tuple(field.name for field in SharedSettings._meta.fields)
# Those of them that decide how the shaking is computed.
METHOD_FIELDS = (*(f.name for f in MethodChoice._meta.fields), "calibration", "velocity_model")
