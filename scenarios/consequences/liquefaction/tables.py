"""The tables of a finished run's liquefaction."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from engine.liquefaction.classes import pl_class
from ground.borehole_sheet import PL_CLASS_LABELS
from ground.labels import landform_label
from scenarios.consequences.base import DamageTable, rounded, totals_table
from scenarios.consequences.liquefaction.boreholes import Boreholes
from scenarios.consequences.liquefaction.quantities import AREAS, UNKNOWN_LABEL
from scenarios.consequences.liquefaction.settings import FORM, REACH, assumptions_in
from scenarios.consequences.own_inputs import statement_name
from scenarios.consequences.registry import settings_of
from scenarios.models import Run
from scenarios.quantities import RunQuantity
from scenarios.results.quantities import statement

LOGS = "liquefaction at logs"  # the name of the statement


def area_table(run: Run, name: str, quantities: Sequence[RunQuantity]) -> DamageTable:
    """The highest PL and the area in each class, by municipality."""
    table, settings = totals_table(run, name, quantities), settings_of(run, name)
    labels = [*(PL_CLASS_LABELS[number] for number in AREAS), UNKNOWN_LABEL]
    note = _(
        "By the Specifications for Highway Bridges (%(form)s). A cell takes the mean of its own "
        "boreholes, or else the nearest on the same landform within %(reach)g km. Mountains, hills "
        "and terraces are not assessed. Neither those nor the unknown cells are known to be safe."
    ) % {"form": FORM.in_words(settings[FORM.name]), "reach": settings[REACH.name]}
    headings = [*table.headings[: -len(labels)], *(f"{label} km²" for label in labels)]
    return replace(table, headings=headings, note=note)


def _error_note(logs: dict[str, Any]) -> str:
    """How well each log's PL is predicted from the others."""
    pairs = np.array([logs["pl"], logs["pl_from_others"]], float)
    own, predicted = pairs[:, ~np.isnan(pairs).any(axis=0)]
    if not len(own):
        return ""
    return _(
        "Predicting each of %(count)s boreholes from the others, PL is off by %(error).1f on "
        "average, and the class is right at %(percent).0f percent of them."
    ) % {
        "count": f"{len(own):,}",
        "error": np.abs(predicted - own).mean(),
        "percent": 100 * np.mean(pl_class(own) == pl_class(predicted)),
    }


def log_table(run: Run, name: str) -> DamageTable:
    """Each log in the area or taken by a cell of it, under the number that the cells give."""
    frozen, logs = statement(run, statement_name(Boreholes.name)), statement(run, LOGS)
    data, labels = frozen["data"], frozen["labels"]
    assumptions = assumptions_in(settings_of(run, name))
    landforms = {code: landform_label(int(code)) for code in set(data["landform"]) - {None}}
    too_little, assumed = _("Not used: too little data"), _("Water level assumed")

    def row(place: int, index: int) -> list[object]:
        water_m, unknown_pl = data["water_m"][index], logs["unknown_pl"][place]
        remark = assumed if water_m is None else ""
        return [
            str(index + 1),
            labels["name"][index] or labels["file_name"][index],
            landforms.get(data["landform"][index]),
            too_little if unknown_pl > assumptions.most_unknown_pl else remark,
            assumptions.water_m if water_m is None else water_m,
            rounded(logs["pl"][place]),
            rounded(logs["pl_from_others"][place]),
            logs["cells"][place],
            rounded(unknown_pl),
            data["lat_deg"][index],
            data["lon_deg"][index],
            labels["file_name"][index],
        ]

    headings = [
        _("Number of the log"),
        _("Name"),
        _("Landform"),
        _("Remarks"),
        _("Water level (m)"),
    ]
    headings += ["PL", _("PL from the others"), _("Cells that take it")]
    headings += [
        _("Most that its unknown depths could add"),
        _("latitude"),
        _("longitude"),
        _("File"),
    ]
    note = _("PL is under the shaking of the cell that the borehole is in.")
    return DamageTable(
        "liquefaction-logs",
        _("Liquefaction at boreholes"),
        headings,
        [row(place, index) for place, index in enumerate(logs["index"])],
        text_columns=4,
        note=f"{note} {_error_note(logs)}".strip(),
        printed_widths=(0.8, 2, 2, 2, 1, 0.8, 1, 1),
    )
