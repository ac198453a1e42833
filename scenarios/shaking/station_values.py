"""A run's values at stations.

They are only ever added to: a station first heard of after the run is computed from the run's
snapshot, so that its observation appears against that run.
"""

from collections.abc import Mapping
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np
from django.db import connection, transaction
from django.dispatch import receiver

from engine.arrays import Floats
from engine.geodesy import course
from engine.learning.terms import Sites
from engine.mesh import MESHES, Box, look_up
from engine.shaking import Shaking, shifted
from ground.cells import avs30_at
from ground.geometry import box_polygon
from ground.models import GroundModel
from scenarios.models import Run
from scenarios.results import write
from scenarios.results.seal import seal_added_stations
from scenarios.results.stations import station_positions
from scenarios.results.summaries import Values
from scenarios.shaking.added_terms import AddedTerms
from scenarios.shaking.correction import RunCorrection, correction_of
from scenarios.shaking.relation import as_columns
from scenarios.shaking.sediments import stored_depths
from stations.models import Observation, Station, observations_stored
from stations.sites import SAME_SITE_KM, Site, Visit, sites_of, visits_of

_MARGIN_DEG = 0.05
_SITE_FIELDS = [field.name for field in fields(Site)]


def _wait_for_others(earthquake_id: int | None) -> None:
    """Take turns: of a run and an import that finish together, the second must see the first."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_advisory_xact_lock(hashtext('yuremap stations'), %s)", [earthquake_id]
        )


def _ground_at(run: Run, lat_deg: Floats, lon_deg: Floats) -> Floats:
    """AVS30 from the run's own cells, where it has them at full detail; else its ground model's."""
    from scenarios.results import read

    ground = GroundModel.objects.filter(pk=run.frozen.ground_id).first()
    avs30_m_s = avs30_at(ground, lat_deg, lon_deg) if ground else np.full(len(lat_deg), np.nan)
    mesh = MESHES[run.mesh]
    if mesh.side >= MESHES[run.provenance["ground"]["mesh"]].side:
        keys = mesh.keys_at(lat_deg, lon_deg)
        for block, (places, frozen) in read.cell_blocks(
            run.pk, ["place", "avs30"], np.unique(keys // mesh.block_cells)
        ):
            index, found = look_up(keys - block * mesh.block_cells, places)
            avs30_m_s[found] = frozen[index[found]]
    return avs30_m_s


def _corrected_columns(
    correction: RunCorrection, shaking: Shaking, sites: list[Site], stations: Sites
) -> Values:
    """What the corrected map gives at each station, with it and without it."""
    loo_change = correction.field.change_at(stations.lat_deg, stations.lon_deg, stations.avs30_m_s)
    corrected = shifted(shaking, correction.method, loo_change)
    used = {station_id: index for index, station_id in enumerate(correction.station_ids)}
    index = np.array([used.get(site.station_id, -1) for site in sites])
    by_the_others = correction.residuals.residual_log10 - correction.field.loo_residual_log10
    # A station that the correction never saw is predicted by the corrected map itself.
    loo = shifted(shaking, correction.method, np.where(index < 0, loo_change, by_the_others[index]))
    columns = {
        "pgv_corrected": corrected.pgv_cm_s,
        "pgv_loo": loo.pgv_cm_s,
        "loo_residual_log10": np.where(index < 0, np.nan, correction.errors_log10()[1][index]),
    }
    if correction.method.has_own_intensity:  # otherwise the view takes it from `pgv_loo`
        columns["intensity_loo"] = loo.intensity
    return columns


def rows_at(
    run: Run, sites: list[Site], correction: RunCorrection | None, added: AddedTerms | None = None
) -> list[dict[str, Any]]:
    """The rows of `results.station` for these sites."""
    if not sites:
        return []
    lat_deg, lon_deg, avs30_m_s = np.array(
        [(s.lat_deg, s.lon_deg, s.avs30_m_s) for s in sites], np.float64
    ).T
    unplaced = np.isnan(lat_deg)
    places = np.where(unplaced, 35, lat_deg), np.where(unplaced, 135, lon_deg), avs30_m_s
    stations = Sites([site.code for site in sites], *places)
    shaking, peaks = (added or AddedTerms(run, stored_depths(run))).at_stations(stations)
    columns = as_columns(shaking) | peaks
    if correction:
        columns |= _corrected_columns(correction, shaking, sites, stations)
    table = np.array(list(columns.values()), np.float64).T
    values = np.where(unplaced[:, None] | np.isnan(table), None, table).tolist()  # type: ignore[call-overload]
    return [
        vars(site) | dict(zip(columns, row, strict=True))
        for site, row in zip(sites, values, strict=True)
    ]


def first_sites(run: Run, ground: GroundModel, extent: Box) -> list[Site]:
    """Every station that observed the earthquake, and every other in or beside the run's area.

    A first-hour report can't wait for the thousands that are too far away to correct its map.
    """
    frozen = {row["station_id"]: _site_from(row) for row in run.frozen.observations}
    around = box_polygon(extent).buffer(_MARGIN_DEG)
    nearby = Station.objects.filter(location__bboverlaps=around).defer("location")
    observations = Observation.objects.filter(earthquake=run.earthquake_id or 0)
    others = {station.pk: station for station in nearby.exclude(pk__in=frozen)}
    if hasattr(run, "first_hour_report"):
        observations = observations.filter(station__in=others)
    visits = {v.station_id: v for v in visits_of(observations) if v.station_id not in frozen}
    subjects: list[Station | Visit] = [*visits.values()]
    subjects += (station for pk, station in others.items() if pk not in visits)
    return [*frozen.values(), *sites_of(subjects, partial(avs30_at, ground))]


def stored_sites(run: Run) -> list[Site]:
    """The site of each row that a run has stored, those added later too."""
    from scenarios.results import read

    return list(map(_site_from, read.table_rows(run.pk, "station")))


def _site_from(row: Mapping[str, Any]) -> Site:
    return Site(*(row[name] for name in _SITE_FIELDS))


def _is_new_site(visit: Visit, known: dict[int, tuple[Any, Any]]) -> bool:
    if visit.station_id not in known:
        return True
    position = known[visit.station_id]
    if position[0] is None:
        return visit.lat_deg is not None or visit.station__lat_deg is not None
    # Only a position that came with the data counts: editing a station changes no run.
    if visit.lat_deg is None or visit.lon_deg is None or position == (visit.lat_deg, visit.lon_deg):
        return False
    return course(*position, visit.lat_deg, visit.lon_deg)[1] > SAME_SITE_KM


@receiver(observations_stored)
@transaction.atomic
def add_later_stations(earthquake_ids: list[int], **kwargs: Any) -> None:
    """Give each finished run of these earthquakes the observed stations that it lacks.

    The run of a first-hour report stays as it was issued: later stations make the next report.
    """
    runs = Run.objects.brief().filter(first_hour_report=None)
    computed = runs.filter(
        earthquake__in=earthquake_ids, status__in=[*Run.UNFINISHED, Run.Status.DONE]
    )
    for earthquake_id in sorted(set(computed.values_list("earthquake", flat=True))):
        _wait_for_others(earthquake_id)
        visits = visits_of(Observation.objects.filter(earthquake=earthquake_id))
        for run in runs.filter(earthquake=earthquake_id, status=Run.Status.DONE):
            known = station_positions(run.pk)
            if new := [visit for visit in visits if _is_new_site(visit, known)]:
                sites = sites_of(new, partial(_ground_at, run))
                write.store_rows(run.pk, "station", rows_at(run, sites, correction_of(run)))
                seal_added_stations(run.pk)
