"""What the stations that have gone silent probably recorded."""

from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.intervals import class_limits, quantiles_above
from engine.learning.same_stations import same_stations
from engine.learning.terms import Sites
from ground.models import GroundModel
from scenarios.first_hour.threshold import SUSPECTED_CLASS
from scenarios.models import Run
from scenarios.models.first_hour import SilentEstimate, Told, ToldStation
from scenarios.shaking.added_terms import AddedTerms
from scenarios.shaking.correction import correction_of
from scenarios.shaking.from_telegrams import avs30_ashore

_FIGURES = ("intensity_low", "intensity", "intensity_high", "map_intensity")
_SHARES = np.array([0.1, 0.5, 0.9])
_COPIED = ("name", "municipality_code", "municipality_name", "lat_deg", "lon_deg", "in_area")


def _figures(run: Run, stations: list[ToldStation]) -> Floats:
    """A row of _FIGURES for each station; NaN where the ground is unknown."""
    lat_deg, lon_deg = np.array([(each["lat_deg"], each["lon_deg"]) for each in stations], float).T
    ground = GroundModel.objects.get(pk=run.frozen.ground_id)
    codes = [f"silent {number}" for number in range(len(stations))]
    sites = Sites(codes, lat_deg, lon_deg, avs30_ashore(ground, lat_deg, lon_deg))
    added = AddedTerms(run)
    if added.learned:
        found = same_stations(added.learned.sites, lat_deg, lon_deg).tolist()
        added.learned_sites.update(zip(codes, found, strict=True))
    shaking, _pga = added.at_stations(sites)
    if correction := correction_of(run):
        shaking, _change = correction.apply(shaking, lat_deg, lon_deg, sites.avs30_m_s)
    relation = run.frozen.method.for_source(run.frozen_source()).intensity_relation
    least = relation.log_pgv_cm_s(np.array(class_limits(SUSPECTED_CLASS)[:1]))
    median = relation.log_pgv_cm_s(shaking.intensity)
    logs = quantiles_above(least, median[:, None], shaking.sigma_log10[:, None], _SHARES)
    return np.column_stack([relation.intensity(logs), shaking.intensity])


def silent_estimates(told: Told, run: Run | None) -> list[SilentEstimate]:
    """One for each silent station: those in the area first, and of those the strongest."""
    silent = [each for each in told["stations"] if each["is_silent"]]
    figures = np.full((len(silent), len(_FIGURES)), np.nan)
    placed = [number for number, each in enumerate(silent) if each["lat_deg"] is not None]
    if run and placed:
        figures[placed] = _figures(run, [silent[number] for number in placed])
    stations: list[Any] = silent
    estimates: list[Any] = [
        {name: station[name] for name in _COPIED}
        | {
            name: None if np.isnan(v) else round(v, 3)
            for name, v in zip(_FIGURES, row, strict=True)
        }
        for station, row in zip(stations, figures.tolist(), strict=True)
    ]
    return sorted(estimates, key=lambda each: (not each["in_area"], -(each["intensity"] or 0)))
