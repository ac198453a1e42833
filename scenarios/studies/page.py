"""What an edition's page says: its tables and its chart, as values for the templates."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import mode
from typing import Any

from django.utils.translation import gettext as _

from core.rounding import FEWEST_STATED, in_table, rule_note
from engine.jma import CLASSES
from ground.labels import CLASS_LABELS
from ground.maps.scales import CLASS_COLOURS, INTENSITY
from scenarios.quantities import RunQuantity
from scenarios.studies.comparison import Comparison
from scenarios.studies.conditions import shared_conditions
from scenarios.studies.description import Description, StudyEarthquake

_CHARTED_CLASSES = CLASSES[CLASSES.index("5-") :][::-1]
_CHARTED_LOSSES = ("collapsed_buildings", "deaths")


@dataclass(frozen=True)
class Cell:
    """A figure in a table. An intensity is shown as its class, and anything else as `text`."""

    value: float | None
    text: str
    is_intensity: bool
    is_highest: bool = False


def _heading(figure: RunQuantity) -> str:
    return _("Highest intensity") if figure.name == "intensity" else figure.total_heading


def _cell(figure: RunQuantity, value: float | None, is_highest: bool = False) -> Cell:
    return Cell(value, figure.in_table(value), figure.name == "intensity", is_highest)


def _cells_of(description: Description, figure: RunQuantity, code: str) -> list[Cell]:
    """A figure in one place, for each earthquake."""
    worst = description.worst(code, figure.name) if len(description.earthquakes) > 1 else None
    return [
        _cell(figure, each.value(figure.name, code), each is worst)
        for each in description.earthquakes
    ]


def _panel(title: str, rows: list[tuple[str, list[tuple[float, str, str]], str]]) -> dict[str, Any]:
    """One panel of bars. A row is a name, each part's value, colour and label, and its total."""
    longest = max(sum(value for value, *_look in parts) for _name, parts, _total in rows) or 1
    return {
        "title": title,
        "bars": [
            {
                "name": name,
                "total": total,
                "parts": [
                    (f"{100 * value / longest:.2f}", *look) for value, *look in parts if value
                ],
            }
            for name, parts, total in rows
        ],
    }


def _shaking_panel(earthquakes: list[StudyEarthquake]) -> dict[str, Any]:
    """The people in each strong class; or its area, if the study has no population."""
    counts_people = all(each.run.has_population for each in earthquakes)

    def row(earthquake: StudyEarthquake) -> tuple[str, list[tuple[float, str, str]], str]:
        whole = earthquake.places[""]
        by_class = (whole.class_population or {}) if counts_people else whole.class_area_km2
        amounts = {name: by_class.get(name) or 0 for name in _CHARTED_CLASSES}
        in_words: Callable[[float], str] = in_table if counts_people else "{:,.0f}".format
        parts = [
            (amount, CLASS_COLOURS[name], f"{CLASS_LABELS[name]}: {in_words(amount)}")
            for name, amount in amounts.items()
        ]
        return earthquake.name, parts, in_words(sum(amounts.values()))

    title = _("People in %(name)s or above") if counts_people else _("Area in %(name)s or above")
    title %= {"name": CLASS_LABELS[_CHARTED_CLASSES[-1]]}
    return _panel(title if counts_people else f"{title} (km²)", list(map(row, earthquakes)))


def _chart(description: Description) -> list[dict[str, Any]]:
    """Panels of bars. A maximum map's totals would dwarf those of the earthquakes."""
    if not (earthquakes := [each for each in description.earthquakes if each.is_one_earthquake]):
        return []
    panels = [_shaking_panel(earthquakes)]
    for figure in (each for each in description.headline if each.name in _CHARTED_LOSSES):
        values = [(each.name, each.value(figure.name)) for each in earthquakes]
        rows = [(name, [(value or 0, "", "")], figure.in_table(value)) for name, value in values]
        if any((value or 0) >= FEWEST_STATED for _name, value in values):  # "a few" has no length
            panels.append(_panel(_heading(figure), rows))
    return panels


def _summary(description: Description) -> dict[str, Any]:
    earthquakes = description.earthquakes
    columns = [_cells_of(description, figure, "") for figure in description.headline]
    return {
        "headings": list(map(_heading, description.headline)),
        "rows": list(zip(earthquakes, zip(*columns, strict=True), strict=True)),
        "has_probability": any(each.probability for each in earthquakes),
        "usual_method": mode(each.method for each in earthquakes),
        "has_estimates": any(figure.is_estimate for figure in description.headline),
        "legend": INTENSITY.legend(),
        "chart": _chart(description),
        "rule_note": rule_note(),
    }


def _worst(description: Description) -> dict[str, Any]:
    def entry(figure: RunQuantity, code: str) -> tuple[StudyEarthquake | None, Cell]:
        if worst := description.worst(code, figure.name):
            return worst, _cell(figure, worst.value(figure.name, code))
        is_known = any(each.value(figure.name, code) == 0 for each in description.earthquakes)
        return None, _cell(figure, 0 if is_known else None)

    return {
        "headings": list(map(_heading, description.ranked_by)),
        "rows": [
            (place, [entry(figure, place.code) for figure in description.ranked_by])
            for place in description.places
        ],
    }


def _matrix(description: Description, name: str) -> dict[str, Any]:
    figure = description.figures[name]
    return {
        "rows": [
            (place, _cells_of(description, figure, place.code)) for place in description.places
        ],
        "whole_area": _cells_of(description, figure, ""),
    }


def _figure_choices(description: Description) -> list[tuple[str, str]]:
    """The name and the heading of each figure, the headline ones first."""
    figures = {each.name: each for each in description.headline} | description.figures
    return [(name, _heading(figure)) for name, figure in figures.items()]


def results_context(description: Description, figure_name: str) -> dict[str, Any]:
    """What scenarios/study/results.html needs. `figure_name` chooses the table by earthquake."""
    figure_name = figure_name if figure_name in description.figures else "intensity"
    return {
        "description": description,
        "summary": _summary(description),
        "worst": _worst(description),
        "matrix": _matrix(description, figure_name),
        "figure_name": figure_name,
        "figure_choices": _figure_choices(description),
        "warnings": description.warnings,
        "conditions": shared_conditions(description),
    }


def comparison_context(comparison: Comparison) -> dict[str, Any]:
    """What scenarios/study/comparison.html needs."""

    def change(figure: RunQuantity, was: float | None, now: float | None) -> str:
        if was is None or now is None or figure.name == "intensity":
            return ""
        if figure.is_estimate:
            return in_table(now - was, signed=True)
        return f"{now - was:+,.{figure.digits}f}".replace("-", "−") if now != was else "0"

    def entry(figure: RunQuantity, *sides: StudyEarthquake) -> tuple[Cell, Cell, str]:
        was, now = (side.value(figure.name) for side in sides)
        return _cell(figure, was), _cell(figure, now), change(figure, was, now)

    return {
        "comparison": comparison,
        "headings": list(map(_heading, comparison.figures)),
        "rows": [
            (pair, [entry(figure, pair.before, pair.after) for figure in comparison.figures])
            for pair in comparison.pairs
        ],
        "places": [
            (
                each,
                *(side.value("intensity", each.place.code) for side in (each.before, each.after)),
            )
            for each in comparison.places
        ],
    }
