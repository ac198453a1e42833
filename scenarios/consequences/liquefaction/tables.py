"""What a finished run tells of its liquefaction: its tables, and the log that a cell took."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from engine.geodesy import course
from engine.liquefaction.classes import pl_class
from engine.mesh import MESHES
from ground.borehole_sheet import PL_CLASS_LABELS
from ground.labels import landform_label
from scenarios.consequences.base import DamageTable, rounded, totals_table
from scenarios.consequences.liquefaction.boreholes import Boreholes
from scenarios.consequences.liquefaction.frozen_logs import FrozenLogs
from scenarios.consequences.liquefaction.quantities import AREAS, UNKNOWN_LABEL
from scenarios.consequences.liquefaction.settings import FORM, REACH, assumptions_in
from scenarios.consequences.own_inputs import statement_name
from scenarios.consequences.registry import settings_of
from scenarios.models import Run
from scenarios.quantities import RunQuantity
from scenarios.results.quantities import statement
from scenarios.results.summaries import known

LOGS = "liquefaction at logs"  # the name of the statement
LOG_TABLE = "liquefaction-logs"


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


def _frozen_logs(run: Run) -> tuple[FrozenLogs, dict[str, list[str]]]:
    """A run's logs, and the `name` and `file_name` of each."""
    stored = statement(run, statement_name(Boreholes.name))
    return FrozenLogs.from_json(stored["data"]), stored["labels"]


def log_taken(run: Run, key: int, number: int) -> tuple[str, str]:
    """A line for a cell's pop-up: the logs in it, or the one that it borrows and how far away."""
    (frozen, labels), mesh = _frozen_logs(run), MESHES[run.mesh]
    index, keys = number - 1, mesh.keys_at(frozen.lat_deg, frozen.lon_deg)
    name = labels["name"][index] or labels["file_name"][index]
    if keys[index] != key:
        lat_deg, lon_deg = (float(each[0]) for each in mesh.centres(np.array([key])))
        away_km = course(lat_deg, lon_deg, frozen.lat_deg[index], frozen.lon_deg[index])[1]
        text = _("%(name)s, %(metres).0f m away") % {"name": name, "metres": 1_000 * away_km}
        return _("Borehole taken"), text
    logs = statement(run, LOGS)
    count = sum(
        keys[n] == key and cells > 0 for n, cells in zip(logs["index"], logs["cells"], strict=True)
    )
    several = _("The mean of %(count)s, including %(name)s") % {"count": count, "name": name}
    return _("Borehole taken"), several if count > 1 else name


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
    (frozen, labels), logs = _frozen_logs(run), statement(run, LOGS)
    assumptions = assumptions_in(settings_of(run, name))
    codes = list(map(known, frozen.landform.tolist()))
    landforms = {code: landform_label(int(code)) for code in set(codes) if code is not None}
    too_little, assumed = _("Not used: too little data"), _("Water level assumed")

    def row(place: int) -> list[object]:
        index = logs["index"][place]
        water_m, unknown_pl = known(frozen.water_m[index]), logs["unknown_pl"][place]
        remark = assumed if water_m is None else ""
        return [
            str(index + 1),
            labels["name"][index] or labels["file_name"][index],
            rounded(logs["pl"][place]),
            rounded(logs["pl_from_others"][place]),
            logs["cells"][place],
            assumptions.water_m if water_m is None else water_m,
            None if (code := codes[index]) is None else landforms[code],
            too_little if unknown_pl > assumptions.most_unknown_pl else remark,
            rounded(unknown_pl),
            float(frozen.lat_deg[index]),
            float(frozen.lon_deg[index]),
            labels["file_name"][index],
        ]

    highest_first = np.argsort(-np.array(logs["pl"], float), kind="stable").tolist()
    headings = [_("Number of the log"), _("Name"), "PL", _("PL from the others")]
    headings += [_("Cells that take it"), _("Water level (m)"), _("Landform"), _("Remarks")]
    headings += [
        _("Most that its unknown depths could add"),
        _("latitude"),
        _("longitude"),
        _("File"),
    ]
    note = _("PL is under the shaking of the cell that the borehole is in. The highest come first.")
    return DamageTable(
        LOG_TABLE,
        _("Liquefaction at boreholes"),
        headings,
        list(map(row, highest_first)),
        text_columns=2,
        note=f"{note} {_error_note(logs)}".strip(),
        printed_widths=(0.8, 4.2, 0.7, 0.9, 0.9, 0.9, 2.2, 1.9),
    )
