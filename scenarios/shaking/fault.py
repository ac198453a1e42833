"""Shaking from one fault, by an attenuation relation."""

from typing import Any

from ground.models import GroundModel
from scenarios.models import Fault, Run, Scenario
from scenarios.models.scenario import FAULT
from scenarios.results.outcome import FrozenInputs, Outcome
from scenarios.shaking.added_terms import CellTerms, freeze_added_terms
from scenarios.shaking.base import AN_ASSUMPTION, ONE_AVS30, FrozenKind, Progress
from scenarios.shaking.explanation import relation_steps, relation_warnings
from scenarios.shaking.probabilities import frozen_origin
from scenarios.shaking.relation import LIMITS_OF_RELATION, ComputedKind, locked_fault, source_values
from scenarios.shaking.rerun import fault_as_it_was, method_settings
from scenarios.snapshot import FrozenSource, Origin


def origin_of(fault: Fault) -> Origin:
    return {**frozen_origin([fault]), "mj": fault.mj, "notes": fault.notes}


class OneFault(ComputedKind):
    name = FAULT
    limits = (*LIMITS_OF_RELATION, ONE_AVS30, AN_ASSUMPTION)

    def freeze(self, scenario: Scenario, ground: GroundModel) -> FrozenKind:
        fault = locked_fault(scenario.fault_id)
        parts = {"source": FrozenSource(fault.source().to_json()), "origin": origin_of(fault)}
        return FrozenKind(fault.code, fault.name, parts | freeze_added_terms(scenario))

    def compute(self, run: Run, inputs: FrozenInputs, progress: Progress) -> Outcome:
        avs30_m_s, terms = inputs.cells["avs30"], CellTerms.of(run, inputs)
        cells = source_values(
            run, run.frozen_source(), inputs.keys, avs30_m_s, progress, terms=terms
        )
        warnings = relation_warnings(run, avs30_m_s, cells)
        return Outcome(cells=cells, warnings=warnings, steps=relation_steps(run))

    def scenario_settings(self, run: Run) -> dict[str, Any]:
        return {"fault": fault_as_it_was(run, *run.frozen_sources()[0]), **method_settings(run)}
