"""Compute a run: freeze its inputs, evaluate them, and store and seal it all in one transaction."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

import numpy as np
from django.db import transaction

import engine
from core import jobs
from core.language import in_every_language
from engine.explanation import Caution, Step
from engine.method import Method
from engine.shaking import compute_shaking
from engine.sources import EventType, Plane, Source, stray_planes
from ground.geometry import box_polygon
from scenarios.models import Run
from scenarios.results import write
from scenarios.results.outcome import Outcome
from scenarios.results.seal import seal_run
from scenarios.runs.checksum import checksum_of
from scenarios.runs.data_warnings import SAMPLE_CODES
from scenarios.runs.evaluate import evaluate
from scenarios.runs.inputs import TodaysData, read_todays_data, stored_arrays
from scenarios.shaking.registry import kind_of


def in_words(warnings: Sequence[Caution], steps: Sequence[Step]) -> dict[str, Any]:
    """The fields of a run that hold its warnings and its formulas, in every language."""
    return {
        "uses_sample": any(warning.code in SAMPLE_CODES for warning in warnings),
        "warnings": [{"code": w.code, "text": in_every_language(w.message)} for w in warnings],
        "formulas": [
            {
                "title": in_every_language(step.title),
                "citation": in_every_language(step.citation),
                "formula": step.formula,
            }
            for step in steps
        ],
    }


def _store(run: Run, data: TodaysData, outcome: Outcome) -> dict[str, str]:
    """Store the frozen inputs and the results. It returns the digests of the cells."""
    inputs = data.inputs
    arrays = stored_arrays(run, inputs.cells)
    arrays |= {"municipality": inputs.municipality, **outcome.cells}
    digests = write.store_cells(run.pk, inputs.mesh, inputs.keys, arrays)
    municipalities = write.with_boundaries(outcome.rows["municipality"], data.cells.towns)
    for table, rows in (outcome.rows | {"municipality": municipalities}).items():
        write.store_rows(run.pk, table, rows)
    if inputs.layer_tops:
        from scenarios.results import waves  # SQLAlchemy is slow to load

        waves.store_tops(run.pk, inputs.layer_tops)
    return digests


def _work(run: Run, progress: jobs.Progress) -> None:
    data = read_todays_data(run)
    run.provenance = data.provenance
    # In a short run, reading and storing take much of the time.
    start, end = (0.1, 0.7) if run.queue == Run.SHORT else (0, 0.99)
    outcome, consequences = evaluate(run, data.inputs, progress.between(start, end))
    progress(end)
    fields = in_words([*data.warnings, *outcome.warnings], outcome.steps) | {
        "engine_version": engine.VERSION,
        "input_checksum": checksum_of(run, data.inputs, consequences),
        "provenance": run.provenance,
        "totals": outcome.figures,
        "intensity_max": outcome.figures["intensity_max"],
        "extent": box_polygon(data.inputs.mesh.extent(data.inputs.keys)),
    }
    with transaction.atomic():
        digests = _store(run, data, outcome)
        jobs.finish(run, **fields)
        seal_run(run.pk, digests)
        kind_of(run).after_sealing(run)


def perform_run(run: Run, echo: Callable[[float], None] | None = None) -> None:
    """Compute a queued run here and now. Afterwards `run` holds the outcome."""
    jobs.perform(run, lambda progress: _work(run, progress), echo)


def warm_up() -> None:
    """Load what a run loads lazily, so that a worker's first run is as quick as the rest."""
    for name in ("scenarios.results.read", "scipy.special"):
        import_module(name)
    planes = (Plane(35, 135, 1, 0, 90, 10, 10),) * 2
    stray_planes(planes)
    site = np.array([35.0]), np.array([135.0]), np.array([400.0])
    compute_shaking(Source(7, EventType.CRUSTAL, planes), Method(), *site)
