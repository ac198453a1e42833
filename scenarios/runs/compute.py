"""Compute a run: freeze its inputs, evaluate them, and store and seal it all in one transaction."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from importlib import import_module
from typing import Any

import numpy as np
from django.db import transaction
from django.utils import timezone

import engine
from core import jobs
from core.language import in_every_language
from engine.distance import shortest_distance
from engine.explanation import Caution, Step
from engine.method import Method
from engine.shaking import compute_shaking
from engine.sources import EventType, Plane, Point, Source
from ground.geometry import box_polygon
from imports import registry as import_kinds
from scenarios.consequences.base import Consequence
from scenarios.models import Run
from scenarios.results import land, write
from scenarios.results.outcome import FrozenInputs, Outcome
from scenarios.results.seal import seal_run
from scenarios.runs.checksum import checksum_of
from scenarios.runs.data_warnings import SAMPLE_CODES
from scenarios.runs.evaluate import add_totals, evaluate_cells
from scenarios.runs.inputs import TodaysData, read_todays_data, stored_arrays
from scenarios.shaking.registry import kind_of

PREPARE_PAGE_TASK = "prepare_page"
PREPARED_FROM_CELLS = 20_000  # a small prefecture; the page of fewer is quick to make
_TIME_TO_OPEN = timedelta(seconds=3)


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


def _store_cells(run: Run, inputs: FrozenInputs, outcome: Outcome) -> dict[str, str]:
    """Store the frozen and the computed cells. It returns their digests."""
    arrays = stored_arrays(run, inputs.cells)
    arrays |= {"municipality": inputs.municipality, **outcome.cells}
    return write.store_cells(run.pk, inputs.mesh, inputs.keys, arrays)


def _store_tables(run: Run, data: TodaysData, outcome: Outcome) -> None:
    municipalities = write.with_boundaries(outcome.rows["municipality"], data.cells.towns)
    for table, rows in (outcome.rows | {"municipality": municipalities}).items():
        write.store_rows(run.pk, table, rows)
    if data.inputs.layer_tops:
        from scenarios.results import waves  # SQLAlchemy is slow to load

        waves.store_tops(run.pk, data.inputs.layer_tops)


def _totalled(
    run: Run, data: TodaysData, outcome: Outcome, consequences: list[Consequence]
) -> dict[str, Any]:
    """Complete the outcome, and return the fields of the finished run."""
    add_totals(run, data.inputs, outcome, consequences)
    return in_words([*data.warnings, *outcome.warnings], outcome.steps) | {
        "engine_version": engine.VERSION,
        "input_checksum": checksum_of(run, data.inputs, consequences),
        "provenance": run.provenance,
        "totals": outcome.figures,
        "intensity_max": outcome.figures["intensity_max"],
        "extent": box_polygon(data.inputs.mesh.extent(data.inputs.keys)),
    }


def _have_page_prepared(run: Run, cells: int) -> None:
    # Nothing may compete with a first-hour report's briefing.
    if cells < PREPARED_FROM_CELLS or hasattr(run, "first_hour_report"):
        return
    # Whoever pressed its button is opening it now, and would only be slowed by a second maker.
    is_awaited = run.created_by_id and cells < land.FEWEST_CELLS
    at = timezone.now() + _TIME_TO_OPEN if is_awaited else None
    jobs.defer(PREPARE_PAGE_TASK, Run.EXPORTS, run.pk, at)


def _work(run: Run, progress: jobs.Progress) -> None:
    data = read_todays_data(run)
    run.provenance = data.provenance
    # In a short run, reading and storing take much of the time.
    start, end = (0.1, 0.7) if run.queue == Run.SHORT else (0, 0.99)
    outcome, consequences = evaluate_cells(run, data.inputs, progress.between(start, end))
    progress(end)
    with ThreadPoolExecutor(1) as meanwhile, transaction.atomic():
        # Storing the cells is mostly the server's work, so the totals are made beside it.
        totalling = meanwhile.submit(_totalled, run, data, outcome, consequences)
        digests = _store_cells(run, data.inputs, outcome)
        fields = totalling.result()
        _store_tables(run, data, outcome)
        jobs.finish(run, **fields)
        seal_run(run.pk, digests)
        kind_of(run).after_sealing(run)
        _have_page_prepared(run, len(data.inputs.keys))


def perform_run(run: Run, echo: Callable[[float], None] | None = None) -> None:
    """Compute a queued run here and now. Afterwards `run` holds the outcome."""
    jobs.perform(run, lambda progress: _work(run, progress), echo)


def load_kernels() -> None:
    """Load LLVM, and compile the usual method's loops."""
    site = np.array([35.0]), np.array([135.0]), np.array([400.0])
    compute_shaking(Source(7, EventType.CRUSTAL, points=(Point(35, 135, 10),)), Method(), *site)


def warm_up() -> None:
    """Load what is loaded lazily, so that a worker's first run is as quick as the rest."""
    for name in ("scenarios.results.read", "scipy.special"):
        import_module(name)
    import_kinds.in_order()  # a telegram must not wait for the readers
    load_kernels()
    # A plane needs pyproj, and a loop of its own.
    shortest_distance(Source(7, EventType.CRUSTAL, (Plane(35, 135, 1, 0, 90, 10, 10),)))
