"""A run's results, with the columns of the `reports` views."""

from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from rest_framework import serializers

from core.api import number
from engine.mesh import MESH_BY_DIGITS, MESHES, Box, blocks_touching
from ground.areas import parse_box, parse_codes
from ground.prefectures import city_code
from imports.formats import values
from scenarios.exports.cells import listed, named_cells
from scenarios.models import Run
from scenarios.results.quantities import cell_quantities, totalled_quantities

QUANTITIES = "quantities"  # the key under which a row carries them


class RowSerializer(serializers.Serializer[Any]):
    """A row may also have fields named after the run's `quantities`."""

    def to_representation(self, instance: Any) -> dict[str, Any]:
        return super().to_representation(instance) | instance.get(QUANTITIES, {})


def row_serializer(
    name: str, text: str = "", numbers: str = "", counts: str = "", times: str = ""
) -> Any:
    """For rows of a view, from the names of its columns. Any of them may be null."""
    kinds = (
        (text, serializers.CharField),
        (counts, serializers.IntegerField),
        (numbers, serializers.FloatField),
        (times, serializers.DateTimeField),
    )
    fields = {
        column: kind(allow_null=True, read_only=True)
        for names, kind in kinds
        for column in names.split()
    }
    return type(f"{name}Serializer", (RowSerializer,), fields)


CellSerializer = row_serializer(
    "Cell",
    "mesh_code municipality_code municipality intensity_class governing_source",
    "lat lon avs30 distance_km pgv_bedrock pgv pga intensity sigma_log10 "
    "population buildings collapse_rate collapsed_buildings pgv_engineering bedrock_vs "
    "residual_log10 correction_log10 landform",
)
# The last part of each path under /runs/ID/, with its view and its rows.
VIEWS = {
    "municipalities": (
        "municipality_summary",
        row_serializer(
            "MunicipalitySummary",
            "municipality_code municipality max_class",
            "intensity_min intensity_max pgv_max area_km2 population population_without_result "
            "buildings buildings_without_result collapsed_buildings collapse_rate deaths",
            "cells cells_without_result cells_without_population cells_without_stock",
        ),
    ),
    "classes": (
        "municipality_class",
        row_serializer(
            "MunicipalityClass", "municipality_code intensity_class", "area_km2 population", "cells"
        ),
    ),
    "sources": (
        "municipality_source",
        row_serializer(
            "MunicipalitySource",
            "municipality_code source_code municipality source_name max_class",
            "intensity_min intensity_max share_class_4_or_above",
        ),
    ),
    "comparison": (
        "station_comparison",
        row_serializer(
            "StationComparison",
            "station_code station avs30_basis intensity_class_observed",
            "distance_km avs30 pgv_computed pgv_observed residual_log10 loo_residual_log10 "
            "pgv_corrected"
            " pga_computed pga_observed intensity_computed intensity_observed intensity_residual"
            " intensity_loo",
            times="as_of",
        ),
    ),
    "damage": (
        "municipality_damage",
        row_serializer(
            "MunicipalityDamage",
            "municipality_code building_class structure era",
            "buildings buildings_without_result collapsed_buildings deaths "
            "collapsed_if_retrofitted deaths_if_retrofitted",
        ),
    ),
    "facilities": (
        "facility_result",
        row_serializer(
            "FacilityResult",
            "mesh_code name kind address municipality_code intensity_class",
            "pgv intensity",
        ),
    ),
    "sites": (
        "site_result",
        row_serializer(
            "SiteResult",
            "site",
            "distance_km bedrock_vs pgv_vector pga_vector long_period_response",
            "site_number long_period_class",
        ),
    ),
    "spectra": (
        "site_spectrum",
        row_serializer("SiteSpectrum", "site", "period_s psv_ns psv_ew", "site_number"),
    ),
    "waves": (
        "site_wave",
        row_serializer(
            "SiteWave",
            "site",
            "time_s velocity_ns velocity_ew acceleration_ns acceleration_ew",
            "site_number",
        ),
    ),
    "quantities": (
        "quantity",
        row_serializer("Quantity", "quantity label label_en unit total consequence"),
    ),
    "left_out": (
        "station_left_out",
        row_serializer("StationLeftOut", "station_code station cause reason"),
    ),
}


