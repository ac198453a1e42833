"""The data behind a run's map."""

from dataclasses import astuple
from math import nan
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _

from core.tiles import tile_url
from engine.jma import intensity_class, reported_intensity
from engine.mesh import MESHES
from engine.procedures import SCATTER
from engine.sources import Source
from engine.spread import Spread
from ground.labels import CLASS_LABELS
from scenarios.consequences import registry
from scenarios.maps.first_view import LAPTOP_MAPS_PX, opening_extent, opening_tiles
from scenarios.maps.layers import DEFAULT_REACH, layers_of, reach_label, scatter_of
from scenarios.maps.outlines import sketch_of_outlines
from scenarios.maps.sources import frozen_shapes
from scenarios.maps.tiles import embedded_tiles
from scenarios.models import Run
from scenarios.results.quantities import cell_quantities
from scenarios.shaking.registry import kind_of
from scenarios.waves.frozen import characterised_source, waves_of


def _drawn(run: Run) -> list[tuple[str, Source]]:
    idle = {source["code"] for source in run.totals.get("sources", ()) if not source["cells"]}
    frozen = [run.frozen.source] if run.frozen.source else run.frozen.sources
    return [(each.code or run.source_code, each.source) for each in frozen if each.code not in idle]


def drawn_sources(run: Run) -> list[Source]:
    """The sources to draw. Of a maximum map's faults, only those that govern a cell."""
    return [source for _code, source in _drawn(run)]


def range_text(intensity_low: float, intensity_high: float) -> str:
    """The classes of two intensities, or their one class."""
    classes = (intensity_class(end) or "" for end in (intensity_low, intensity_high))
    return "～".join(dict.fromkeys(str(CLASS_LABELS[name]) for name in classes))


def chance_text(probability: float) -> str:
    """A probability in whole percent, which never claims certainty."""
    percent = 100 * probability
    return "< 1" if percent < 1 else "> 99" if percent > 99 else f"{percent:.0f}"


def class_range(run: Run, pgv_cm_s: float, sigma_log10: float, intensity: float = nan) -> str:
    """The classes at one standard deviation below and above the median."""
    spread = Spread(SCATTER.chosen(run.frozen.procedures), run.frozen.method)
    median = np.array([pgv_cm_s, sigma_log10, intensity])
    return range_text(*(float(spread.intensity_at(sigmas, *median)) for sigmas in (-1, 1)))


def chance(run: Run, name: str, pgv_cm_s: float, sigma_log10: float, intensity: float = nan) -> str:
    """The chance of the named class or a higher one, in percent."""
    spread = Spread(SCATTER.chosen(run.frozen.procedures), run.frozen.method)
    median = np.array([pgv_cm_s, sigma_log10, intensity])
    return chance_text(float(spread.probability_of_reaching(name, *median)))


def _intensity_rows(run: Run, cell: dict[str, float], reach: str) -> list[tuple[str, str]]:
    """A cell's class; and if the run has a sigma, its range and its chance of reaching a class."""
    if not (name := intensity_class(cell["intensity"])):
        lacks_avs30 = kind_of(run).uses_ground
        return [(_("Intensity"), _("No result (no AVS30)") if lacks_avs30 else _("No result"))]
    shaking = _("%(name)s (instrumental %(value).1f)") % {
        "name": CLASS_LABELS[name],
        "value": reported_intensity(cell["intensity"]),
    }
    rows = [(_("Intensity"), shaking)]
    if "sigma_log10" in cell and scatter_of(run):
        median = cell["pgv"], cell["sigma_log10"], cell["intensity"]
        rows += [
            (_("±1σ range"), class_range(run, *median)),
            (reach_label(reach), chance(run, reach, *median)),
        ]
    return rows


def _wave_points(run: Run) -> list[dict[str, Any]]:
    lat_deg, lon_deg, depth_km = (
        float(each[0]) for each in characterised_source(run.frozen).hypocentre_position
    )
    start = {
        "at": (lat_deg, lon_deg),
        "colour": "#fff",
        "large": True,
        "rows": [(_("Hypocentre"), f"{depth_km:.1f} km")],
    }
    sites = [
        {
            "at": (site["lat_deg"], site["lon_deg"]),
            "colour": "#fff",
            "rows": [(_("Site"), site["name"])],
            "url": f"#site-{number}",
        }
        for number, site in enumerate(waves_of(run.frozen)["sites"], 1)
    ]
    return [start, *sites]


def map_data(run: Run) -> dict[str, Any]:
    """What scenarios/static/scenarios/run.js draws."""
    layers = []
    for name, layer in layers_of(run).items():
        url = reverse("admin:scenarios_run_tile", args=[run.pk, name, 0, 0, 0])
        layers.append(
            {"name": name, "url": tile_url(url, run.input_checksum[:12]), **layer.scale.legend()}
        )
    shapes = [frozen_shapes(code, source) for code, source in _drawn(run)]
    source = {
        part: [item for shape in shapes for item in shape[part]] for part in ("areas", "topEdges")
    }
    return {
        "extent": run.extent.extent if run.extent else None,
        "view": opening_extent(run, source["areas"]) if run.extent else None,
        "layers": layers,
        "source": source,
        **({"points": _wave_points(run)} if run.frozen.waves else {}),
        "townsUrl": run.admin_url("towns"),
        "cellUrl": run.admin_url("cell"),
        "stamp": _("Sample data: not for planning") if run.uses_sample else "",
        "text": {"showFault": _("Show the whole fault"), "showArea": _("Show the area")},
    }


def map_with_first_view(run: Run) -> dict[str, Any]:
    """The same, with the tiles and outlines that a laptop shows first, so that it draws at once."""
    data = map_data(run)
    first, tiles = data["layers"][0], opening_tiles(data["view"], data["extent"], LAPTOP_MAPS_PX)
    first["embedded"] = embedded_tiles(run, first["name"], tiles)
    return data | {"sketch": sketch_of_outlines(run, data["view"])}


def describe_cell(
    run: Run, lat_deg: float, lon_deg: float, reach: str = DEFAULT_REACH
) -> dict[str, Any]:
    """What a click on the map shows."""
    from scenarios.results import read  # SQLAlchemy is slow to load

    mesh, quantities = MESHES[run.mesh], cell_quantities(run)
    keys = mesh.keys_at([lat_deg], [lon_deg])
    cell = read.cell(run, int(keys[0]), ["municipality", *(each.name for each in quantities)])
    if not cell:
        return outside_area()
    municipality = read.municipality_names(run.pk).get(int(cell["municipality"]), "—")
    consequences = registry.of_finished(run, [each.name for each in quantities])
    keyed = cell | {"key": int(keys[0])}
    return {
        "extent": astuple(mesh.extent(keys)),
        "rows": [
            (_("Mesh code"), str(mesh.codes(keys)[0])),
            (_("Municipality"), municipality),
            *_intensity_rows(run, cell, reach),
            *(each.described(cell[each.name]) for each in quantities if each.name != "intensity"),
            *(row for each in consequences for row in each.describe_cell(run, keyed)),
        ],
    }


def outside_area() -> dict[str, Any]:
    return {"message": _("This place is outside the computed area.")}
