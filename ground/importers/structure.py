"""The import of velocity models."""

import re
from dataclasses import fields
from functools import partial

from django.urls import reverse
from django.utils.translation import gettext_lazy

from engine.messages import Message as _
from engine.messages import Refusal
from ground.importers.naming import SAMPLE_NAME, name_field
from ground.models import VelocityLayer, VelocityModel
from ground.structures import store_structure
from imports.formats.reading import Reading
from imports.formats.structure import (
    LayerRecord,
    StructureRecord,
    depths,
    layers,
    read_structure,
    recognises,
)
from imports.models import Import
from imports.registry import Kind, Misread, Recognition, Saved, Template
from imports.rereading import changes_since


def _save(record: StructureRecord, job: Import, reading: Reading) -> Saved:
    name = job.options.get("name") or re.sub("(?<=STRUCT_DEEP)-.*", "", job.file_stem())
    model = VelocityModel.objects.filter(name=name).first() or VelocityModel(name=name)
    if model.is_sample:
        raise Refusal(SAMPLE_NAME)
    if record.from_jshis and not model.credit:
        model.credit = "防災科学技術研究所 地震ハザードステーション (J-SHIS) 深部地盤モデル"
    store_structure(model, record)
    model.imports.set([job])
    summary = [_("“%(name)s” has %(layers)s layers.", name=name, layers=len(record.layers))]
    if model.cells:
        summary.append(_("Cells with their own depths: %(cells)s.", cells=f"{model.cells:,}"))
    return Saved(summary, reverse("admin:ground_velocitymodel_change", args=[model.pk]))


def _correct(model: VelocityModel, record: StructureRecord, job: Import) -> None:
    imported_at = model.imported_at
    store_structure(model, record)
    model.imports.set([job])
    # A correction must not make it the newest, which scenarios take by default.
    VelocityModel.objects.filter(pk=model.pk).update(imported_at=imported_at)


def _first_difference(stored: list[LayerRecord], record: StructureRecord) -> _:
    for number, (was, now) in enumerate(zip(stored, record.layers, strict=False), 1):
        if was.vs_m_s != now.vs_m_s:
            return _(
                "The Vs of layer %(number)s is stored as %(was)s m/s, "
                "and would now be %(now)s m/s.",
                number=number,
                was=f"{was.vs_m_s:g}",
                now=f"{now.vs_m_s:g}",
            )
    return _("Its layers would now have other depths or properties.")


def _compare_with_stored(record: StructureRecord, job: Import, reading: Reading) -> list[Misread]:
    """The import's model, if it differs from its files, and staff have not changed its layers."""
    edits = changes_since(job, VelocityModel).filter(table=VelocityLayer._meta.db_table)
    models = VelocityModel.objects.filter(imports=job).exclude(pk__in=edits.values("subject_id"))
    digest, found = record.tops.digest() if record.tops else "", []
    for model in models:
        rows = model.layers.order_by("id").values_list(*(each.name for each in fields(LayerRecord)))
        stored = [LayerRecord(*row) for row in rows]
        if (stored, model.digest) != (record.layers, digest):
            found.append(
                Misread(model, _first_difference(stored, record), partial(_correct, model, record))
            )
    return found


STRUCTURE = Kind(
    name="structure",
    label=gettext_lazy("Velocity model (for the detailed method)"),
    formats=gettext_lazy(
        "J-SHIS's deep structure: its PYS file together with LYRD or LYRE files. Or a table of "
        "layers; for a 3-D model, leave their tops blank and add a table with the columns "
        "mesh_code, top_2, top_3 and so on. Blank velocities, densities and Q are estimated."
    ),
    where=gettext_lazy(
        "On the download page of J-SHIS (NIED), choose the deep subsurface structure in CSV: the "
        "physical properties, and the depths of each first-level mesh that you need."
    ),
    where_url="https://www.j-shis.bosai.go.jp/download",
    template=Template(
        "structure.csv",
        "上面深さ (m),S波速度 (m/s),P波速度 (m/s),密度 (kg/m3),Qs\n"
        "0,600,2000,1900,100\n300,1400,3000,2250,150\n1000,3100,5500,2600,300\n"
        "3000,3400,6000,2700,300\n",
    ),
    permission="ground.add_velocitymodel",
    read=read_structure,
    recognition=Recognition(recognises, depths.is_depth_table, (layers.WITH_VS,), "mesh_code"),
    save=_save,
    compare_with_stored=_compare_with_stored,
    options=("name", "datum"),
    option_fields=lambda: name_field(gettext_lazy("A model with this name is replaced.")),
    order=22,
)
