"""What a run that computes from a source says of itself: its formulas, and their warnings."""

from collections.abc import Iterator

import numpy as np

from engine import explanation
from engine.arrays import Floats, Ints
from engine.explanation import Caution, Step
from engine.messages import Message as _
from scenarios.models import Run
from scenarios.results.summaries import Values


def relation_steps(run: Run) -> list[Step]:
    """The formulas from each source to the intensity, each once."""
    steps = {
        (str(step.title), step.formula): step
        for _code, _name, source in run.frozen_sources()
        for step in explanation.steps(source, run.frozen.method)
    }
    return list(steps.values())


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


def relation_warnings(
    run: Run, avs30_m_s: Floats, cells: Values, source_index: Ints | int = 0
) -> list[Caution]:
    """Where the relations were used beyond their ranges. `source_index` is that of each cell."""
    method = run.frozen.method
    reach_km = method.attenuation_relation.max_distance_km
    reaches_km = np.array([reach_km(source.mw) for _code, _name, source in run.frozen_sources()])
    too_far = cells["distance_km"] > reaches_km.astype(np.float32)[source_index]
    return [
        *_source_warnings(run),
        *explanation.site_cautions(method, avs30_m_s, cells["intensity"], too_far, reaches_km),
    ]
