"""The import of intensity maps that were made elsewhere."""

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext_lazy

from engine.messages import Message as _
from engine.messages import Refusal
from ground.importers.naming import name_field
from imports.formats import values
from imports.formats.reading import Place, Reading
from imports.formats.shaking import ShakingCase, header, read_shaking
from imports.models import Import
from imports.registry import Kind, Recognition, Saved, Template
from scenarios.models import Fault, ShakingMap
from scenarios.shaking.map_cells import store_map
from stations.models import Earthquake

_LONGEST_PART = 49  # of a code: the name that was given, and the case's


def _save_case(code: str, case: ShakingCase, job: Import, reading: Reading) -> ShakingMap:
    if any(model.objects.filter(code=code).exists() for model in (Fault, Earthquake)):
        raise Refusal(
            _("A fault or an earthquake has the code “%(code)s”. Choose another name.", code=code)
        )
    stored = ShakingMap.objects.filter(code=code).first() or ShakingMap(code=code, name=code)
    earlier_digest = stored.digest
    stored.origin, stored.credit = job, stored.credit or case.credit
    store_map(stored, case.measures, case.cells)
    if earlier_digest not in ("", stored.digest):
        text = _("A map with this code was replaced. Earlier runs keep its old values.")
        reading.warn(Place(job.files.all()[0].name).at(value=code), text)
    return stored


def _summary(stored: ShakingMap, case: ShakingCase) -> _:
    return _(
        "The map “%(code)s” has %(cells)s cells of %(mesh)s. Its highest value is %(highest)s.",
        code=stored.code,
        cells=f"{stored.cells:,}",
        mesh=case.cells.mesh.label,
        highest=f"{np.nanmax(case.cells.values[0]):.2f}"
        + (" cm/s" if case.measures[0] == "pgv" else ""),
    )


def _save_maps(cases: list[ShakingCase], job: Import, reading: Reading) -> Saved:
    """One map has the name that was given. Each of several adds its case's."""
    name = values.code((job.options.get("name") or job.file_stem())[:_LONGEST_PART])
    codes = (
        [name]
        if len(cases) == 1
        else [f"{name}-{values.tidy(c.name)[:_LONGEST_PART]}" for c in cases]
    )
    if len(set(codes)) < len(codes):
        raise Refusal(_("The cases' headings begin alike. Shorten them, so that they differ."))
    stored = [_save_case(code, case, job, reading) for code, case in zip(codes, cases, strict=True)]
    url = reverse("admin:scenarios_shakingmap_changelist")
    if len(stored) == 1:
        url = reverse("admin:scenarios_shakingmap_change", args=[stored[0].pk])
    return Saved(list(map(_summary, stored, cases)), url)


SHAKING = Kind(
    name="shaking",
    label=gettext_lazy("Intensity maps made elsewhere"),
    formats=gettext_lazy(
        "Instrumental intensity or PGV by mesh code: a CSV or Excel table, which may have a column "
        "for each case; J-SHIS's scenario or conditional maps; or a GIS layer."
    ),
    where=gettext_lazy(
        "The Cabinet Office's Nankai Trough maps are at the G-Spatial Information Center. "
        "J-SHIS has a scenario map for each major fault. Your earlier studies may have their own."
    ),
    where_url="https://www.geospatial.jp/",
    template=Template(
        "shaking.csv",
        "メッシュコード (mesh_code),計測震度 (intensity)\n5235502811,5.8\n5235502812,6.1\n",
    ),
    permission="scenarios.add_shakingmap",
    read=read_shaking,
    recognition=Recognition(
        layouts=(header.LAYOUT,), renamed_columns=("mesh_code", "intensity", "pgv")
    ),
    save=_save_maps,
    options=("name", "datum", "cell_order"),
    option_fields=lambda: name_field(
        gettext_lazy(
            "It becomes the map's code. If blank, the file's name. A map that has it is replaced."
        )
    ),
    order=7,
)
