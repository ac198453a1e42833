"""Shaking from a real earthquake, with its values at stations, and corrected by them if asked."""

from collections.abc import Iterator
from typing import Any

from engine import explanation
from engine.explanation import Caution
from engine.messages import Message as _
from ground.areas import AreaCells
from ground.models import GroundModel
from scenarios.faults.ruptures import with_rupture
from scenarios.models import Run, Rupture, Scenario
from scenarios.models.scenario import EARTHQUAKE
from scenarios.quantities import Quantity
from scenarios.results.origins import files_of
from scenarios.results.outcome import FrozenInputs, Outcome
from scenarios.results.summaries import Values
from scenarios.shaking import quantities, station_values
from scenarios.shaking.added_terms import AddedTerms, CellTerms, freeze_added_terms
from scenarios.shaking.base import ONE_AVS30, FrozenKind, Progress
from scenarios.shaking.correction import begin_correction, correction_of, freeze_observations
from scenarios.shaking.explanation import relation_steps, relation_warnings
from scenarios.shaking.from_telegrams import (
    DRILL_MARK,
    freeze_told_observations,
    telegram_warnings,
    told_source,
)
from scenarios.shaking.relation import LIMITS_OF_RELATION, ComputedKind, locked_fault, source_values
from scenarios.shaking.rerun import method_settings
from scenarios.shaking.rupture_warnings import rupture_warnings
from scenarios.snapshot import FrozenEarthquake, FrozenSource
from stations.models import Earthquake, TelegramEvent


def earthquake_warnings(run: Run) -> Iterator[Caution]:
    """Warnings about what had to be assumed of a real earthquake."""
    if not (earthquake := run.frozen.earthquake):
        return
    yield from telegram_warnings(run)
    for warning in rupture_warnings(run):
        # A telegram's many stations make up for a point source.
        if not (warning.code == "point_source" and run.conditioned and "telegrams" in earthquake):
            yield warning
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
        earthquake = Earthquake.everything.get(pk=scenario.earthquake_id or 0)
        rupture = Rupture.objects.filter(earthquake=earthquake).first()
        fault = locked_fault(rupture.fault_id) if rupture else None
        parts, observations = freeze_added_terms(scenario), []
        mj = None if earthquake.mw else earthquake.mj
        about: FrozenEarthquake = {
            "origin_time": earthquake.origin_time.isoformat(),
            "rupture": str(fault) if fault else "",
            "type_guessed": not earthquake.event_type and (not fault or fault.type_is_guessed),
            "rupture_is_scaled": bool(fault and fault.is_scaled),
        }
        if TelegramEvent.objects.filter(earthquake=earthquake).exists():
            if scenario.condition:
                calibration = parts.get("calibration")
                observations = freeze_told_observations(
                    earthquake, scenario.area(), ground, calibration
                )
            source, told = told_source(earthquake, fault, scenario.method(), observations)
            about["telegrams"] = told
            about["rupture_is_scaled"] |= bool(source.planes and not fault)
            mj = None if fault or told["mw_is_fitted"] else mj
        else:
            source = with_rupture(earthquake, fault) if fault else earthquake.source()
            observations = freeze_observations(earthquake, ground) if scenario.condition else []
        origins = [earthquake.origin_id, *([fault.origin_id] if fault else [])]
        parts |= {
            "source": FrozenSource(source.to_json()),
            "origin": {"mj": mj, "notes": earthquake.notes, "files": files_of(origins)},
            "earthquake": about,
            "observations": observations,
        }
        mark = DRILL_MARK if earthquake.is_drill and DRILL_MARK not in earthquake.name else ""
        return FrozenKind(earthquake.code, mark + earthquake.name, parts)

    def read_cells(self, run: Run) -> tuple[GroundModel, AreaCells]:
        if not run.frozen.sediments:  # the correction then needs nothing that is still to be read
            begin_correction(run, AddedTerms(run))
        return super().read_cells(run)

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
