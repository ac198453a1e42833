from dataclasses import fields
from typing import ClassVar

from django.contrib.gis.db import models
from django.db.models import JSONField, Q, Value
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from engine.messages import Message, Refusal
from engine.sources import EventType, Plane, Point, Source
from ground.geometry import SRID
from ground.labels import EVENT_TYPE_LABELS
from imports.models import Import
from stations.models import Earthquake

PLANE_FIELDS = tuple(field.name for field in fields(Plane))


class Fault(models.Model):
    """A source that scenarios can take: rectangular planes, a point, or a set of points."""

    class Shape(models.TextChoices):
        PLANES = "planes", _("Rectangular planes")
        POINT = "point", _("Point source")
        POINT_SET = "point_set", _("Set of points")

    code = models.CharField(_("fault code"), max_length=50, unique=True)
    name = models.CharField(_("fault name"), max_length=200)
    english_name = models.CharField(
        _("name in J-SHIS's English files"),
        max_length=200,
        default="",
        db_default="",
        editable=False,
    )
    mw = models.FloatField(_("moment magnitude (Mw)"))
    event_type = models.CharField(
        _("earthquake type"), max_length=12, choices=EVENT_TYPE_LABELS, default="crustal"
    )
    shape = models.CharField(_("shape"), max_length=12, choices=Shape, default=Shape.PLANES)
    lat_deg = models.FloatField(_("latitude"), null=True, blank=True)  # of a point source
    lon_deg = models.FloatField(_("longitude"), null=True, blank=True)
    depth_km = models.FloatField(
        _("source depth (km)"),
        null=True,
        blank=True,
        help_text=_("A point source needs it. Otherwise, blank means the fault's mean depth."),
    )
    points = models.JSONField(default=list, blank=True)  # of a set: [lat, lon, depth_km] each
    mj = models.FloatField(_("converted from JMA magnitude (Mj)"), null=True, blank=True)
    probability_30y = models.FloatField(
        _("probability in 30 years (0 to 1)"),
        null=True,
        blank=True,
        help_text=_(
            "Only if you take another figure than J-SHIS's, or it has none: 0.03 for 3 percent. "
            "No calculation uses it."
        ),
    )
    probability_source = models.CharField(
        _("source and date of that probability"),
        max_length=200,
        blank=True,
        default="",
        db_default="",
    )
    # Each a scenarios.faults.probabilities.Probability. The first is the one to show.
    published_probabilities = models.JSONField(
        _("published probabilities"),
        default=list,
        db_default=Value([], JSONField()),
        editable=False,
    )
    type_is_guessed = models.BooleanField(
        _("its type is a guess"), default=False, db_default=False, editable=False
    )
    is_scaled = models.BooleanField(
        _("scaled from a magnitude"), default=False, db_default=False, editable=False
    )
    notes = models.TextField(_("notes"), blank=True)
    # Derived: the rupture seen from above.
    footprint = models.GeometryField(srid=SRID, null=True)
    origin = models.ForeignKey(
        Import, models.PROTECT, null=True, related_name="+", verbose_name=_("import")
    )

    HISTORY_WORDS: ClassVar = {
        "points": _("Points of the source"),
        "probability_30y": _("Probability in 30 years"),
        "epoch": _("reference date"),
        "case": _("case of the probability"),
        "average": _("average case"),
        "maximum": _("maximum case"),
        "group": _("group of cases"),
        "alone": _("breaking by itself"),
        "import_id": _("import"),
    }

    class Meta:
        ordering = ("code",)
        verbose_name = _("fault")
        verbose_name_plural = _("faults")
        constraints = (
            models.CheckConstraint(condition=Q(mw__range=(2, 10)), name="fault_mw_possible"),
            models.CheckConstraint(
                condition=Q(event_type__in=list(EVENT_TYPE_LABELS)), name="fault_event_type_known"
            ),
        )

    def __str__(self) -> str:
        return self.code if self.name == self.code else f"{self.code} {self.name}"

    @property
    def stated_depth_km(self) -> float | None:
        return None if self.shape == self.Shape.POINT else self.depth_km

    @property
    def source_points(self) -> tuple[Point, ...]:
        return self.source().points

    def source(self) -> Source:
        planes: tuple[Plane, ...] = ()
        points: tuple[Point, ...] = ()
        if self.shape == self.Shape.PLANES:
            planes = tuple(plane.plane() for plane in self.planes.all())
        elif self.shape == self.Shape.POINT_SET:
            points = tuple(Point(*point) for point in self.points)
        elif self.lat_deg is not None and self.lon_deg is not None and self.depth_km is not None:
            points = (Point(self.lat_deg, self.lon_deg, self.depth_km),)
        if not (planes or points):
            raise Refusal(Message(gettext_noop("The fault has no plane or point.")))
        return Source(self.mw, EventType(self.event_type), planes, points, self.stated_depth_km)


class FaultPlane(models.Model):
    """One rectangle of a fault. See engine.sources.Plane."""

    fault = models.ForeignKey(Fault, models.CASCADE, related_name="planes")
    lat_deg = models.FloatField(_("latitude"))
    lon_deg = models.FloatField(_("longitude"))
    top_km = models.FloatField(_("top depth (km)"))
    strike_deg = models.FloatField(_("strike (°)"))
    dip_deg = models.FloatField(_("dip (°)"))
    length_km = models.FloatField(_("length (km)"))
    width_km = models.FloatField(_("width (km)"))
    rake_deg = models.FloatField(_("rake (°, optional)"), null=True, blank=True)

    class Meta:
        ordering = ("id",)
        verbose_name = _("fault plane")
        verbose_name_plural = _("fault planes")
        constraints = (
            models.CheckConstraint(
                condition=Q(length_km__gt=0, width_km__gt=0, top_km__gte=0),
                name="fault_plane_has_size",
            ),
            models.CheckConstraint(
                condition=Q(dip_deg__gt=0, dip_deg__lt=180), name="fault_plane_dips"
            ),
        )

    def __str__(self) -> str:
        return f"{self.length_km:g} × {self.width_km:g} km"

    def plane(self) -> Plane:
        return Plane(*(getattr(self, name) for name in PLANE_FIELDS))


class Rupture(models.Model):
    """The fault that broke in an earthquake. Without one, the earthquake is a point."""

    earthquake = models.OneToOneField(Earthquake, models.CASCADE, related_name="rupture")
    fault = models.ForeignKey(
        Fault,
        models.PROTECT,
        related_name="+",
        verbose_name=_("fault"),
        help_text=_("Runs then take this fault's shape, with the earthquake's own magnitude."),
    )

    class Meta:
        verbose_name = _("rupture")
        verbose_name_plural = _("rupture (optional)")

    def __str__(self) -> str:
        return str(self.fault)
