"""People and buildings on the cells of an area. Unknown is NaN, and no total changes."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.array_columns import Array
from engine.arrays import Floats, Ints, Mask
from engine.cells import Cells
from engine.damage.spread import spread_block, zone_shares
from engine.mesh import MESHES, Box, Mesh, blocks_touching, look_up
from engine.regrid import resample_block
from ground.areas import NO_MUNICIPALITY, Area, AreaCells, cells_of
from ground.cells import ground_blocks
from ground.exposure.counts import Block, all_cells, count_blocks
from ground.models import BuildingStock, Counts, GroundModel, Population
from ground.prefectures import city_code
from imports.formats.exposure.buildings import CELL, DISTRICT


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


def _by_district(stock: BuildingStock, population: Population | None, target: Target) -> Placed:
    members = all_cells(stock)
    assert members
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
        return people, target.counts(stock, len(stock.classes))
    if stock.by == DISTRICT:
        return people, _by_district(stock, population, target)
    weights = people.amounts[0] if people else None
    return people, _by_municipality(stock, population, target, cells, weights)
