import zlib
from typing import Any, ClassVar

import numpy as np
from django.contrib.gis.db import models
from django.db.models import Func, Q
from django.db.models.signals import post_save
from django.dispatch import Signal, receiver
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from engine.arrays import Floats
from engine.magnitude import mw_from_mj, type_by_depth
from engine.messages import Message, Refusal
from engine.sources import EventType, Point, Source
from ground.geometry import SRID
from ground.labels import CLASS_LABELS, EVENT_TYPE_LABELS
from imports.models import Import

# Sent with `earthquake_ids`, inside the transaction that stores their observations.
observations_stored = Signal()

COMPONENTS = ("ns", "ew", "ud")
# Until October 1996, classes 5 and 6 had no lower and upper halves: "5" spans "5-" and "5+".
OBSERVED_CLASS_LABELS = CLASS_LABELS | {
    "5": _("5 (undivided, before October 1996)"),
    "6": _("6 (undivided, before October 1996)"),
}


def _point() -> Any:
    """The position as a geometry, kept up by the database."""
    made = Func("lon_deg", "lat_deg", template=f"ST_SetSRID(ST_MakePoint(%(expressions)s), {SRID})")
    return models.GeneratedField(
        expression=made, output_field=models.PointField(srid=SRID), db_persist=True
    )


def _origin() -> Any:
    return models.ForeignKey(Import, models.PROTECT, null=True, editable=False, related_name="+")


def _optional(label: Any, **options: Any) -> Any:
    return models.FloatField(label, null=True, blank=True, **options)


class ArchiveManager(models.Manager[Any]):
    """The rows that have none of the model's `NOT_IN_ARCHIVE` marks. `everything` has all."""

    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().filter(**dict.fromkeys(self.model.NOT_IN_ARCHIVE, False))


def _mark(label: Any) -> Any:
    return models.BooleanField(label, default=False, db_default=False, editable=False)


class Station(models.Model):
    code = models.CharField(_("station code"), max_length=50, unique=True)
    name = models.CharField(_("station name"), max_length=200, blank=True)
    network = models.CharField(_("network"), max_length=200, blank=True)
    lat_deg: float | None = _optional(_("latitude"))
    lon_deg: float | None = _optional(_("longitude"))
    location = _point()
    position_is_rough = models.BooleanField(_("position is only to the minute"), default=False)
    elevation_m: float | None = _optional(_("elevation (m)"))
    avs30_m_s: float | None = _optional(
        _("own AVS30 (m/s)"), help_text=_("If blank, the station takes that of its mesh cell.")
    )
    predominant_period_s: float | None = _optional(_("predominant period (s)"))
    # One of JMA's instruments has both; see stations/instruments.py.
    record_code = models.CharField(
        _("code in JMA's waveform files"), max_length=50, default="", db_default="", editable=False
    )
    closed_at = models.DateTimeField(_("closed on"), null=True, editable=False)
    telegram_name = models.CharField(
        _("name in JMA's telegrams"),
        max_length=200,
        blank=True,
        default="",
        db_default="",
        help_text=_("Only if the telegrams call this station by another name."),
    )
    is_drill: bool = _mark(_("made up for a drill"))
    origin = _origin()

    NOT_IN_ARCHIVE = ("is_drill",)
    objects: ClassVar[models.Manager["Station"]] = ArchiveManager()
    everything: ClassVar[models.Manager["Station"]] = models.Manager()

    class Meta:
        ordering = ("code",)
        verbose_name = _("station")
        verbose_name_plural = _("stations")
        constraints = (
            models.CheckConstraint(
                condition=Q(lat_deg__isnull=True, lon_deg__isnull=True)
                | Q(lat_deg__isnull=False, lon_deg__isnull=False),
                name="station_position_whole",
                violation_error_message=_("Give both latitude and longitude, or neither."),
            ),
            models.CheckConstraint(condition=Q(avs30_m_s__gt=0), name="station_avs30_positive"),
        )

    def __str__(self) -> str:
        return self.code if self.name in ("", self.code) else f"{self.code} {self.name}"

    @property
    def position(self) -> tuple[float, float] | None:
        return (
            None if self.lat_deg is None or self.lon_deg is None else (self.lat_deg, self.lon_deg)
        )


class Earthquake(models.Model):
    code = models.CharField(_("earthquake code"), max_length=50, unique=True)
    name = models.CharField(_("earthquake name"), max_length=200, blank=True)
    origin_time = models.DateTimeField(_("origin time"), db_index=True)
    lat_deg = models.FloatField(_("latitude"))
    lon_deg = models.FloatField(_("longitude"))
    epicentre = _point()
    depth_km: float | None = _optional(_("source depth (km)"))
    mj: float | None = _optional(_("JMA magnitude (Mj)"))
    mw: float | None = _optional(
        _("moment magnitude (Mw)"),
        help_text=_("If blank, it is taken from Mj: 0.78 Mj + 1.08 if crustal, else Mj itself."),
    )
    event_type = models.CharField(
        _("earthquake type"),
        max_length=12,
        choices=EVENT_TYPE_LABELS,
        blank=True,
        help_text=_("If blank, it is guessed from the depth, and the run says so."),
    )
    notes = models.TextField(_("notes"), blank=True)
    is_over_m8: bool = _mark(_("told only as “over M8”"))
    is_drill: bool = _mark(_("made up for a drill"))
    is_withdrawn: bool = _mark(_("cancelled by JMA"))
    origin = _origin()

    NOT_IN_ARCHIVE = ("is_drill", "is_withdrawn")
    objects: ClassVar[models.Manager["Earthquake"]] = ArchiveManager()
    everything: ClassVar[models.Manager["Earthquake"]] = models.Manager()

    class Meta:
        ordering = ("-origin_time",)
        verbose_name = _("earthquake")
        verbose_name_plural = _("earthquakes")

    def __str__(self) -> str:
        return f"{self.code} {self.name}".strip()

    def source(self, default_type: EventType | None = None) -> Source:
        """As a point at its hypocentre."""
        magnitude = self.mw or self.mj
        if magnitude is None or self.depth_km is None:
            text = gettext_noop(
                "The earthquake %(code)s needs a magnitude and a depth. Enter them."
            )
            raise Refusal(Message(text, code=self.code))
        kind = EventType(self.event_type or default_type or type_by_depth(self.depth_km))
        hypocentre = Point(self.lat_deg, self.lon_deg, self.depth_km)
        return Source(self.mw or mw_from_mj(magnitude, kind), kind, points=(hypocentre,))


