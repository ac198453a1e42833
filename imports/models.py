from pathlib import PurePosixPath
from typing import Any

from django.contrib import admin
from django.db import models
from django.utils.functional import classproperty
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.language import in_my_language
from core.models import Job

# Raise it, with a migration, when a file that was accepted would now be read otherwise.
READERS_VERSION = 3
_MOST_INTERRUPTIONS = 3


class KeptFile(models.Model):
    """The bytes of an imported file, stored once however often it is imported.

    They are in the database so that a worker on any machine can read an upload.
    """

    sha256 = models.CharField(max_length=64, primary_key=True)
    size_bytes = models.BigIntegerField()

    def __str__(self) -> str:
        return self.sha256


class KeptChunk(models.Model):
    file = models.ForeignKey(KeptFile, models.CASCADE, related_name="chunks")
    number = models.IntegerField()
    deflated = models.BinaryField()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["file", "number"], name="kept_chunk_once"),)

    def __str__(self) -> str:
        return f"{self.file_id} {self.number}"


class Import(Job):
    """One reading of some files, with the options that it had and the report that it made."""

    TASK = "import"

    kind = models.CharField(_("kind of data"), max_length=30)
    options = models.JSONField(default=dict)
    readers_version = models.IntegerField(default=READERS_VERSION)  # that last read its files
    dry_run = models.BooleanField(_("check only"), default=False)
    report = models.JSONField(default=dict)  # see imports/report.py
    listing = models.JSONField(default=dict)  # what is too long for the report

    class Meta:
        ordering = ("-id",)
        verbose_name = _("import")
        verbose_name_plural = _("imports")
        constraints = (
            models.CheckConstraint(
                condition=models.Q(status__in=Job.Status.values), name="import_status_known"
            ),
        )

    def __str__(self) -> str:
        return f"#{self.pk} {self.kind_label()}"

    @classproperty
    def KIND_LABELS(cls) -> dict[str, StrOrPromise]:
        from imports.registry import choices  # which imports this module

        return {name: kind.label for name, kind in choices().items()}

    @property
    def is_urgent(self) -> bool:
        from imports.registry import KINDS

        return self.kind in KINDS and KINDS[self.kind].is_urgent

    @property
    def queue(self) -> str:
        return self.URGENT if self.is_urgent else self.SHORT

    def note_interruption(self) -> dict[str, Any] | None:
        """Nobody may be there to start an urgent import again, so it is queued again by itself."""
        count = self.report.get("interruptions", 0) + 1
        if not self.is_urgent or count > _MOST_INTERRUPTIONS:
            return None
        return {"report": {"interruptions": count}}

    @admin.display(description=_("kind of data"), ordering="kind")
    def kind_label(self) -> str:
        return str(self.KIND_LABELS[self.kind])

    def file_stem(self) -> str:
        """A name for its data, from its first file."""
        return PurePosixPath(self.files.all()[0].name).stem[:200]


class ImportedFile(models.Model):
    job = models.ForeignKey(Import, models.CASCADE, related_name="files")
    name = models.TextField()
    # Empty only for a check made by command, where the file stays with its owner.
    kept = models.ForeignKey(KeptFile, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return self.name


class Misreading(models.Model):
    """A stored value that an earlier version read wrongly. See imports/rereading.py."""

    origin = models.ForeignKey(Import, models.CASCADE, "misreadings", verbose_name=_("import"))
    # Blank if the import's files can't be read at all any more.
    subject_table = models.TextField(blank=True)
    subject_id = models.BigIntegerField(null=True)
    subject = models.TextField(_("Subject"))  # its name when it was found
    difference = models.JSONField()  # in every language
    corrected_at = models.DateTimeField(_("corrected"), null=True)

    class Meta:
        ordering = ("id",)
        verbose_name = _("value read differently")
        verbose_name_plural = _("values read differently")
        default_permissions = ("view",)

    def __str__(self) -> str:
        return f"{self.subject}: {in_my_language(self.difference)}"


class Change(models.Model):
    """A row of the history. Only the trigger of imports/migrations/0002_history.py writes it."""

    changed_at = models.DateTimeField(_("date"))
    changed_by = models.TextField(_("changed by"))
    subject_table = models.TextField()
    subject_id = models.BigIntegerField()
    subject = models.TextField()  # its code and name at the time
    table = models.TextField()  # the subject's own, or that of one of its parts
    action = models.TextField(
        _("change"),
        choices=[("insert", _("Added")), ("update", _("Changed")), ("delete", _("Deleted"))],
    )
    before = models.JSONField()  # only the columns that differ
    after = models.JSONField()

    class Meta:
        ordering = ("-id",)
        verbose_name = _("change")
        verbose_name_plural = _("history of changes")
        indexes = (models.Index(fields=["subject_table", "subject_id"], name="change_of_subject"),)
        default_permissions = ("view",)

    def __str__(self) -> str:
        return f"{self.subject} {self.get_action_display()}"
