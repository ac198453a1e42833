"""Studies, and the editions that running them leaves."""

from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from core.models import Job
from engine.messages import Message, Refusal
from engine.method import DETAILED
from imports.models import KeptFile
from scenarios.models.run import Run
from scenarios.models.scenario import Scenario
from scenarios.models.shared_settings import SHARED_FIELDS, SharedSettings


class Study(SharedSettings):
    """A named set of scenarios, which are computed together on its data and with its settings."""

    name = models.CharField(_("name of the study"), max_length=200)
    purpose = models.TextField(
        _("purpose"), blank=True, help_text=_("Why it is computed. Each run keeps a copy.")
    )
    previous = models.ForeignKey(
        "self",
        models.SET_NULL,
        "+",
        null=True,
        blank=True,
        verbose_name=_("previous study"),
        help_text=_("The results and the report are compared with it."),
    )
    updated_at = models.DateTimeField(_("last changed"), auto_now=True)

    class Meta:
        ordering = ("-id",)
        verbose_name = _("study")
        verbose_name_plural = _("studies")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("admin:scenarios_study_change", args=[self.pk])

    def clean(self) -> None:
        """Check the rules of a study. The form, the API and the command all come here."""
        if not self.area_codes:
            text = _("Choose at least one prefecture or municipality.")
            raise ValidationError({"area_codes": text})
        if self.preset in DETAILED:
            text = _("For the detailed method, make a scenario and add it to the study.")
            raise ValidationError({"preset": text})
        if self.pk and self.previous_id == self.pk:
            raise ValidationError({"previous": _("Choose another study than this one.")})
        Scenario(beneath=True, **self.shared_values()).clean()  # any source would do

    def shared_values(self) -> dict[str, Any]:
        """Its data and settings, as fields of a scenario."""
        return {name: getattr(self, name) for name in SHARED_FIELDS}

    def standing_edition(self) -> "Edition | None":
        """The edition that speaks for it: the adopted one, or else the newest that finished."""
        finished = self.editions.filter(status=Job.Status.DONE)
        return finished.order_by("-adopted", "archived", "-number").first()


class StudyMember(models.Model):
    """An earthquake of a study. Its scenario gives the source, and the study gives the rest."""

    study = models.ForeignKey(Study, models.CASCADE, "members")
    # A scenario has one adopted run, so two studies can't share it.
    scenario = models.OneToOneField(
        Scenario, models.PROTECT, related_name="study_member", verbose_name=_("scenario")
    )
    name = models.CharField(_("name in the study"), max_length=200)
    position = models.PositiveIntegerField(_("order"))
    has_own_method = models.BooleanField(_("keeps its scenario's method"), default=False)

    class Meta:
        ordering = ("position", "id")
        default_permissions = ()
        verbose_name = _("earthquake of the study")
        verbose_name_plural = _("earthquakes of the study")

    def __str__(self) -> str:
        return self.name


class Edition(Job):
    """One running of a study. It is done only if each of its runs is.

    Triggers keep it frozen, as they do a run, and keep its runs adopted or archived while it is.
    """

    TASK = "study"

    study = models.ForeignKey(Study, models.PROTECT, "editions", verbose_name=_("study"))
    number = models.PositiveIntegerField(_("edition"))
    # The history names its subjects by the column `name`.
    study_name = models.TextField(_("name of the study"), db_column="name")
    purpose = models.TextField(_("purpose"), blank=True)
    previous = models.ForeignKey(
        "self", models.PROTECT, "+", null=True, blank=True, verbose_name=_("compared with")
    )
    adopted = models.BooleanField(_("adopted"), default=False)
    archived = models.BooleanField(_("archived"), default=False)

    HISTORY_WORDS: ClassVar = {"started_at": _("Started at"), "finished_at": _("Ended at")}

    class Meta:
        ordering = ("-id",)
        verbose_name = _("edition of a study")
        verbose_name_plural = _("editions of studies")
        constraints = (
            models.UniqueConstraint(fields=["study", "number"], name="edition_number_once"),
            models.UniqueConstraint(
                fields=["study"], condition=Q(adopted=True), name="one_adopted_edition"
            ),
        )

    def __str__(self) -> str:
        words = {"name": self.study_name, "number": self.number}
        return gettext("%(name)s, edition %(number)s") % words

    @property
    def label(self) -> str:
        """Its name within its study."""
        return gettext("Edition %(number)s") % {"number": self.number}

    @property
    def identity(self) -> tuple[object, ...]:
        """What tells a finished edition from any other, even one of the same id in a backup."""
        return self.pk, self.finished_at

    @property
    def runs(self) -> models.QuerySet[Run]:
        """Its runs in order, without their large columns."""
        own = Run.objects.brief().filter(edition_entry__edition=self)
        return own.order_by("edition_entry__position")

    @property
    def queue(self) -> str:
        """That of its slowest run."""
        return max((run.queue for run in self.runs), key=self.QUEUES.index, default=self.SHORT)

    def note_interruption(self) -> dict[str, Any] | None:
        """It always goes on: its finished runs are kept, and one that can't go on fails."""
        return {}

    def require_results(self) -> None:
        if self.status != self.Status.DONE:
            text = gettext_noop("Edition %(number)s of “%(name)s” has not been computed in full.")
            raise Refusal(Message(text, number=self.number, name=self.study_name))


class EditionRun(models.Model):
    """A run of an edition, under the name that its earthquake had in the study."""

    edition = models.ForeignKey(Edition, models.CASCADE, "entries")
    run = models.OneToOneField(Run, models.PROTECT, related_name="edition_entry")
    name = models.TextField(_("name in the study"))
    position = models.PositiveIntegerField(_("order"))

    class Meta:
        ordering = ("position",)
        default_permissions = ()
        verbose_name = _("run of a study")
        verbose_name_plural = _("runs of studies")

    def __str__(self) -> str:
        return f"{self.edition}: {self.name}"


class StudyExport(Job):
    """A file made from an edition. It is kept for a week, since it can always be made again."""

    TASK = "study_export"

    edition = models.ForeignKey(Edition, models.CASCADE, "exports")
    format = models.CharField(max_length=20)  # the name of a StudyFormat
    municipality_code = models.CharField(max_length=5, blank=True)  # blank for all of them
    language = models.CharField(max_length=8)
    file = models.ForeignKey(KeptFile, models.PROTECT, "+", null=True)

    class Meta:
        ordering = ("-id",)
        verbose_name = _("export of a study")
        verbose_name_plural = _("exports of studies")

    def __str__(self) -> str:
        return f"{self.edition} ({self.format})"

    @property
    def queue(self) -> str:
        return self.EXPORTS
