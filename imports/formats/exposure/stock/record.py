"""A building stock as it is read, and the counts of one table on the way to it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from engine.arrays import Floats, Ints
from engine.cells import Cells
from engine.damage.eras import BUILDINGS, NONWOOD, WOOD
from engine.mesh import MESHES
from imports.formats import values
from imports.formats.exposure.stock.years import Era
from imports.formats.reading import Place

CELL, DISTRICT, MUNICIPALITY = "mesh_code", "district", "municipality_code"
POSITION = "position"  # a tax roll's, until its buildings are put in cells
COUNT, SHARE, PEOPLE, FLOOR_AREA = "count", "share", "people", "floor_area"  # what a column holds
FINE_MESH, COARSE_MESH = MESHES["50m"], MESHES["250m"]

Kind = tuple[str, Era]  # a structure and an era, either of which may be unknown


@dataclass(frozen=True)
class Stock:
    """Buildings by class, in each cell, district or municipality.

    By district, each of `cells` holds its district's position in `zones`. Districts drawn as
    polygons add a second value, the number of 50 m cells that it stands for, and may share a cell.
    """

    classes: tuple[str, ...]
    counted: bool  # else only the shares are known, and each place's add up to 1
    by: str  # CELL, DISTRICT or MUNICIPALITY
    zones: dict[str, list[float]]  # of each district or municipality; empty if unknown
    cells: Cells | None
    unit: str = BUILDINGS
    occupants_ratio: float | None = None  # people in a non-wooden building, over a wooden one's
    occupants_basis: str = ""  # PEOPLE or FLOOR_AREA
    tall_shares: list[float] | None = None  # of each class, with four storeys or more
    by_position: bool = False  # its cells hold buildings whose positions were given


class Zone(NamedTuple):
    """A district, with its municipality if that is known; or a whole municipality."""

    municipality: str  # its code, or else its name
    district: str = ""


@dataclass(frozen=True)
class ZoneRow:
    """A zone's buildings, and where the files first name it."""

    amounts: list[float]
    place: Place
    name: str = ""  # of a district that goes by a code


@dataclass
class Occupants:
    """People or floor area, and the buildings that they are of, by basis and structure."""

    sums: dict[tuple[str, str], tuple[float, float]] = field(default_factory=dict)

    def add(self, basis: str, structure: str, amount: float, buildings: float) -> None:
        earlier = self.sums.get((basis, structure), (0, 0))
        self.sums[basis, structure] = earlier[0] + amount, earlier[1] + buildings

    def ratio(self) -> tuple[float | None, str]:
        """A non-wooden building's occupants over a wooden one's, and the basis of that."""
        for basis in (PEOPLE, FLOOR_AREA):
            wood, nonwood = (self.sums.get((basis, each), (0, 0)) for each in (WOOD, NONWOOD))
            if all(wood) and all(nonwood):
                ratio = (nonwood[0] / nonwood[1]) / (wood[0] / wood[1])
                if ratio <= values.OCCUPANTS_RATIO.high:
                    return round(ratio, 4), basis
        return None, ""


@dataclass
class TableCounts:
    """What one table counts. Each array has a number for each of `places`, and none overlap."""

    source: Place
    places: Ints  # sorted: the numbers that `Places` gave, or the keys of 50 m cells
    kinds: dict[Kind, Floats]  # empty if the table tells no structure
    ages: dict[Era, Floats] = field(default_factory=dict)  # of all structures together
    counted: bool = True
    ages_are_counts: bool = True
    is_roll: bool = False
    # Of a roll's buildings whose storeys are given: how many are tall, and how many there are.
    storeys: dict[Kind, tuple[float, float]] = field(default_factory=dict)
