"""Jobs over the archive of earthquakes: learning a calibration, and scoring a method."""

from typing import Any, ClassVar, TypedDict

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from core.models import Job
from engine.method import DETAILED
from ground.models import GroundModel
from scenarios.models.method_choice import MethodChoice


class About(TypedDict):
    """What a calibration was learned from, and its error on earthquakes that it left out."""

    method: dict[str, Any]  # see engine.method.Method
    ground: str
    ground_revision: int
    uses_sample: bool
    learned_at: str
    earthquakes: list[str]  # their codes
    highest_mw: float
    stations: int
    observations: int
    strong_observations: int  # of class 5 Lower or above
    # Each is None if no earthquake could be left out and scored.
    score: float | None
    score_at_places: float | None
    score_uncalibrated: float | None
    strong_rms: float | None
    strong_rms_uncalibrated: float | None


class ArchiveJob(Job, MethodChoice):
    """Work with one method on the stored earthquakes. It never changes once it has ended."""

    earthquakes = models.JSONField(_("earthquakes"), default=list, blank=True)  # codes, or all
    ground = models.ForeignKey(
        GroundModel, models.SET_NULL, "+", null=True, blank=True, verbose_name=_("ground model")
    )
    report = models.JSONField(default=dict, editable=False)  # see comparison/validation.py

    class Meta:
        abstract = True

    def clean(self) -> None:
        problems = dict(self.method_problems())
        if self.preset in DETAILED:
            problems["preset"] = _("The detailed method needs a crustal fault made of planes.")
        if problems:
            raise ValidationError(problems)

    @property
    def queue(self) -> str:
        return self.MEDIUM


class LearnedManager(models.Manager["LearnedCalibration"]):
    def get_queryset(self) -> QuerySet["LearnedCalibration"]:
        """Without the columns that are large."""
        return super().get_queryset().defer("terms", "trials", "station_counts")

    def finished(self) -> QuerySet["LearnedCalibration"]:
        return self.filter(status=Job.Status.DONE)


class LearnedCalibration(ArchiveJob):
    """Terms for each place, learned from the archive. Each run that uses it keeps a copy."""

    TASK = "calibrate"

    name = models.CharField(_("name"), max_length=200)
    terms = models.JSONField(default=dict, editable=False)  # see engine.learning.terms
    about = models.JSONField(default=dict, editable=False)  # see About
    # A copy that was restored from a run has neither of these, and no report.
    trials = models.JSONField(default=list, editable=False)  # see engine.learning.learn.Trial
    station_counts = models.JSONField(default=list, editable=False)

    objects: ClassVar[LearnedManager] = LearnedManager()

    class Meta:
        ordering = ("-id",)
        verbose_name = _("learned calibration")
        verbose_name_plural = _("learned calibrations")
        constraints = (
            models.UniqueConstraint(
                fields=["name"], condition=Q(status="done"), name="learned_calibration_name_once"
            ),
        )

    def __str__(self) -> str:
        return self.name


class Validation(ArchiveJob):
    """A method's score against the observations, as they were stored at the time."""

    TASK = "validate"

    calibration = models.ForeignKey(
        LearnedCalibration,
        models.PROTECT,
        "validations",
        null=True,
        blank=True,
        limit_choices_to={"status": Job.Status.DONE},
        verbose_name=_("learned calibration"),
    )

    class Meta:
        ordering = ("-id",)
        verbose_name = _("score of a method")
        verbose_name_plural = _("scores of methods")

    def __str__(self) -> str:
        return f"#{self.pk} {self._meta.verbose_name}"
