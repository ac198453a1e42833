"""Find the cell of a run that takes each small cell's buildings, keeping them in their town.

A cell belongs to the municipality that holds its centre. So the cell over a building on the coast
may be in no run, and one on a border may be the neighbour's. Such a building goes to the nearest
cell of its own municipality, whose total is then the same at every mesh size.
"""

from itertools import product

import numpy as np
import shapely
from django.contrib.gis.db.models.functions import AsWKB

from engine.arrays import Floats, Ints, Mask
from engine.mesh import Box, Mesh, look_up
from ground.areas import NO_MUNICIPALITY, AreaCells
from ground.geometry import box_polygon
from ground.models import Municipality

NO_CELL = -1


def _towns_at(cells: AreaCells, lat_deg: Floats, lon_deg: Floats, furthest_deg: float) -> Ints:
    """The code of the municipality at each point, or of one within reach of it."""
    codes = np.full(len(lat_deg), NO_MUNICIPALITY)
    extent = box_polygon(Box.around(lat_deg, lon_deg)).buffer(furthest_deg)
    near = Municipality.objects.filter(boundary__bboverlaps=extent).order_by("is_sample", "code")
    towns = [
        (int(code), shapely.from_wkb(bytes(wkb)))
        for code, wkb in near.values_list("code", AsWKB("boundary"))
    ]
    # Where boundaries from two sources overlap, the run's own towns have the land.
    in_area = {int(town.code) for town in cells.towns}
    towns.sort(key=lambda town: town[0] not in in_area)
    for reach_deg, (code, boundary) in product((0, furthest_deg), towns):
        shapely.prepare(boundary)
        west, south, east, north = np.add(boundary.bounds, np.array([-1, -1, 1, 1]) * reach_deg)
        in_box = (lon_deg >= west) & (lon_deg <= east) & (lat_deg >= south) & (lat_deg <= north)
        index = np.flatnonzero(in_box & (codes == NO_MUNICIPALITY))
        if reach_deg:
            points = shapely.points(lon_deg[index], lat_deg[index])
            codes[index[shapely.dwithin(boundary, points, reach_deg)]] = code
        else:
            codes[index[shapely.contains_xy(boundary, lon_deg[index], lat_deg[index])]] = code
    return codes


def _on_a_border(cells: AreaCells, index: Ints) -> Mask:
    """Which of these cells have a neighbour that is not of the same municipality."""
    is_border = np.zeros(len(cells.keys), bool)
    is_border[index] = True
    own = np.flatnonzero(is_border)
    rows, cols = cells.mesh.rows_cols(cells.keys[own])
    is_border[own] = False
    for north, east in product((-1, 0, 1), repeat=2):
        other, found = look_up(cells.mesh.keys(rows + north, cols + east), cells.keys)
        is_border[own] |= ~found | (cells.municipality[other] != cells.municipality[own])
    return is_border[index]


def _nearest(cells: AreaCells, among: Ints, lat_deg: Floats, lon_deg: Floats) -> Ints:
    from scipy.spatial import KDTree

    scale = np.array([1, np.cos(np.radians(lat_deg[0]))])
    centres = np.column_stack(cells.mesh.centres(cells.keys[among])) * scale
    tree = KDTree(centres, balanced_tree=False)
    return among[tree.query(np.column_stack([lat_deg, lon_deg]) * scale)[1]]


def cells_for(cells: AreaCells, box: Box | None, source: Mesh, keys: Ints) -> Ints:
    """For some cells no larger than a run's, the index of the run's that takes each, or NO_CELL."""
    lat_deg, lon_deg = source.centres(keys)
    index, found = look_up(cells.mesh.keys_at(lat_deg, lon_deg), cells.keys)
    index[~found] = NO_CELL
    # Where the area cuts a town, what lies outside the area's cells stays outside.
    in_doubt = ~found & (not cells.towns_cut)
    if cells.mesh != source:
        in_doubt[found] = _on_a_border(cells, index[found])
    if not (doubtful := np.flatnonzero(in_doubt)).size:
        return index
    # A building may be half its cell's diagonal from the centre, which may be offshore.
    furthest_deg = float(np.hypot(0.5 / source.rows_per_deg, 0.5 / source.cols_per_deg))
    towns = _towns_at(cells, lat_deg[doubtful], lon_deg[doubtful], furthest_deg)
    is_astray = ~found[doubtful] | (cells.municipality[index[doubtful]] != towns)
    for town in set(towns[is_astray].tolist()) - {NO_MUNICIPALITY}:
        strays = doubtful[is_astray & (towns == town)]
        if (own := np.flatnonzero(cells.municipality == town)).size:
            index[strays] = _nearest(cells, own, lat_deg[strays], lon_deg[strays])
        elif not box:  # a neighbour that the run leaves out
            index[strays] = NO_CELL
    return index
