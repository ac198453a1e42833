"""An edition's figures and its comparison as JSON, for the API and the command."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from scenarios.studies.comparison import Comparison
from scenarios.studies.description import Description, StudyEarthquake


def _named(earthquake: StudyEarthquake) -> dict[str, Any]:
    return {"name": earthquake.name, "run": earthquake.run.pk}


def _totals(earthquake: StudyEarthquake, names: Iterable[str]) -> dict[str, Any]:
    return _named(earthquake) | {
        "is_one_earthquake": earthquake.is_one_earthquake,
        "totals": {name: earthquake.value(name) for name in names},
    }


def results_json(description: Description) -> dict[str, Any]:
    """Each earthquake's totals, and each place's worst earthquake by each ranking figure."""

    def worst(code: str, by: str) -> dict[str, Any] | None:
        found = description.worst(code, by)
        return _named(found) | {"value": found.value(by, code)} if found else None

    return {
        "edition": description.edition.pk,
        "uses_sample": description.uses_sample,
        "notices": [*description.notices, *description.coverage_notices],
        "earthquakes": [_totals(each, description.figures) for each in description.earthquakes],
        "municipalities": [
            {
                "code": place.code,
                "name": place.name,
                "is_total_of_wards": place.is_city,
                "worst": {by.name: worst(place.code, by.name) for by in description.ranked_by},
            }
            for place in description.places
        ],
    }


def comparison_json(comparison: Comparison) -> dict[str, Any]:
    """The totals before and after, and the inputs that differ."""
    names = comparison.before.figures | comparison.after.figures
    return {
        "before": comparison.before.edition.pk,
        "after": comparison.after.edition.pk,
        "earthquakes": [
            {
                "before": _totals(pair.before, names),
                "after": _totals(pair.after, names),
                "has_same_inputs": pair.has_same_inputs,
            }
            for pair in comparison.pairs
        ],
        "added": list(map(_named, comparison.added)),
        "dropped": list(map(_named, comparison.dropped)),
        "changes": list(map(asdict, comparison.changes)),
    }
