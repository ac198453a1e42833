"""What the comparison page shows."""

from collections.abc import Iterator
from math import inf
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from engine.relations.kinds import IntensityRelation
from ground.labels import CLASS_LABELS
from ground.maps.scales import INTENSITY
from scenarios.comparison.data import MEASURES, Comparison
from scenarios.maps.run_map import map_data
from scenarios.pages.comparison_charts import residual_label
from scenarios.pages.tables import Row, sample_notices, with_notice
from stations.maps import figure, intensity_figure, lowest_intensity_of
from stations.sites import BASIS_LABELS


def _class_label(row: dict[str, Any]) -> str | None:
    """The class that a station observed, in words."""
    if name := row["intensity_class_observed"]:
        return f"{_('Intensity')} {CLASS_LABELS.get(name, name)}"
    return None


def table_rows(comparison: Comparison) -> list[dict[str, Any]]:
    """Kyoto's table, with the figures as text."""
    name = comparison.measure.name
    show = intensity_figure if name == "intensity" else figure
    peak = "pga" if name == "pga" else "pgv"
    return [
        row
        | {
            "basis": BASIS_LABELS[row["avs30_basis"]],
            "amplification": row[f"{peak}_computed"] / row[f"{peak}_bedrock"],
            "observed": _class_label(row)
            if name == "intensity" and row["is_class_only"]
            else show(row[f"{name}_observed"]),
            "computed": show(row[f"{name}_computed"]),
            "residual": row[comparison.measure.residual],
            "is_outlier": bool(flagged),
        }
        for row, flagged in zip(comparison.rows, comparison.outliers, strict=True)
    ]


def _observed_intensity(row: dict[str, Any], relation: IntensityRelation) -> float | None:
    """The intensity that a station observed, or that its class or its PGV implies."""
    if row["is_class_only"]:
        return lowest_intensity_of(row["intensity_class_observed"])
    if row["intensity_observed"] is None and row["pgv_observed"]:
        return float(relation.intensity(np.log10([row["pgv_observed"]]))[0])
    return row["intensity_observed"]


def _points(comparison: Comparison, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The stations in the order of drawing: those that observed nothing, then ever stronger."""
    run = comparison.run
    relation = run.frozen.method.for_source(run.frozen_source()).intensity_relation
    pairs = [(row, _observed_intensity(row, relation)) for row in rows]
    pairs.sort(
        key=lambda pair: (bool(pair[0]["observation_id"]), -inf if pair[1] is None else pair[1])
    )
    return [_point(comparison, *pair) for pair in pairs]


def _point(comparison: Comparison, row: dict[str, Any], intensity: float | None) -> dict[str, Any]:
    """A station, coloured like the map beneath it."""
    label = comparison.measure.label
    return {
        "at": (row["lat"], row["lon"]),
        "colour": INTENSITY.colour(intensity),
        "rows": [
            (_("Station"), f"{row['station_code']} {row['station']}"),
            (f"{_('Observed')}: {label}", row["observed"]),
            (f"{_('Computed')}: {label}", row["computed"]),
            (_("AVS30 (m/s)"), f"{row['avs30']:g} ({row['basis']})"),
        ],
    }


def comparison_context(comparison: Comparison) -> dict[str, Any]:
    rows = table_rows(comparison)
    return {
        "run": comparison.run,
        "comparison": comparison,
        "measures": [(MEASURES[name], count) for name, count in comparison.counts.items() if count],
        "rows": rows,
        "outlier_count": int(comparison.outliers.sum()),
        "residual_label": residual_label(comparison),
        "left_out": comparison.left_out(),
        "correction": comparison.run.totals.get("correction"),
        "sample_notices": sample_notices(comparison.run),
        "map": map_data(comparison.run) | {"points": _points(comparison, rows)},
    }


def station_table(run: Any) -> Iterator[Row]:
    columns = {
        "elevation_m": _("Elevation (m)"),
        "avs30": _("AVS30 (m/s)"),
        "distance_km": _("Distance (km)"),
        **{
            f"{name}_{side}": f"{side_label}: {measure.label}"
            for name, measure in MEASURES.items()
            for side, side_label in (("observed", _("Observed")), ("computed", _("Computed")))
        },
        "residual_log10": _("Residual: log (observed / computed)"),
        "loo_residual_log10": _("Leave-one-out residual"),
    }
    comparison = Comparison(run)
    rows = (
        [
            row["station_code"],
            row["station"],
            *(None if row[c] is None else float(f"{row[c]:.5g}") for c in columns),
            comparison.as_of_text,
            _class_label(row),
        ]
        for row in comparison.rows
    )
    return with_notice(
        run,
        [
            _("Station code"),
            _("Station"),
            *columns.values(),
            _("Observations as of"),
            f"{_('Observed')}: {_('Intensity class')}",
        ],
        rows,
    )
