"""A run's cells as polygons: GeoPackage, with a style for QGIS, and GeoJSON."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from core.array_columns import Array
from engine.mesh import MESHES
from ground.geometry import SRID
from scenarios.exports.cells import listed, named_cells
from scenarios.exports.qgis_styles import cell_style, outline_style
from scenarios.faults import footprint
from scenarios.models import Run
from scenarios.pages.conditions import credits_of
from scenarios.pages.tables import sample_notices, short_notice
from scenarios.results.quantities import totalled_quantities
from scenarios.results.views import select


def _cells(run: Run, progress: Callable[[float], None]) -> Iterator[tuple[Array, dict[str, Array]]]:
    """Each cell's west, south, east and north, and its attributes."""
    mesh = MESHES[run.mesh]
    for cells in named_cells(run, progress=progress):
        rows, cols = mesh.rows_cols(cells.pop("key"))
        (south, west), (north, east) = mesh.position(rows, cols), mesh.position(rows + 1, cols + 1)
        del cells["lat"], cells["lon"]
        if run.uses_sample:
            cells["notice"] = np.full(len(rows), short_notice(run), object)
        yield np.array([west, south, east, north]), cells


def about(run: Run) -> dict[str, str]:
    """What a GIS file says of its run."""
    facts = {
        "run": str(run),
        "input_checksum": run.input_checksum,
        "credit": " / ".join(credits_of(run)),
    }
    return facts | ({"notice": " ".join(sample_notices(run))} if run.uses_sample else {})


def _add_layer(path: Path, name: str, shapes: Any, columns: dict[str, Any], **options: Any) -> None:
    import pyogrio.raw

    if shapes is not None:
        options = {"crs": f"EPSG:{SRID}", **options}
    pyogrio.raw.write(
        path,
        None if shapes is None else shapely.to_wkb(shapes),
        [
            np.asarray(column, object) if isinstance(column[0], str) else np.asarray(column)
            for column in columns.values()
        ],
        list(columns),
        layer=name,
        driver="GPKG",
        dataset_options={"VERSION": "1.2"},  # offices' older QGIS warns about later ones
        **options,
    )


def _add_styles(path: Path, styles: dict[str, tuple[str, str]]) -> None:
    """Add the table from which QGIS takes each layer's default style: a name and its QML."""
    blanks = ("f_table_catalog", "f_table_schema", "styleSLD", "description", "owner", "ui")
    count = len(styles)
    columns = {
        **{name: [""] * count for name in blanks},
        "f_table_name": list(styles),
        "f_geometry_column": ["geom"] * count,
        "styleName": [name for name, _qml in styles.values()],
        "styleQML": [qml for _name, qml in styles.values()],
        "useAsDefault": [True] * count,
        "update_time": np.array(["now"] * count, "M8[s]"),
    }
    _add_layer(path, "layer_styles", None, columns)


def write_geopackage(run: Run, path: Path, progress: Callable[[float], None]) -> None:
    for number, (edges, cells) in enumerate(_cells(run, progress)):
        options = {"append": True} if number else {"layer_metadata": about(run)}
        _add_layer(path, "cells", shapely.box(*edges), cells, geometry_type="Polygon", **options)
    styles = {"cells": ("intensity", cell_style())}
    towns = select(
        "SELECT * FROM reports.municipality_summary WHERE run_id = %s ORDER BY 2", [run.pk]
    )
    if towns:
        kinds = dict.fromkeys(("municipality_code", "municipality", "max_class"), object) | {
            "cells": int,
            "intensity_max": float,
        }
        columns = {
            name: np.array([town[name] for town in towns], kind) for name, kind in kinds.items()
        }
        for quantity in totalled_quantities(run):
            totals = [quantity.totals.get(town["municipality_code"]) for town in towns]
            columns[quantity.total_name] = np.array(totals, float)
        outlines = shapely.from_wkb([town["geom"] for town in towns])
        _add_layer(path, "municipalities", outlines, columns, geometry_type="MultiPolygon")
        styles["municipalities"] = "outline", outline_style(0.2, "solid")
    parts = [
        (code, name, part)
        for code, name, source in run.frozen_sources()
        for part in shapely.get_parts(footprint(source))
    ]
    if parts:  # an earthquake beneath every cell has no shape, nor has an imported map
        codes, names, shapes = zip(*parts, strict=True)
        # QGIS can't tell how to draw a layer of no stated type without reading all of it.
        types = {shape.geom_type for shape in shapes}
        shape_type = types.pop() if len(types) == 1 else "Unknown"
        columns = {"code": np.array(codes, object), "name": np.array(names, object)}
        _add_layer(path, "sources", list(shapes), columns, geometry_type=shape_type)
        if any(isinstance(shape, shapely.Polygon) for shape in shapes):
            styles["sources"] = "outline", outline_style(0.5, "dash")
    _add_styles(path, styles)


def write_geojson(run: Run, path: Path, progress: Callable[[float], None]) -> None:
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
    with path.open("w", encoding="utf-8") as stream:
        stream.write(f'{{"type":"FeatureCollection","yuremap":{encode(about(run))},"features":[')
        separator = "\n"
        for edges, cells in _cells(run, progress):
            for (west, south, east, north), *values in zip(
                edges.T.round(9).tolist(), *map(listed, cells.values()), strict=True
            ):
                ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
                feature = {
                    "type": "Feature",
                    "geometry": {"type": "Polygon", "coordinates": [ring]},
                    "properties": dict(zip(cells, values, strict=True)),
                }
                stream.write(separator + encode(feature))
                separator = ",\n"
        stream.write("\n]}\n")
