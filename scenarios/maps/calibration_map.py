"""The map of a learned calibration: its correction over the map, and its stations."""

from dataclasses import replace
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _

from core.scales import Scale
from core.tiles import Grid, tile_url
from engine.arrays import Floats
from engine.learning.terms import FIELD_RANGE_KM, LearnedTerms, site_places_km
from ground.maps.base import extent_around
from scenarios.comparison.learning import station_terms
from scenarios.models.learned import LearnedCalibration
from scenarios.shaking.quantities import CALIBRATION

_PIXELS_EACH = 4  # the field is smooth, and costs as much as the stations are many
_MOST_POINTS_AT_FIRST = 1_000  # more would hide the correction beneath them


def calibration_scale() -> Scale:
    assert isinstance(CALIBRATION.scale, Scale)
    return replace(CALIBRATION.scale, title=CALIBRATION.label)


def field_values(calibration: LearnedCalibration, grid: Grid) -> Floats:
    """The correction on the stations' mean ground, under each pixel; -inf far from them."""
    from scipy.spatial import KDTree

    terms, middles = (
        LearnedTerms.from_json(calibration.terms),
        slice(_PIXELS_EACH // 2, None, _PIXELS_EACH),
    )
    lon_deg, lat_deg = np.meshgrid(grid.lon_deg[middles], grid.lat_deg[middles])
    gaps_km = KDTree(terms.sites.places_km).query(
        site_places_km(lat_deg.ravel(), lon_deg.ravel()), distance_upper_bound=FIELD_RANGE_KM
    )[0]
    values, near = np.full(lat_deg.shape, -np.inf), np.isfinite(gaps_km).reshape(lat_deg.shape)
    if near.any():
        values[near] = terms.bias + terms.field(lat_deg[near], lon_deg[near])
    return values.repeat(_PIXELS_EACH, axis=0).repeat(_PIXELS_EACH, axis=1)


def calibration_map(calibration: LearnedCalibration, with_stations: bool) -> dict[str, Any]:
    """What ground/static/ground/data_map.js draws. Few stations are drawn without asking."""
    scale, labels = calibration_scale(), (_("Station"), _("Station term"), _("Earthquakes"))
    points = [
        {
            "at": (row["lat_deg"], row["lon_deg"]),
            "colour": scale.colour(row["term_log10"]),
            "rows": [
                (labels[0], f"{row['code']} {row['name']}"),
                (labels[1], f"{row['term_log10']:+.2f}"),
                (labels[2], str(row["earthquakes"] or "—")),
            ],
        }
        for row in station_terms(calibration)
    ]
    url = reverse("admin:scenarios_learnedcalibration_tile", args=[calibration.pk, 0, 0, 0])
    return {
        "extent": extent_around(points),
        "layers": [
            {"url": tile_url(url, int(calibration.created_at.timestamp())), **scale.legend()}
        ],
        "points": points if with_stations or len(points) <= _MOST_POINTS_AT_FIRST else [],
    }
