from functools import cached_property
from typing import Any, ClassVar

from django.contrib.gis.db import models
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from core.models import Job
from engine.damage.collapse import DamageModel
from engine.messages import Message, Refusal
from engine.method import HYBRID, STOCHASTIC, Method
from engine.sources import Source
from ground.areas import Area
from ground.geometry import SRID
from ground.models import MESH_CHOICES
from scenarios.labels import METHOD_LABELS
from scenarios.models.scenario import DETAILED_METHOD, MAXIMUM, Scenario
from scenarios.snapshot import Snapshot
from stations.models import Earthquake

_MOST_TRIES = 4


class RunManager(models.Manager["Run"]):
    def brief(self) -> QuerySet["Run"]:
        """The runs, without the columns that can be large."""
        return self.defer("snapshot", "provenance", "formulas", "warnings", "totals")

    def finished(self, pk: int) -> "Run":
        if not (run := self.filter(pk=pk).first()):
            raise Refusal(Message(gettext_noop("There is no run %(run)s."), run=pk))
        run.require_results()
        return run


class Run(Job):
    """One computation of a scenario.

    A trigger refuses any change to what was asked for, and once the run has ended, to its outcome.
    The rest of its snapshot, each cell's AVS30 and municipality, is in the results schema.
    """

    TASK = "run"
    MAXIMUM = MAXIMUM  # the source_code of a maximum map

    # Copied when the run is asked for.
    scenario = models.ForeignKey(
        Scenario, models.PROTECT, related_name="runs", verbose_name=_("scenario")
    )
    scenario_name = models.TextField(_("scenario name"))
    reason = models.TextField(_("purpose"), blank=True)
    kind = models.TextField(_("kind of shaking"))  # see Scenario.kind
    source_code = models.TextField(_("source code"))
    source_name = models.TextField()
    earthquake = models.ForeignKey(Earthquake, models.PROTECT, "runs", null=True)
    conditioned = models.BooleanField(_("corrected by observations"), default=False)
    method = models.TextField(_("method"))  # a preset's name, or "custom"
    mesh = models.CharField(_("mesh size"), max_length=8, choices=MESH_CHOICES)
    ground_name = models.TextField(_("ground model"))
    snapshot = models.JSONField()  # read it through `frozen`

    # Written together with the results. Text in them is in every language.
    engine_version = models.TextField(blank=True)
    input_checksum = models.CharField(max_length=64, blank=True)
    provenance = models.JSONField(default=dict)
    formulas = models.JSONField(default=list)
    warnings = models.JSONField(default=list)
    totals = models.JSONField(default=dict)
    uses_sample = models.BooleanField(_("uses sample data"), default=False)
    intensity_max = models.FloatField(_("Highest intensity"), null=True)
    extent = models.PolygonField(srid=SRID, null=True, spatial_index=False)

    # All that can change afterwards. Either mark keeps the run from being deleted.
    adopted = models.BooleanField(_("adopted"), default=False)
    archived = models.BooleanField(_("archived"), default=False)

    objects: ClassVar[RunManager] = RunManager()

    HISTORY_WORDS: ClassVar = {
        "started_at": _("Started at"),
        "finished_at": _("Ended at"),
        "source_name": _("Source"),
        "earthquake_id": _("Earthquake"),
        "engine_version": _("Version of the engine"),
        "input_checksum": _("Checksum of the inputs"),
    }

    class Meta:
        ordering = ("-id",)
        verbose_name = _("run")
        verbose_name_plural = _("runs")
        constraints = (
            models.UniqueConstraint(
                fields=["scenario"], condition=Q(adopted=True), name="one_adopted_run"
            ),
            models.CheckConstraint(
                condition=Q(status__in=Job.Status.values), name="run_status_known"
            ),
            models.CheckConstraint(
                condition=~Q(status="done", input_checksum=""), name="finished_run_has_checksum"
            ),
        )

    def __str__(self) -> str:
        return f"#{self.pk} {self.scenario_name}"

    def require_results(self) -> None:
        if self.status != self.Status.DONE:
            raise Refusal(Message(gettext_noop("The run %(run)s has no results."), run=self.pk))

    @property
    def identity(self) -> tuple[object, ...]:
        """What tells a finished run from any other, even one of the same number in a backup."""
        return self.pk, self.finished_at

    @property
    def is_detailed(self) -> bool:
        return self.kind == DETAILED_METHOD

    @property
    def queue(self) -> str:
        return {HYBRID: self.LONG, STOCHASTIC: self.MEDIUM}.get(self.method, self.SHORT)

    def note_interruption(self) -> dict[str, Any] | None:
        """Have a detailed run go on, unless it keeps dying at one place, as for want of memory."""
        reached = [*self.totals.get("interrupted_at", ()), self.progress][-_MOST_TRIES:]
        is_stuck = len(reached) == _MOST_TRIES and max(reached) - reached[0] < 0.005
        return (
            {"totals": {"interrupted_at": reached}} if self.is_detailed and not is_stuck else None
        )

    @property
    def is_maximum(self) -> bool:
        return self.kind == MAXIMUM

    @cached_property
    def frozen(self) -> Snapshot:
        """Its snapshot, in today's format."""
        return Snapshot.from_json(self.snapshot)

    @cached_property
    def worked_out(self) -> dict[str, Any]:
        """Room for what follows from its snapshot, and is too slow to work out twice."""
        return {}

    def frozen_sources(self) -> list[tuple[str, str, Source]]:
        """Code, name and shape of each source: one, a maximum map's many, or none if imported."""
        if self.frozen.source:
            return [(self.source_code, self.source_name, self.frozen.source.source)]
        return [(each.code, each.name, each.source) for each in self.frozen.sources]

    def frozen_source(self) -> Source:
        """The source of a run that has exactly one."""
        assert self.frozen.source
        return self.frozen.source.source

    def frozen_method(self) -> Method:
        return self.frozen.method

    def frozen_damage_model(self) -> DamageModel:
        return self.frozen.damage_model()

    @property
    def has_population(self) -> bool:
        return "population" in self.provenance

    @property
    def building_classes(self) -> tuple[str, ...]:
        """The classes of its building stock, or none if it has no stock."""
        return tuple(self.provenance.get("buildings", {}).get("classes", ()))

    @property
    def counts_buildings(self) -> bool:
        return bool(self.provenance.get("buildings", {}).get("counted"))

    def frozen_area(self) -> Area:
        return self.frozen.area

    def method_label(self) -> str:
        return str(METHOD_LABELS.get(self.method, self.method))
