"""Two finished runs, side by side."""

from dataclasses import asdict
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.language import in_my_language
from core.scales import DIVERGING, stepped
from core.tiles import Grid, tile_url
from engine.arrays import Floats
from engine.jma import intensity_class
from scenarios.maps.layers import sample_layer
from scenarios.maps.run_map import map_data
from scenarios.models import FaultPlane, Run
from scenarios.runs.page import conditions

SCALE = stepped(
    gettext_lazy("Intensity, second run less first"), (-1, -0.5, -0.1, 0.1, 0.5, 1), DIVERGING
)


def difference_values(first: Run, second: Run, grid: Grid) -> Floats:
    """Pixel by pixel, so that the runs' meshes and areas need not be the same."""
    before, after = (sample_layer(run, "intensity", grid) for run in (first, second))
    absent = np.isneginf(before) | np.isneginf(after)
    return np.subtract(after, before, out=np.full_like(after, -np.inf), where=~absent)


def _inputs(run: Run) -> dict[str, str]:
    facts = dict(conditions(run))
    facts |= {in_my_language(step["title"]): step["formula"] for step in run.formulas}
    for number, plane in enumerate(() if run.is_maximum else run.frozen_source().planes, 1):
        for name, value in asdict(plane).items():
            field: Any = FaultPlane._meta.get_field(name)
            facts[f"{_('fault plane')} {number}: {field.verbose_name}"] = f"{value:.10g}"
    facts[_("Revision of the ground model")] = str(run.provenance["ground"]["revision"])
    facts[_("Files of the boundaries")] = ", ".join(
        f"{f['name']} ({f['sha256'][:8]})" for f in run.provenance["boundaries"]["files"]
    )
    facts[_("Observations used")] = str(len(run.snapshot.get("observations", ())))
    return facts


def _towns(first: Run, second: Run) -> tuple[list[dict[str, Any]], int]:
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
    layers += [
        data["layers"][0] | {"title": f"#{run.pk}"}
        for run, data in zip((first, second), own, strict=True)
    ]
    changed, shared = _towns(first, second)
    return {
        "first": first,
        "second": second,
        "inputs": [
            (label, before.get(label, "—"), after.get(label, "—"))
            for label in before | after
            if before.get(label) != after.get(label)
        ],
        "changed": changed,
        "shared": shared,
        "map": own[1] | {"layers": layers, "stamp": own[0]["stamp"] or own[1]["stamp"]},
    }
