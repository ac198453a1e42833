"""What the comparison page shows."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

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


def _point(comparison: Comparison, row: dict[str, Any]) -> dict[str, Any]:
    """Coloured like the map beneath it, by the intensity that was observed or that PGV implies."""
    intensity = row["intensity_observed"]
    if row["is_class_only"]:
        intensity = lowest_intensity_of(row["intensity_class_observed"])
    elif intensity is None and row["pgv_observed"]:
        relation = comparison.run.frozen_method().intensity_relation
        intensity = float(relation.intensity(np.log10([row["pgv_observed"]]))[0])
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
        "map": map_data(comparison.run) | {"points": [_point(comparison, row) for row in rows]},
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
