"""Positions on GRS80, the ellipsoid of JGD2011, and the shift from the Tokyo datum."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.fusing import Fused, fuse

if TYPE_CHECKING:
    from pyproj import Geod, Transformer

SEMI_MAJOR_KM = 6378.137
_FLATTENING = 1 / 298.257222101
_E2 = _FLATTENING * (2 - _FLATTENING)


def _from_sines(
    sin_lat: Floats, cos_lat: Floats, sin_lon: Floats, cos_lon: Floats, depth_km: Floats | float = 0
) -> list[Floats]:
    normal_km = SEMI_MAJOR_KM / np.sqrt(1 - _E2 * sin_lat * sin_lat)
    axis_km = (normal_km - depth_km) * cos_lat
    return [axis_km * cos_lon, axis_km * sin_lon, (normal_km * (1 - _E2) - depth_km) * sin_lat]


def _sines(lat_deg: Floats, lon_deg: Floats) -> list[Floats]:
    lat, lon = lat_deg * (np.pi / 180), lon_deg * (np.pi / 180)
    return [np.sin(lat), np.cos(lat), np.sin(lon), np.cos(lon)]


def geocentric_km(lat_deg: Floats, lon_deg: Floats, depth_km: Floats | float = 0.0) -> Floats:
    """Earth-centred x, y and z along the first axis, in the precision of `lat_deg`."""
    sin_lat, cos_lat, sin_lon, cos_lon = _sines(lat_deg, lon_deg)
    return np.array(_from_sines(sin_lat, cos_lat, sin_lon, cos_lon, depth_km), lat_deg.dtype)


@cache
def _fused_from_sines() -> Fused:
    # The last bit is half a metre, which verification would notice beside a fault.
    return fuse(_from_sines, 4, exact=True)


def sites_km(lat_deg: Floats, lon_deg: Floats) -> Floats:
    """What `geocentric_km` gives in float32 for a row of sites on the surface, but sooner."""
    xyz_km = np.empty((3, len(lat_deg)), np.float32)
    sines = _sines(np.asarray(lat_deg, np.float32), np.asarray(lon_deg, np.float32))
    _fused_from_sines()(sines, list(xyz_km))
    return xyz_km


def band_area_km2(south_deg: Floats, north_deg: Floats, width_deg: float) -> Floats:
    """Area between two close parallels, over a span of longitude."""
    lat = np.radians((south_deg + north_deg) / 2)
    radii_km2 = SEMI_MAJOR_KM**2 * (1 - _E2) / (1 - _E2 * np.sin(lat) ** 2) ** 2
    area_km2: Floats = radii_km2 * np.cos(lat) * np.radians(north_deg - south_deg)
    return area_km2 * float(np.radians(width_deg))


@cache
def _geod() -> "Geod":
    from pyproj import Geod

    return Geod(ellps="GRS80")


def travel(
    lat_deg: ArrayLike, lon_deg: ArrayLike, azimuth_deg: ArrayLike, distance_km: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """Latitude, longitude and heading at the end of a geodesic."""
    lat, lon, azimuth, distance = (
        np.array(values, np.float64, ndmin=1)
        for values in np.broadcast_arrays(lat_deg, lon_deg, azimuth_deg, distance_km)
    )
    end_lon, end_lat, back_deg = _geod().fwd(lon, lat, azimuth, distance * 1000)
    return end_lat, end_lon, (back_deg + 180) % 360


def course(
    from_lat_deg: float, from_lon_deg: float, to_lat_deg: float, to_lon_deg: float
) -> tuple[float, float]:
    """Azimuth (degrees) and length (km) of the geodesic between two points."""
    azimuth_deg, _, distance_m = _geod().inv(from_lon_deg, from_lat_deg, to_lon_deg, to_lat_deg)
    return azimuth_deg % 360, distance_m / 1000


@cache
def _tokyo_shift() -> "Transformer":
    from pyproj import Transformer

    # EPSG 15483, spelled out so that the result never depends on which grids are installed.
    return Transformer.from_pipeline(
        "+proj=pipeline +step +proj=unitconvert +xy_in=deg +xy_out=rad"
        " +step +proj=push +v_3 +step +proj=cart +ellps=bessel"
        " +step +proj=helmert +x=-146.414 +y=507.337 +z=680.507"
        " +step +inv +proj=cart +ellps=GRS80 +step +proj=pop +v_3"
        " +step +proj=unitconvert +xy_in=rad +xy_out=deg"
    )


def tokyo_to_jgd(lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Floats, Floats]:
    """Good to about 9 m on the main islands; remote islands need GSI's grid."""
    lon, lat = _tokyo_shift().transform(lon_deg, lat_deg)
    return np.asarray(lat), np.asarray(lon)


def jgd_to_tokyo(lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Floats, Floats]:
    lon, lat = _tokyo_shift().transform(lon_deg, lat_deg, direction="INVERSE")
    return np.asarray(lat), np.asarray(lon)
