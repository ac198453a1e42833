"""What every kind of shaking provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop
from django_stubs_ext import StrOrPromise

from engine.explanation import Caution
from engine.mesh import MESHES
from engine.messages import Message, Refusal
from engine.method import PRESETS
from ground.areas import AreaCells, cells_of, check_area
from ground.models import GroundModel
from scenarios.labels import CUSTOM_METHOD
from scenarios.models import Run, Scenario
from scenarios.quantities import Quantity
from scenarios.results.outcome import FrozenInputs, Outcome
from scenarios.results.summaries import Values
from scenarios.snapshot import Snapshot

Progress = Callable[[float], None]
Facts = list[tuple[str, str]]  # labels and values, in the reader's language

ONE_AVS30 = _(
    "AVS30 is one value for a whole cell, "
    "so the map can't be used to judge a single plot or building."
)
AN_ASSUMPTION = _("The source is an assumption. This is not a forecast of the next earthquake.")


@dataclass(frozen=True)
class FrozenKind:
    """What a kind copies from a scenario when a run is asked for."""

    code: str
    name: str
    parts: dict[str, Any] = field(default_factory=dict)  # fields of the Snapshot


class ShakingKind(ABC):
    """The one provider of a kind. Its methods come in the order of a run's life."""

    name: str  # as in Run.kind
    # Whether AVS30 decides the shaking. If not, a run needs no ground model.
    uses_ground = True
    # The arrays among its frozen inputs that decide the figures, besides AVS30.
    decisive_cells: tuple[str, ...] = ()
    # What every report must say of its limits.
    limits: tuple[StrOrPromise, ...] = ()
    # What must be said of totals of damage, if anything.
    damage_warning: Caution | None = None

    def ground_for(self, scenario: Scenario) -> GroundModel:
        """The ground model that a run of the scenario would take."""
        if ground := scenario.ground or GroundModel.objects.first():
            return ground
        text = gettext_noop(
            "No ground model is loaded. Import surface ground data, or load the sample."
        )
        raise Refusal(Message(text))

    def check_size(self, scenario: Scenario, ground: GroundModel) -> None:
        """Refuse, without reading any cell, an area that is unknown or too large."""
        check_area(scenario.area(), MESHES[scenario.mesh], ground)

    @abstractmethod
    def freeze(self, scenario: Scenario, ground: GroundModel) -> FrozenKind:
        """Copy its part of the scenario as it is stored now. It is called inside a transaction."""

    def method_name(self, scenario: Scenario) -> str:
        """What Run.method is."""
        has_terms = scenario.calibration_id or scenario.has_sediment_term
        is_preset = scenario.method() == PRESETS[scenario.preset] and not has_terms
        return scenario.preset if is_preset else CUSTOM_METHOD

    def check_feasible(self, snapshot: Snapshot, mesh_name: str, ground: GroundModel) -> None:  # noqa: B027
        """Refuse, before it is queued, a run that this machine could not finish."""

    def read_cells(self, run: Run) -> tuple[GroundModel, AreaCells]:
        """A run's ground model and its cells, from today's data."""
        if not (ground := GroundModel.objects.filter(pk=run.frozen.ground_id).first()):
            raise Refusal(
                Message(gettext_noop("The ground model was deleted before the run began."))
            )
        check_area(run.frozen.area, MESHES[run.mesh], ground)
        cells = cells_of(run.frozen.area, MESHES[run.mesh], ground, with_landform=True)
        if np.isnan(cells.avs30_m_s).all():
            text = gettext_noop(
                "The ground model “%(name)s” has no AVS30 anywhere in this area. "
                "Import ground data for it, or choose another ground model."
            )
            raise Refusal(Message(text, name=ground.name))
        return ground, cells

    def add_todays_inputs(self, run: Run, ground: GroundModel, inputs: FrozenInputs) -> None:  # noqa: B027
        """Add whatever else it needs to a new run's inputs, from today's data."""

    def add_stored_inputs(self, run: Run, stored: Values, inputs: FrozenInputs) -> None:  # noqa: B027
        """Add the same to a finished run's inputs, from what the run stored."""

    def decisive_parts(self, run: Run, inputs: FrozenInputs) -> dict[str, Any]:
        """JSON for whatever else decides its figures, to extend the checksum. Usually nothing."""
        return {}

    @abstractmethod
    def compute(self, run: Run, inputs: FrozenInputs, progress: Progress) -> Outcome:
        """The shaking, from the snapshot and the inputs alone. It has `intensity` and `pgv`."""

    def figures(self, run: Run, cells: Values) -> dict[str, Any]:
        """Entries of Run.totals that follow from the cells."""
        return {}

    @abstractmethod
    def quantities(self, run: Run, figures: dict[str, Any]) -> list[Quantity]:
        """What `compute` gives for each cell. `figures` is what Run.totals is, or will be."""

    def statements(self, run: Run) -> dict[str, dict[str, Any]]:
        """Figures that only the page and the report give, to store under these names."""
        return {}

    def after_sealing(self, run: Run) -> None:  # noqa: B027
        """Finish up, in the transaction that stored the run."""

    @abstractmethod
    def source_facts(self, run: Run) -> Facts:
        """The first lines of the run's conditions. Those with a blank value are left out."""

    def method_facts(self, run: Run) -> Facts:
        """The lines that follow the name of its method."""
        return []

    @abstractmethod
    def scenario_settings(self, run: Run) -> dict[str, Any]:
        """The fields of a scenario that repeats the run. What has changed is restored as a copy."""
