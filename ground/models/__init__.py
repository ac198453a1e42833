from ground.models.borehole import Borehole
from ground.models.exposure import BuildingStock, CountBlock, Counts, Facility, Population
from ground.models.ground import (
    LONG_AGO,
    MESH_CHOICES,
    Basis,
    GroundBlock,
    GroundModel,
    MapSettings,
    Municipality,
    local_name,
)
from ground.models.office import Office
from ground.models.structure import DepthBlock, VelocityLayer, VelocityModel

__all__ = [
    "LONG_AGO",
    "MESH_CHOICES",
    "Basis",
    "Borehole",
    "BuildingStock",
    "CountBlock",
    "Counts",
    "DepthBlock",
    "Facility",
    "GroundBlock",
    "GroundModel",
    "MapSettings",
    "Municipality",
    "Office",
    "Population",
    "VelocityLayer",
    "VelocityModel",
    "local_name",
]
