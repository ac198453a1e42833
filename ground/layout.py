"""Lay an area out in cells, each with its municipality, AVS30 and landform."""

from dataclasses import dataclass

import numpy as np
import shapely
from django.contrib.gis.db.models.functions import AsWKB
from django.db.models import QuerySet

from engine.arrays import Floats, Ints, stretch_starts
from engine.mesh import Box, Mesh, blocks_touching, columns_at, look_up, values_at
from engine.regrid import cells_in_polygon
from ground.cells import ground_on
from ground.models import GroundModel, Municipality

NO_MUNICIPALITY = 0


@dataclass(frozen=True)
class Layout:
    keys: Ints  # sorted
    municipality: Ints  # its code as a number, or NO_MUNICIPALITY
    avs30_m_s: Floats  # NaN where unknown
    landform: Floats | None  # if any cell has one
    outside_ground: int  # cells that the ground model doesn't list at all
    cut: set[int]  # the municipalities that have cells beyond it

    def codes_present(self) -> list[int]:
        """The municipalities that have a cell."""
        return np.unique(self.municipality[stretch_starts(self.municipality)]).tolist()


def _rasterise(
    towns: QuerySet[Municipality], mesh: Mesh, box: Box | None
) -> tuple[Ints, Ints, set[int]]:
    """Sorted keys of the towns' cells, the town of each, and the towns that the box cuts."""
    packed, codes, cut = [np.empty(0, np.int64)], [], set()
    # Where boundaries overlap, a real one comes before the sample's.
    rows = towns.order_by("is_sample", "code").values_list("code", AsWKB("boundary"))
    for rank, (code, wkb) in enumerate(rows.iterator(chunk_size=50)):
        cells = cells_in_polygon(mesh, shapely.from_wkb(bytes(wkb)))
        if box and not (inside := mesh.inside(cells, box)).all():
            cells = cells[inside]
            cut.add(int(code))
        packed.append(cells << 16 | rank)  # one plain sort then orders keys and towns together
        codes.append(int(code))
    cells = np.concatenate(packed)
    cells.sort()
    ranks = cells.astype(np.uint16)
    cells >>= 16
    if (again := np.flatnonzero(cells[1:] == cells[:-1]) + 1).size:
        cells, ranks = np.delete(cells, again), np.delete(ranks, again)
    return cells, np.array(codes, np.int32)[ranks], cut


def layout_of(
    towns: QuerySet[Municipality],
    mesh: Mesh,
    ground: GroundModel,
    only_towns: bool,
    box: Box | None,
    extent: Box | None,
    cover: Ints | None,
) -> Layout:
    """The towns' cells; or else those in a box; or else all that have data, within `extent`."""
    town_keys, town_codes, cut = _rasterise(towns, mesh, box)
    blocks: Ints | None
    if only_towns:
        blocks = np.array([block for block, _cells in mesh.split(town_keys)], np.int64)
    else:
        blocks = blocks_touching(extent) if extent else None
    ground_keys, columns = ground_on(ground, mesh, blocks, bool(ground.landforms))
    data_keys = ground_keys if cover is None else cover

    if only_towns:
        keys = town_keys
    elif box:
        keys = data_keys[mesh.inside(data_keys, box)]
        # Two sorted runs, which the stable sort merges in one pass.
        keys = np.concatenate([keys, town_keys[~look_up(town_keys, keys)[1]]])
        keys.sort(kind="stable")
    else:
        keys = data_keys
        cut = set(np.unique(town_codes[~look_up(town_keys, keys)[1]]).tolist())

    municipality = values_at(keys, town_keys, town_codes, NO_MUNICIPALITY)[0]
    (avs30_m_s, *landforms), outside_ground = columns_at(keys, ground_keys, columns, np.nan)
    landform = next((codes for codes in landforms if not np.isnan(codes).all()), None)
    return Layout(keys, municipality, avs30_m_s, landform, outside_ground, cut)
