"""Two finished runs, side by side."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.language import in_my_language
from core.rounding import Estimate, in_table, rule_note
from core.scales import DIVERGING, stepped
from core.tiles import Grid, tile_url
from engine.arrays import Floats
from engine.jma import intensity_class, reported_intensity
from scenarios.consequences.tables import printed
from scenarios.maps.layers import sample_layer
from scenarios.maps.run_map import map_data
from scenarios.models import FaultPlane, Run
from scenarios.pages.conditions import conditions
from scenarios.pages.input_files import files_drawn_on
from scenarios.pages.places import Place, places_of_run
from scenarios.quantities import RunQuantity
from scenarios.results.quantities import totalled_quantities

SCALE = stepped(
    gettext_lazy("Intensity, second run less first"), (-1, -0.5, -0.1, 0.1, 0.5, 1), DIVERGING
)


def difference_values(first: Run, second: Run, grid: Grid) -> Floats:
    """The second's intensity less the first's, by pixel: their meshes need not be the same."""
    before, after = (sample_layer(run, "intensity", grid) for run in (first, second))
    absent = np.isneginf(before) | np.isneginf(after)
    return np.subtract(after, before, out=np.full_like(after, -np.inf), where=~absent)


def _inputs(run: Run) -> dict[str, str]:
    facts = dict(conditions(run))
    facts |= {in_my_language(step["title"]): step["formula"] for step in run.formulas}
    for number, plane in enumerate(run.frozen_source().planes if run.frozen.source else (), 1):
        for name, value in asdict(plane).items():
            field: Any = FaultPlane._meta.get_field(name)
            facts[f"{_('fault plane')} {number}: {field.verbose_name}"] = f"{value:.10g}"
    facts[_("Revision of the ground model")] = str(run.provenance["ground"]["revision"])
    recorded = run.provenance["boundaries"]["files"]
    facts[_("Files of the boundaries")] = ", ".join(
        f"{f['name']} ({f['sha256'][:8]})" for f in files_drawn_on(run) if f in recorded
    )
    facts[_("Observations used")] = str(len(run.frozen.observations))
    return facts


def _changed_classes(first: Run, second: Run) -> tuple[list[dict[str, Any]], int]:
    """The municipalities whose highest class differs, and how many the runs share."""
    from scenarios.results import read

    before, after = (
        {t["code"]: t for t in read.municipalities(r.pk) if t["cells"]} for r in (first, second)
    )
    shared = sorted(before.keys() & after.keys())
    changed = [
        {"code": code, "name": after[code]["name"], "before": was, "after": now}
        for code in shared
        if intensity_class(was := before[code]["intensity_max"])
        != intensity_class(now := after[code]["intensity_max"])
    ]
    return changed, len(shared)


def _paired_layers(runs: Sequence[Run], maps: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """Each layer of the first run, followed by the same of the second."""
    layers = [
        layer | {"title": f"#{run.pk} {layer['title']}"}
        for run, data in zip(runs, maps, strict=True)
        for layer in data["layers"]
    ]
    order = list(dict.fromkeys(layer["name"] for layer in layers))
    return sorted(layers, key=lambda layer: order.index(layer["name"]))


def _shown_total(quantity: RunQuantity | None, code: str) -> float | None:
    value = quantity.totals.get(code) if quantity else None
    if quantity and value is not None and quantity.name == "intensity":
        return float(reported_intensity(value))
    return quantity.shown(value) if quantity else None


def _with_cities(run: Run, places: Sequence[Place]) -> dict[str, RunQuantity]:
    """A run's totalled quantities by name, with totals for its designated cities too."""
    return {
        each.name: replace(each, totals={place.code: place.totals[each.name] for place in places})
        for each in totalled_quantities(run)
    }


def _totals(first: Run, second: Run) -> dict[str, Any]:
    """Every quantity that either run totals: for the whole area, and for each municipality."""
    places = [places_of_run(run) for run in (first, second)]
    before, after = map(_with_cities, (first, second), places)
    quantities = before | after
    headings = {name: quantity.total_heading for name, quantity in quantities.items()}
    digits = {name: quantity.digits for name, quantity in quantities.items()} | {"intensity": 1}
    headings["intensity"] = _("Highest instrumental intensity")

    def pair(name: str, code: str) -> list[float | None]:
        return [_shown_total(side.get(name), code) for side in (before, after)]

    def texts(name: str, code: str) -> list[str]:
        return [
            printed(value)
            if value is None or isinstance(value, Estimate)
            else f"{value:,.{digits[name]}f}"
            for value in pair(name, code)
        ]

    def whole_area(name: str) -> list[str]:
        was, now = pair(name, "")
        change = "—"
        if isinstance(was, Estimate) and isinstance(now, Estimate):
            change = in_table(now.exact - was.exact, signed=True)
        elif was is not None and now is not None:
            change = f"{now - was:+,.{digits[name]}f}" if now != was else "0"
        return [headings[name], *texts(name, ""), change]

    by_code = {place.code: place for own in places for place in own[:-1]}
    return {
        "whole_area": [whole_area(name) for name in quantities],
        "rule_note": rule_note() if any(each.is_estimate for each in quantities.values()) else "",
        "total_headings": list(headings.values()),
        "municipalities": [
            (by_code[code], [text for name in quantities for text in texts(name, code)])
            for code in sorted(by_code)
        ],
    }


def difference_context(first: Run, second: Run) -> dict[str, Any]:
    before, after = _inputs(first), _inputs(second)
    url = reverse("admin:scenarios_run_difference_tile", args=[first.pk, second.pk, 0, 0, 0])
    own = [map_data(run) for run in (first, second)]
    layers = [
        {
            "url": tile_url(url, first.input_checksum[:8] + second.input_checksum[:8]),
            **SCALE.legend(),
        }
    ]
    layers += _paired_layers((first, second), own)
    changed, shared = _changed_classes(first, second)
    return {
        "first": first,
        "second": second,
        "inputs": [
            (label, before.get(label, "—"), after.get(label, "—"))
            for label in before | after
            if before.get(label) != after.get(label)
        ],
        **_totals(first, second),
        "changed": changed,
        "shared": shared,
        "map": own[1] | {"layers": layers, "stamp": own[0]["stamp"] or own[1]["stamp"]},
    }
