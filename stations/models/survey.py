"""Site surveys by microtremor."""

from typing import Any

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.models import Job
from imports.models import KeptFile
from stations.models.observed import Station


def _figure(label: Any) -> Any:
    return models.FloatField(label, null=True, editable=False)


class Survey(models.Model):
    class Basis(models.TextChoices):
        C40 = "c40", _("C40 of the dispersion curve")
        PROFILE = "profile", _("Vs30 of the profile")

    name = models.CharField(_("survey name"), max_length=200, unique=True)
    station = models.ForeignKey(
        Station,
        models.PROTECT,
        "surveys",
        null=True,
        blank=True,
        verbose_name=_("station"),
        help_text=_("If it was made at one."),
    )
    lat_deg = models.FloatField(_("latitude"), blank=True)
    lon_deg = models.FloatField(_("longitude"), blank=True)
    notes = models.TextField(
        _("notes"), blank=True, help_text=_("Such as when, by whom, and with what sensors.")
    )

    # What the analyses in use come to: see stations/surveys/summary.py.
    period_s = _figure(_("predominant period by H/V (s)"))
    c40_m_s = _figure(_("C40 (m/s)"))
    profile_vs30_m_s = _figure(_("Vs30 of the profile (m/s)"))
    bedrock_depth_m = _figure(_("depth of the seismic bedrock (m)"))
    curve = models.JSONField(null=True, editable=False)  # a DispersionCurve
    profile = models.JSONField(null=True, editable=False)  # Layers

    # Later analyses don't change what was adopted.
    adopted_avs30_m_s = _figure(_("adopted AVS30 (m/s)"))
    adopted_basis = models.CharField(
        _("basis of AVS30"), max_length=10, choices=Basis, blank=True, editable=False
    )
    adopted_by = models.TextField(_("adopted by"), blank=True, editable=False)
    adopted_at = models.DateTimeField(_("adopted on"), null=True, editable=False)
    replaced = models.JSONField(default=dict, editable=False)  # of the station: [before, after]

    class Meta:
        ordering = ("-id",)
        verbose_name = _("microtremor survey")
        verbose_name_plural = _("microtremor surveys")
        constraints = (
            models.UniqueConstraint(
                fields=["station"], condition=Q(adopted_at__isnull=False), name="one_adopted_survey"
            ),
        )

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("admin:stations_survey_change", args=[self.pk])

    @property
    def vs30_m_s(self) -> float | None:
        return self.adopted_avs30_m_s or self.c40_m_s or self.profile_vs30_m_s


class Analysis(Job):
    """One processing of a survey's files. It is never changed: other settings make another."""

    TASK = "analyse"

    class Kind(models.TextChoices):
        HV = "hv", _("H/V ratio (one sensor)")
        ARRAY = "array", _("Array")
        CURVE = "curve", _("Imported dispersion curve")
        PROFILE = "profile", _("Vs profile")

    survey = models.ForeignKey(
        Survey, models.CASCADE, "analyses", verbose_name=_("microtremor survey")
    )
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    options = models.JSONField(default=dict)  # for the readers
    settings = models.JSONField(default=dict)
    replaces = models.ForeignKey("self", models.SET_NULL, "+", null=True)
    in_use = models.BooleanField(_("in use"), default=False)
    engine_version = models.TextField(blank=True)
    result = models.JSONField(null=True)
    report = models.JSONField(default=dict)  # as in imports/report.py

    class Meta:
        ordering = ("-id",)
        verbose_name = _("survey analysis")
        verbose_name_plural = _("survey analyses")

    def __str__(self) -> str:
        return f"#{self.pk} {self.get_kind_display()}"

    @property
    def queue(self) -> str:
        return self.MEDIUM


class AnalysisFile(models.Model):
    analysis = models.ForeignKey(Analysis, models.CASCADE, "files")
    name = models.TextField()
    is_positions = models.BooleanField(default=False)
    kept = models.ForeignKey(KeptFile, models.PROTECT, "+")

    class Meta:
        ordering = ("id",)
        verbose_name = _("file")
        verbose_name_plural = _("files")

    def __str__(self) -> str:
        return self.name
