"""People and buildings on the cells of an area. Unknown is NaN, and no total changes."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from core.array_columns import Array
from engine.arrays import Floats, Ints, Mask
from engine.cells import Cells
from engine.damage.collapse import FOUR_CLASSES, SIX_CLASSES
from engine.damage.spread import spread_block, zone_shares
from engine.mesh import MESHES, Box, Mesh, blocks_touching, look_up
from engine.regrid import resample_block
from ground.areas import NO_MUNICIPALITY, Area, AreaCells, cells_of
from ground.cells import ground_blocks
from ground.exposure.counts import Block, all_cells, count_blocks
from ground.exposure.in_towns import NO_CELL, cells_for
from ground.models import BuildingStock, Counts, GroundModel, Population
from ground.prefectures import city_code
from imports.formats.exposure.stock.record import CELL, COARSE_MESH, DISTRICT, FINE_MESH

_MARGIN_DEG = 0.05  # a town's cape or island may reach past its last cell


@dataclass(frozen=True)
class Placed:
    amounts: Floats  # a row for each kind
    beyond: float = 0  # in the area's box, but in none of its cells


@dataclass(frozen=True)
class Target:
    """The cells to fill."""

    ground: GroundModel
    mesh: Mesh
    keys: Ints
    in_town: Mask
    box: Box | None = None

    @classmethod
    def of(cls, ground: GroundModel, cells: AreaCells, box: Box | None = None) -> "Target":
        return cls(ground, cells.mesh, cells.keys, cells.municipality != NO_MUNICIPALITY, box)

    @cached_property
    def _parts(self) -> dict[int, slice]:
        return dict(self.mesh.split(self.keys))

    @cached_property
    def blocks(self) -> Ints:
        return blocks_touching(self.box) if self.box else np.array(list(self._parts), np.int64)

    def _land(self, stored: list[Array] | None, town_places: Ints) -> Mask:
        """The ground model tells land from water; where it is silent, the boundaries do."""
        land = np.zeros(self.mesh.block_cells, bool)
        land[town_places] = True
        if stored:
            places, avs30_m_s = resample_block(MESHES[self.ground.mesh], self.mesh, *stored)
            land[places] = np.isfinite(avs30_m_s)
        return land

    def fill(self, source: Mesh, blocks: Iterable[Block], kinds: int) -> Placed:
        amounts, beyond = np.full((kinds, len(self.keys)), np.nan, np.float32), 0.0
        wanted = set(self.blocks.tolist())
        blocks, ground = [each for each in blocks if each[0] in wanted], {}
        if source.side < self.mesh.side:
            with_data = np.array([block for block, _places, _values in blocks], np.int64)
            ground = dict(ground_blocks(self.ground, ["place", "avs30"], with_data))
        for block, places, values in blocks:
            part, first_key = self._parts.get(block, slice(0)), block * self.mesh.block_cells
            own = self.keys[part] - first_key
            land = np.ones(self.mesh.block_cells, bool)
            if source.side < self.mesh.side:
                land = self._land(ground.get(block), own[self.in_town[part]])
            dense = spread_block(source, self.mesh, places, values, land)
            amounts[:, part] = dense.take(own, axis=1)
            if self.box and len(own) < self.mesh.block_cells:
                others = np.delete(np.arange(self.mesh.block_cells), own)
                others = others[self.mesh.inside(others + first_key, self.box)]
                beyond += float(np.nansum(dense[:, others]))
        return Placed(amounts, beyond)

    def counts(self, counts: Counts, kinds: int = 1) -> Placed:
        return self.fill(MESHES[counts.mesh], count_blocks(counts, self.blocks), kinds)

    def people(self, population: Population | None) -> Floats:
        return self.counts(population).amounts[0] if population else np.zeros(len(self.keys))


def _over_zones(stock: BuildingStock, zone: Ints, people: Floats, land: Mask) -> Floats:
    """`zone` is each cell's position in the stock's zones; one past the last is none."""
    unknown = [np.nan] * len(stock.classes)
    table = np.array([*(row or unknown for _code, row in stock.zones), unknown], np.float32)
    amounts = table.T.take(zone, axis=1)
    if stock.counted:
        amounts *= zone_shares(zone, people, land)
    return amounts


def _gathered(source: Cells, amounts: Iterable[Floats], target: Target, cells: AreaCells) -> Placed:
    """Each kind's amounts in some cells no larger than a run's, added up in the run's."""
    index = cells_for(cells, target.box, source.mesh, source.keys)
    taken = index != NO_CELL
    is_beyond = ~taken & (source.mesh.inside(source.keys, target.box) if target.box else False)
    reached = index[taken]
    sums, beyond = [], 0.0
    for own in amounts:
        sums.append(np.bincount(reached, own[taken], len(cells.keys)).astype(np.float32))
        beyond += float(own[is_beyond].sum())
    placed = Placed(np.array(sums), beyond)
    placed.amounts[:, np.bincount(reached, minlength=len(cells.keys)) == 0] = np.nan
    return placed


