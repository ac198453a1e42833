"""Mailing briefings, and drills."""

import re
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.language import in_my_language
from core.models import Job
from imports.formats import values
from scenarios.models.first_hour import FirstHourReport
from scenarios.models.run import Run

MOST_RECIPIENTS = 100  # as many as every server must take for one message (RFC 5321)
MOST_ATTEMPTS = 8
# Narrower than the standard, so that nothing in an address can be read as part of a header.
_ADDRESS = re.compile(r"[\w.%+'/-]{1,64}@[A-Za-z0-9][A-Za-z0-9.-]{0,189}", re.ASCII)
_PRINTABLE = RegexValidator(r"\A[ -~]*\Z", _("Use only half-width letters, digits and signs."))
_HOST = RegexValidator(
    r"\A(\w[\w-]{0,62}(\.\w[\w-]{0,62})*\.?|[0-9a-fA-F]*(:[0-9a-fA-F.]*){2,})\Z",
    _("Give only the server's name or IP address, such as mail.example.lg.jp."),
    flags=re.ASCII,
)


def addresses_in(text: str) -> list[str]:
    """The addresses of a list as people paste it, each once. It raises ValidationError."""
    found = []
    for line in filter(None, map(values.tidy, re.split(r"[\r\n,;、，；]", text))):
        named = re.findall(r"<([^<>]*)>$", line)  # as in: 防災課 <bousai@example.jp>
        for address in named or line.split():
            if not _ADDRESS.fullmatch(address):
                message = _("This is not a mail address: %(text)s")
                raise ValidationError(message, params={"text": address[:100]})
            found.append(address)
    return list(dict.fromkeys(found))


class MailSettings(models.Model):
    """The office's own mail server. There is one row, or none while mail is off."""

    class Security(models.TextChoices):
        STARTTLS = "starttls", _("STARTTLS (usually port 587)")
        TLS = "tls", _("SSL/TLS (usually port 465)")
        NONE = "none", _("No encryption (usually port 25)")

    is_on = models.BooleanField(_("send each briefing by mail"), default=False)
    send_drills = models.BooleanField(
        _("send those of drills too"), default=True, help_text=_("Their subject begins with 訓練.")
    )
    recipients = models.TextField(
        _("recipients"), blank=True, help_text=_("One address a line. They see one another.")
    )
    sender = models.CharField(_("sender's address"), max_length=254, blank=True)
    host = models.CharField(_("mail server (SMTP)"), max_length=253, blank=True, validators=[_HOST])
    port = models.PositiveIntegerField(
        _("port"), default=587, validators=[MinValueValidator(1), MaxValueValidator(65535)]
    )
    security = models.CharField(
        _("encryption"), max_length=10, choices=Security, default=Security.STARTTLS
    )
    username = models.CharField(
        _("user name for the mail server"),
        max_length=200,
        blank=True,
        validators=[_PRINTABLE],
        help_text=_("Leave it blank if the server asks for none."),
    )
    # The history's trigger leaves it out.
    password = models.CharField(
        _("password for the mail server"), max_length=200, blank=True, validators=[_PRINTABLE]
    )

    class Meta:
        verbose_name = _("mail settings")
        verbose_name_plural = _("mail settings")
        constraints = (models.CheckConstraint(condition=Q(id=1), name="mail_settings_one_row"),)

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    def clean(self) -> None:
        errors: dict[str, Any] = {}
        for name, most in (("recipients", MOST_RECIPIENTS), ("sender", 1)):
            try:
                addresses = addresses_in(getattr(self, name))
            except ValidationError as error:
                errors[name] = error
                continue
            setattr(self, name, "\n".join(addresses))
            if len(addresses) > most:
                errors[name] = _("Too many addresses: the most is %(count)s.") % {"count": most}
        if self.is_on:
            errors = dict.fromkeys(self.missing(), _("Mail can't be sent without this.")) | errors
        if errors:
            raise ValidationError(errors)

    @classmethod
    def current(cls) -> "MailSettings":
        """The settings. Until they are changed, this is an unsaved row with mail off."""
        return cls._default_manager.filter(pk=1).first() or cls(pk=1)

    def missing(self) -> list[str]:
        """The fields that sending needs, and that are blank."""
        return [name for name in ("recipients", "sender", "host") if not getattr(self, name)]


class BriefingMail(Job):
    """The mailing of one report, or a test. Between attempts it waits, with the last `error`."""

    TASK = "briefing_mail"

    report = models.OneToOneField(
        FirstHourReport, models.PROTECT, null=True, related_name="mail", verbose_name=_("briefing")
    )
    waiting_for = ArrayField(models.TextField(), verbose_name=_("not sent to"))
    sent_to = ArrayField(models.TextField(), default=list, verbose_name=_("sent to"))
    attempts = models.PositiveIntegerField(_("attempts"), default=0)
    next_attempt_at = models.DateTimeField(_("next attempt"), null=True)

    class Meta:
        ordering = ("-id",)
        verbose_name = _("sent mail")
        verbose_name_plural = _("sent mails")

    def __str__(self) -> str:
        return str(self.report or _("Test mail"))

    @property
    def queue(self) -> str:
        return self.MAIL

    def note_interruption(self) -> dict[str, Any] | None:
        """Have it tried again: a second copy is better than none."""
        return {} if self.attempts < MOST_ATTEMPTS else None


class Drill(models.Model):
    """A run, replayed as made-up telegrams. The sample's waits until somebody starts it."""

    TASK = "drill_telegrams"

    run = models.ForeignKey(Run, models.CASCADE, "drills", verbose_name=_("run to replay"))
    minutes = models.PositiveSmallIntegerField(
        _("the telegrams arrive"),
        default=1,
        choices=[
            (0, _("All at once")),
            (1, _("Over 1 minute")),
            (5, _("Over 5 minutes")),
            (15, _("Over 15 minutes")),
        ],
    )
    started_at = models.DateTimeField(_("started at"), null=True, editable=False)
    started_by_name = models.TextField(_("started by"), editable=False)
    event_id = models.CharField(max_length=20, editable=False)  # blank until it starts
    # Those still to come, in order: each a file's name, its XML and when it is due.
    waiting = models.JSONField(default=list, editable=False)
    is_stopped = models.BooleanField(default=False, editable=False)
    error = models.JSONField(null=True, editable=False)  # in every language

    class Meta:
        ordering = ("-id",)
        verbose_name = _("drill")
        verbose_name_plural = _("drills")
        constraints = (
            models.UniqueConstraint(
                fields=["event_id"], condition=~Q(event_id=""), name="drill_event_once"
            ),
        )

    def __str__(self) -> str:
        return f"【訓練】{self.run.scenario_name}"

    @property
    def event_code(self) -> str:
        """The code of its earthquake and its reports; blank until it has started."""
        return f"drill-{self.event_id}" if self.event_id else ""

    @property
    def error_text(self) -> str:
        return in_my_language(self.error)
