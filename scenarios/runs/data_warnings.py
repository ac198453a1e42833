"""Warnings about a run's data. Those about its formulas are in engine/explanation.py."""

from collections.abc import Iterator

import numpy as np

from engine.explanation import Caution
from engine.mesh import MESHES
from engine.messages import Message as _
from ground.areas import NO_MUNICIPALITY, AreaCells
from ground.models import GroundModel

SAMPLE_CODES = (
    "sample_ground",
    "sample_boundaries",
    "sample_buildings",
    "sample_structure",
    "sample_boreholes",
    "sample_population",
    "sample_facilities",
)


def sample_warnings(ground: GroundModel, cells: AreaCells) -> Iterator[Caution]:
    """Warnings that the ground or the boundaries are the sample's."""
    if ground.is_sample:
        yield Caution(
            "sample_ground",
            _(
                "SAMPLE: the ground is one assumed AVS30 (%(avs30)s m/s) everywhere, not real "
                "data. Do not use these figures for planning.",
                avs30=f"{np.nanmax(cells.avs30_m_s):g}",
            ),
        )
    if any(town.is_sample for town in cells.towns):
        yield Caution(
            "sample_boundaries",
            _("SAMPLE: the coast and the municipal boundaries are approximate, not official."),
        )


def ground_warnings(ground: GroundModel, cells: AreaCells) -> Iterator[Caution]:
    """Warnings about a ground model that decides the shaking."""
    ground_mesh = MESHES[ground.mesh]
    if cells.mesh.side > ground_mesh.side:
        yield Caution(
            "finer_than_ground",
            _(
                "The ground model has %(mesh)s cells. Each smaller cell inherits its AVS30, "
                "so the map is no more detailed than that.",
                mesh=ground_mesh.label,
            ),
        )
    elif cells.mesh.side < ground_mesh.side:
        yield Caution(
            "coarser_than_ground",
            _(
                "Each cell's AVS30 is the geometric mean of the ground model's %(mesh)s cells in "
                "it, which smooths out small areas of soft ground.",
                mesh=ground_mesh.label,
            ),
        )
    if count := int(np.isnan(cells.avs30_m_s).sum()) - cells.outside_ground:
        yield Caution(
            "no_avs30",
            _("Cells with no result, being water or without AVS30: %(cells)s.", cells=f"{count:,}"),
        )
    if cells.outside_ground:
        yield Caution(
            "outside_ground",
            _(
                "Cells with no result, being outside the ground model: %(cells)s.",
                cells=f"{cells.outside_ground:,}",
            ),
        )


def boundary_warnings(cells: AreaCells) -> Iterator[Caution]:
    """Warnings about cells in no municipality, and municipalities that the area cuts."""
    if count := int(np.count_nonzero(cells.municipality == NO_MUNICIPALITY)):
        yield Caution(
            "no_municipality",
            _(
                "Cells outside the loaded boundaries, counted only in the total: %(cells)s.",
                cells=f"{count:,}",
            ),
        )
    if cells.towns_cut:
        yield Caution(
            "municipalities_cut",
            _(
                "Municipalities that lie partly outside the area: %(count)s. "
                "Their figures are for the part inside.",
                count=cells.towns_cut,
            ),
        )


def data_warnings(
    ground: GroundModel, cells: AreaCells, uses_ground: bool = True
) -> Iterator[Caution]:
    """Every warning about a run's ground and boundaries."""
    yield from sample_warnings(ground, cells)
    if uses_ground:
        yield from ground_warnings(ground, cells)
    yield from boundary_warnings(cells)
