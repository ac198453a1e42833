"""Correct a run by the observations that were frozen with it."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from django.db.models import FloatField, Func, QuerySet, Value
from django.db.models.functions import Coalesce

from engine.arrays import Floats
from engine.calibration import scatter
from engine.class_residuals import fit_with_classes
from engine.conditioning import MOST_STATIONS, Correction, Residuals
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
from stations.sites import GroundLookup, Visit, sites_of

_FITTING = "correction"  # its key in Run.worked_out
_GRS80 = 'SPHEROID["GRS 1980",6378137,298.257222101]'


def _measures(pgv_cm_s: float | None, intensity: float | None, name: str) -> dict[str, Any]:
    measures = {"pgv_cm_s": pgv_cm_s, "intensity": intensity}
    if pgv_cm_s is None and intensity is None:
        return {**measures, "intensity_class": name}
    return measures


def usable_observations(earthquake: Earthquake) -> QuerySet[Observation]:
    """Those that staff have not excluded, and that have a PGV, an intensity or a class."""
    return earthquake.observations.filter(exclusion="").exclude(
        pgv_cm_s=None, intensity=None, intensity_class=""
    )


def _distance_from(earthquake: Earthquake) -> Func:
    """The length of the geodesic to each observation. PostGIS has it sooner than pyproj loads."""
    position = (Coalesce(name, f"station__{name}") for name in ("lon_deg", "lat_deg"))
    ends = position, (Value(earthquake.lon_deg), Value(earthquake.lat_deg))
    return Func(
        *(Func(*end, function="ST_MakePoint") for end in ends),
        template=f"ST_DistanceSpheroid(%(expressions)s, '{_GRS80}')",
        output_field=FloatField(),
    )


def freeze_some(
    earthquake: Earthquake, chosen: QuerySet[Observation], ground_at: GroundLookup
) -> list[dict[str, Any]]:
    """Those with a position and an AVS30, the nearest first: each a snapshot.FrozenObservation."""
    columns = *Visit._fields, "pgv_cm_s", "intensity", "intensity_class"
    rows = list(chosen.order_by(_distance_from(earthquake), "station__code").values_list(*columns))
    sites = sites_of((Visit._make(row[:-3]) for row in rows), ground_at)
    usable: list[dict[str, Any]] = [
        vars(site) | _measures(*row[-3:])
        for site, row in zip(sites, rows, strict=True)
        if site.avs30_m_s and site.lat_deg is not None
    ]
    return usable[:MOST_STATIONS]


class NothingToCorrectBy(Refusal):
    def __init__(self) -> None:
        super().__init__(
            _(
                "The map can't be corrected: the earthquake has no observed PGV or intensity at a "
                "station with a position and an AVS30."
            )
        )


def freeze_observations(earthquake: Earthquake, ground: GroundModel) -> list[dict[str, Any]]:
    """All the observations that can correct a map. It refuses if there is none."""
    frozen = freeze_some(earthquake, usable_observations(earthquake), partial(avs30_at, ground))
    if not frozen:
        raise NothingToCorrectBy
    return frozen


def observed_at(rows: Sequence[Any]) -> tuple[Sites, Observed]:
    """Frozen observations as arrays."""
    places = np.array(
        [[row[n] for row in rows] for n in ("lat_deg", "lon_deg", "avs30_m_s")], float
    )
    observed = Observed.of(
        (row["pgv_cm_s"], row["intensity"], row.get("intensity_class", "")) for row in rows
    )
    return Sites([row["code"] for row in rows], *places), observed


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


def _fit(run: Run, added: AddedTerms) -> RunCorrection:
    sites, observed = observed_at(run.frozen.observations)
    computed, _pga = added.at_stations(sites)
    method = run.frozen.method.for_source(run.frozen_source())
    limits = observed.residuals_log10(method, computed.pgv_cm_s, computed.intensity)
    places = sites.lat_deg, sites.lon_deg, sites.avs30_m_s
    residuals = Residuals(*places, limits.low, np.isnan(observed.pgv_cm_s))
    kind = CORRECTION.chosen(run.frozen.procedures)
    station_ids = [row["station_id"] for row in run.frozen.observations]
    if limits.is_interval.any():
        field, residuals = fit_with_classes(kind, residuals, limits)
        return RunCorrection(method, field, residuals, station_ids, limits)
    return RunCorrection(method, kind(residuals), residuals, station_ids)


def begin_correction(run: Run, added: AddedTerms) -> None:
    """Start to fit a run's correction in a thread. This object of the run keeps the result."""
    if run.frozen.observations and _FITTING not in run.worked_out:
        meanwhile = ThreadPoolExecutor(1)
        run.worked_out[_FITTING] = meanwhile.submit(_fit, run, added)
        meanwhile.shutdown(wait=False)


def correction_of(run: Run, added: AddedTerms | None = None) -> RunCorrection | None:
    """The correction that a run's frozen observations give, if it has any.

    It corrects what is left after the added terms, so a station's own term does not spread.
    """
    if not run.frozen.observations:
        return None
    begin_correction(run, added or AddedTerms(run, stored_depths(run)))
    return run.worked_out[_FITTING].result()
