"""What a run that computes from a source says of itself: its formulas, and their warnings."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine import explanation
from engine.arrays import Floats, Ints
from engine.explanation import Caution, Step
from engine.jma import reported_intensity
from engine.messages import Message as _
from engine.method import (
    BY_SOURCE,
    INTENSITY_RELATIONS,
    SHALLOW_FORMULA,
    STANDARD,
    SUBDUCTION_FORMULA,
)
from engine.tectonics import DeepRegion, deep_region, is_subduction
from scenarios.models import Run
from scenarios.results.summaries import Values
from scenarios.shaking.calibrated import calibration_warnings
from scenarios.shaking.quantities import SEDIMENT_DEPTH


def relation_steps(run: Run) -> list[Step]:
    """The formulas from each source to the intensity, each once."""
    steps = {
        (str(step.title), step.formula): step
        for _code, _name, source in run.frozen_sources()
        for step in explanation.steps(source, run.frozen.method)
    }
    added = (
        (run.frozen.sediments, explanation.SEDIMENTS),
        (run.frozen.calibration, explanation.CALIBRATION),
    )
    return [*steps.values(), *(step for part, step in added if part)]


def _source_warnings(run: Run) -> Iterator[Caution]:
    """Warnings about each source. Of several, those that share a warning are named together."""
    shared: dict[str, tuple[Caution, list[str]]] = {}
    for code, _name, source in run.frozen_sources():
        for warning in explanation.source_cautions(source, run.frozen.method):
            shared.setdefault(str(warning.message), (warning, []))[1].append(code)
    for warning, codes in shared.values():
        if run.frozen.source or warning.code == "attenuation_remark":
            yield warning
        else:
            named = _("%(code)s: %(text)s", code=", ".join(codes), text=warning.message)
            yield Caution(warning.code, named)


def _national_difference(run: Run, cells: Values, source_index: Ints | int) -> Iterator[Caution]:
    """For subduction sources by the standard method, how the national maps would differ."""
    if run.method != STANDARD or run.conditioned:
        return
    sources = [source for _code, _name, source in run.frozen_sources()]
    sinking = np.array([is_subduction(source) for source in sources])
    if not sinking.any():
        return
    pgv_cm_s = np.fmax.reduce(cells["pgv"], where=sinking[source_index], initial=0)
    if not pgv_cm_s:  # no cell is theirs
        return
    ours, theirs = (
        f"{reported_intensity(INTENSITY_RELATIONS[key].intensity(np.log10(pgv_cm_s))):.1f}"
        for key in (SHALLOW_FORMULA, SUBDUCTION_FORMULA)
    )
    text = _(
        "For a subduction earthquake, the national hazard maps (J-SHIS) take intensity from PGV by "
        "another formula, which gives less in strong shaking and more in weak. The highest "
        "intensity here, %(ours)s, would be %(theirs)s by it. To agree with those maps, choose the "
        "method “National hazard maps (J-SHIS)”.",
        ours=ours,
        theirs=theirs,
    )
    yield Caution("differs_from_national", text)
    if any(deep_region(source) is not DeepRegion.NONE for source in sources):
        text = _(
            "The national hazard maps also correct a source like this for its depth and its "
            "plate, which the standard method does not."
        )
        yield Caution("deep_uncorrected", text)


def _sediment_warnings(run: Run, avs30_m_s: Floats, cells: Values) -> Iterator[Caution]:
    if not (sediments := run.frozen.sediments):
        return
    if sediments["model"]["is_sample"]:
        text = _("SAMPLE: the depth of the sediments is that of the sample's velocity model.")
        yield Caution("sample_structure", text)
    if count := np.count_nonzero(np.isnan(cells[SEDIMENT_DEPTH.name]) & np.isfinite(avs30_m_s)):
        text = _(
            "Cells outside the velocity model, which have no term for deep sediments: %(cells)s.",
            cells=f"{count:,}",
        )
        yield Caution("outside_sediments", text)


def relation_warnings(
    run: Run, avs30_m_s: Floats, cells: Values, source_index: Ints | int = 0
) -> list[Caution]:
    """Where the relations were used beyond their ranges. `source_index` is that of each cell."""
    method = run.frozen.method
    reach_km = method.attenuation_relation.max_distance_km
    reaches_km = np.array([reach_km(source.mw) for _code, _name, source in run.frozen_sources()])
    too_far = cells["distance_km"] > reaches_km.astype(np.float32)[source_index]
    intensity = cells["intensity"]
    if method.intensity == BY_SOURCE:  # of its two formulas, only this one has a lower limit
        sinking = np.array([is_subduction(source) for _code, _name, source in run.frozen_sources()])
        method = replace(method, intensity=SUBDUCTION_FORMULA)
        intensity = np.where(sinking[source_index], intensity, np.float32("nan"))
    return [
        *_source_warnings(run),
        *explanation.site_cautions(method, avs30_m_s, intensity, too_far, reaches_km),
        *_national_difference(run, cells, source_index),
        *_sediment_warnings(run, avs30_m_s, cells),
        *calibration_warnings(run),
    ]
