"""The numbered reports of an earthquake that telegrams tell of, and how they are computed."""

from typing import Any, ClassVar, TypedDict

from django.db import models
from django.db.models import Q, QuerySet
from django.dispatch import Signal
from django.utils.translation import gettext_lazy as _

from core.language import in_my_language
from core.models import Job
from scenarios.models.learned import LearnedCalibration
from scenarios.models.run import Run
from scenarios.models.scenario import Scenario

# Sent with `report`, inside the transaction that finishes it.
report_finished = Signal()

_MOST_TRIES = 4


class ToldHypocentre(TypedDict):
    """As the telegram gave it."""

    lat_deg: float
    lon_deg: float
    depth_km: float | None
    mj: float | None
    is_over_8: bool  # "a great earthquake, over M8", in place of an Mj


class ToldStation(TypedDict):
    name: str
    municipality_code: str  # of five digits, or blank
    municipality_name: str
    intensity_class: str  # blank if it is silent
    is_silent: bool  # nothing arrived from it, and JMA suspects 5 Lower or more
    lat_deg: float | None  # None if it could not be placed
    lon_deg: float | None
    in_area: bool


class ToldRegion(TypedDict):
    code: str
    name: str
    intensity_class: str  # the highest in it
    in_area: bool


class ToldMunicipality(TypedDict):
    name: str
    intensity_class: str  # the highest that arrived; blank if all its stations are silent
    silent_stations: int


class Told(TypedDict):
    """What the telegrams had told when a report was asked for. Times are in ISO 8601."""

    name: str  # of the epicentre's region, or blank
    origin_time: str  # without a hypocentre, when the shaking was first detected
    hypocentre: ToldHypocentre | None
    highest_class: str  # anywhere; blank if none was told
    highest_class_in_area: str
    regions: list[ToldRegion]
    municipalities: dict[str, ToldMunicipality]  # those in the area, by code
    stations: list[ToldStation]
    long_period_class_in_area: int | None  # the highest, if any was told
    tsunami_comment: str  # JMA's own words, or blank
    cancelled_kinds: list[str]  # the kinds of telegram that JMA has cancelled, such as VXSE53
    telegram: str  # the kind and serial of the newest, such as "VXSE53 #2"
    telegram_time: str


class SilentEstimate(TypedDict):
    """What a silent station probably recorded. The figures are None if there is no map there."""

    name: str
    municipality_code: str
    municipality_name: str
    lat_deg: float | None
    lon_deg: float | None
    in_area: bool
    intensity: float | None  # the median, given that it is 5 Lower or more
    intensity_low: float | None  # four times in five, it lies between these two
    intensity_high: float | None
    map_intensity: float | None  # what the map gives there, which knows nothing of the suspicion


class ReportManager(models.Manager["FirstHourReport"]):
    def brief(self) -> QuerySet["FirstHourReport"]:
        """The reports, without the columns that can be large."""
        return self.defer("told", "silent_estimates")

    def issued(self) -> QuerySet["FirstHourReport"]:
        """The finished reports, the newest first."""
        return self.filter(status=Job.Status.DONE)


class FirstHourReport(Job):
    """One state of an earthquake's telegrams, and what was estimated from it.

    A trigger refuses any change to one that has ended. One that a later report overtook while it
    waited ends as cancelled, and has no number. One that could not be computed is finished all the
    same, with what was observed and a note that says why it has no run.
    """

    TASK = "first_hour_report"

    class Basis(models.TextChoices):
        STATIONS = "stations", _("Corrected by the observed intensities")
        HYPOCENTRE = "hypocentre", _("From the hypocentre alone")
        OBSERVED_ONLY = "observed_only", _("Observed intensities only, with no estimate")
        CANCELLED = "cancelled", _("Cancelled by JMA")

    # Written when it is asked for.
    event_code = models.CharField(_("earthquake code"), max_length=50, db_index=True)
    is_drill = models.BooleanField(_("drill"), default=False)
    office_name = models.TextField(_("name of the office"), blank=True)
    area = models.JSONField()  # see ground.areas.Area
    told = models.JSONField()  # see Told
    digest = models.CharField(max_length=64)  # of what decides it; the same again makes no report

    # Written by the worker.
    number = models.PositiveIntegerField(_("report number"), null=True)
    basis = models.CharField(_("basis of the estimate"), max_length=20, choices=Basis, blank=True)
    run = models.OneToOneField(
        Run, models.PROTECT, null=True, related_name="first_hour_report", verbose_name=_("run")
    )
    silent_estimates = models.JSONField(default=list)  # see SilentEstimate; the strongest first
    notes = models.JSONField(default=list)  # each a code, and its text in every language
    interruptions = models.PositiveIntegerField(default=0)

    objects: ClassVar[ReportManager] = ReportManager()

    class Meta:
        ordering = ("-id",)
        verbose_name = _("first-hour report")
        verbose_name_plural = _("first-hour reports")
        constraints = (
            models.UniqueConstraint(fields=["event_code", "number"], name="report_number_once"),
            models.CheckConstraint(
                condition=~Q(status="done", number__isnull=True), name="finished_report_has_number"
            ),
        )

    def __str__(self) -> str:
        number = _("Report %(number)s") % {"number": self.number} if self.number else ""
        return f"{'【訓練】' if self.is_drill else ''}{self.event_code} {number}".strip()

    @property
    def queue(self) -> str:
        return self.URGENT

    @property
    def priority(self) -> int:
        """After uploaded telegrams, which may overtake it; and a drill after a real earthquake."""
        return -2 if self.is_drill else -1

    def note_interruption(self) -> dict[str, Any] | None:
        """Have it start afresh, unless it keeps dying, as for want of memory."""
        tries = self.interruptions + 1
        return {"interruptions": tries, "number": None} if tries < _MOST_TRIES else None

    @property
    def is_skipped(self) -> bool:
        return self.status == self.Status.CANCELLED

    @property
    def note_texts(self) -> list[str]:
        """Its notes, in the reader's language."""
        return [in_my_language(note["text"]) for note in self.notes]

    def previous(self) -> "FirstHourReport | None":
        """The finished report of the same earthquake before this one."""
        earlier = FirstHourReport.objects.issued().filter(pk__lt=self.pk)
        return earlier.filter(event_code=self.event_code).first()


class FirstHourSettings(models.Model):
    """How reports are computed. There is one row, or none while the defaults serve."""

    use_calibration = models.BooleanField(
        _("use a learned calibration"),
        default=True,
        help_text=_("Corrects each place by how it shook in past earthquakes."),
    )
    calibration = models.ForeignKey(
        LearnedCalibration,
        models.SET_NULL,
        "+",
        null=True,
        blank=True,
        limit_choices_to={"status": Job.Status.DONE},
        verbose_name=_("learned calibration"),
        help_text=_("If blank, the newest one is used."),
    )
    pattern = models.ForeignKey(
        Scenario,
        models.SET_NULL,
        "+",
        null=True,
        blank=True,
        verbose_name=_("scenario to take the damage settings from"),
        help_text=_(
            "Its ground model, mesh size, buildings, population, curves and coefficients are used. "
            "If blank, the newest data and the standard settings are."
        ),
    )

    class Meta:
        verbose_name = _("settings of first-hour reports")
        verbose_name_plural = _("settings of first-hour reports")
        constraints = (models.CheckConstraint(condition=Q(id=1), name="first_hour_one_row"),)

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @classmethod
    def current(cls) -> "FirstHourSettings":
        """The settings. Until they are changed, this is an unsaved row of defaults."""
        return cls.objects.filter(pk=1).first() or cls(pk=1)
