"""The tabs of a finished run's page: which it has, and what fills each."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from core.language import in_my_language
from core.rounding import Estimate, estimate, rule_note
from engine.jma import CLASSES
from ground.labels import CLASS_LABELS
from scenarios.consequences.base import DamageTable
from scenarios.consequences.tables import COEFFICIENT_TABLE, damage_tables
from scenarios.maps.layers import REACHABLE, reach_label
from scenarios.models import Run
from scenarios.pages.conditions import conditions
from scenarios.pages.headlines import HEADLINE_QUANTITIES, STRONG_CLASS
from scenarios.pages.input_files import files_drawn_on, recorded_files
from scenarios.pages.places import Place, places_of_run, with_cities
from scenarios.pages.tables import sample_notices, towns_by_faults
from scenarios.pages.wave_tables import page_part
from scenarios.results.quantities import quantities_of
from scenarios.runs.data_warnings import SAMPLE_CODES

Context = dict[str, Any]
MOST_ROWS = 5_000
_MOST_ROWS_WITHOUT_DATA = 100
_CELLS_TO_A_BADGE = 4  # in the length of its HTML
_MAIN_TABLE = "main-damage"
# The tab of each table that is not in "damage".
_TAB_OF_TABLE = {
    **dict.fromkeys(("retrofit", "retrofit-all", "ranges"), "retrofitting"),
    **dict.fromkeys(("facility-classes", "facilities"), "facility"),
    **dict.fromkeys(("curves", COEFFICIENT_TABLE), "method"),
}


@dataclass
class Results:
    """A finished run, with the reader's choices. What several tabs show is read once."""

    run: Run
    reach: str
    retrofit_percent: float

    @cached_property
    def places(self) -> list[Place]:
        return places_of_run(self.run, self.reach)

    @cached_property
    def tables(self) -> list[DamageTable]:
        stored = damage_tables(self.run, self.retrofit_percent)
        return [with_cities(table, self.places) for table in stored]


@dataclass(frozen=True)
class ShownTable:
    """A table, with the rows that the page lists."""

    table: DamageTable
    without_data: int  # municipalities that are left out for that
    is_cut_short: bool

    @classmethod
    def of(cls, table: DamageTable) -> "ShownTable":
        rows = [] if table.download_only else table.rows
        with_data = [row for row in rows if not table.lacks_data(row)]
        listed = with_data if len(rows) - len(with_data) > _MOST_ROWS_WITHOUT_DATA else rows
        shown = replace(table, rows=listed[:MOST_ROWS])
        return cls(shown, len(rows) - len(listed), len(listed) > MOST_ROWS)

    @property
    def has_file(self) -> bool:
        return self.table.name != _MAIN_TABLE


def _main_damage(results: Results) -> list[DamageTable]:
    """The headline figures of each municipality in one table, if the run has any loss."""
    run = results.run
    by_name = {each.name: each for each in quantities_of(run, with_totals=False)}
    losses = [by_name[n] for n in HEADLINE_QUANTITIES if n in by_name and by_name[n].is_estimate]
    if not (losses and results.places[:-1]):
        return []
    headings = [_("Code"), _("Municipality")]
    if run.has_population:
        headings.append(_("People in %(name)s or above") % {"name": CLASS_LABELS[STRONG_CLASS]})

    def row(place: Place) -> list[object]:
        shaken = [estimate(place.people_from(STRONG_CLASS))] if run.has_population else []
        lost = (loss.shown(place.totals[loss.name]) for loss in losses)
        return [place.code, place.label, *shaken, *lost]

    headings += [loss.total_heading for loss in losses]
    rows = list(map(row, results.places))
    return [DamageTable(_MAIN_TABLE, _("Main damage by municipality"), headings, rows, 2)]


def _tables(tab: str, results: Results) -> Context:
    tables = [each for each in results.tables if _TAB_OF_TABLE.get(each.name, "damage") == tab]
    if tab == "damage" and tables:
        leading = sum(table.leads for table in tables)
        tables[leading:leading] = _main_damage(results)
    shown = list(map(ShownTable.of, tables))
    cells = [cell for each in shown for row in each.table.rows for cell in row]
    if not shown:
        return {}
    return {
        "tables": shown,
        "unfolded": 0 if tab == "method" else 2,  # how many of the first
        "size": len(cells),
        "rule_note": rule_note() if any(isinstance(cell, Estimate) for cell in cells) else "",
        "retrofit_percent": results.retrofit_percent,
    }


def _intensity(results: Results) -> Context:
    *places, whole_area = results.places
    classes = [name for name in reversed(CLASSES) if whole_area.class_area_km2[name]]
    return {
        "places": places,
        "whole_rows": [whole_area],
        "classes": classes,
        "has_sigma": bool(whole_area.range),
        "reach_label": reach_label(results.reach),
        "reach_choices": [
            (slug, CLASS_LABELS[name], name == results.reach) for slug, name in REACHABLE.items()
        ],
        "size": len(places) * (len(classes) + 9),
    }


def _by_fault(results: Results) -> Context:
    if not (results.run.is_maximum and (table := towns_by_faults(results.run))["towns"]):
        return {}
    badges = len(table["towns"]) * len(table["sources"])
    return {"by_fault": table, "size": badges * _CELLS_TO_A_BADGE}


def _waves(results: Results) -> Context:
    return {"waves": page_part(results.run)} if results.run.is_detailed else {}


def _warnings(results: Results) -> Context:
    stored = (each for each in results.run.warnings if each["code"] not in SAMPLE_CODES)
    warnings = [*sample_notices(results.run), *(in_my_language(each["text"]) for each in stored)]
    return {"warnings": warnings, "count": len(warnings)} if warnings else {}


def _method(results: Results) -> Context:
    is_median = bool(results.places[-1].range) and not results.run.is_detailed
    return _tables("method", results) | {"is_median": is_median}


def conditions_context(run: Run) -> Context:
    """What a run was asked for, which it has before it has finished too."""
    files = files_drawn_on(run)
    return {
        "conditions": conditions(run),
        "planes": run.frozen_source().planes if run.frozen.source else (),
        "files": files,
        "other_files": len(recorded_files(run)) - len(files),
        "size": 2 * len(files),
    }


@dataclass(frozen=True)
class Tab:
    """A part of the page that never changes."""

    title: StrOrPromise
    template: str  # in scenarios/run/
    # Empty if the run has no such tab. It may give its `size` in cells, and a `count` to show.
    context: Callable[[Results], Context]


TABS = {
    "towns": Tab(gettext_lazy("Intensity"), "intensity.html", _intensity),
    "faults": Tab(gettext_lazy("By fault"), "by_fault.html", _by_fault),
    "waves": Tab(gettext_lazy("Waveforms and checks"), "waves.html", _waves),
    "damage": Tab(gettext_lazy("Damage estimate"), "tables.html", partial(_tables, "damage")),
    "retrofitting": Tab(
        gettext_lazy("Retrofitting"), "retrofitting.html", partial(_tables, "retrofitting")
    ),
    "facility": Tab(gettext_lazy("Facilities"), "tables.html", partial(_tables, "facility")),
    "warnings": Tab(gettext_lazy("Warnings"), "warnings.html", _warnings),
    "method": Tab(gettext_lazy("Formulas used"), "method.html", _method),
    "inputs": Tab(
        gettext_lazy("Conditions"),
        "conditions.html",
        lambda results: conditions_context(results.run),
    ),
}
