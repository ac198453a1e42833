"""Store a run's cells and its municipality totals."""

from collections.abc import Iterator
from math import isnan
from typing import Any

import numpy as np
import sqlalchemy as sa
from geoalchemy2 import Geometry

from core.array_columns import copy_rows
from engine.arrays import Floats
from engine.jma import CLASSES
from engine.summary import Summary
from ground.areas import AreaCells
from scenarios.damage.assess import known
from scenarios.damage.exposure import FACILITY_FACTS
from scenarios.results import tables
from scenarios.results.connection import connect


def figures(summary: Summary, rows: slice) -> dict[str, Any]:
    """The columns of `results.municipality` for some rows of a summary taken together."""

    def extreme(function: np.ufunc, values: Any) -> float | None:
        return known(function.reduce(values[rows]))

    sigma = float(
        summary.sigma_at_max_log10[rows][np.nan_to_num(summary.pgv_max_cm_s[rows]).argmax()]
    )
    cells, area_km2 = summary.cells[rows].sum(axis=0), summary.area_km2[rows].sum(axis=0)
    return {
        "cells": int(cells[:-1].sum()),
        "cells_without_result": int(cells[-1]),
        "area_km2": float(area_km2[:-1].sum()),
        "area_without_result_km2": float(area_km2[-1]),
        "intensity_min": extreme(np.fmin, summary.intensity_min),
        "intensity_max": extreme(np.fmax, summary.intensity_max),
        "pgv_max": extreme(np.fmax, summary.pgv_max_cm_s),
        "sigma_at_max": known(sigma),
    }


def totals(summary: Summary) -> dict[str, Any]:
    """The figures of the whole area, cells outside any municipality included."""
    class_area_km2 = dict(zip(CLASSES, summary.area_km2.sum(axis=0).tolist(), strict=False))
    return figures(summary, slice(None)) | {"class_area_km2": class_area_km2}


def _store_cells(run_id: int, cells: AreaCells, values: dict[str, Floats]) -> None:
    columns: dict[str, Any] = {
        "municipality": cells.municipality,
        "avs30": cells.avs30_m_s,
        **values,
    }
    mesh = cells.mesh

    def rows() -> Iterator[list[Any]]:
        for block, part in mesh.split(cells.keys):
            places = (cells.keys[part] - block * mesh.block_cells).astype(np.int32)
            parts = (column[..., part] for column in columns.values())
            yield [np.int64(run_id), np.int32(block), np.int32(mesh.side), places, *parts]

    table = tables.cell_block.fullname.split(".")
    copy_rows(table, ["run_id", "block", "side", "place", *columns], rows())


def store_results(
    run_id: int,
    cells: AreaCells,
    values: dict[str, Floats],
    summary: Summary,
    damage: list[dict[str, Any]],
) -> None:
    """Call inside a transaction. The summary and the damage start with the towns, in order."""
    _store_cells(run_id, cells, values)
    towns = [
        {
            "run_id": run_id,
            "code": town.code,
            "name": town.name,
            "name_en": town.name_en,
            "outline_ewkb": town.outline.hexewkb.decode(),
            "label_ewkb": town.label_point.hexewkb.decode(),
            **figures(summary, slice(row, row + 1)),
            **{name: damage[row].get(name) for name in tables.TOWN_DAMAGE},
        }
        for row, town in enumerate(cells.towns)
    ]
    classes = [
        {
            "run_id": run_id,
            "code": cells.towns[row].code,
            "intensity_class": CLASSES[column],
            "cells": int(summary.cells[row, column]),
            "area_km2": float(summary.area_km2[row, column]),
            "population": damage[row].get("class_population", {}).get(CLASSES[column]),
        }
        for row, column in np.argwhere(summary.cells[: len(towns), :-1]).tolist()
    ]
    losses = [
        {"run_id": run_id, "code": town.code, "building_class": name, **amounts}
        for town, own in zip(cells.towns, damage, strict=False)
        for name, amounts in own.get("by_building", {}).items()
    ]
    # Hexadecimal EWKB goes in as it is; GeoAlchemy2 would rewrite it as text in Python.
    geometries = {
        column: sa.cast(sa.bindparam(parameter, type_=sa.Text), Geometry(geometry_type=None))
        for column, parameter in (("outline", "outline_ewkb"), ("label_point", "label_ewkb"))
    }
    with connect() as database:
        if towns:
            database.execute(tables.municipality.insert().values(geometries), towns)
        if classes:
            database.execute(tables.municipality_class.insert(), classes)
        if losses:
            database.execute(tables.municipality_damage.insert(), losses)


def store_facilities(
    run_id: int, facilities: list[dict[str, Any]], cells: AreaCells, values: dict[str, Floats]
) -> None:
    """Each takes the values of its `cell`."""
    codes = cells.mesh.codes(cells.keys[[row["cell"] for row in facilities]])
    rows = [
        {name: row[name] for name in FACILITY_FACTS}
        | {name: known(values[name][row["cell"]]) for name in ("pgv", "intensity")}
        | {
            "run_id": run_id,
            "number": number,
            "mesh_code": str(codes[number]),
            "municipality_code": f"{town:05}"
            if (town := cells.municipality[row["cell"]])
            else None,
        }
        for number, row in enumerate(facilities)
    ]
    with connect() as database:
        database.execute(tables.facility.insert(), rows)


def store_stations(run_id: int, rows: list[dict[str, Any]]) -> None:
    with connect() as database:
        database.execute(tables.station.insert().values(run_id=run_id), rows)


def store_sources(
    run_id: int, sources: list[dict[str, Any]], town_codes: list[str], summaries: list[Summary]
) -> None:
    """The faults of a maximum map, and what each alone does to each town."""
    strong = slice(CLASSES.index("4"), len(CLASSES))
    towns = [
        {
            "number": number,
            "code": code,
            "cells_4_or_above": int(summary.cells[row, strong].sum()),
            "intensity_min": float(summary.intensity_min[row]),
            "intensity_max": float(summary.intensity_max[row]),
        }
        for number, summary in enumerate(summaries, 1)
        for row, code in enumerate(town_codes)
        if not isnan(summary.intensity_max[row])
    ]
    named = [{"number": n, "code": s["code"], "name": s["name"]} for n, s in enumerate(sources, 1)]
    with connect() as database:
        database.execute(tables.source.insert().values(run_id=run_id), named)
        if towns:
            database.execute(tables.source_municipality.insert().values(run_id=run_id), towns)
