"""The stations of a drill, and the class that its run gives at each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from django.db.models import F, Q

from engine.jma import intensity_class
from engine.mesh import MESHES, look_up
from ground import rough_land
from scenarios.exports.map_views import KM_PER_DEG, Outlines
from scenarios.models import Run
from stations.models import Station

_MOST_STATIONS = 6_000  # Japan has 4,400
_SPACING_KM = 8  # the least between made-up stations; real ones are 9 km apart on average
_MOST_ACROSS = 5  # in one municipality
_ACROSS_A_BOX = 8


class Reading(NamedTuple):
    name: str
    municipality_code: str
    municipality_name: str
    intensity: float
    lat_deg: float
    lon_deg: float

    @property
    def intensity_class(self) -> str:
        return intensity_class(self.intensity) or ""


def _reading(station: Station, code: str, municipality_name: str, intensity: float) -> Reading:
    assert station.position
    name = station.telegram_name or station.name
    return Reading(name, code, municipality_name, intensity, *station.position)


def _at(run: Run, stations: list[Station]) -> Iterator[tuple[Station, str, float]]:
    """Those that stand in a cell with a result, each with its municipality's code and intensity."""
    from scenarios.results import read  # SQLAlchemy is slow to load

    mesh = MESHES[run.mesh]
    keys = mesh.keys_at(*np.array([each.position for each in stations]).reshape(-1, 2).T)
    blocks = np.unique(keys // mesh.block_cells)
    for cells in read.cell_batches(run, ("municipality", "intensity"), blocks):
        index, is_found = look_up(keys, cells["key"])
        for number in np.flatnonzero(is_found & ~np.isnan(cells["intensity"][index])):
            code, intensity = (cells[name][index[number]] for name in ("municipality", "intensity"))
            yield stations[number], f"{code:05}", float(intensity)


def _stored(run: Run, names: dict[str, str]) -> Iterator[Reading]:
    assert run.extent
    working = Station.objects.filter(location__bboverlaps=run.extent, closed_at=None)
    # Telegrams name no station by a code, and NIED's by other names than NIED does.
    has_other_name = Q(name="") | Q(name=F("code")) | Q(network__in=("K-NET", "KiK-net"))
    named = working.exclude(has_other_name, telegram_name="")
    for station, code, intensity in _at(run, list(named[:_MOST_STATIONS])):
        if code in names:
            yield _reading(station, code, names[code], intensity)


def _spread_over(shape: shapely.Geometry) -> list[list[float]]:
    """The longitude and latitude of the points of a grid that lie in a shape."""
    west, south, east, north = shape.bounds
    axes = []
    for start, end in ((west, east), (south, north)):
        count = int(np.clip((end - start) * KM_PER_DEG / _SPACING_KM, 1, _MOST_ACROSS))
        axes.append(start + (np.arange(count) + 0.5) / count * (end - start))
    points = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    return points[shapely.contains_xy(shape, points)].tolist()


def _places(
    run: Run, outlines: Outlines, served: set[str]
) -> Iterator[tuple[str, str, float, float]]:
    """The municipality's code and name, and the longitude and latitude, of each made-up station."""
    assert run.extent
    for code, name, shape, middle in zip(
        outlines.codes, outlines.names, outlines.shapes, outlines.label_points.tolist(), strict=True
    ):
        if code not in served:
            for lon_deg, lat_deg in _spread_over(shape) or [middle]:
                yield code, name, lon_deg, lat_deg
    if not run.frozen.area.codes and not served:
        # A box may miss every municipality's middle, or have no boundaries at all.
        west, south, east, north = run.extent.extent
        for lat_deg in np.linspace(south, north, _ACROSS_A_BOX + 2)[1:-1].tolist():
            for lon_deg in np.linspace(west, east, _ACROSS_A_BOX + 2)[1:-1].tolist():
                if town := rough_land.municipality_at(lat_deg, lon_deg):
                    yield town[0], town[1], lon_deg, lat_deg


def _made_up(run: Run, outlines: Outlines, served: set[str]) -> list[Reading]:
    """Store made-up stations. A place keeps its station from one drill to the next."""
    existing = Station.everything.filter(is_drill=True, code__startswith="drill-at-")
    by_code = {station.code: station for station in existing}
    taken = {station.name for station in by_code.values()}
    towns, stations = {}, {}
    for town_code, town_name, lon_deg, lat_deg in _places(run, outlines, served):
        code = f"drill-at-{lat_deg:.3f}-{lon_deg:.3f}"
        if code not in by_code:
            names = (f"{town_name[:100]}訓練{number}" for number in range(1, len(taken) + 2))
            taken.add(name := next(name for name in names if name not in taken))
            position = {"lat_deg": round(lat_deg, 3), "lon_deg": round(lon_deg, 3)}
            by_code[code] = Station(code=code, name=name, is_drill=True, **position)
        towns[code], stations[code] = (town_code, town_name), by_code[code]
    found = list(_at(run, list(stations.values())))
    new = [station for station, _code, _intensity in found if not station.pk]
    Station.everything.bulk_create(new, ignore_conflicts=True)
    return [_reading(station, *towns[station.code], intensity) for station, _, intensity in found]


def readings_of(run: Run) -> list[Reading]:
    """What each station would report, the strongest first.

    A municipality with none of the office's stations gets made-up ones, which only drills see.
    """
    outlines = Outlines.of(run)
    readings = list(_stored(run, dict(zip(outlines.codes, outlines.names, strict=True))))
    readings += _made_up(run, outlines, {reading.municipality_code for reading in readings})
    felt = {
        (reading.municipality_code, reading.name): reading
        for reading in readings
        if reading.intensity_class != "0"
    }
    return sorted(felt.values(), key=lambda reading: -reading.intensity)
