"""What a finished run says of itself: its formulas, warnings and sources."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from core.language import in_every_language
from engine import explanation
from engine.explanation import Caution
from engine.messages import Message as _
from ground.areas import AreaCells
from ground.models import GroundModel
from scenarios.damage.account import damage_steps
from scenarios.models import Run
from scenarios.runs.cautions import SAMPLE_CODES, data_cautions
from scenarios.runs.cell_values import Values
from scenarios.runs.sources import earthquake_cautions
from scenarios.waves.account import wave_steps


def source_totals(run: Run, values: Values) -> dict[str, Any]:
    method, sources = run.frozen_method(), run.frozen_sources()
    used = [
        {"mw": method.mw_used(source.mw), "depth_km": source.depth_km} for _c, _n, source in sources
    ]
    if not run.is_maximum:
        return used[0]
    governed = np.bincount(values["source"][np.isfinite(values["pgv"])], minlength=len(sources) + 1)
    return {
        "sources": [
            {"code": code, "name": name, "cells": cells, **facts}
            for (code, name, _source), cells, facts in zip(
                sources, governed[1:].tolist(), used, strict=True
            )
        ]
    }


def _source_cautions(run: Run) -> Iterator[Caution]:
    """A maximum map names together the faults that share a warning."""
    shared: dict[str, tuple[Caution, list[str]]] = {}
    for code, _name, source in run.frozen_sources():
        for caution in explanation.source_cautions(source, run.frozen_method()):
            shared.setdefault(str(caution.message), (caution, []))[1].append(code)
    for caution, codes in shared.values():
        named = _("%(code)s: %(text)s", code=", ".join(codes), text=caution.message)
        yield (
            Caution(caution.code, named)
            if run.is_maximum and caution.code != "attenuation_remark"
            else caution
        )


def explain(
    run: Run, ground: GroundModel, cells: AreaCells, values: Values, more: list[Caution]
) -> dict[str, Any]:
    method, sources = run.frozen_method(), [source for _c, _n, source in run.frozen_sources()]
    reaches_km = np.array(
        [method.attenuation_relation.max_distance_km(source.mw) for source in sources]
    )
    reach_km = reaches_km[values["source"] - 1] if run.is_maximum else reaches_km
    too_far = values["distance_km"] > reach_km.astype(np.float32)
    cautions = [
        *data_cautions(ground, cells),
        *earthquake_cautions(run),
        *_source_cautions(run),
        *explanation.site_cautions(
            method, cells.avs30_m_s, values["intensity"], too_far, reaches_km
        ),
        *more,
    ]
    steps = {
        (str(s.title), s.formula): s
        for source in sources
        for s in explanation.steps(source, method)
    }
    # Waves take the place of the steps down to the bedrock.
    shaking = list(steps.values())
    if run.is_detailed:
        first = 1 + method.attenuation_relation.equivalent_distance
        shaking[:first] = [
            *wave_steps(run),
            replace(shaking[first - 1], title=_("Attenuation relation, as a check")),
        ]
    listed = [*shaking, *[explanation.CORRECTION] * run.conditioned, *damage_steps(run)]
    return {
        "uses_sample": any(caution.code in SAMPLE_CODES for caution in cautions),
        "warnings": [{"code": c.code, "text": in_every_language(c.message)} for c in cautions],
        "formulas": [
            {
                "title": in_every_language(s.title),
                "citation": in_every_language(s.citation),
                "formula": s.formula,
            }
            for s in listed
        ],
    }
