"""Recompute a run from its snapshot alone, and compare with what is stored."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from math import isclose
from typing import Any

import numpy as np
from django.contrib.auth.models import User
from django.db import transaction

import engine
from core import jobs
from core.language import in_every_language
from engine.arrays import Ints
from engine.jma import CLASSES
from engine.mesh import MESHES, Mesh
from engine.messages import Message, Refusal
from engine.messages import Message as _
from engine.summary import Summary
from scenarios.damage.assess import Assessment, assess
from scenarios.damage.exposure import Exposure
from scenarios.models import Run, Verification
from scenarios.runs.cell_values import Values, cell_values
from scenarios.runs.correction import correction_of
from scenarios.runs.provenance import input_checksum
from scenarios.runs.summaries import Summariser
from scenarios.waves.compute import compute_waves

# Processors round single-precision functions differently, so the last digits may differ.
TOLERANCE = 1e-3
_ABSOLUTE = ("intensity", "correction_log10", "sigma_log10", "distance_km", "residual_log10")


@dataclass(frozen=True)
class _Difference:
    column: str
    size: float


def _largest_difference(stored: Values, fresh: Values) -> _Difference:
    differences = []
    for name, values in fresh.items():
        if name in ("source", "stock"):  # of two faults that tie, either governs; stock is input
            continue
        scale = np.maximum(np.abs(values), 1 if name in _ABSOLUTE else 1e-30)
        gaps = np.where(
            np.isnan(values) == np.isnan(stored[name]),
            np.abs(stored[name] - values) / scale,
            np.inf,
        )
        differences.append(_Difference(name, float(np.nan_to_num(gaps, posinf=np.inf).max())))
    return max(differences, key=lambda difference: difference.size)


def _of_facilities(
    mesh: Mesh, keys: Ints, cells: Values, rows: list[dict[str, Any]]
) -> Iterator[_Difference]:
    if rows:
        index = np.searchsorted(
            keys, mesh.keys_of(np.array([int(row["mesh_code"]) for row in rows]))
        )
        stored = {
            name: np.array([row[name] for row in rows], np.float32) for name in ("pgv", "intensity")
        }
        yield _largest_difference(stored, {name: cells[name][index] for name in stored})


def _of_sites(stored: list[dict[str, Any]], fresh: list[dict[str, Any]]) -> Iterator[_Difference]:
    """Each series against its own peak."""
    for then, now in zip_longest(stored, fresh, fillvalue=dict[str, Any]()):
        for name in now.keys() - {"name"}:
            old, new = np.ravel(then.get(name, [])), np.ravel(now[name])
            gap = np.abs(old - new).max() if old.shape == new.shape else np.inf
            yield _Difference(name, float(gap / max(np.abs(new).max(), 1e-30)))


def _totals_agree(run: Run, towns: list[dict[str, Any]], summary: Summary) -> bool:
    from scenarios.results import write

    expected = [write.figures(summary, slice(row, row + 1)) for row in range(len(towns))]
    expected.append(write.figures(summary, slice(None)))
    names = (
        "cells",
        "cells_without_result",
        "area_km2",
        "intensity_min",
        "intensity_max",
        "pgv_max",
    )
    rows = [*towns, run.totals]
    stored, fresh = (
        np.array([[row[name] for name in names] for row in side], np.float64)
        for side in (rows, expected)
    )
    areas_km2 = [[row["class_area_km2"].get(name, 0) for name in CLASSES] for row in rows]
    fresh_km2 = np.vstack([summary.area_km2[: len(towns)], summary.area_km2.sum(axis=0)])[:, :-1]
    return np.allclose(stored, fresh, 1e-6, 1e-6, equal_nan=True) and np.allclose(
        areas_km2, fresh_km2, 1e-6
    )


def _agrees(stored: Any, fresh: Any) -> bool:
    if isinstance(fresh, dict):
        return all(_agrees((stored or {}).get(name), value) for name, value in fresh.items())
    return isclose(stored or 0, fresh or 0, rel_tol=1e-6, abs_tol=1e-9)


def _damage_agrees(run: Run, towns: list[dict[str, Any]], damage: Assessment) -> bool:
    return _agrees(run.totals.get("damage"), damage.groups[-1]) and all(
        map(_agrees, towns, damage.groups)
    )


def verify(run: Run, progress: Callable[[float], None] = lambda _share: None) -> Message:
    """What was found, if all agrees. Otherwise it raises Refusal, saying what doesn't."""
    from scenarios.results import read
    from scenarios.results import waves as stored_waves

    run.require_results()
    mesh = MESHES[run.mesh]
    stored = read.all_cells(run)
    keys, codes, avs30_m_s = (stored.pop(name) for name in ("key", "municipality", "avs30"))
    stock = read.all_cells(run, ["stock"])["stock"] if run.building_classes else None
    exposure = Exposure(stored.get("population"), stock, read.facilities(run.pk))
    tops = stored_waves.tops(run)
    checksum = input_checksum(run, keys, codes, avs30_m_s, tops)
    if exposure.add_to(checksum, run) != run.input_checksum:
        raise Refusal(_("The stored inputs no longer match the run's checksum."))
    towns = read.municipality_damage(run.pk)
    summariser = Summariser(mesh, keys, codes, [town["code"] for town in towns])
    # From the stored intensity, since its last digit can decide the row of the collapse table.
    damage = assess(run, exposure, *summariser.groups, stored["intensity"])
    waves = compute_waves(run, keys, tops, checksum, progress) if run.is_detailed else None
    fresh = cell_values(
        run,
        correction_of(run),
        keys,
        avs30_m_s,
        (lambda _share: None) if waves else progress,
        waves=waves,
    )
    differences = [
        _largest_difference(stored, fresh | damage.cells),
        *_of_facilities(mesh, keys, stored, exposure.facilities),
        *_of_sites(stored_waves.sites(run.pk, series=True), waves.sites if waves else []),
    ]
    difference = max(differences, key=lambda each: each.size)
    if difference.size > TOLERANCE:
        raise Refusal(
            _(
                "The recomputed %(column)s differs from the stored by up to %(size)s. "
                "The run was made by engine %(then)s, and this is %(now)s.",
                column=difference.column,
                size=f"{difference.size:.2g}",
                then=run.engine_version,
                now=engine.VERSION,
            )
        )
    if not (_totals_agree(run, towns, summariser(stored)) and _damage_agrees(run, towns, damage)):
        raise Refusal(_("The stored municipality totals don't match the stored cells."))
    return _(
        "Verified: the checksum matches, "
        "and all %(cells)s cells were recomputed to the same values "
        "(largest difference %(size)s).",
        cells=f"{len(keys):,}",
        size=f"{difference.size:.1g}",
    )


@transaction.atomic
def start_verification(run: Run, user: User) -> Verification:
    run.require_results()
    job: Verification = Verification.objects.create(run=run, **Verification.started_by(user))
    jobs.enqueue(job)
    return job


def perform_verification(job: Verification) -> None:
    jobs.perform(
        job, lambda progress: jobs.finish(job, finding=in_every_language(verify(job.run, progress)))
    )
