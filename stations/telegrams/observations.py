"""Keep an earthquake's observations in step with its telegrams, leaving the office's own alone."""

from typing import NamedTuple

from django.db import connection

from imports.formats.telegrams import SILENT
from imports.models import Import
from stations.models import Earthquake, Observation
from stations.models.telegram import AT_MUNICIPALITY, PlacedStation

# One statement for all rows: the ORM takes several times as long over a large earthquake.
_STORE = """
INSERT INTO stations_observation AS stored (earthquake_id, origin_id, station_id,
    intensity_class, from_telegram, lat_deg, lon_deg, at_municipality, exclusion)
SELECT %s, %s, * FROM unnest(%s::bigint[], %s::text[], %s::boolean[],
    %s::float8[], %s::float8[], %s::boolean[], %s::text[])
ON CONFLICT (earthquake_id, station_id) DO UPDATE SET
    intensity_class = excluded.intensity_class, from_telegram = excluded.from_telegram,
    lat_deg = excluded.lat_deg, lon_deg = excluded.lon_deg,
    at_municipality = excluded.at_municipality
"""


class _Row(NamedTuple):
    """The columns of an observation that the telegrams may set, and its exclusion."""

    station_id: int
    intensity_class: str = ""
    from_telegram: bool = False
    lat_deg: float | None = None
    lon_deg: float | None = None
    at_municipality: bool = False
    exclusion: str = ""


def _as_told(row: _Row, station: PlacedStation | None, has_intensity: bool) -> _Row:
    """What a row should be, given the telegram's station for it, if there is one."""
    if has_intensity:
        row = row._replace(from_telegram=False)
    elif row.from_telegram or not row.intensity_class:
        name = station.intensity_class if station else ""
        row = row._replace(intensity_class=name, from_telegram=bool(name))
    if row.lat_deg is not None and not row.at_municipality:  # it came with the office's data
        return row
    if station and station.basis == AT_MUNICIPALITY:
        return row._replace(lat_deg=station.lat_deg, lon_deg=station.lon_deg, at_municipality=True)
    return row._replace(lat_deg=None, lon_deg=None, at_municipality=False)


def store_classes(
    earthquake: Earthquake,
    placed: list[PlacedStation],
    placed_before: list[PlacedStation],
    job: Import | None,
) -> bool:
    """Add, change and delete what telegrams gave, and say whether anything differed."""
    wanted = {each.station_id: each for each in placed if each.intensity_class != SILENT}
    measures = ("intensity", "pgv_cm_s", "pga_cm_s2")
    changed, gone, exclusions = [], [], {}
    for *columns, intensity, pgv, pga in earthquake.observations.values_list(
        *_Row._fields, *measures
    ):
        stored = _Row._make(columns)
        row = _as_told(stored, wanted.pop(stored.station_id, None), intensity is not None)
        if (
            stored.from_telegram
            and not row.intensity_class
            and (intensity, pgv, pga) == (None,) * 3
        ):
            gone.append(stored.station_id)
            exclusions[stored.station_id] = stored.exclusion
        elif row != stored:
            changed.append(row)
    # A station that is placed anew keeps the reason for which staff excluded it.
    reasons = {each[:2]: exclusions.get(each.station_id, "") for each in placed_before}
    for station in wanted.values():
        at_municipality = station.basis == AT_MUNICIPALITY
        position = (station.lat_deg, station.lon_deg) if at_municipality else (None, None)
        told = station.station_id, station.intensity_class, True
        changed.append(_Row(*told, *position, at_municipality, reasons.get(station[:2], "")))
    if gone:
        Observation.objects.filter(earthquake=earthquake, station__in=gone).delete()
    if changed:
        arrays = map(list, zip(*changed, strict=True))
        with connection.cursor() as cursor:
            cursor.execute(_STORE, [earthquake.pk, job.pk if job else None, *arrays])
    return bool(gone or changed)
