"""Store velocity models, and hand them to the engine."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

import numpy as np
from django.utils import timezone

from core.array_columns import copy_cells, read_cells
from engine.arrays import Ints
from engine.cells import Cells
from engine.mesh import MESHES, Box, blocks_touching
from engine.messages import Message as _
from engine.messages import Refusal
from engine.waves.materials import Materials
from engine.waves.structure import Structure
from ground.geometry import box_polygon
from ground.models import DepthBlock, VelocityLayer, VelocityModel

if TYPE_CHECKING:  # every command loads this module, and few need the reader
    from imports.formats.structure import StructureRecord


_TABLE = [DepthBlock._meta.db_table]
_MARGIN_DEG = 0.05


def store_structure(model: VelocityModel, record: "StructureRecord") -> None:
    """Make a new or existing model what the record says."""
    tops = record.tops
    model.mesh, model.cells = (tops.mesh.name, len(tops.keys)) if tops else ("", 0)
    model.extent = box_polygon(tops.mesh.extent(tops.keys)) if tops else None
    model.digest, model.imported_at = tops.digest() if tops else "", timezone.now()
    model.save()
    # Layers are changed in place, so that the history shows only what differs.
    for stored, layer in zip_longest(model.layers.order_by("id"), record.layers):
        if layer:
            VelocityLayer(pk=stored.pk if stored else None, model=model, **asdict(layer)).save()
        else:
            stored.delete()
    model.blocks.all().delete()
    if tops:
        copy_cells(_TABLE, ("model_id", model.pk), "tops", tops)


def depths_of(model: VelocityModel, blocks: Ints) -> Cells | None:
    return read_cells(_TABLE, ("model_id", model.pk), "tops", MESHES[model.mesh], blocks)


def depths_in(model: VelocityModel, box: Box) -> Cells | None:
    """None for flat layers. A 3-D model must have some cell in or beside the box."""
    if not model.mesh:
        return None
    wider: Any = np.add(list(asdict(box).values()), np.array([-1, -1, 1, 1]) * _MARGIN_DEG)
    if tops := depths_of(model, blocks_touching(Box(*wider))):
        return tops
    raise Refusal(_("The velocity model “%(name)s” has no data in this area.", name=model.name))


def structure_of(
    materials: Materials, flat_top_m: Sequence[float], tops: Cells | None
) -> Structure:
    flat = np.array(flat_top_m, float)
    if not tops:
        return Structure(materials, flat)
    return Structure(materials, flat, *tops.mesh.centres(tops.keys), tops.values.T.astype(float))


def structure_in(model: VelocityModel, box: Box) -> Structure:
    return structure_of(*model.layering(), depths_in(model, box))


def default_model() -> VelocityModel | None:
    return VelocityModel.objects.filter(is_regional=True).first()
