"""A run's cells under the names of `reports.cell_result`, for every export and the API."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from core.array_columns import Array
from engine.arrays import Ints
from engine.jma import CLASSES, class_index
from engine.mesh import MESHES
from scenarios.damage.assess import collapsed_in
from scenarios.models import Run

_OPTIONAL = ("pgv_engineering", "bedrock_vs", "population", "buildings", "collapse_rate")
_MEASURES = ("avs30", "distance_km", "pgv_bedrock", "pgv", "pga", "intensity", "sigma_log10")


def named_cells(
    run: Run, blocks: Ints | None = None, progress: Callable[[float], None] = lambda _share: None
) -> Iterator[dict[str, Array]]:
    """A part at a time, with each cell's `key`. Unknown is NaN in numbers, and None in text."""
    from scenarios.results import read

    mesh, names = MESHES[run.mesh], read.municipality_names(run.pk)
    town_codes, town_names = np.full((2, 100_000), None, object)
    town_codes[list(names)], town_names[list(names)] = (
        [f"{code:05}" for code in names],
        list(names.values()),
    )
    classes = np.array([*CLASSES, None], object)  # no class has the index -1
    sources = np.array(
        [None, *(source["code"] for source in run.totals.get("sources", ()))], object
    )
    total, done = run.totals["cells"] + run.totals["cells_without_result"], 0
    for cells in read.cell_batches(run, blocks=blocks):
        progress(done / total)
        done += len(cells["key"])
        lat_deg, lon_deg = mesh.centres(cells["key"])
        named = {
            "key": cells["key"],
            "mesh_code": mesh.codes(cells["key"]).astype(str).astype(object),
            "lat": lat_deg,
            "lon": lon_deg,
            "municipality_code": town_codes[cells["municipality"]],
            "municipality": town_names[cells["municipality"]],
            **{name: cells[name] for name in _MEASURES},
            "intensity_class": classes[class_index(cells["intensity"])],
        }
        if run.is_maximum:
            named["governing_source"] = sources[cells["source"]]
        named |= {name: cells[name] for name in _OPTIONAL if name in cells}
        if run.counts_buildings:
            named["collapsed_buildings"] = collapsed_in(
                cells["buildings"], cells["collapse_rate"], cells["intensity"]
            )
        yield named


def listed(column: Array, digits: int | None = None) -> list[Any]:
    """Python values, with None for NaN. Without `digits`, a float32 keeps just its own."""
    if column.dtype.kind != "f":
        return column.tolist()
    exact = (
        column.astype(str).astype(float) if digits is None else column.astype(float).round(digits)
    )
    return np.where(np.isnan(column), np.array(None), exact).tolist()
