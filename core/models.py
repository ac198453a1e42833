"""The abstract model of every job. Concrete models stay in their apps."""

from typing import Any, ClassVar

from django.conf import settings
from django.contrib import admin
from django.contrib.auth.base_user import AbstractBaseUser
from django.db import models
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from core.console import operator
from core.language import in_my_language


class Job(models.Model):
    """Work for a worker: who asked, how far it is, and how it ended. See core/jobs.py."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("In progress")
        DONE = "done", _("Finished")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    TASK: ClassVar[str]  # the Procrastinate task that does it, given `job_id`
    # Each queue has slots of its own in a worker, so no job waits for one in another queue.
    # URGENT is for the rare job that must start at once. The others pause while it runs.
    SHORT, MEDIUM, LONG = "default", "medium", "long"
    EXPORTS, URGENT, MAIL = "exports", "urgent", "mail"
    QUEUES = (SHORT, MEDIUM, LONG, EXPORTS, URGENT, MAIL)
    UNFINISHED = (Status.QUEUED, Status.RUNNING)

    status = models.CharField(_("status"), max_length=12, choices=Status, default=Status.QUEUED)
    progress = models.FloatField(default=0)
    error = models.JSONField(null=True, blank=True)  # in every language
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    created_by_name = models.TextField(_("started by"))
    created_at = models.DateTimeField(_("date"), auto_now_add=True)
    started_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    objects: ClassVar[models.Manager[Any]] = models.Manager()

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return self.admin_url("change")

    def admin_url(self, view: str) -> str:
        return reverse(
            f"admin:{self._meta.app_label}_{self._meta.model_name}_{view}", args=[self.pk]
        )

    @classmethod
    def started_by(cls, user: AbstractBaseUser | None) -> dict[str, Any]:
        """The fields that say who asked: a user of the site, or whoever is running a command."""
        return {"created_by": user, "created_by_name": user.get_username() if user else operator()}

    @property
    def queue(self) -> str:
        return self.SHORT

    @property
    def priority(self) -> int:
        """Of the jobs that wait in one queue, the highest goes first."""
        return 0

    def note_interruption(self) -> dict[str, Any] | None:
        """The fields to set if the job should be queued again; None if it should fail."""
        return None

    @property
    def is_unfinished(self) -> bool:
        return self.status in self.UNFINISHED

    @property
    def error_text(self) -> str:
        return in_my_language(self.error)

    @admin.display(description=_("status"), ordering="status")
    def status_badge(self) -> str:
        label = self.get_status_display()
        return format_html('<span class="badge status-{}">{}</span>', self.status, label)
