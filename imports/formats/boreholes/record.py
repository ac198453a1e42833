from dataclasses import dataclass
from pathlib import PurePosixPath

from engine.site.borehole import Log
from imports.formats import values
from imports.formats.reading import Place

DEPTH_M = values.Number(0, 10_000, "m")
ELEVATION_M = values.Number(-1_000, 4_000, "m")
BLOWS = values.Number(0, 10_000)
VS_M_S = values.Number(10, 6_000, "m/s")
WATER_M = values.Number(-100, 10_000, "m")


@dataclass(frozen=True)
class BoreholeRecord:
    name: str
    lat_deg: float
    lon_deg: float
    elevation_m: float | None
    log: Log
    place: Place

    @property
    def file_name(self) -> str:
        return PurePosixPath(self.place.file).name

    @property
    def identity(self) -> tuple[object, ...]:
        """What two records share if they are of one hole. A name and a position are not enough."""
        return self.name, self.lat_deg, self.lon_deg, self.elevation_m, self.log.essence()
