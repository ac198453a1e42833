"""What a run's page says, all of it from the frozen run."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from django.template.loader import render_to_string
from django.utils.safestring import mark_safe
from django.utils.translation import get_language

from core.cache import cached
from core.language import in_my_language
from engine.jma import CLASSES
from ground.labels import CLASS_LABELS
from scenarios.consequences.base import DEFAULT_RETROFIT_PERCENT, DamageTable
from scenarios.consequences.tables import damage_tables, printed
from scenarios.maps.layers import DEFAULT_REACH, REACHABLE, reach_label
from scenarios.maps.run_map import map_data
from scenarios.models import Run
from scenarios.models.scenario import DETAILED_METHOD, MAXIMUM
from scenarios.pages.conditions import conditions, input_files
from scenarios.pages.tables import municipality_figures, sample_notices, towns_by_faults
from scenarios.pages.wave_tables import page_part
from scenarios.runs.corrected_inputs import misread_inputs
from scenarios.runs.data_warnings import SAMPLE_CODES

_SHOWN_ROWS = 500
# The sections of scenarios/run.html that only one kind of shaking has, and what fills each.
_SECTIONS: dict[str, dict[str, Callable[[Run], Any]]] = {
    MAXIMUM: {"by_fault": towns_by_faults},
    DETAILED_METHOD: {"waves": page_part},
}


def _shown(table: DamageTable) -> tuple[DamageTable, list[list[str]], bool]:
    """A table, the rows to show as text, and whether there are more.

    The whole area comes first, and the municipalities without data last.
    """
    if table.download_only:
        return table, [], False
    rows = sorted(table.rows, key=lambda row: (row[0] != "", table.lacks_data(row)))[:_SHOWN_ROWS]
    return table, [list(map(printed, row)) for row in rows], len(table.rows) > len(rows)


def _results(run: Run, reach: str, retrofit_percent: float) -> dict[str, Any]:
    rows = municipality_figures(run, reach)
    classes = [name for name in reversed(CLASSES) if run.totals["class_area_km2"][name]]
    own_sections = {name: part(run) for name, part in _SECTIONS.get(run.kind, {}).items()}
    return own_sections | {
        "map": map_data(run),
        "correction": run.totals.get("correction"),
        "has_sigma": "range" in rows[-1],
        "reach_label": reach_label(reach),
        "reach_choices": [
            (slug, CLASS_LABELS[name], name == reach) for slug, name in REACHABLE.items()
        ],
        "damage": list(map(_shown, damage_tables(run, retrofit_percent))),
        "retrofit_percent": retrofit_percent,
        "classes": classes,
        "towns": rows[:-1],
        "whole_rows": rows[-1:],
        "sample_notices": sample_notices(run),
        "warnings": [
            in_my_language(w["text"]) for w in run.warnings if w["code"] not in SAMPLE_CODES
        ],
    }


def page_context(
    run: Run, reach: str = DEFAULT_REACH, retrofit_percent: float = DEFAULT_RETROFIT_PERCENT
) -> dict[str, Any]:
    """All that the page says of the run itself. None of it changes once the run has finished."""
    results = _results(run, reach, retrofit_percent) if run.status == Run.Status.DONE else {}
    return results | {
        "conditions": conditions(run),
        "planes": run.frozen_source().planes if run.frozen.source else (),
        "files": input_files(run),
    }


def _rendered(run: Run, reach: str, retrofit_percent: float) -> bytes:
    run = Run.objects.get(pk=run.pk)  # whole
    context = page_context(run, reach, retrofit_percent)
    parts = {
        "frozen_html": render_to_string("scenarios/run_frozen.html", context | {"job": run}),
        "has_results": "map" in context,
        "has_waves": "waves" in context,
        "first_damage": next((table.name for table, *_shown in context.get("damage", ())), ""),
        "warning_count": len(context.get("warnings", ())),
        **{name: context.get(name) for name in ("correction", "sample_notices")},
    }
    return json.dumps(parts, ensure_ascii=False).encode()


def page_parts(run: Run, reach: str, retrofit_percent: float) -> dict[str, Any]:
    """What scenarios/run.html needs. A finished run's frozen part is rendered only once."""
    render = partial(_rendered, run, reach, retrofit_percent)
    if run.status == Run.Status.DONE:
        content = cached(("page", run.identity, get_language(), reach, retrofit_percent), render)
    else:
        content = render()
    parts = json.loads(content)
    return parts | {
        "frozen_html": mark_safe(parts["frozen_html"]),
        "misread_inputs": misread_inputs(run),
    }
