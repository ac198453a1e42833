"""The area of a run, and its cells with their municipality and AVS30."""

import hashlib
import re
from dataclasses import astuple, dataclass
from typing import Any, Self

import shapely
from django.db.models import FloatField, Func, QuerySet, Sum, TextField
from django.db.models.functions import Cast, Left

from engine.arrays import Floats, Ints
from engine.mesh import Box, Mesh, blocks_touching
from engine.messages import Message as _
from engine.messages import Refusal
from ground.cells import count_cells
from ground.geometry import box_polygon, to_shapely
from ground.layout import NO_MUNICIPALITY as NO_MUNICIPALITY
from ground.layout import Layout, layout_of
from ground.models import GroundModel, Municipality
from ground.prefectures import city_code
from ground.remembered import remembered_layout
from imports.formats import values

MAX_CELLS = 20_000_000
_SHAPES = ("outline", "label_point")


@dataclass(frozen=True)
class Area:
    """Prefectures and municipalities, or a box. With neither, all that the ground model covers."""

    codes: tuple[str, ...] = ()
    box: Box | None = None

    def to_json(self) -> dict[str, Any]:
        return {"codes": list(self.codes), "box": list(astuple(self.box)) if self.box else None}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        return cls(tuple(data["codes"]), Box(*data["box"]) if data["box"] else None)


def parse_codes(text: str) -> tuple[str, ...]:
    codes = set()
    for part in re.split(r"[,、\s]+", values.tidy(text).strip(",、")):
        try:
            codes.add(values.area_code(part))
        except Refusal as refusal:
            raise Refusal(_("%(code)s: %(text)s", code=part, text=refusal.message)) from None
    return tuple(sorted(codes))


def parse_box(text: str) -> Box:
    parts = re.split("[,、]", values.tidy(text))
    if len(parts) != 4:
        raise Refusal(_("Give west, south, east and north, such as 134.2,34.1,135.5,35.7."))
    west, south, east, north = map(values.degrees, parts)
    values.check_position(south, west)
    values.check_position(north, east)
    if west >= east or south >= north:
        raise Refusal(_("West must be less than east, and south less than north."))
    return Box(west, south, east, north)


def _towns_with_codes(codes: tuple[str, ...]) -> QuerySet[Municipality]:
    in_prefectures = Municipality.objects.alias(prefecture=Left("code", 2)).filter(
        prefecture__in={code[:2] for code in codes}
    )
    known = list(in_prefectures.values_list("code", flat=True))
    chosen = set()
    for code in codes:
        matches = {town for town in known if code in (town, town[:2], city_code(town))}
        if not matches:
            raise Refusal(
                _(
                    "No boundaries are loaded for the area %(code)s. "
                    "Check the code, or import its municipal boundaries.",
                    code=code,
                )
            )
        chosen |= matches
    return Municipality.objects.filter(code__in=chosen)


def _towns(area: Area, ground: GroundModel) -> QuerySet[Municipality]:
    if area.codes:
        return _towns_with_codes(area.codes)
    within = box_polygon(area.box) if area.box else ground.extent
    return Municipality.objects.filter(boundary__bboverlaps=within)


def outline_of(area: Area, ground: GroundModel) -> shapely.Geometry:
    if area.codes:
        outlines = [
            to_shapely(outline)
            for outline in _towns(area, ground).values_list("outline", flat=True)
        ]
        return shapely.MultiPolygon(list(shapely.get_parts(outlines)))
    outline = box_polygon(area.box) if area.box else ground.extent
    return to_shapely(outline) if outline else shapely.Polygon()


def boundaries_stamp(area: Area, ground: GroundModel) -> str:
    """It changes whenever the area's municipalities do."""
    rows = list(_towns(area, ground).values_list("code", "name", "origin"))
    return hashlib.sha256(repr(rows).encode()).hexdigest()


def check_area(area: Area, mesh: Mesh, ground: GroundModel) -> None:
    """Refuse, without reading any cell, an area that is unknown or too large."""
    blocks = blocks_touching(area.box) if area.box else None
    cells = 0 if area.codes else count_cells(ground, mesh, blocks)
    if area.codes or area.box:
        area_deg2 = Sum(Func("outline", function="ST_Area", output_field=FloatField()))
        land_deg2 = _towns(area, ground).aggregate(total=area_deg2)["total"] or 0
        if area.box:
            land_deg2 = min(land_deg2, box_polygon(area.box).area)
        cells = max(cells, round(land_deg2 * mesh.rows_per_deg * mesh.cols_per_deg))
    check_cell_count(cells)


def check_cell_count(cells: int) -> None:
    """Refuse more cells than a run may have."""
    if cells > MAX_CELLS:
        raise Refusal(
            _(
                "This area has about %(cells)s cells, and a run may have %(limit)s. "
                "Choose a smaller area or a coarser mesh.",
                cells=f"{cells:,}",
                limit=f"{MAX_CELLS:,}",
            )
        )


@dataclass(frozen=True)
class AreaCells:
    mesh: Mesh
    keys: Ints  # sorted
    municipality: Ints  # its code as a number, or NO_MUNICIPALITY
    avs30_m_s: Floats  # NaN where unknown
    towns: list[Municipality]  # those that have a cell, by code, without their full boundaries
    outside_ground: int  # cells that the ground model doesn't list at all
    towns_cut: int  # towns that reach beyond the area
    landform: Floats | None = None  # if it was asked for, and any cell has one


def _with_shapes_as_text(towns: QuerySet[Municipality]) -> QuerySet[Municipality]:
    """A run only copies the shapes, and parsing those of all Japan is slow."""
    as_text = {f"{name}_text": Cast(name, TextField()) for name in _SHAPES}
    return towns.defer("boundary", *_SHAPES).annotate(**as_text)


def shapes_as_text(town: Municipality) -> dict[str, str]:
    """Its outline and its label's point, as PostGIS writes them."""
    return {
        name: getattr(town, f"{name}_text", None) or getattr(town, name).ewkb.hex()
        for name in _SHAPES
    }


def cells_of(
    area: Area,
    mesh: Mesh,
    ground: GroundModel,
    cover: Ints | None = None,
    *,
    with_landform: bool = False,
) -> AreaCells:
    """A cell belongs to the area, and to the town, that holds its centre.

    A box takes every cell that has ground data or lies in a town; open sea is left out.
    The sorted keys in `cover`, if given, say in place of the ground model where there is data.
    """
    extent = area.box
    if cover is not None and not (area.codes or area.box):
        extent = mesh.extent(cover)
    towns = _towns(Area(area.codes, extent), ground)

    def lay_out() -> Layout:
        return layout_of(towns, mesh, ground, bool(area.codes), area.box, extent, cover)

    layout = remembered_layout((area, mesh), ground, lay_out) if cover is None else lay_out()
    present = set(layout.codes_present())
    return AreaCells(
        mesh=mesh,
        keys=layout.keys,
        municipality=layout.municipality,
        avs30_m_s=layout.avs30_m_s,
        towns=[town for town in _with_shapes_as_text(towns) if int(town.code) in present],
        outside_ground=layout.outside_ground,
        towns_cut=len(layout.cut & present),
        landform=layout.landform if with_landform else None,
    )
