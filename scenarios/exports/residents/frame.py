"""The rectangle of a sheet that a map fills. Lengths are millimetres, from its top left."""

from dataclasses import dataclass
from math import cos, radians
from typing import Any, Self

import numpy as np
import shapely

from engine.arrays import Floats

_KM_PER_DEG = 111.0
_LEAST_SPAN_DEG = 0.012
_FINEST_MM = 0.06  # detail that print can't show
_BAR_LENGTHS_KM = (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100)


@dataclass(frozen=True)
class Frame:
    """A rectangle of paper, and the ground that it shows with north at the top."""

    width_mm: float
    height_mm: float
    west_deg: float
    north_deg: float
    mm_per_deg_lon: float
    mm_per_deg_lat: float

    @classmethod
    def around(
        cls, shape: shapely.Geometry, width_mm: float, height_mm: float, margin_mm: float
    ) -> Self:
        west, south, east, north = shape.bounds
        squeeze = cos(radians((south + north) / 2))
        per_lat = min(
            (height_mm - 2 * margin_mm) / max(north - south, _LEAST_SPAN_DEG),
            (width_mm - 2 * margin_mm) / max((east - west) * squeeze, _LEAST_SPAN_DEG),
        )
        per_lon = per_lat * squeeze
        corner = (west + east - width_mm / per_lon) / 2, (south + north + height_mm / per_lat) / 2
        return cls(width_mm, height_mm, *corner, per_lon, per_lat)

    @property
    def view(self) -> shapely.Polygon:
        south_deg = self.north_deg - self.height_mm / self.mm_per_deg_lat
        east_deg = self.west_deg + self.width_mm / self.mm_per_deg_lon
        return shapely.box(self.west_deg, south_deg, east_deg, self.north_deg)

    def on_paper(self, lon_lat_deg: Any) -> Floats:
        scale = self.mm_per_deg_lon, -self.mm_per_deg_lat
        return np.subtract(lon_lat_deg, (self.west_deg, self.north_deg)) * scale

    def path(self, shape: shapely.Geometry) -> str:
        """SVG's data for the part of some polygons that is in the frame."""
        drawn = shapely.transform(shape, self.on_paper)
        drawn = shapely.clip_by_rect(drawn, -2, -2, self.width_mm + 2, self.height_mm + 2)
        rings = shapely.get_rings(shapely.get_parts(drawn.simplify(_FINEST_MM)))
        return "".join(
            "M" + " ".join(f"{x:.2f} {y:.2f}" for x, y in ring.coords[:-1]) + "Z" for ring in rings
        )

    def scale_bar(self) -> dict[str, Any]:
        mm_per_km = self.mm_per_deg_lat / _KM_PER_DEG
        fitting = (km for km in _BAR_LENGTHS_KM if km * mm_per_km < self.width_mm / 4)
        km = max(fitting, default=_BAR_LENGTHS_KM[0])
        return {"mm": km * mm_per_km, "label": f"{km:g} km" if km >= 1 else f"{km * 1000:g} m"}
