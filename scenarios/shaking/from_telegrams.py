"""Freeze an earthquake that telegrams told of: its stations, and a source that suits them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from engine import quick_source
from engine.arrays import Floats
from engine.explanation import Caution
from engine.learning.same_stations import same_stations
from engine.learning.terms import LearnedTerms, site_places_km
from engine.messages import Message as _
from engine.messages import Refusal
from engine.method import Method
from engine.shaking import compute_shaking
from engine.sources import EventType, Point, Source
from ground.areas import Area, outline_of
from ground.cells import avs30_at
from ground.models import GroundModel
from scenarios.models import Fault, Run
from scenarios.shaking.correction import (
    NothingToCorrectBy,
    freeze_some,
    observed_at,
    usable_observations,
)
from scenarios.snapshot import FrozenCalibration, FrozenTelegrams
from stations.models import Earthquake, Observation

DRILL_MARK = "【訓練】"
# Stations further than these from both the epicentre and the area would only slow the correction.
_FROM_EPICENTRE_KM, _FROM_GREAT_EPICENTRE_KM, _FROM_AREA_KM = 230.0, 450.0, 60.0
_GREAT_MJ = 7.7
_FEWEST_STATIONS = 100
_SHORE_STEPS_DEG = np.array(list(product((-0.008, -0.003, 0, 0.003, 0.008), repeat=2)))


def avs30_ashore(ground: GroundModel, lat_deg: Floats, lon_deg: Floats) -> Floats:
    """The AVS30 at each place. A rounded position in the water takes that within 1 km."""
    avs30_m_s = avs30_at(ground, lat_deg, lon_deg)
    wet = np.flatnonzero(np.isnan(avs30_m_s))
    north_deg, east_deg = _SHORE_STEPS_DEG.T
    if wet.size:
        around = (lat_deg[wet, None] + north_deg).ravel(), (lon_deg[wet, None] + east_deg).ravel()
        logs = np.ma.masked_invalid(np.log(avs30_at(ground, *around))).reshape(len(wet), -1)
        avs30_m_s[wet] = np.exp(logs.mean(axis=1).filled(np.nan))
    return avs30_m_s


def _telling_observations(
    earthquake: Earthquake, area: Area, ground: GroundModel
) -> QuerySet[Observation]:
    """The observations around the epicentre, and those in and around the area."""
    usable = usable_observations(earthquake)
    positions = [Coalesce(name, f"station__{name}") for name in ("lat_deg", "lon_deg")]
    rows = np.array(list(usable.values_list("pk", *positions)), float).reshape(-1, 3)
    ids, lat_deg, lon_deg = rows[np.isfinite(rows[:, 1])].T
    west, south, east, north = outline_of(area, ground).bounds
    places_km = site_places_km(lat_deg, lon_deg)
    in_area_km = site_places_km(lat_deg.clip(south, north), lon_deg.clip(west, east))
    epicentre_km = site_places_km(np.array([earthquake.lat_deg]), np.array([earthquake.lon_deg]))
    distance_km = np.linalg.norm(places_km - epicentre_km, axis=1)
    is_great = (earthquake.mw or earthquake.mj or _GREAT_MJ) >= _GREAT_MJ
    is_telling = distance_km <= (_FROM_GREAT_EPICENTRE_KM if is_great else _FROM_EPICENTRE_KM)
    is_telling |= np.linalg.norm(places_km - in_area_km, axis=1) <= _FROM_AREA_KM
    is_telling[np.argsort(distance_km)[:_FEWEST_STATIONS]] = True
    return usable.filter(pk__in=ids[is_telling].astype(int).tolist())


def freeze_told_observations(
    earthquake: Earthquake, area: Area, ground: GroundModel, calibration: FrozenCalibration | None
) -> list[dict[str, Any]]:
    """The observations that correct its map. It refuses if there is none."""
    chosen = _telling_observations(earthquake, area, ground)
    if not (rows := freeze_some(earthquake, chosen, partial(avs30_ashore, ground))):
        raise NothingToCorrectBy
    if calibration:
        placed = [row for row in rows if row["avs30_basis"] != "municipality"]
        places = np.array([(row["lat_deg"], row["lon_deg"]) for row in placed]).reshape(-1, 2).T
        found = same_stations(LearnedTerms.from_json(calibration["terms"]).sites, *places)
        for row, index in zip(placed, found.tolist(), strict=True):
            if index >= 0:
                row["learned_site"] = index
    return rows


def hypocentre_of(earthquake: Earthquake) -> quick_source.Hypocentre:
    """An earthquake as it is stored, at an assumed depth if it has none."""
    depth_km = quick_source.UNKNOWN_DEPTH_KM if earthquake.depth_km is None else earthquake.depth_km
    return quick_source.Hypocentre(
        Point(earthquake.lat_deg, earthquake.lon_deg, depth_km),
        earthquake.mj,
        earthquake.is_over_m8,
        earthquake.mw,
        EventType(earthquake.event_type) if earthquake.event_type else None,
    )


def _as_observed(
    hypocentre: quick_source.Hypocentre, method: Method, rows: list[dict[str, Any]]
) -> tuple[Source, bool]:
    sites, observed = observed_at(rows)

    def residuals(source: Source) -> Floats:
        computed = compute_shaking(source, method, sites.lat_deg, sites.lon_deg, sites.avs30_m_s)
        decided = method.for_source(source)
        limits = observed.residuals_log10(decided, computed.pgv_cm_s, computed.intensity)
        return limits.first_guess()[0]

    return hypocentre.as_observed(residuals, len(rows))


def told_source(
    earthquake: Earthquake, rupture: Fault | None, method: Method, rows: list[dict[str, Any]]
) -> tuple[Source, FrozenTelegrams]:
    """Its source, given the observations that were frozen, and what was assumed for it."""
    hypocentre, is_fitted = hypocentre_of(earthquake), False
    source: Source | None
    if rupture:  # its own size, since Mj may have saturated
        source = rupture.source()
        event_type = hypocentre.event_type or source.event_type
        source = replace(source, mw=earthquake.mw or source.mw, event_type=event_type)
    elif rows:
        source, is_fitted = _as_observed(hypocentre, method, rows)
    elif not (source := hypocentre.as_told()):
        raise Refusal(
            _(
                "The earthquake %(code)s has no magnitude, and no observation to take one from.",
                code=earthquake.code,
            )
        )
    return source, {
        "mj": earthquake.mj,
        "is_over_m8": earthquake.is_over_m8,
        "depth_is_assumed": earthquake.depth_km is None and not rupture,
        "mw_is_fitted": is_fitted,
        "is_drill": earthquake.is_drill,
    }


def _magnitude_warning(run: Run, told: FrozenTelegrams) -> Iterator[Caution]:
    mw = f"{run.frozen_source().mw:.1f}"
    if told["mw_is_fitted"] and told["mj"]:
        text = _(
            "The observed intensities do not fit Mj %(mj)s, so Mw %(mw)s was taken from them. "
            "That is a figure for this map, and no measurement of the earthquake.",
            mj=f"{told['mj']:.1f}",
            mw=mw,
        )
        yield Caution("mw_fitted", text)
    elif told["mw_is_fitted"]:
        text = _(
            "JMA gave no figure for the magnitude, so Mw %(mw)s was taken from the observed "
            "intensities. That is a figure for this map, and no measurement of the earthquake.",
            mw=mw,
        )
        yield Caution("mw_fitted", text)
    elif told["is_over_m8"] and run.frozen_source().mw == quick_source.OVER_M8_MW:
        yield Caution("mw_assumed", _("JMA said only “over M8”. Mw %(mw)s was assumed.", mw=mw))


def telegram_warnings(run: Run) -> Iterator[Caution]:
    """What must be said of a run whose earthquake came by telegram."""
    if not (run.frozen.earthquake and (told := run.frozen.earthquake.get("telegrams"))):
        return
    if told["is_drill"]:
        yield Caution("drill", _("DRILL (訓練): this is not a real earthquake."))
    if not run.conditioned:
        text = _(
            "This was computed from the hypocentre alone, with no station's intensity. It may be "
            "off by a class or more, and the first magnitude of a great earthquake is too low."
        )
        yield Caution("hypocentre_only", text)
    yield from _magnitude_warning(run, told)
    if told["depth_is_assumed"]:
        depth = f"{quick_source.UNKNOWN_DEPTH_KM:g}"
        yield Caution("depth_assumed", _("JMA gave no depth. %(km)s km was assumed.", km=depth))
    if rough := sum(row["avs30_basis"] == "municipality" for row in run.frozen.observations):
        text = _(
            "Stations whose position is unknown, and which stand at the middle of their "
            "municipality: %(count)s. Import JMA's list of stations for a better map.",
            count=f"{rough:,}",
        )
        yield Caution("stations_at_municipality", text)
