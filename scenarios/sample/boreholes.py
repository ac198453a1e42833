"""The sample's landforms and boreholes, in the north of Hyogo. All of them are invented."""

from collections.abc import Iterator

import numpy as np
import shapely

from engine.arrays import Ints
from engine.mesh import Mesh
from engine.site.borehole import Blows, Layer, Log
from ground.models import Borehole

TOWNS = ("28209", "28222", "28225", "28585", "28586")  # those that have invented buildings
_MOUNTAIN, _LEVEE, _BACK_MARSH = 1, 12, 13
_RIVER = shapely.LineString([(134.81, 35.63), (134.815, 35.56), (134.82, 35.52), (134.79, 35.44)])
_LEVEE_DEG, _PLAIN_DEG = 0.006, 0.025  # half their widths
_FILE_NAME = "サンプル：架空のボーリング (sample: invented)"
_ROWS_OF_HOLES, _DEPTH_M = 10, 22


def invented_landforms(mesh: Mesh, keys: Ints) -> Ints:
    """A levee and a back marsh along one river, and mountains elsewhere."""
    lat_deg, lon_deg = mesh.centres(keys)
    away_deg = shapely.distance(_RIVER, shapely.points(lon_deg, lat_deg))
    return np.select(
        [away_deg < _LEVEE_DEG, away_deg < _PLAIN_DEG], [_LEVEE, _BACK_MARSH], _MOUNTAIN
    )


def _log(row: int, is_on_levee: bool) -> Log:
    """Sand on clay on gravel. Upstream, the sand is denser and the water lower."""
    sand_top_m, sand_bottom_m = (1, 12) if is_on_levee else (4, 7 + row % 3)
    n_values = {
        Layer(sand_top_m, "シルト"): 3,
        Layer(sand_bottom_m, "中砂" if is_on_levee else "細砂"): 4 + row,
        Layer(18, "粘土"): 4,
        Layer(_DEPTH_M, "砂礫"): 50,
    }
    tests = (
        Blows(depth_m + 0.15, next(n for layer, n in n_values.items() if layer.bottom_m > depth_m))
        for depth_m in range(1, _DEPTH_M)
    )
    return Log(_DEPTH_M, tuple(n_values), tuple(tests), water_m=1 + row / 4)


def _holes() -> Iterator[Borehole]:
    """Rows of three across the plain. Its upper end has none, to show what unknown looks like."""
    for row in range(_ROWS_OF_HOLES):
        middle = _RIVER.interpolate(0.02 + 0.08 * row, normalized=True)
        for side, east_deg in (("W", -0.015), ("C", 0), ("E", 0.015)):
            log = _log(row, is_on_levee=not east_deg)
            yield Borehole(
                name=f"架空 (invented) {row + 1}-{side}",
                file_name=_FILE_NAME,
                lat_deg=round(middle.y, 5),
                lon_deg=round(middle.x + east_deg, 5),
                depth_m=log.depth_m,
                log=log.to_json(),
                known_to_m=log.depth_m,
                avs30_m_s=log.supported_avs30_m_s(),
                avs30_basis="n_values",
                is_sample=True,
            )


def load_boreholes() -> None:
    if not Borehole.objects.filter(is_sample=True).exists():
        for hole in _holes():
            hole.save()
