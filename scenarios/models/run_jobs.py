"""What staff add to a run, or have made from it."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from core.models import Job
from imports.models import KeptFile
from scenarios.models.run import Run


class RunComment(models.Model):
    """A remark on a run, with who made it and when."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="comments")
    text = models.TextField(_("comment"))
    written_by = models.TextField()
    written_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("id",)
        verbose_name = _("comment")
        verbose_name_plural = _("comments")

    def __str__(self) -> str:
        return self.text[:50]


class Verification(Job):
    """A recomputation of a run. It is done if the run was reproduced, and failed otherwise."""

    class Verdict(models.TextChoices):
        REPRODUCED = "reproduced", _("Reproduced")
        INTACT = "intact", _("Intact, but not recomputable")
        DAMAGED = "damaged", _("Damaged")

    TASK = "verify"

    run = models.ForeignKey(Run, models.CASCADE, related_name="verifications")
    finding = models.JSONField(null=True)  # in every language
    verdict = models.CharField(_("verdict"), max_length=12, choices=Verdict, blank=True)

    class Meta:
        ordering = ("-id",)
        verbose_name = _("verification")
        verbose_name_plural = _("verifications")

    def __str__(self) -> str:
        return f"#{self.run_id} {self._meta.verbose_name}"

    @property
    def queue(self) -> str:
        return self.run.queue


class Export(Job):
    """A file made from a run. It is kept for a week, since it can always be made again."""

    TASK = "export"

    run = models.ForeignKey(Run, models.CASCADE, related_name="exports")
    format = models.CharField(max_length=20)  # a key of scenarios.exports.FORMATS
    language = models.CharField(max_length=8)
    file = models.ForeignKey(KeptFile, models.PROTECT, null=True, related_name="exports")

    class Meta:
        ordering = ("-id",)
        verbose_name = _("export")
        verbose_name_plural = _("exports")

    def __str__(self) -> str:
        return f"#{self.run_id} {self._meta.verbose_name}"

    @property
    def queue(self) -> str:
        return self.EXPORTS
