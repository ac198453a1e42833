"""How telegrams come in by themselves, and what became of each."""

from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, URLValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.language import in_my_language
from imports.models import Import
from stations.models.telegram import TelegramEvent

JMA_FEED_URL = "https://www.data.jma.go.jp/developer/xml/feed/eqvol.xml"


class Way(models.TextChoices):
    FOLDER = "folder", _("Watched folder")
    FEED = "feed", _("JMA's feed")
    API = "api", "API"
    DRILL = "drill", _("Drill")


class TelegramSettings(models.Model):
    """One row, for the whole site."""

    folder = models.CharField(
        _("watched folder"),
        max_length=500,
        blank=True,
        help_text=_(
            "The full path of a folder on the worker's machine. Telegrams that are put there are "
            "imported at once, and moved into a folder inside it. If blank, the one shown is used."
        ),
    )
    feed_is_on = models.BooleanField(
        _("read JMA's feed"),
        default=False,
        help_text=_(
            "This needs the internet. JMA doesn't promise that the feed is prompt or complete, "
            "so don't make it the only way in."
        ),
    )
    feed_url = models.CharField(
        _("address of the feed"),
        max_length=500,
        default=JMA_FEED_URL,
        validators=[URLValidator(["http", "https"])],
        help_text=_("Nothing is fetched from any other host."),
    )
    feed_interval_s = models.IntegerField(
        _("seconds between readings"),
        default=30,
        validators=[MinValueValidator(10), MaxValueValidator(300)],
        help_text=_("JMA updates the feed once a minute."),
    )

    class Meta:
        verbose_name = verbose_name_plural = _("receiving telegrams")
        default_permissions = ("view", "change")
        constraints = (
            models.CheckConstraint(condition=models.Q(id=1), name="telegram_settings_once"),
        )

    def __str__(self) -> str:
        return str(_("Receiving telegrams"))

    def save(self, *args: Any, **kwargs: Any) -> None:
        """Whoever mends a setting should not have to wait out the back-off."""
        super().save(*args, **kwargs)
        IntakeStatus.objects.update(next_try_at=None)

    def clean(self) -> None:
        if self.folder and not Path(self.folder).is_absolute():
            raise ValidationError({"folder": _("Give the folder's full path.")})

    @classmethod
    def current(cls) -> "TelegramSettings":
        """The stored settings, or the defaults, unsaved."""
        return cls._default_manager.first() or cls(pk=1)

    @property
    def folder_path(self) -> Path:
        return Path(self.folder) if self.folder else Path(settings.HOME) / "telegrams"


class IntakeStatus(models.Model):
    """How the folder or the feed is doing. The worker writes it."""

    way = models.CharField(max_length=10, primary_key=True, choices=Way)
    address = models.TextField(blank=True)  # the path or the URL that the rest is about
    succeeded_at = models.DateTimeField(null=True)
    problem = models.JSONField(null=True)  # in every language; None while all is well
    failures = models.IntegerField(default=0)  # in a row
    next_try_at = models.DateTimeField(null=True)
    validators = models.JSONField(default=dict)  # by URL, the headers of a conditional request
    # After a gap in reading the feed: when it began, and when the long feed is next to be read.
    gap_began_at = models.DateTimeField(null=True)
    gap_ended_at = models.DateTimeField(null=True)
    catch_up_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.way


class FeedLink(models.Model):
    """A telegram that the feed has listed, so that it is fetched once."""

    url = models.TextField(unique=True)
    listed_at = models.DateTimeField()  # as the feed gives it
    attempts = models.IntegerField(default=0)
    next_try_at = models.DateTimeField(null=True, db_index=True)  # None once it is dealt with

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.url


class IntakeNote(models.Model):
    """A line of the log: a telegram that came by itself, or what went wrong."""

    noted_at = models.DateTimeField(_("date"), auto_now_add=True, db_index=True)
    way = models.CharField(_("way in"), max_length=10, choices=Way)
    subject = models.TextField(_("file or address"))
    is_problem = models.BooleanField(_("needs attention"), default=False)
    text = models.JSONField()  # in every language
    event = models.ForeignKey(TelegramEvent, models.SET_NULL, null=True, related_name="+")
    job = models.ForeignKey(Import, models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ("-id",)
        verbose_name = _("note on receiving")
        verbose_name_plural = _("log of receiving")
        default_permissions = ("view",)

    def __str__(self) -> str:
        return f"{self.subject}: {in_my_language(self.text)}"