def with_totals(run: Run, municipalities: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Rows of `reports.municipality_summary`, with the totals that it has no column for."""
    quantities = totalled_quantities(run)
    return [
        row
        | {
            QUANTITIES: {
                each.total_name: each.totals.get(row["municipality_code"])
                for each in quantities
                if each.total_name not in row
            }
        }
        for row in municipalities
    ]


class PointQuery(serializers.Serializer[Any]):
    lat = number(values.degrees, required=False)
    lon = number(values.degrees, required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("lat" in attrs) != ("lon" in attrs):
            raise serializers.ValidationError(_("Give both latitude and longitude, or neither."))
        if "lat" in attrs:
            values.check_position(attrs["lat"], attrs["lon"])
        return attrs


class CellQuery(PointQuery):
    area = serializers.CharField(
        required=False, help_text="Prefecture or municipality codes: 28209,26"
    )
    bbox = serializers.CharField(required=False, help_text="W,S,E,N")
    mesh_code = serializers.CharField(
        required=False, help_text="Of any size: the cells in it, or the one round it"
    )
    after = serializers.IntegerField(
        default=0, min_value=0, max_value=2**40, help_text="From `next`"
    )
    page_size = serializers.IntegerField(default=1_000, min_value=1, max_value=20_000)


class CellPage(serializers.Serializer[Any]):
    next = serializers.URLField(allow_null=True)
    uses_sample = serializers.BooleanField()
    results = CellSerializer(many=True)


def _boxes(run: Run, query: dict[str, Any]) -> list[Box]:
    """A wanted cell has its centre in all of these."""
    mesh, boxes = MESHES[run.mesh], []
    if "bbox" in query:
        boxes.append(parse_box(query["bbox"]))
    if "lat" in query:
        boxes.append(mesh.extent(mesh.keys_at([query["lat"]], [query["lon"]])))
    if "mesh_code" in query:
        code = values.mesh_code(query["mesh_code"])
        given = MESH_BY_DIGITS[len(str(code))]
        keys = given.keys_of(np.array([code]))
        boxes.append(
            given.extent(keys)
            if given.side <= mesh.side
            else mesh.extent(mesh.keys_at(*given.centres(keys)))
        )
    return boxes


def find_cells(run: Run, query: dict[str, Any]) -> tuple[list[dict[str, Any]], int | None]:
    """A page of cells, and the `after` of the next if there is one."""
    from scenarios.results import read

    mesh, boxes, size = MESHES[run.mesh], _boxes(run, query), query["page_size"]
    blocks = read.block_codes(run.pk)
    blocks = blocks[blocks >= query["after"] // mesh.block_cells]
    for box in boxes:
        blocks = np.intersect1d(blocks, blocks_touching(box))
    towns = None
    if "area" in query:
        codes, known = (
            set(parse_codes(query["area"])),
            (f"{code:05}" for code in read.municipality_names(run.pk)),
        )
        towns = {town for town in known if codes & {town, town[:2], city_code(town)}}
    rows: list[dict[str, Any]] = []
    quantity_names = [quantity.name for quantity in cell_quantities(run)]
    for cells in named_cells(run, blocks):
        wanted = cells["key"] > query["after"]
        for box in boxes:
            wanted &= mesh.inside(cells["key"], box)
        if towns is not None:
            wanted &= [code in towns for code in cells["municipality_code"]]
        taken = np.flatnonzero(wanted)[: size + 1 - len(rows)]
        columns = (listed(column[taken]) for column in cells.values())
        for values_of_cell in zip(*columns, strict=True):
            row = dict(zip(cells, values_of_cell, strict=True))
            rows.append(row | {QUANTITIES: {name: row[name] for name in quantity_names}})
        if len(rows) > size:
            return rows[:size], rows[size - 1]["key"]
    return rows, None
