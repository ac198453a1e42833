"""Shaking by the detailed method: waves from a characterised source. See scenarios/waves/."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy

from engine.arrays import Floats, Ints
from engine.explanation import Step
from engine.messages import Message as _
from engine.shaking import Shaking
from ground.models import GroundModel
from scenarios.models import Run, Scenario
from scenarios.models.scenario import DETAILED_METHOD
from scenarios.quantities import Quantity
from scenarios.results.outcome import FrozenInputs, Outcome
from scenarios.results.summaries import Values
from scenarios.shaking import quantities
from scenarios.shaking.base import AN_ASSUMPTION, ONE_AVS30, Facts, FrozenKind, Progress
from scenarios.shaking.explanation import relation_steps, relation_warnings
from scenarios.shaking.fault import origin_of
from scenarios.shaking.relation import ComputedKind, locked_fault, source_values
from scenarios.shaking.rerun import fault_as_it_was, method_settings
from scenarios.snapshot import FrozenSource, Snapshot
from scenarios.waves.compute import Waves, check_figures, compute_waves, inputs_key
from scenarios.waves.estimate import estimate_for
from scenarios.waves.explanation import wave_conditions, wave_steps, wave_warnings
from scenarios.waves.frozen import WavePoints, characterised_source, freeze_waves
from scenarios.waves.rerun import wave_settings
from scenarios.waves.sheet import recipe_figures

_SHARE_OF_WAVES = 0.99  # of the time; the rest is the attenuation relation's
LIMITS_OF_WAVES = (
    gettext_lazy(
        "The result is for one placing of the asperities and the hypocentre, and one set of "
        "random numbers. Others, just as possible, may differ by a class or more."
    ),
    gettext_lazy(
        "The waves hold for periods of 0.1 to 10 s, and are horizontal only. The surface values "
        "come from an empirical amplification, which leaves out the softening of the soil."
    ),
)


def values_with_waves(
    run: Run, waves: Waves, keys: Ints, avs30_m_s: Floats, progress: Progress
) -> Values:
    """Every quantity of each cell, with the waves' PGV in place of the relation's."""

    def adjust(simple: Shaking, cells: slice, _sites: object) -> tuple[Shaking, Values]:
        return waves.apply(run, simple, avs30_m_s[cells], cells)

    return source_values(run, run.frozen_source(), keys, avs30_m_s, progress, adjust)


def detailed_steps(run: Run) -> list[Step]:
    """The formulas. Waves take the place of the relation's steps down to the bedrock."""
    steps = relation_steps(run)
    bedrock = 1 if run.frozen.method.attenuation_relation.equivalent_distance else 0
    check = replace(steps[bedrock], title=_("Attenuation relation, as a check"))
    return [*wave_steps(run), check, *steps[bedrock + 1 :]]


class Detailed(ComputedKind):
    name = DETAILED_METHOD
    limits = (*LIMITS_OF_WAVES, ONE_AVS30, AN_ASSUMPTION)

    def freeze(self, scenario: Scenario, ground: GroundModel) -> FrozenKind:
        fault = scenario.fault and locked_fault(scenario.fault_id)
        waves = freeze_waves(scenario)
        assert fault  # or that would have refused
        # The magnitude is that of the source case.
        source = FrozenSource(replace(fault.source(), mw=waves.pop("mw")).to_json())
        parts = {"source": source, "origin": {**origin_of(fault), "mj": None}, "waves": waves}
        return FrozenKind(fault.code, fault.name, parts)

    def method_name(self, scenario: Scenario) -> str:
        return scenario.preset

    def check_feasible(self, snapshot: Snapshot, mesh_name: str, ground: GroundModel) -> None:
        estimate_for(snapshot, mesh_name, ground)

    def add_todays_inputs(self, run: Run, ground: GroundModel, inputs: FrozenInputs) -> None:
        inputs.layer_tops = WavePoints(run.frozen, inputs.mesh, inputs.keys).read_tops()

    def add_stored_inputs(self, run: Run, stored: Values, inputs: FrozenInputs) -> None:
        from scenarios.results import waves  # SQLAlchemy is slow to load

        inputs.layer_tops = waves.tops(run)

    def compute(self, run: Run, inputs: FrozenInputs, progress: Progress) -> Outcome:
        keys, tops, avs30_m_s = inputs.keys, inputs.layer_tops, inputs.cells["avs30"]
        waves = compute_waves(
            run,
            keys,
            tops,
            inputs_key(run, keys, tops),
            lambda share: progress(_SHARE_OF_WAVES * share),
        )
        cells = values_with_waves(
            run, waves, keys, avs30_m_s, lambda _share: progress(_SHARE_OF_WAVES)
        )
        figures = waves.figures | check_figures(cells["residual_log10"])
        return Outcome(
            cells=cells,
            rows={"site": waves.sites},
            figures={"waves": figures},
            warnings=[
                *relation_warnings(run, avs30_m_s, cells),
                *wave_warnings(run, waves, figures["mean_residual_log10"]),
            ],
            steps=detailed_steps(run),
        )

    def quantities(self, run: Run, figures: dict[str, Any]) -> list[Quantity]:
        own = [quantities.PGV_ENGINEERING, quantities.BEDROCK_VS, quantities.RESIDUAL]
        return [*super().quantities(run, figures), *own]

    def statements(self, run: Run) -> dict[str, dict[str, Any]]:
        return {"recipe": recipe_figures(characterised_source(run.frozen))}

    def method_facts(self, run: Run) -> Facts:
        return wave_conditions(run)

    def scenario_settings(self, run: Run) -> dict[str, Any]:
        fault = fault_as_it_was(run, *run.frozen_sources()[0], any_mw=True)
        return {"fault": fault, **method_settings(run), **wave_settings(run, fault)}
