"""Correct a run by the observations that were frozen with it."""

from dataclasses import asdict, dataclass
from functools import partial
from math import log
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.calibration import scatter
from engine.conditioning import MOST_STATIONS, Correction, Residuals, observed_log_pgv
from engine.geodesy import course
from engine.messages import Message as _
from engine.messages import Refusal
from engine.method import Method
from engine.procedures import CORRECTION
from engine.shaking import Shaking
from ground.cells import avs30_at
from ground.models import GroundModel
from scenarios.models import Run
from scenarios.shaking.relation import shaking_at
from stations.models import Earthquake
from stations.sites import sites_of


def freeze_observations(earthquake: Earthquake, ground: GroundModel) -> list[dict[str, Any]]:
    """The observations that can correct a map: each a site, with `pgv_cm_s` and `intensity`."""
    observations = list(
        earthquake.observations.filter(exclusion="")
        .exclude(pgv_cm_s=None, intensity=None)
        .select_related("station")
        .order_by("station__code")
    )
    sites = sites_of(observations, partial(avs30_at, ground))
    usable: list[dict[str, Any]] = [
        asdict(site) | {"pgv_cm_s": observation.pgv_cm_s, "intensity": observation.intensity}
        for site, observation in zip(sites, observations, strict=True)
        if site.avs30_m_s and site.lat_deg is not None
    ]
    if not usable:
        raise Refusal(
            _(
                "The map can't be corrected: the earthquake has no observed PGV or intensity at a "
                "station with a position and an AVS30."
            )
        )
    usable.sort(
        key=lambda s: course(earthquake.lat_deg, earthquake.lon_deg, s["lat_deg"], s["lon_deg"])[1]
    )
    return usable[:MOST_STATIONS]


@dataclass(frozen=True)
class RunCorrection:
    method: Method
    field: Correction
    residuals: Residuals
    station_ids: list[int]

    def apply(
        self, shaking: Shaking, lat_deg: Floats, lon_deg: Floats, avs30_m_s: Floats
    ) -> tuple[Shaking, Floats]:
        """Corrected surface values, and the correction. The bedrock stays as computed."""
        correction, sigma = self.field.at(lat_deg, lon_deg, avs30_m_s)
        pgv_cm_s = shaking.pgv_cm_s * np.exp(correction * log(10))
        intensity = self.method.intensity_relation.intensity(np.log10(pgv_cm_s))
        return Shaking(
            shaking.distance_km, shaking.pgv600_cm_s, pgv_cm_s, intensity, sigma
        ), correction

    def adjust(
        self, shaking: Shaking, _cells: slice, sites: tuple[Floats, Floats, Floats]
    ) -> tuple[Shaking, dict[str, Floats]]:
        """The same, as a scenarios.shaking.relation.Adjustment."""
        corrected, correction_log10 = self.apply(shaking, *sites)
        return corrected, {"correction_log10": correction_log10}

    def figures(self) -> dict[str, Any]:
        """What the fit found, and its error with and without the correction."""
        before, after = (
            scatter(self.residuals.residual_log10),
            scatter(self.field.loo_residual_log10),
        )
        return {
            "stations": len(self.station_ids),
            "from_intensity": int(self.residuals.from_intensity.sum()),
            "rms_before": before and before.rms,
            "rms_loo": after and after.rms,
            **{
                n: getattr(self.field, n)
                for n in ("bias_log10", "slope", "range_km", "field_log10", "noise_log10")
            },
        }


def correction_of(run: Run) -> RunCorrection | None:
    """The correction that a run's frozen observations give, if it has any."""
    observations: list[Any] = run.frozen.observations
    if not observations:
        return None
    names = ("lat_deg", "lon_deg", "avs30_m_s", "pgv_cm_s", "intensity")
    lat_deg, lon_deg, avs30_m_s, pgv_cm_s, intensity = np.array(
        [[observation[name] for observation in observations] for name in names], np.float64
    )
    method = run.frozen_method()
    computed = shaking_at(run, run.frozen_source(), lat_deg, lon_deg, avs30_m_s)
    observed = observed_log_pgv(pgv_cm_s, intensity, method.intensity_relation)
    residuals = Residuals(
        lat_deg, lon_deg, avs30_m_s, observed - np.log10(computed.pgv_cm_s), np.isnan(pgv_cm_s)
    )
    field = CORRECTION.chosen(run.frozen.procedures)(residuals)
    return RunCorrection(method, field, residuals, [o["station_id"] for o in observations])
