"""JMA's telegrams, and the earthquakes that they are about."""

import json
from typing import NamedTuple

from django.db import connection, models
from django.dispatch import Signal
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from imports.formats.telegrams import Action, EventState, Report, Status, state_of
from imports.models import Import, KeptFile
from stations.models.observed import Earthquake

# Sent with `event`, `state` and `cause`, inside the transaction that changed what is known of it.
event_changed = Signal()
BY_TELEGRAM, BY_OBSERVATIONS, BY_STATIONS = "telegram", "observations", "stations"

CODE_PREFIXES = {Status.REAL: "jma-", Status.DRILL: "drill-", Status.TEST: "test-"}
STATUS_LABELS = {
    Status.REAL.value: _("Real earthquake"),
    Status.DRILL.value: _("Drill"),
    Status.TEST.value: _("Test telegram"),
}
ACTION_LABELS = {
    Action.ISSUE.value: _("Issued"),
    Action.CORRECTION.value: _("Correction of a telegram"),
    Action.CANCELLATION.value: _("Cancellation"),
}
KIND_LABELS = {
    "VXSE51": _("Intensity by region (VXSE51)"),
    "VXSE52": _("Hypocentre (VXSE52)"),
    "VXSE53": _("Hypocentre and intensities (VXSE53)"),
    "VXSE61": _("Refined hypocentre (VXSE61)"),
    "VXSE62": _("Long-period classes (VXSE62)"),
}

# How a station's position is known.
PRECISE, LISTED, AT_MUNICIPALITY, UNPLACED = "precise", "list", "municipality", ""


def lock_telegrams() -> None:
    """Until the transaction ends, be the only one to change what the telegrams gave."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext('yuremap telegrams'))")


class PlacedStation(NamedTuple):
    """A station that a telegram names, and the stored station that it was taken to be."""

    name: str
    municipality_code: str
    municipality_name: str
    intensity_class: str  # or SILENT. The office's own reading prevails.
    station_id: int
    lat_deg: float | None
    lon_deg: float | None
    basis: str


class TelegramEvent(models.Model):
    """All the telegrams of one EventID and one status. Its fields follow from them."""

    code = models.CharField(_("earthquake code"), max_length=50, unique=True)
    event_id = models.CharField("EventID", max_length=40)
    status = models.CharField(_("real or drill"), max_length=5, choices=STATUS_LABELS)
    name = models.CharField(_("earthquake name"), max_length=200, blank=True)
    time = models.DateTimeField(_("origin time"), db_index=True)
    max_class = models.CharField(_("highest class observed"), max_length=2, blank=True)
    is_cancelled = models.BooleanField(_("cancelled by JMA"), default=False)
    # None until a telegram has located it.
    earthquake = models.OneToOneField(
        Earthquake, models.SET_NULL, null=True, related_name="telegram_event"
    )
    continued_as = models.ForeignKey("self", models.SET_NULL, null=True, related_name="began_as")
    changed_at = models.DateTimeField(_("last changed"), auto_now=True)

    # What the earthquake was last given, to tell it from what staff have entered since.
    told = models.JSONField(default=dict)
    placements = models.TextField(default="[]")  # JSON: a row for each PlacedStation
    unplaced_ids = models.JSONField(default=list)  # of the stations that have no position
    digest = models.CharField(max_length=64, blank=True)  # of all that `event_changed` is sent for

    class Meta:
        ordering = ("-time", "-code")
        verbose_name = _("earthquake in JMA's telegrams")
        verbose_name_plural = _("JMA's telegrams")
        default_permissions = ("view",)

    def __str__(self) -> str:
        return f"{self.code} {self.name}".strip()

    def get_absolute_url(self) -> str:
        return reverse("admin:stations_telegramevent_change", args=[self.pk])

    @property
    def is_drill(self) -> bool:
        return self.status != Status.REAL

    @property
    def label(self) -> str:
        """Its code and name, marked if it is a drill."""
        return f"{_('[Drill]')} {self}" if self.is_drill else str(self)

    def state(self) -> EventState:
        return state_of(map(Report.from_json, self.telegrams.values_list("content", flat=True)))

    def placed_stations(self) -> list[PlacedStation]:
        return list(map(PlacedStation._make, json.loads(self.placements)))


class Telegram(models.Model):
    """One telegram, kept for good, though it be overtaken or cancelled."""

    event = models.ForeignKey(TelegramEvent, models.CASCADE, "telegrams")
    kind = models.CharField(_("kind of telegram"), max_length=6, choices=KIND_LABELS)
    serial = models.IntegerField(_("serial"), null=True)
    action = models.CharField(_("form of issue"), max_length=12, choices=ACTION_LABELS)
    sent_at = models.DateTimeField(_("sent by JMA"))
    received_at = models.DateTimeField(_("received"), auto_now_add=True)
    content = models.TextField()  # Report.json_text
    digest = models.CharField(max_length=64, unique=True)
    file_name = models.TextField()
    kept = models.ForeignKey(KeptFile, models.PROTECT, related_name="+")
    origin = models.ForeignKey(Import, models.PROTECT, related_name="+")

    class Meta:
        ordering = ("sent_at", "id")
        verbose_name = _("telegram")
        verbose_name_plural = _("telegrams")
        default_permissions = ("add", "view")

    def __str__(self) -> str:
        return self.file_name
