"""A maximum map: in each cell, the shaking of whichever of several faults is strongest there."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from math import isnan
from typing import Any

import numpy as np
import shapely
from django.utils.translation import gettext

from engine import cabinet_office
from engine.arrays import Floats, Ints, Mask
from engine.explanation import Caution
from engine.jma import CLASSES
from engine.mesh import MESHES
from engine.messages import Message as _
from engine.messages import Refusal
from engine.method import INTENSITY_RELATIONS
from engine.sources import Source
from engine.summary import Summary
from ground.areas import Area, outline_of
from ground.models import GroundModel
from scenarios.faults.distances import projected
from scenarios.models import Fault, Run, Scenario
from scenarios.models.scenario import MAXIMUM
from scenarios.quantities import Quantity
from scenarios.results.outcome import FrozenInputs, Outcome, Row
from scenarios.results.summaries import Values
from scenarios.shaking import quantities
from scenarios.shaking.added_terms import CellTerms, freeze_added_terms
from scenarios.shaking.base import AN_ASSUMPTION, ONE_AVS30, Facts, FrozenKind, Progress
from scenarios.shaking.explanation import relation_steps, relation_warnings
from scenarios.shaking.probabilities import frozen_origin
from scenarios.shaking.relation import (
    LIMITS_OF_RELATION,
    ComputedKind,
    cap_fact,
    source_figures,
    source_values,
)
from scenarios.shaking.rerun import fault_as_it_was, method_settings
from scenarios.snapshot import FrozenSource

MOST_FAULTS = 500
_FEW_CELLS = 500_000
_BENEATH_NAME = "直下の地震 (directly beneath)"


def faults_within(area: Area, ground: GroundModel, within_km: float) -> list[int]:
    """Ids of the faults whose footprint comes this close to the area, on the map."""
    ids, shapes, parts = projected(outline_of(area, ground))
    near = shapely.STRtree(parts).query(shapes, "dwithin", within_km)[0] if ids else []
    return [ids[index] for index in np.unique(near)]


def faults_of(scenario: Scenario, ground: GroundModel) -> list[int]:
    """Ids of the faults that a scenario chooses, one by one or by their distance."""
    chosen = set(scenario.faults.values_list("pk", flat=True))
    if scenario.within_km is not None:
        chosen.update(faults_within(scenario.area(), ground, scenario.within_km))
    if not (chosen or scenario.beneath):
        raise Refusal(_("No fault lies within that distance. Widen it, or import more faults."))
    if len(chosen) > MOST_FAULTS:
        raise Refusal(
            _("A maximum map may have %(limit)s faults. Choose fewer.", limit=MOST_FAULTS)
        )
    return sorted(chosen)


def _is_stronger(run: Run, values: Values, than: Values) -> Mask:
    """Where one fault shakes more than another."""
    # All faults share a cell's amplification, and the bedrock is known even under water.
    on_bedrock = values["pgv_bedrock"] > than["pgv_bedrock"]
    if run.frozen.method.intensity in INTENSITY_RELATIONS and not run.frozen.calibration:
        return on_bedrock
    # Otherwise the same bedrock PGV gives each fault another intensity, so that comes first.
    is_weaker = values["intensity"] < than["intensity"]
    return (values["intensity"] > than["intensity"]) | (on_bedrock & ~is_weaker)


def _each_source(
    run: Run, keys: Ints, avs30_m_s: Floats, progress: Progress, terms: CellTerms | None
) -> Iterator[Values]:
    """The values of each fault in turn."""
    sources = [source for _code, _name, source in run.frozen_sources()]

    def report(done: int, share: float) -> None:
        progress((done + share) / len(sources))

    if len(keys) > _FEW_CELLS:  # one fault's cells then keep every core busy
        for done, source in enumerate(sources):
            yield source_values(run, source, keys, avs30_m_s, partial(report, done), terms=terms)
        return
    centres = MESHES[run.mesh].centres(keys)

    def values_of(source: Source) -> Values:
        return source_values(
            run, source, keys, avs30_m_s, lambda _share: None, None, terms, centres
        )

    with ThreadPoolExecutor(2) as pool:  # the next two are computed while the caller has this one
        coming = deque(pool.submit(values_of, source) for source in sources[:2])
        for done in range(len(sources)):
            values = coming.popleft().result()
            coming.extend(pool.submit(values_of, each) for each in sources[done + 2 : done + 3])
            report(done, 1)
            yield values


def highest_values(
    run: Run,
    keys: Ints,
    avs30_m_s: Floats,
    progress: Progress,
    on_source: Callable[[Values], None],
    terms: CellTerms | None = None,
) -> Values:
    """For each cell, all the values of the fault that shakes it the most.

    `governing_source` is that fault's number, from 1. `on_source` sees each fault's own values.
    """
    highest: Values = {}
    for number, values in enumerate(_each_source(run, keys, avs30_m_s, progress, terms), 1):
        on_source(values)
        values["governing_source"] = np.full(len(keys), number, np.int32)
        if not highest:
            highest = values
        governs = np.flatnonzero(_is_stronger(run, values, highest))
        for name, column in values.items():
            highest[name][governs] = column[governs]
    return highest


def source_rows(
    named: Sequence[tuple[str, str]], codes: Sequence[str], summaries: Sequence[Summary]
) -> dict[str, list[Row]]:
    """The rows that name each fault, and say what it alone does to each municipality."""
    strong = slice(CLASSES.index("4"), len(CLASSES))
    return {
        "source": [
            {"number": number, "code": code, "name": name}
            for number, (code, name) in enumerate(named, 1)
        ],
        "source_municipality": [
            {
                "number": number,
                "code": code,
                "cells_4_or_above": int(summary.cells[row, strong].sum()),
                "intensity_min": float(summary.intensity_min[row]),
                "intensity_max": float(summary.intensity_max[row]),
            }
            for number, summary in enumerate(summaries, 1)
            for row, code in enumerate(codes)
            if not isnan(summary.intensity_max[row])
        ],
    }


class Maximum(ComputedKind):
    name = MAXIMUM
    limits = (*LIMITS_OF_RELATION, ONE_AVS30, AN_ASSUMPTION)
    damage_warning = Caution(
        "maximum_damage",
        _(
            "In a maximum map each cell has its own worst earthquake, so the totals of damage are "
            "more than any one earthquake would cause."
        ),
    )

    def freeze(self, scenario: Scenario, ground: GroundModel) -> FrozenKind:
        locked = Fault.objects.select_for_update(no_key=True).filter(
            pk__in=faults_of(scenario, ground)
        )
        faults = list(locked.defer("footprint").prefetch_related("planes"))
        sources = [FrozenSource(each.source().to_json(), each.code, each.name) for each in faults]
        if scenario.beneath:
            beneath = cabinet_office.beneath(
                scenario.beneath_mw, scenario.beneath_top_km, scenario.beneath_depth_km
            )
            sources.append(FrozenSource(beneath.to_json(), cabinet_office.BENEATH, _BENEATH_NAME))
        origin = frozen_origin(faults)
        parts = {"sources": tuple(sources), "origin": origin, **freeze_added_terms(scenario)}
        return FrozenKind(Run.MAXIMUM, "", parts)

    def compute(self, run: Run, inputs: FrozenInputs, progress: Progress) -> Outcome:
        avs30_m_s, summaries = inputs.cells["avs30"], list[Summary]()
        cells = highest_values(
            run,
            inputs.keys,
            avs30_m_s,
            progress,
            lambda own: summaries.append(inputs.summarise(own)),
            CellTerms.of(run, inputs),
        )
        named = [(each.code, each.name) for each in run.frozen.sources]
        return Outcome(
            cells=cells,
            rows=source_rows(named, inputs.municipality_codes, summaries),
            warnings=relation_warnings(run, avs30_m_s, cells, cells["governing_source"] - 1),
            steps=relation_steps(run),
        )

    def figures(self, run: Run, cells: Values) -> dict[str, Any]:
        """Each fault, with the number of cells that it governs."""
        sources, numbers = run.frozen.sources, cells["governing_source"][np.isfinite(cells["pgv"])]
        governed = np.bincount(numbers - 1, minlength=len(sources)).tolist()
        return {
            "sources": [
                {
                    "code": each.code,
                    "name": each.name,
                    "cells": count,
                    **source_figures(run, each.source),
                }
                for each, count in zip(sources, governed, strict=True)
            ]
        }

    def quantities(self, run: Run, figures: dict[str, Any]) -> list[Quantity]:
        return [*super().quantities(run, figures), quantities.governing_source(figures["sources"])]

    def source_facts(self, run: Run) -> Facts:
        codes = [each.code for each in run.frozen.sources]
        return [
            (
                gettext("Source"),
                gettext("The maximum over %(count)s faults") % {"count": len(codes)},
            ),
            (gettext("Faults"), ", ".join(codes)),
            *(
                (
                    gettext("Earthquake directly beneath"),
                    f"Mw {source.mw:g}, X = {source.beneath_km:g} km, D = {source.depth_km:g} km",
                )
                for _code, _name, source in run.frozen_sources()
                if source.beneath_km
            ),
            cap_fact(run),
        ]

    def scenario_settings(self, run: Run) -> dict[str, Any]:
        settings: dict[str, Any] = {"faults": [], **method_settings(run)}
        for code, name, source in run.frozen_sources():
            if source.beneath_km:
                settings |= {
                    "beneath": True,
                    "beneath_mw": source.mw,
                    "beneath_top_km": source.beneath_km,
                    "beneath_depth_km": source.depth_km,
                }
            else:
                settings["faults"].append(fault_as_it_was(run, code, name, source))
        return settings
