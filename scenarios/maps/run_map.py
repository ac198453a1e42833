"""The data behind a run's map."""

from math import isnan
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _

from core.tiles import tile_url
from engine.jma import intensity_class, reported_intensity
from engine.mesh import MESHES
from engine.sources import Source
from engine.uncertainty import intensity_at, probability_of_reaching
from ground.labels import CLASS_LABELS
from scenarios.maps.layers import DEFAULT_REACH, layers_of, reach_label
from scenarios.maps.sources import source_shapes
from scenarios.models import Run
from scenarios.waves.snapshot import frozen_source


def drawn_sources(run: Run) -> list[Source]:
    """Of a maximum map's faults, only those that govern a cell."""
    governed = [source["cells"] for source in run.totals.get("sources", [{"cells": 1}])]
    return [s for (_c, _n, s), cells in zip(run.frozen_sources(), governed, strict=True) if cells]


def class_range(run: Run, pgv_cm_s: float, sigma_log10: float) -> str:
    """The classes at one standard deviation below and above the median."""
    relation = run.frozen_method().intensity_relation
    ends = (
        intensity_at(relation, sigmas, np.array(pgv_cm_s), np.array(sigma_log10))
        for sigmas in (-1, 1)
    )
    return "～".join(
        dict.fromkeys(str(CLASS_LABELS[intensity_class(float(end)) or ""]) for end in ends)
    )


def chance(run: Run, name: str, pgv_cm_s: float, sigma_log10: float) -> str:
    relation = run.frozen_method().intensity_relation
    percent = 100 * float(
        probability_of_reaching(relation, name, np.array(pgv_cm_s), np.array(sigma_log10))
    )
    return "< 1" if percent < 1 else "> 99" if percent > 99 else f"{percent:.0f}"


def _more_rows(run: Run, cell: dict[str, float], reach: str) -> list[tuple[str, str]]:
    if isnan(cell["pgv"]):
        return []
    scatter = cell["pgv"], cell["sigma_log10"]
    rows = [
        (_("±1σ range"), class_range(run, *scatter)),
        (reach_label(reach), chance(run, reach, *scatter)),
    ]
    if run.is_detailed:
        text = f"{cell['pgv_engineering']:.2f} (Vs {cell['bedrock_vs']:.0f} m/s)"
        rows.append((_("PGV on the engineering bedrock (cm/s)"), text))
    if run.is_maximum:
        source = run.totals["sources"][int(cell["source"]) - 1]
        rows.append((_("Governing fault"), f"{source['code']} {source['name']}"))
    return rows


def _damage_rows(cell: dict[str, float]) -> list[tuple[str, str]]:
    figures = (
        ("population", _("Population"), 1),
        ("buildings", _("Buildings"), 1),
        ("collapse_rate", _("Collapse rate (percent)"), 100),
    )
    return [
        (label, _("No data") if isnan(cell[name]) else f"{scale * cell[name]:,.1f}")
        for name, label, scale in figures
        if name in cell
    ]


def _wave_points(run: Run) -> list[dict[str, Any]]:
    lat_deg, lon_deg, depth_km = (
        float(each[0]) for each in frozen_source(run.snapshot).hypocentre_position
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
        for number, site in enumerate(run.snapshot["waves"]["sites"], 1)
    ]
    return [start, *sites]


def map_data(run: Run) -> dict[str, Any]:
    layers = []
    for name, layer in layers_of(run).items():
        url = reverse("admin:scenarios_run_tile", args=[run.pk, name, 0, 0, 0])
        layers.append({"url": tile_url(url, run.input_checksum[:12]), **layer.scale.legend()})
    shapes = [source_shapes(source.planes, source.points) for source in drawn_sources(run)]
    return {
        "extent": run.extent.extent if run.extent else None,
        "layers": layers,
        "source": {part: [item for shape in shapes for item in shape[part]] for part in shapes[0]},
        **({"points": _wave_points(run)} if run.is_detailed else {}),
        "townsUrl": run.admin_url("towns"),
        "cellUrl": run.admin_url("cell"),
        "stamp": _("Sample data: not for planning") if run.uses_sample else "",
        "text": {"showFault": _("Show the whole fault"), "showArea": _("Show the area")},
    }


def describe_cell(
    run: Run, lat_deg: float, lon_deg: float, reach: str = DEFAULT_REACH
) -> dict[str, Any]:
    """What a click on the map shows."""
    from scenarios.results import read

    mesh = MESHES[run.mesh]
    keys = mesh.keys_at([lat_deg], [lon_deg])
    cell = read.cell(run, int(keys[0]))
    if not cell:
        return outside_area()

    def figure(name: str, digits: int, unit: str) -> str:
        return "—" if isnan(cell[name]) else f"{cell[name]:.{digits}f} {unit}"

    shaking = _("No result (no AVS30)")
    if name := intensity_class(cell["intensity"]):
        shaking = _("%(name)s (instrumental %(value).1f)") % {
            "name": CLASS_LABELS[name],
            "value": reported_intensity(cell["intensity"]),
        }
    box = mesh.extent(keys)
    return {
        "extent": [box.west_deg, box.south_deg, box.east_deg, box.north_deg],
        "rows": [
            (_("Mesh code"), str(mesh.codes(keys)[0])),
            (
                _("Municipality"),
                read.municipality_names(run.pk).get(int(cell["municipality"]), "—"),
            ),
            (_("Intensity"), shaking),
            *_more_rows(run, cell, reach),
            *_damage_rows(cell),
            (_("PGV at the surface"), figure("pgv", 2, "cm/s")),
            (_("PGV on bedrock"), figure("pgv_bedrock", 2, "cm/s")),
            (_("PGA at the surface"), figure("pga", 0, "gal")),
            (_("Uncertainty (log)"), figure("sigma_log10", 2, "")),
            ("AVS30", figure("avs30", 1, "m/s")),
            (_("Distance from the source"), figure("distance_km", 1, "km")),
        ],
    }


def outside_area() -> dict[str, Any]:
    return {"message": _("This place is outside the computed area.")}
