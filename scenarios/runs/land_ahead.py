"""Lay national ground out when it is imported, so that its first run is as quick as the rest."""

from collections.abc import Collection
from typing import Any

from django.db import transaction
from django.dispatch import receiver

from core.database import one_moment
from core.full_disk import database_has_no_room
from engine.mesh import MESHES
from ground.areas import MAX_CELLS, Area, cells_of
from ground.cells import count_cells
from ground.models import GroundModel, Municipality, Office
from imports.signals import data_imported
from scenarios.models import Scenario
from scenarios.results import land, write

_KINDS_OF_LAND = {"ground", "landforms", "municipalities"}


@receiver(data_imported)
def store_land_of_default_run(kinds: Collection[str], **kwargs: Any) -> None:
    """Store the land of a run with every default, if that run would be large enough to share it.

    An office that has set its area has small runs by default, and is spared the time and space.
    """
    if _KINDS_OF_LAND.isdisjoint(kinds) or Office.current().is_set:
        return
    ground, mesh = GroundModel.objects.first(), MESHES[Scenario().mesh]
    if not (ground and land.FEWEST_CELLS <= count_cells(ground, mesh) <= MAX_CELLS):
        return
    # The boundaries are part of the land, so until they come it would be stored for nothing.
    if not Municipality.objects.filter(is_sample=False).exists() or database_has_no_room():
        return
    with one_moment():
        cells = cells_of(Area(), mesh, ground, with_landform=True)
    arrays = {"municipality": cells.municipality, "avs30": cells.avs30_m_s}
    if cells.landform is not None:
        arrays["landform"] = cells.landform
    with transaction.atomic():
        write.store_land_ahead(mesh, cells.keys, arrays)
