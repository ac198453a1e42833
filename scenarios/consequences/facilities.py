"""The shaking at each shelter, hospital and school."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from engine.jma import CLASSES, intensity_class, reported_intensity
from engine.mesh import MESHES, Mesh
from ground.labels import CLASS_LABELS, FACILITY_LABELS
from scenarios.consequences.base import Consequence, DamageTable, ShakenCells, TableOptions
from scenarios.consequences.exposure import FACILITY_FACTS
from scenarios.consequences.registry import register
from scenarios.models import Run
from scenarios.quantities import RunQuantity
from scenarios.results.outcome import Outcome, Row
from scenarios.results.summaries import known


def facility_rows(facilities: Sequence[Row], mesh: Mesh, cells: Mapping[str, Any]) -> list[Row]:
    """The rows of `results.facility`. Each takes the values of its `cell`."""
    index = np.array([facility["cell"] for facility in facilities], np.intp)
    columns = {
        "number": range(len(facilities)),
        **{name: [facility[name] for facility in facilities] for name in FACILITY_FACTS},
        **{name: map(known, cells[name][index].tolist()) for name in ("pgv", "intensity")},
        "mesh_code": map(str, mesh.codes(cells["key"][index]).tolist()),
        "municipality_code": [
            f"{code:05}" if code else None for code in cells["municipality"][index].tolist()
        ],
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _class_of(facility: Row) -> str | None:
    return None if facility["intensity"] is None else intensity_class(facility["intensity"])


def _count_table(facilities: list[Row]) -> DamageTable:
    counts = Counter((facility["kind"], _class_of(facility)) for facility in facilities)
    kinds, occurring = map(set, zip(*counts, strict=True))
    classes = [name for name in (*reversed(CLASSES), None) if name in occurring]
    headings = [f"{_('Intensity')} {CLASS_LABELS[c]}" if c else _("No result") for c in classes]
    rows = [
        [str(label), *(counts[kind, name] for name in classes)]
        for kind, label in FACILITY_LABELS.items()
        if kind in kinds
    ]
    title = _("Facilities by intensity")
    return DamageTable("facility-classes", title, [_("Kind of facility"), *headings], rows, 1)


def _list_table(facilities: list[Row], municipality_names: dict[int, str]) -> DamageTable:
    def row(facility: Row) -> list[object]:
        shaking: list[object] = [None, None]
        if name := _class_of(facility):
            shaking = [str(CLASS_LABELS[name]), float(reported_intensity(facility["intensity"]))]
        return [
            facility["name"],
            str(FACILITY_LABELS[facility["kind"]]),
            municipality_names.get(int(facility["municipality_code"] or 0)),
            facility["address"],
            *shaking,
            facility["lat_deg"],
            facility["lon_deg"],
        ]

    headings = [_("Name"), _("Kind of facility"), _("Municipality"), _("Address"), _("Intensity")]
    headings += [_("Instrumental intensity"), _("latitude"), _("longitude")]
    strongest_first = sorted(facilities, key=lambda facility: -(facility["intensity"] or -99))
    return DamageTable(
        "facilities",
        _("Intensity at facilities"),
        headings,
        list(map(row, strongest_first)),
        text_columns=5,
        note=_("The intensity is that of the facility's cell. The strongest come first."),
        printed_widths=(3, 1.3, 1.8, 3.5, 1, 1),
    )


class FacilityShaking(Consequence):
    name, key, title = "facilities", "facilities-1", gettext_lazy("Intensity at facilities")
    needs = ("intensity", "pgv", "facilities")
    order = 1_000  # its list is long, so it comes last

    def compute(self, run: Run, cells: ShakenCells, settings: Mapping[str, float]) -> Outcome:
        return Outcome(
            rows={"facility": facility_rows(cells.facilities, MESHES[run.mesh], cells.arrays)}
        )

    def tables(
        self, run: Run, quantities: Sequence[RunQuantity], options: TableOptions
    ) -> Iterable[DamageTable]:
        from scenarios.results import read  # SQLAlchemy is slow to load

        facilities = read.facilities(run.pk)
        return [_count_table(facilities), _list_table(facilities, read.municipality_names(run.pk))]


register(FacilityShaking())
