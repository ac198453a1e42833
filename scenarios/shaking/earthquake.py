"""Shaking from a real earthquake, with its values at stations, and corrected by them if asked."""

from collections.abc import Iterator
from typing import Any

from engine import explanation
from engine.explanation import Caution
from engine.messages import Message as _
from ground.models import GroundModel
from scenarios.faults.ruptures import with_rupture
from scenarios.models import Run, Rupture, Scenario
from scenarios.models.scenario import EARTHQUAKE
from scenarios.quantities import Quantity
from scenarios.results.origins import files_of
from scenarios.results.outcome import FrozenInputs, Outcome
from scenarios.results.summaries import Values
from scenarios.shaking import quantities, station_values
from scenarios.shaking.added_terms import CellTerms, freeze_added_terms
from scenarios.shaking.base import ONE_AVS30, FrozenKind, Progress
from scenarios.shaking.correction import correction_of, freeze_observations
from scenarios.shaking.explanation import relation_steps, relation_warnings
from scenarios.shaking.relation import LIMITS_OF_RELATION, ComputedKind, locked_fault, source_values
from scenarios.shaking.rerun import method_settings
from scenarios.shaking.rupture_warnings import rupture_warnings
from scenarios.snapshot import FrozenSource
from stations.models import Earthquake


def earthquake_warnings(run: Run) -> Iterator[Caution]:
    """Warnings about what had to be assumed of a real earthquake."""
    if not (earthquake := run.frozen.earthquake):
        return
    yield from rupture_warnings(run)
    if mj := run.frozen.origin["mj"]:
        yield Caution(
            "mw_from_mj",
            _(
                "The earthquake has no Mw, so Mw %(mw)s was taken from Mj %(mj)s by J-SHIS's rule "
                "(0.78 Mj + 1.08 if crustal, else Mj itself).",
                mw=f"{run.frozen_source().mw:.2f}",
                mj=f"{mj:g}",
            ),
        )
    if earthquake["type_guessed"]:
        yield Caution(
            "type_guessed",
            _(
                "The earthquake's type was guessed from its depth. "
                "Enter it on the earthquake's page."
            ),
        )


class RealEarthquake(ComputedKind):
    name = EARTHQUAKE
    limits = (*LIMITS_OF_RELATION, ONE_AVS30)

    def freeze(self, scenario: Scenario, ground: GroundModel) -> FrozenKind:
        earthquake = Earthquake.objects.get(pk=scenario.earthquake_id or 0)
        source, origins, rupture_name = earthquake.source(), [earthquake.origin_id], ""
        rupture = Rupture.objects.filter(earthquake=earthquake).first()
        if fault := locked_fault(rupture.fault_id) if rupture else None:
            source = with_rupture(earthquake, fault)
            origins, rupture_name = [*origins, fault.origin_id], str(fault)
        parts = {
            "source": FrozenSource(source.to_json()),
            "origin": {
                "mj": None if earthquake.mw else earthquake.mj,
                "notes": earthquake.notes,
                "files": files_of(origins),
            },
            "earthquake": {
                "origin_time": earthquake.origin_time.isoformat(),
                "rupture": rupture_name,
                "type_guessed": not earthquake.event_type and (not fault or fault.type_is_guessed),
                "rupture_is_scaled": bool(fault and fault.is_scaled),
            },
            "observations": freeze_observations(earthquake, ground) if scenario.condition else [],
        }
        return FrozenKind(earthquake.code, earthquake.name, parts | freeze_added_terms(scenario))

    def add_todays_inputs(self, run: Run, ground: GroundModel, inputs: FrozenInputs) -> None:
        inputs.stations = station_values.first_sites(run, ground, inputs.mesh.extent(inputs.keys))
        super().add_todays_inputs(run, ground, inputs)

    def add_stored_inputs(self, run: Run, stored: Values, inputs: FrozenInputs) -> None:
        inputs.stations = station_values.stored_sites(run)
        super().add_stored_inputs(run, stored, inputs)

    def compute(self, run: Run, inputs: FrozenInputs, progress: Progress) -> Outcome:
        avs30_m_s, terms = inputs.cells["avs30"], CellTerms.of(run, inputs)
        correction = correction_of(run, terms.added)
        adjust = correction.adjust if correction else None
        cells = source_values(
            run, run.frozen_source(), inputs.keys, avs30_m_s, progress, adjust, terms
        )
        outcome = Outcome(
            cells=cells,
            rows={"station": station_values.rows_at(run, inputs.stations, correction, terms.added)},
            warnings=[*earthquake_warnings(run), *relation_warnings(run, avs30_m_s, cells)],
            steps=relation_steps(run),
        )
        if correction:
            outcome.figures["correction"] = correction.figures()
            outcome.steps.append(explanation.CORRECTION)
        return outcome

    def quantities(self, run: Run, figures: dict[str, Any]) -> list[Quantity]:
        own = [quantities.CORRECTION] if run.conditioned else []
        return [*super().quantities(run, figures), *own]

    def after_sealing(self, run: Run) -> None:
        """Add the stations whose observations arrived while the run was being computed."""
        station_values.add_later_stations([run.earthquake_id or 0])

    def scenario_settings(self, run: Run) -> dict[str, Any]:
        """The earthquake and its observations are today's."""
        source = {"earthquake_id": run.earthquake_id, "condition": run.conditioned}
        return source | method_settings(run)