def _by_cell(stock: BuildingStock, target: Target, cells: AreaCells) -> Placed:
    # A stock in the template's classes is spread by area alone, as it was in earlier runs.
    is_of_template = tuple(stock.classes) in (SIX_CLASSES, FOUR_CLASSES)
    if is_of_template or not stock.counted or MESHES[stock.mesh].side < cells.mesh.side:
        return target.counts(stock, len(stock.classes))
    extent = astuple(cells.mesh.extent(cells.keys))
    around = Box(*np.add(extent, np.array([-1, -1, 1, 1]) * _MARGIN_DEG))
    if not (buildings := all_cells(stock, blocks_touching(around))):
        return Placed(np.full((len(stock.classes), len(cells.keys)), np.nan, np.float32))
    placed = _gathered(buildings, buildings.values, target, cells)
    if stock.by_position:  # a roll lists every building, so the rest of each 1 km cell has none
        kilometres = MESHES["1km"].keys_at(*cells.mesh.centres(cells.keys))
        is_empty = np.isnan(placed.amounts[0])
        placed.amounts[:, is_empty & np.isin(kilometres, kilometres[~is_empty])] = 0
    return placed


def _by_polygons(
    stock: BuildingStock,
    pieces: Cells,
    population: Population | None,
    target: Target,
    cells: AreaCells,
) -> Placed:
    """`pieces` are the districts' 50 m cells, as `Stock` describes them."""
    zone, cover = pieces.values[0].astype(np.intp), pieces.values[1]
    coarse, index = np.unique(
        COARSE_MESH.keys_at(*FINE_MESH.centres(pieces.keys)), return_inverse=True
    )
    people = Target(target.ground, COARSE_MESH, coarse, np.ones(len(coarse), bool)).people(
        population
    )
    share = (
        zone_shares(zone, people[index] * cover, cover) if stock.counted else cover / cover.max()
    )
    table = np.array([row for _name, row in stock.zones])
    amounts = (by_zone[zone] * share for by_zone in table.T)
    if cover.max() > 1 and cells.mesh.side > COARSE_MESH.side:  # too few to fill each finer cell
        summed = np.array([np.bincount(index, own) for own in amounts], np.float32)
        return target.fill(COARSE_MESH, Cells(COARSE_MESH, coarse, summed).blocks(), len(summed))
    return _gathered(pieces, amounts, target, cells)


def _by_district(
    stock: BuildingStock, population: Population | None, target: Target, cells: AreaCells
) -> Placed:
    members = all_cells(stock)
    assert members
    if len(members.values) > 1:
        return _by_polygons(stock, members, population, target, cells)
    everywhere = np.ones(len(members.keys), bool)
    people = Target(target.ground, members.mesh, members.keys, everywhere).people(population)
    amounts = _over_zones(stock, members.values[0].astype(np.intp), people, everywhere)
    spread = Cells(members.mesh, members.keys, amounts)
    return target.fill(members.mesh, spread.blocks(), len(stock.classes))


def _by_municipality(
    stock: BuildingStock,
    population: Population | None,
    target: Target,
    cells: AreaCells,
    people: Floats | None,
) -> Placed:
    numbers = {code: number for number, (code, _amounts) in enumerate(stock.zones)}

    def zones_of(some: AreaCells) -> dict[str, str]:
        """A ward without a row of its own shares in its city's."""
        named = {t.code: t.code if t.code in numbers else city_code(t.code) for t in some.towns}
        return {code: zone for code, zone in named.items() if zone and zone in numbers}

    zones, whole = zones_of(cells), cells
    if zones and (cells.towns_cut or zones.keys() != set(zones.values())):
        # A town that reaches beyond the area keeps part of its buildings there.
        whole = cells_of(Area(tuple(set(zones.values()))), cells.mesh, target.ground)
        zones, people = zones_of(whole), Target.of(target.ground, whole).people(population)
    number_of_town = np.full(100_000, len(numbers))
    number_of_town[list(map(int, zones))] = [numbers[zone] for zone in zones.values()]
    people = np.zeros(len(whole.keys)) if people is None else people
    zone = number_of_town[whole.municipality]
    amounts = _over_zones(stock, zone, people, np.isfinite(whole.avs30_m_s))
    if whole is cells:
        return Placed(amounts)
    index, found = look_up(cells.keys, whole.keys)
    return Placed(np.where(found, amounts.take(index, axis=1), np.float32("nan")))


def place(
    population: Population | None, stock: BuildingStock | None, target: Target, cells: AreaCells
) -> tuple[Placed | None, Placed | None]:
    """The people and the buildings."""
    people = target.counts(population) if population else None
    if not stock:
        return people, None
    if stock.by == CELL:
        return people, _by_cell(stock, target, cells)
    if stock.by == DISTRICT:
        return people, _by_district(stock, population, target, cells)
    weights = people.amounts[0] if people else None
    return people, _by_municipality(stock, population, target, cells, weights)
