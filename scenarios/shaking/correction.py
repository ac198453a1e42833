"""Correct a run by the observations that were frozen with it."""

from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.calibration import scatter
from engine.class_residuals import fit_with_classes
from engine.conditioning import MOST_STATIONS, Correction, Residuals
from engine.geodesy import course
from engine.intervals import Intervals
from engine.learning.terms import Sites
from engine.messages import Message as _
from engine.messages import Refusal
from engine.method import Method
from engine.observed import Observed
from engine.procedures import CORRECTION
from engine.shaking import Shaking, shifted
from ground.cells import avs30_at
from ground.models import GroundModel
from scenarios.models import Run
from scenarios.shaking.added_terms import AddedTerms
from scenarios.shaking.sediments import stored_depths
from stations.models import Earthquake, Observation
from stations.sites import sites_of


def _measures(observation: Observation) -> dict[str, Any]:
    measures = {"pgv_cm_s": observation.pgv_cm_s, "intensity": observation.intensity}
    if observation.pgv_cm_s is None and observation.intensity is None:
        return {**measures, "intensity_class": observation.intensity_class}
    return measures


def freeze_observations(earthquake: Earthquake, ground: GroundModel) -> list[dict[str, Any]]:
    """The observations that can correct a map: each a snapshot.FrozenObservation."""
    observations = list(
        earthquake.observations.filter(exclusion="")
        .exclude(pgv_cm_s=None, intensity=None, intensity_class="")
        .select_related("station")
        .order_by("station__code")
    )
    sites = sites_of(observations, partial(avs30_at, ground))
    usable: list[dict[str, Any]] = [
        asdict(site) | _measures(observation)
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
    limits: Intervals | None = None  # of the residuals, if some stations have only a class

    def errors_log10(self) -> tuple[Floats, Floats]:
        """Each station's residual, and what is left of it when the others predict it.

        For a class, each is the way to its nearer limit.
        """
        before, after = self.residuals.residual_log10, self.field.loo_residual_log10
        if not self.limits:
            return before, after
        return self.limits.beyond(0), self.limits.beyond(before - after)

    def apply(
        self, shaking: Shaking, lat_deg: Floats, lon_deg: Floats, avs30_m_s: Floats
    ) -> tuple[Shaking, Floats]:
        """Corrected surface values, and the correction. The bedrock stays as computed."""
        correction, sigma = self.field.at(lat_deg, lon_deg, avs30_m_s)
        return replace(shifted(shaking, self.method, correction), sigma_log10=sigma), correction

    def adjust(
        self, shaking: Shaking, _cells: slice, sites: tuple[Floats, Floats, Floats]
    ) -> tuple[Shaking, dict[str, Floats]]:
        """The same, as a scenarios.shaking.relation.Adjustment."""
        corrected, correction_log10 = self.apply(shaking, *sites)
        return corrected, {"correction_log10": correction_log10}

    def figures(self) -> dict[str, Any]:
        """What the fit found, and its error with and without the correction."""
        before, after = map(scatter, self.errors_log10())
        classes = {"from_class": int(self.limits.is_interval.sum())} if self.limits else {}
        return classes | {
            "stations": len(self.station_ids),
            "from_intensity": int(self.residuals.from_intensity.sum()),
            "rms_before": before and before.rms,
            "rms_loo": after and after.rms,
            **{
                n: getattr(self.field, n)
                for n in ("bias_log10", "slope", "range_km", "field_log10", "noise_log10")
            },
        }


def correction_of(run: Run, added: AddedTerms | None = None) -> RunCorrection | None:
    """The correction that a run's frozen observations give, if it has any.

    It corrects what is left after the added terms, so a station's own term does not spread.
    """
    rows: list[Any] = run.frozen.observations
    if not rows:
        return None
    places = np.array(
        [[row[n] for row in rows] for n in ("lat_deg", "lon_deg", "avs30_m_s")], float
    )
    added = added or AddedTerms(run, stored_depths(run))
    computed, _pga = added.at_stations(Sites([row["code"] for row in rows], *places))
    method = run.frozen.method.for_source(run.frozen_source())
    observed = Observed.of(
        (row["pgv_cm_s"], row["intensity"], row.get("intensity_class", "")) for row in rows
    )
    limits = observed.residuals_log10(method, computed.pgv_cm_s, computed.intensity)
    residuals = Residuals(places[0], places[1], places[2], limits.low, np.isnan(observed.pgv_cm_s))
    kind, station_ids = CORRECTION.chosen(run.frozen.procedures), [r["station_id"] for r in rows]
    if limits.is_interval.any():
        field, residuals = fit_with_classes(kind, residuals, limits)
        return RunCorrection(method, field, residuals, station_ids, limits)
    return RunCorrection(method, kind(residuals), residuals, station_ids)
