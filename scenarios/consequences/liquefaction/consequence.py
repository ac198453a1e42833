"""The declaration of liquefaction, and how a run computes it."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy

from engine.arrays import Floats, Ints, Mask
from engine.liquefaction.classes import PlClass
from engine.liquefaction.mapping import LogChoice, PlOf
from engine.liquefaction.resistance import Assessment, Assumptions
from engine.mesh import MESHES, Mesh
from engine.sources import EventType
from ground.borehole_sheet import INLAND
from scenarios.consequences.base import Consequence, DamageTable, ShakenCells, TableOptions
from scenarios.consequences.liquefaction import explanation, tables
from scenarios.consequences.liquefaction.boreholes import Boreholes
from scenarios.consequences.liquefaction.frozen_logs import FrozenLogs
from scenarios.consequences.liquefaction.quantities import (
    AREAS,
    BASIS,
    CLASS,
    LOG,
    PL,
    UNKNOWN_AREA,
)
from scenarios.consequences.liquefaction.settings import (
    BY_THE_SOURCE,
    COEFFICIENTS,
    FORM,
    MOTION,
    REACH,
    assumptions_in,
)
from scenarios.models import Run
from scenarios.quantities import RunQuantity
from scenarios.results.outcome import Outcome, Row
from scenarios.results.summaries import Values, known

_WORKING = "liquefaction_working"


def _inland_cells(run: Run, cells: ShakenCells, motion: str) -> Mask:
    """Whether each cell's shaking is an inland earthquake's. A maximum map has several sources."""
    sources = [run.frozen.source] if run.frozen.source else run.frozen.sources
    if motion != BY_THE_SOURCE or not sources:
        return np.broadcast_to(motion == INLAND, cells["key"].shape)
    is_crustal = np.array([each.source.event_type == EventType.CRUSTAL for each in sources])
    if run.frozen.source:
        return np.broadcast_to(is_crustal[0], cells["key"].shape)
    return is_crustal[cells["governing_source"].astype(np.intp) - 1]


class _ShakenLogs:
    """The PL of logs in a run's cells, at the run's intensity or at another."""

    def __init__(self, assessment: Assessment, assumptions: Assumptions, is_inland: Mask) -> None:
        self._curves, self._assumptions = cache(assessment.curves), assumptions
        self._is_inland = is_inland

    def under(self, intensity: Floats) -> PlOf:
        def pl_of(logs: Ints, cells: Ints) -> Floats:
            kh, pl = self._assumptions.seismic_coefficient(intensity[cells]), np.empty(len(cells))
            for is_inland in (False, True):
                if (alike := self._is_inland[cells] == is_inland).any():
                    pl[alike] = self._curves(is_inland)(logs[alike], kh[alike])
            return pl

        return pl_of


def _areas_by_group(mesh: Mesh, cells: ShakenCells, classes: Floats) -> list[Row]:
    """The area in each class and the unknown area, for each group and then for them all."""
    unknown = len(PlClass)
    column = np.fmin(classes, unknown).astype(np.intp)  # fmin passes over NaN
    size = cells.groups * (unknown + 1)
    km2 = np.bincount(cells.group * (unknown + 1) + column, mesh.area_km2(cells["key"]), size)
    by_group = km2.reshape(cells.groups, unknown + 1)
    return [
        {area.name: row[number] for number, area in AREAS.items()}
        | {UNKNOWN_AREA.name: row[unknown]}
        for row in (*by_group.tolist(), by_group.sum(axis=0).tolist())
    ]


def _figures_at_logs(choice: LogChoice, pl_of: PlOf, unknown_pl: Floats) -> Row:
    """Columns for the logs that are in the area, or that a cell of it takes."""
    listed = np.flatnonzero(choice.is_in_area | (choice.cells_served > 0))
    figures = {
        "unknown_pl": unknown_pl,
        "pl": choice.pl_at_logs(pl_of),
        "pl_from_others": choice.pl_from_the_others(pl_of),
    }
    return {"index": listed.tolist(), "cells": choice.cells_served[listed].tolist()} | {
        name: list(map(known, column[listed].round(4).tolist())) for name, column in figures.items()
    }


class Liquefaction(Consequence):
    name, key, title = "liquefaction", "liquefaction-1", gettext_lazy("Liquefaction")
    needs = ("intensity", Boreholes.name)
    uses = ("landform",)
    inputs = (Boreholes(),)
    order = 5  # the buildings that it damages are not then counted as shaken down
    settings = (FORM, MOTION, REACH)
    coefficients = COEFFICIENTS
    quantities = (CLASS, PL, BASIS, LOG, *AREAS.values(), UNKNOWN_AREA)
    more_tables = (tables.LOG_TABLE,)
    limits = (
        gettext_lazy(
            "Liquefaction is judged from the boreholes in or near each cell, and can differ "
            "within metres. Neither “not assessed” nor “unknown” means safe: filled valleys in "
            "hills have liquefied. Lateral spreading and settlement are not estimated."
        ),
    )

    def compute(self, run: Run, cells: ShakenCells, settings: Mapping[str, Any]) -> Outcome:
        logs, mesh = FrozenLogs.from_json(cells.inputs[Boreholes.name]["data"]), MESHES[run.mesh]
        assumptions = assumptions_in(settings)
        assessment = Assessment(logs.slices, logs.water_m, settings[FORM.name], assumptions)
        unknown_pl = assessment.unknown_pl()
        sites = logs.sites(is_usable=unknown_pl <= assumptions.most_unknown_pl)
        landform = cells.arrays.get("landform", np.broadcast_to(np.nan, cells["key"].shape))
        choice = LogChoice(mesh, cells["key"], landform, sites, settings[REACH.name])

        shaken = _ShakenLogs(
            assessment, assumptions, _inland_cells(run, cells, settings[MOTION.name])
        )
        pl_of = shaken.under(cells["intensity"])
        pl = choice.pl(pl_of)
        classes, served = choice.classes(pl), choice.cells_served
        counts = explanation.Counts(
            unusable_logs=int((choice.is_in_area & ~sites.is_usable).sum()),
            logs_without_water=int(np.isnan(logs.water_m[served > 0]).sum()),
            cells_without_landform=int(np.isnan(landform).sum()),
            cells_without_log=int((np.isnan(choice.basis) & ~choice.is_upland).sum()),
        )
        return Outcome(
            cells={
                CLASS.name: classes,
                PL.name: pl,
                BASIS.name: choice.basis,
                LOG.name: choice.log_number,
            },
            working={_WORKING: (choice, shaken)},
            by_group=_areas_by_group(mesh, cells, classes),
            statements={tables.LOGS: _figures_at_logs(choice, pl_of, unknown_pl)},
            warnings=list(explanation.warnings(run, settings, assumptions, counts)),
            steps=list(explanation.steps(settings, assumptions)),
        )

    def vary(self, run: Run, cells: ShakenCells, settings: Mapping[str, Any]) -> Values:
        choice, shaken = cells[_WORKING]
        intensity = np.full(len(choice.is_upland), np.nan)
        intensity[cells["position"]] = cells["intensity"]
        return {CLASS.name: choice.classes(choice.pl(shaken.under(intensity)))[cells["position"]]}

    def describe_cell(self, run: Run, cell: Mapping[str, float]) -> Iterable[tuple[str, str]]:
        if np.isnan(cell[LOG.name]):
            return ()
        return [tables.log_taken(run, int(cell["key"]), int(cell[LOG.name]))]

    def tables(
        self, run: Run, quantities: Sequence[RunQuantity], options: TableOptions
    ) -> Iterable[DamageTable]:
        return [tables.area_table(run, self.name, quantities), tables.log_table(run, self.name)]
