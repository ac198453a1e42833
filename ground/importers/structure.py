"""The import of velocity models."""

import re

from django.urls import reverse
from django.utils.translation import gettext_lazy

from engine.messages import Message as _
from engine.messages import Refusal
from ground.importers.naming import SAMPLE_NAME, name_field
from ground.models import VelocityModel
from ground.structures import store_structure
from imports.formats.reading import Reading
from imports.formats.structure import StructureRecord, depths, layers, read_structure, recognises
from imports.models import Import
from imports.registry import Kind, Recognition, Saved, Template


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
    options=("name", "datum"),
    option_fields=lambda: name_field(gettext_lazy("A model with this name is replaced.")),
    order=22,
)
