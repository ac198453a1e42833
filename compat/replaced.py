"""Thin wrappers for released functions that others have replaced. compat/moved.py lists them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from django.contrib.gis.geos import Polygon
from rest_framework.viewsets import ReadOnlyModelViewSet

from config.api_urls import router
from engine.arrays import Floats, Ints
from engine.cells import Cells
from engine.explanation import CORRECTION, Caution, Step
from engine.mesh import Box, Mesh
from engine.summary import Summary
from engine.waves.characterised import CharacterisedSource
from ground.areas import AreaCells
from ground.models import GroundModel
from scenarios.consequences import registry
from scenarios.consequences.base import ShakenCells
from scenarios.consequences.collapse import collapse_steps
from scenarios.consequences.explanation import exposure_warnings
from scenarios.consequences.exposure import Exposure
from scenarios.consequences.facilities import facility_rows
from scenarios.models import Run, Scenario
from scenarios.results import waves as stored_waves
from scenarios.results import write
from scenarios.results.outcome import Outcome, Row
from scenarios.results.summaries import Values, municipality_rows
from scenarios.runs.compute import in_words
from scenarios.runs.data_warnings import data_warnings
from scenarios.runs.start import freeze
from scenarios.shaking import detailed, maximum, station_values
from scenarios.shaking.base import Progress
from scenarios.shaking.correction import RunCorrection
from scenarios.shaking.earthquake import earthquake_warnings
from scenarios.shaking.explanation import relation_steps, relation_warnings
from scenarios.shaking.registry import kind_of
from scenarios.shaking.relation import source_values
from scenarios.snapshot import Snapshot
from scenarios.waves.compute import Waves
from scenarios.waves.estimate import Estimate, estimate_for
from scenarios.waves.frozen import WavePoints, characterised_source

LISTINGS = {
    prefix: endpoint
    for prefix, endpoint, _name in router.registry
    if issubclass(endpoint, ReadOnlyModelViewSet)
}


# Snapshots as plain dictionaries.


def snapshot_of(scenario: Scenario, ground: GroundModel) -> tuple[Any, dict[str, Any]]:
    return scenario.source(), freeze(scenario, ground)[1].to_json()


def freeze_source(scenario: Scenario, ground: GroundModel) -> tuple[Any, dict[str, Any]]:
    source, snapshot = snapshot_of(scenario, ground)
    names = ("source", "sources", "fault", "earthquake")
    return source, {name: snapshot[name] for name in names if name in snapshot}


def frozen_source(snapshot: dict[str, Any]) -> CharacterisedSource:
    return characterised_source(Snapshot.from_json(snapshot))


def estimate_snapshot(
    snapshot: dict[str, Any], mesh_name: str, ground: GroundModel
) -> Estimate | None:
    return estimate_for(Snapshot.from_json(snapshot), mesh_name, ground)


class Points(WavePoints):
    def __init__(self, snapshot: dict[str, Any], mesh: Mesh, keys: Ints) -> None:
        super().__init__(Snapshot.from_json(snapshot), mesh, keys)


# The parts of what `evaluate` does. They call the governing fault's number `source`.


def _by_todays_names(values: Values) -> Values:
    return {"governing_source" if name == "source" else name: v for name, v in values.items()}


def cell_values(
    run: Run,
    correction: RunCorrection | None,
    keys: Ints,
    avs30_m_s: Floats,
    progress: Progress,
    on_source: Callable[[Values], None] = lambda _values: None,
    waves: Waves | None = None,
) -> Values:
    if run.is_maximum:
        values = maximum.highest_values(run, keys, avs30_m_s, progress, on_source)
        values["source"] = values.pop("governing_source")
        return values
    if waves:
        return detailed.values_with_waves(run, waves, keys, avs30_m_s, progress)
    adjust = correction.adjust if correction else None
    return source_values(run, run.frozen_source(), keys, avs30_m_s, progress, adjust)


def source_totals(run: Run, values: Values) -> dict[str, Any]:
    return kind_of(run).figures(run, _by_todays_names(values))


@dataclass(frozen=True)
class Assessment:
    cells: Values
    groups: list[Row]


def assess(run: Run, exposure: Exposure, group: Ints, groups: int, intensity: Floats) -> Assessment:
    given = {"population": exposure.population, "stock": exposure.stock}
    outcome = Outcome(
        cells={name: values for name, values in given.items() if values is not None},
        by_group=[{} for _ in range(groups + 1)],
    )
    cells = ShakenCells(outcome.cells | {"intensity": intensity}, group, groups)
    registry.compute_all(run, cells, outcome)
    outcome.cells.pop("collapsed_buildings", None)
    return Assessment(outcome.cells, outcome.by_group)


def damage_steps(run: Run) -> Iterator[Step]:
    if run.building_classes:
        yield from collapse_steps(run, run.frozen_damage_model())


def damage_cautions(run: Run, whole: dict[str, Any]) -> Iterator[Caution]:
    if warning := kind_of(run).damage_warning:
        yield warning
    yield from exposure_warnings(run, whole)


def explain(
    run: Run, ground: GroundModel, cells: AreaCells, values: Values, more: list[Caution]
) -> dict[str, Any]:
    warnings = [
        *data_warnings(ground, cells),
        *earthquake_warnings(run),
        *relation_warnings(run, cells.avs30_m_s, values, values.get("source", 1) - 1),
        *more,
    ]
    steps = detailed.detailed_steps(run) if run.is_detailed else relation_steps(run)
    return in_words(
        warnings, [*steps, *([CORRECTION] if run.conditioned else []), *damage_steps(run)]
    )


def limits_of_waves() -> tuple[str, ...]:
    return tuple(map(str, detailed.LIMITS_OF_WAVES))


# Storing results, a table at a time.


def store_results(
    run_id: int, cells: AreaCells, values: Values, summary: Summary, damage: list[Row]
) -> None:
    arrays = {"municipality": cells.municipality, "avs30": cells.avs30_m_s, **values}
    write.store_cells(run_id, cells.mesh, cells.keys, arrays)
    rows = municipality_rows([each.code for each in cells.towns], summary, damage)
    rows["municipality"] = write.with_boundaries(rows["municipality"], cells.towns)
    for table, own in rows.items():
        write.store_rows(run_id, table, own)


def store_facilities(run_id: int, facilities: list[Row], cells: AreaCells, values: Values) -> None:
    arrays = {"key": cells.keys, "municipality": cells.municipality, **values}
    write.store_rows(run_id, "facility", facility_rows(facilities, cells.mesh, arrays))


def store_stations(run_id: int, rows: list[Row]) -> None:
    write.store_rows(run_id, "station", rows)


def store_first_stations(run: Run, extent: Polygon, correction: RunCorrection | None) -> None:
    ground = GroundModel.objects.get(pk=run.frozen.ground_id)
    sites = station_values.first_sites(run, ground, Box(*extent.extent))
    store_stations(run.pk, station_values.rows_at(run, sites, correction))


def store_sources(
    run_id: int, sources: list[Row], town_codes: list[str], summaries: list[Summary]
) -> None:
    named = [(source["code"], source["name"]) for source in sources]
    for table, rows in maximum.source_rows(named, town_codes, summaries).items():
        write.store_rows(run_id, table, rows)


def store_waves(run_id: int, sites: list[Row], tops: Cells | None) -> None:
    write.store_rows(run_id, "site", sites)
    if tops:
        stored_waves.store_tops(run_id, tops)
