"""Compute a run: read its cells, apply the engine, and store everything in one transaction."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module

import numpy as np
from django.db import connection, transaction

import engine
from core import jobs
from engine.cells import Cells
from engine.explanation import Caution
from engine.mesh import MESHES
from engine.messages import Message as _
from engine.messages import Refusal
from engine.method import Method
from engine.shaking import compute_shaking
from engine.sources import EventType, Plane, Source, stray_planes
from engine.summary import Summary
from ground.areas import AreaCells, cells_of, check_area
from ground.geometry import box_polygon
from ground.models import GroundModel
from scenarios.damage.account import damage_cautions
from scenarios.damage.assess import assess
from scenarios.damage.exposure import Exposure, read_exposure
from scenarios.models import Run
from scenarios.runs.account import explain, source_totals
from scenarios.runs.cell_values import cell_values
from scenarios.runs.correction import correction_of
from scenarios.runs.provenance import input_checksum, provenance
from scenarios.runs.station_values import store_first_stations
from scenarios.runs.summaries import Summariser
from scenarios.waves.account import wave_cautions
from scenarios.waves.compute import check_figures, compute_waves
from scenarios.waves.snapshot import Points


@contextmanager
def _one_moment() -> Iterator[None]:
    """Every query inside sees the same data, whatever is being imported meanwhile."""
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost:
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield


def _read_inputs(run: Run) -> tuple[GroundModel, AreaCells, Exposure, Cells | None, list[Caution]]:
    """It also sets the run's provenance."""
    with _one_moment():
        ground = GroundModel.objects.filter(pk=run.snapshot["ground_id"]).first()
        if not ground:
            raise Refusal(_("The ground model was deleted before the run began."))
        check_area(run.frozen_area(), MESHES[run.mesh], ground)
        cells = cells_of(run.frozen_area(), MESHES[run.mesh], ground)
        if np.isnan(cells.avs30_m_s).all():
            raise Refusal(
                _(
                    "The ground model “%(name)s” has no AVS30 anywhere in this area. "
                    "Import ground data for it, or choose another ground model.",
                    name=ground.name,
                )
            )
        exposure, origins, cautions = read_exposure(run, ground, cells)
        run.provenance = provenance(run, ground, cells) | origins
        tops = Points(run.snapshot, cells.mesh, cells.keys).read_tops() if run.is_detailed else None
        return ground, cells, exposure, tops, cautions


def _work(run: Run, progress: jobs.Progress) -> None:
    from scenarios.results import waves as stored_waves
    from scenarios.results import write  # SQLAlchemy is slow to load

    ground, cells, exposure, tops, cautions = _read_inputs(run)
    checksum = input_checksum(run, cells.keys, cells.municipality, cells.avs30_m_s, tops)
    waves, bar = None, (0.1, 0.7)
    if run.is_detailed:
        waves, bar = (
            compute_waves(run, cells.keys, tops, checksum, progress.between(0, 0.98)),
            (0.98, 0.99),
        )
    summarise = Summariser(
        cells.mesh, cells.keys, cells.municipality, [town.code for town in cells.towns]
    )
    correction = correction_of(run)
    by_source: list[Summary] = []
    values = cell_values(
        run,
        correction,
        cells.keys,
        cells.avs30_m_s,
        progress.between(*bar),
        lambda own: by_source.append(summarise(own)),
        waves,
    )
    summary = summarise(values)
    totals = write.totals(summary) | source_totals(run, values)
    if correction:
        totals["correction"] = correction.figures()
    if waves:
        totals["waves"] = waves.figures | check_figures(values["residual_log10"])
        cautions += wave_cautions(run, waves, totals["waves"]["mean_residual_log10"])
    damage = assess(run, exposure, *summarise.groups, values["intensity"])
    if damage.cells:
        totals["damage"] = damage.groups[-1]
        cautions += damage_cautions(run, totals["damage"])
    extent = box_polygon(cells.mesh.extent(cells.keys))
    progress(bar[1])
    outcome = explain(run, ground, cells, values, cautions) | {
        "engine_version": engine.VERSION,
        "input_checksum": exposure.add_to(checksum, run),
        "provenance": run.provenance,
        "totals": totals,
        "intensity_max": totals["intensity_max"],
        "extent": extent,
    }
    with transaction.atomic():
        write.store_results(run.pk, cells, values | damage.cells, summary, damage.groups)
        if exposure.facilities:
            write.store_facilities(run.pk, exposure.facilities, cells, values)
        if waves:
            stored_waves.store(run.pk, waves.sites, tops)
        if run.is_maximum:
            write.store_sources(
                run.pk, totals["sources"], [town.code for town in cells.towns], by_source
            )
        if run.earthquake_id:
            store_first_stations(run, extent, correction)
        jobs.finish(run, **outcome)


def perform_run(run: Run, echo: Callable[[float], None] | None = None) -> None:
    """Compute a queued run here and now. Afterwards `run` holds the outcome."""
    jobs.perform(run, lambda progress: _work(run, progress), echo)


def warm_up() -> None:
    """Load what a run loads lazily, so that a worker's first run is as quick as the rest."""
    import_module("scenarios.results.write")
    planes = (Plane(35, 135, 1, 0, 90, 10, 10),) * 2
    stray_planes(planes)
    site = np.array([35.0]), np.array([135.0]), np.array([400.0])
    compute_shaking(Source(7, EventType.CRUSTAL, planes), Method(), *site)
