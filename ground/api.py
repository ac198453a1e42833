"""The API of the ground, and of what stands on it. All of it is read-only."""

from rest_framework import serializers

from core.api import listing
from ground.models import (
    Borehole,
    BuildingStock,
    Facility,
    GroundModel,
    Population,
    VelocityLayer,
    VelocityModel,
)
from ground.models.structure import PROPERTIES


class LayerSerializer(serializers.ModelSerializer[VelocityLayer]):
    """`top_m` is null where it is given by cell."""

    class Meta:
        model = VelocityLayer
        fields = ("top_m", *PROPERTIES)


_COUNTS = ("credit", "mesh", "is_sample", "total", "imported_at")
ENDPOINTS = {
    "ground-models": listing(
        GroundModel, "credit", "mesh", "is_sample", "cells", "imported_at", filters=("name",)
    ),
    "velocity-models": listing(
        VelocityModel,
        *("credit", "notes", "is_sample", "mesh", "cells"),
        filters=("name",),
        layers=LayerSerializer(many=True),
    ),
    "boreholes": listing(
        Borehole,
        "file_name",
        "lat_deg",
        "lon_deg",
        "depth_m",
        "avs30_m_s",
        "avs30_basis",
        "log",
        "water_m",
        "entered_water_m",
        "is_sample",
    ),
    "building-stocks": listing(
        BuildingStock,
        *_COUNTS,
        "classes",
        "by",
        "unit",
        "occupants_ratio",
        "occupants_basis",
        "tall_shares",
    ),
    "populations": listing(Population, *_COUNTS, "is_daytime"),
    "facilities": listing(
        Facility, "kind", "address", "lat_deg", "lon_deg", "list_name", "capacity"
    ),
}
