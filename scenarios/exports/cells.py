"""A run's cells under the names of its quantities, for every export and the API."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from core.array_columns import Array
from engine.arrays import Ints
from engine.jma import CLASSES, class_index, reported_intensity
from engine.mesh import MESHES
from ground.labels import CLASS_LABELS
from scenarios.maps.layers import scatter_of
from scenarios.models import Run
from scenarios.pages.tables import Row, with_notice
from scenarios.quantities import in_order
from scenarios.results.quantities import cell_quantities

_CELLS_AT_ONCE = 25_000  # an export gives way to an urgent job only between two parts
# The first release's columns keep their places in every file. Other quantities follow.
_FIRST = (
    *("avs30", "distance_km", "pgv_bedrock", "pgv", "pga", "intensity", "sigma_log10"),
    *("governing_source", "pgv_engineering", "bedrock_vs", "population", "buildings"),
    *("collapse_rate", "collapsed_buildings"),
)


def _lookup(texts: Mapping[int, str | None]) -> Array:
    """An array that has each text at its number, and None elsewhere and last."""
    table = np.full(max(texts, default=0) + 2, None, object)
    table[list(texts)] = list(texts.values())
    return table


def named_cells(
    run: Run, blocks: Ints | None = None, progress: Callable[[float], None] = lambda _share: None
) -> Iterator[dict[str, Array]]:
    """Every quantity of the cells, a part at a time, with each cell's `key` and its place.

    Unknown is NaN in numbers, and None in text.
    """
    from scenarios.results import read  # SQLAlchemy is slow to load

    mesh, names = MESHES[run.mesh], read.municipality_names(run.pk)
    municipality_codes = _lookup({code: f"{code:05}" for code in names})
    municipality_names = _lookup(names)
    classes = np.array([*CLASSES, None], object)  # no class has the index -1
    quantities = in_order(cell_quantities(run), _FIRST)
    codes = {
        quantity.name: _lookup({each.number: each.code for each in quantity.categories})
        for quantity in quantities
        if any(each.code for each in quantity.categories)
    }
    total, done = run.totals["cells"] + run.totals["cells_without_result"], 0
    columns = ["municipality", *(each.name for each in quantities)]
    for cells in read.cell_batches(run, columns, blocks, _CELLS_AT_ONCE):
        progress(done / total)
        keys, municipality = cells.pop("key"), cells.pop("municipality")
        done += len(keys)
        lat_deg, lon_deg = mesh.centres(keys)
        named = {
            "key": keys,
            "mesh_code": mesh.codes(keys).astype(str).astype(object),
            "lat": lat_deg,
            "lon": lon_deg,
            "municipality_code": municipality_codes[municipality],
            "municipality": municipality_names[municipality],
        }
        for name, values in cells.items():
            if name in codes:
                named[name] = codes[name][np.nan_to_num(values, nan=-1).astype(int)]
            else:
                named[name] = values
            if name == ("sigma_log10" if "sigma_log10" in cells else "intensity"):
                named["intensity_class"] = classes[class_index(cells["intensity"])]
        yield named


def listed(column: Array, digits: int | None = None) -> list[Any]:
    """Python values, with None for NaN. Without `digits`, a float32 keeps just its own."""
    if column.dtype.kind != "f":
        return column.tolist()
    exact = (
        column.astype(str).astype(float) if digits is None else column.astype(float).round(digits)
    )
    return np.where(np.isnan(column), np.array(None), exact).tolist()


def cell_table(run: Run, progress: Callable[[float], None] = lambda _share: None) -> Iterator[Row]:
    """The cells for CSV and Excel, headings first, in the reader's language."""
    columns: dict[str, tuple[str, int | None]] = {  # each one's heading, and its decimals
        "mesh_code": (_("Mesh code"), None),
        "lat": (_("Latitude of the centre"), 6),
        "lon": (_("Longitude of the centre"), 6),
        "municipality_code": (_("Municipality code"), None),
        "municipality": (_("Municipality"), None),
    }
    quantities = in_order(cell_quantities(run), [name for name in _FIRST if name != "sigma_log10"])
    scatter = scatter_of(run) if any(each.name == "sigma_log10" for each in quantities) else None
    for quantity in quantities:
        columns[quantity.name] = quantity.file_heading, quantity.file_digits
        if quantity.name == "intensity":
            columns["reported"] = _("Instrumental intensity"), 1
            columns["intensity_class"] = _("Intensity class"), None
            if scatter:
                columns["low"] = f"{_('Instrumental intensity')} −1σ", 1
                columns["high"] = f"{_('Instrumental intensity')} +1σ", 1

    def rows() -> Iterator[Row]:
        labels = {name: str(label) for name, label in CLASS_LABELS.items()}
        for cells in named_cells(run, progress=progress):
            cells["reported"] = reported_intensity(cells["intensity"])
            cells["intensity_class"][:] = list(map(labels.get, cells["intensity_class"]))
            if scatter:
                median = cells["pgv"], cells["sigma_log10"], cells["intensity"]
                for name, sigmas in (("low", -1), ("high", 1)):
                    cells[name] = reported_intensity(scatter.intensity_at(sigmas, *median))
            listed_columns = (
                listed(cells[name], digits) for name, (_heading, digits) in columns.items()
            )
            yield from zip(*listed_columns, strict=True)

    return with_notice(run, [heading for heading, _digits in columns.values()], rows())
