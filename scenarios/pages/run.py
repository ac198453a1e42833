"""The parts of a run's page that never change. They are rendered once, for every user alike."""

import json
from collections.abc import Callable, Sequence
from typing import Any

from django.http import Http404
from django.template.loader import render_to_string
from django.utils.safestring import mark_safe
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from core.cache import cached
from ground.labels import CLASS_LABELS
from scenarios.consequences.base import DEFAULT_RETROFIT_PERCENT
from scenarios.consequences.tables import damage_tables, printed
from scenarios.maps.layers import DEFAULT_REACH
from scenarios.maps.run_map import map_data, map_with_first_view
from scenarios.models import Run
from scenarios.pages.headlines import STRONG_CLASS, Headline, headlines
from scenarios.pages.places import WARD, Place
from scenarios.pages.run_tabs import TABS, Context, Results, conditions_context
from scenarios.pages.tables import municipality_figures, sample_notices
from scenarios.runs.corrected_inputs import misread_inputs

# A tab of more cells is fetched when it is opened. A smaller one comes with the page, hidden, which
# costs the browser next to nothing.
_MOST_CELLS_IN_PAGE = 6_000
_ROWS_BESIDE_MAP = 9


def render_part(template: str, run: Run, context: Context) -> str:
    """One of scenarios/run/. It gets no request, so it can have no form and no permission."""
    return render_to_string(f"scenarios/run/{template}", context | {"job": run})


def rendered_once(run: Run, key: tuple[object, ...], render: Callable[[Run], Any]) -> Any:
    """What `render` makes of the whole finished run, as JSON. Each key ending in _html is safe."""

    def make() -> bytes:
        return json.dumps(render(Run.objects.get(pk=run.pk)), ensure_ascii=False).encode()

    def marked(parts: Context) -> Context:
        return {n: mark_safe(part) if n.endswith("_html") else part for n, part in parts.items()}

    return json.loads(cached((*key, run.identity, get_language()), make), object_hook=marked)


def _source_in_words(run: Run) -> str:
    """The source, without a name that the page's title already has, and the mesh."""
    parts = [] if run.source_name in run.scenario_name else [run.source_name]
    if run.frozen.source:
        parts.append(f"Mw {run.frozen_source().mw:.1f}")
    if run.is_maximum:
        parts.append(_("The highest of %(count)s earthquakes") % {"count": len(run.frozen.sources)})
    return " / ".join([*parts, _("%(size)s mesh") % {"size": run.get_mesh_display()}])


def figures_context(run: Run, place: Place, figures: Sequence[Headline]) -> Context:
    """What figures.html shows beside the map."""
    return {
        "source": _source_in_words(run),
        "place": place,
        "figures": figures,
        "has_ranges": any(figure.range for figure in figures),
        "lacks_exposure": not (run.has_population or run.building_classes),
    }


def _whole_area_figures(results: Results) -> Context:
    """The headlines; and in the room that they leave, the most strongly shaken municipalities."""
    run, (*places, whole_area) = results.run, results.places
    figures = headlines(run, results.places)
    shaken = [place for place in places if place.kind != WARD and place.cells]
    if len(shaken) > 1:
        count = sum(bool(place.area_from_km2(STRONG_CLASS)) for place in shaken)
        label = _("Municipalities with %(name)s or above") % {"name": CLASS_LABELS[STRONG_CLASS]}
        figures.insert(0, Headline("municipalities", label, count, f"{count:,} / {len(shaken):,}"))
    shaken.sort(key=lambda place: -(place.intensity_max or 0))
    room = _ROWS_BESIDE_MAP - len(figures)
    strongest = shaken[:room] if room > 3 else []
    exposed = [name for name in ("population", "buildings") if name in whole_area.totals]
    without_data = sum(any(place.totals[name] is None for name in exposed) for place in shaken)
    return figures_context(run, whole_area, figures) | {
        "strongest": strongest,
        "without_data": without_data,
    }


def _finished_parts(results: Results) -> Context:
    run, tabs = results.run, []
    for name, tab in TABS.items():
        if context := tab.context(results):
            is_small = context.get("size", 0) <= _MOST_CELLS_IN_PAGE
            title = f"{tab.title} ({context['count']})" if "count" in context else str(tab.title)
            content = render_part(tab.template, run, context) if is_small else ""
            tabs.append({"name": name, "title": title, "content_html": content})
    return {
        "has_results": True,
        "figures_html": render_part("figures.html", run, _whole_area_figures(results)),
        "map_html": render_part("map.html", run, {"map": map_with_first_view(run)}),
        "tabs": tabs,
        "correction": run.totals.get("correction"),
        "sample_notices": sample_notices(run),
    }


def page_parts(run: Run, reach: str, retrofit_percent: float) -> Context:
    """What scenarios/run.html needs of the run itself."""
    if run.status != Run.Status.DONE:
        return conditions_context(Run.objects.get(pk=run.pk))
    parts: Context = rendered_once(
        run,
        ("page", reach, retrofit_percent),
        lambda whole: _finished_parts(Results(whole, reach, retrofit_percent)),
    )
    return parts | {"misread_inputs": misread_inputs(run)}


def tab_html(run: Run, name: str, reach: str, retrofit_percent: float) -> str:
    """One tab of a finished run."""

    def render(whole: Run) -> str:
        tab = TABS.get(name)
        if not (tab and (context := tab.context(Results(whole, reach, retrofit_percent)))):
            raise Http404
        return render_part(tab.template, whole, context)

    return str(rendered_once(run, ("tab", name, reach, retrofit_percent), render))


def page_context(
    run: Run, reach: str = DEFAULT_REACH, retrofit_percent: float = DEFAULT_RETROFIT_PERCENT
) -> Context:
    """All that the page says of a run, for programs, under the keys that the first release had."""
    if run.status != Run.Status.DONE:
        return conditions_context(run)
    results = Results(run, reach, retrofit_percent)
    context: Context = {"waves": None, "by_fault": None, "warnings": []}
    for tab in TABS.values():
        context |= tab.context(results)
    *towns, whole_area = (
        row | {"areas_km2": [row["class_area_km2"].get(name, 0) for name in context["classes"]]}
        for row in municipality_figures(run, reach)
    )
    return context | {
        "map": map_data(run),
        "towns": towns,
        "whole": whole_area,
        "damage": [
            (table, [list(map(printed, row)) for row in table.rows], False)
            for table in damage_tables(run, retrofit_percent)
        ],
        "retrofit_percent": retrofit_percent,
        "correction": run.totals.get("correction"),
        "sample_notices": sample_notices(run),
    }