class Observation(models.Model):
    """A station's peaks in an earthquake, at the surface."""

    earthquake = models.ForeignKey(
        Earthquake, models.CASCADE, "observations", verbose_name=_("earthquake")
    )
    station = models.ForeignKey(Station, models.PROTECT, "observations", verbose_name=_("station"))
    pgv_cm_s: float | None = _optional(
        _("PGV (cm/s)"), help_text=_("The larger horizontal component.")
    )
    pga_cm_s2: float | None = _optional(
        _("PGA (gal)"), help_text=_("The larger horizontal component.")
    )
    intensity: float | None = _optional(_("Instrumental intensity"))
    intensity_class = models.CharField(
        _("Intensity class"),
        max_length=2,
        choices=OBSERVED_CLASS_LABELS,
        blank=True,
        db_default="",
        default="",
        help_text=_("Only where the instrumental intensity is not known."),
    )
    # From a waveform, for relative amplification.
    pgv_narrow_vector_cm_s = models.FloatField(null=True, editable=False)
    pga_vector_cm_s2 = models.FloatField(null=True, editable=False)
    # Stations move and keep their codes, so a position that came with the data outranks theirs.
    lat_deg = models.FloatField(null=True, editable=False)
    lon_deg = models.FloatField(null=True, editable=False)
    at_municipality: bool = _mark(_("stands at its municipality, for want of a position"))
    # While it is set, later telegrams may change or remove the class.
    from_telegram: bool = _mark(_("class from a telegram"))
    exclusion = models.CharField(
        _("reason for excluding it"),
        max_length=300,
        blank=True,
        help_text=_("With a reason here, comparisons and corrections leave this observation out."),
    )
    origin = _origin()

    HISTORY_WORDS: ClassVar = {
        "pgv_narrow_vector_cm_s": _("PGV, vector sum, low-cut 0.2–0.4 Hz (cm/s)"),
        "pga_vector_cm_s2": _("PGA, horizontal vector sum (gal)"),
    }

    class Meta:
        verbose_name = _("observation")
        verbose_name_plural = _("observations")
        constraints = (
            models.UniqueConstraint(fields=["earthquake", "station"], name="observation_once"),
            models.CheckConstraint(
                condition=Q(pgv_cm_s__gt=0) & Q(pga_cm_s2__gt=0), name="observed_peaks_positive"
            ),
            models.CheckConstraint(
                condition=Q(intensity_class__in=["", *OBSERVED_CLASS_LABELS]),
                name="observed_class_known",
            ),
        )

    def __str__(self) -> str:
        return f"{self.earthquake.code} / {self.station}"

    @property
    def position(self) -> tuple[float, float] | None:
        if self.lat_deg is None or self.lon_deg is None:
            return self.station.position
        return self.lat_deg, self.lon_deg


@receiver(post_save, sender=Observation)
def _announce(instance: Observation, **kwargs: Any) -> None:
    observations_stored.send(Observation, earthquake_ids=[instance.earthquake_id])


class Record(models.Model):
    """A waveform. Each component is float32 acceleration in cm/s², deflated; it may be missing."""

    earthquake = models.ForeignKey(
        Earthquake, models.PROTECT, "records", verbose_name=_("earthquake")
    )
    station = models.ForeignKey(Station, models.PROTECT, "records", verbose_name=_("station"))
    in_borehole = models.BooleanField(
        _("sensor"), choices=[(False, _("Surface")), (True, _("Borehole"))]
    )
    start_time = models.DateTimeField(_("start of the record"))
    rate_hz = models.FloatField(_("sampling rate (Hz)"))
    samples = models.IntegerField()
    ns = models.BinaryField(null=True)
    ew = models.BinaryField(null=True)
    ud = models.BinaryField(null=True)
    measures = models.JSONField(default=dict)  # of engine/records/measures.py
    origin = _origin()

    class Meta:
        verbose_name = _("waveform")
        verbose_name_plural = _("waveforms")
        constraints = (
            models.UniqueConstraint(
                fields=["earthquake", "station", "in_borehole"], name="record_once"
            ),
        )

    def __str__(self) -> str:
        return f"{self.earthquake.code} / {self.station} ({self.get_in_borehole_display()})"

    def set_component(self, name: str, acceleration_cm_s2: Floats) -> None:
        setattr(self, name, zlib.compress(acceleration_cm_s2.astype("<f4").tobytes(), 1))

    def components_cm_s2(self) -> dict[str, Floats]:
        stored = {name: getattr(self, name) for name in COMPONENTS}
        return {
            n: np.frombuffer(zlib.decompress(data), "<f4") for n, data in stored.items() if data
        }
