"""Write the municipality of each cell in the sample's region, for machines without reversejp:

python -m ground.maps.trace_sample
"""

import numpy as np

from engine.mesh import Box
from ground import rough_land

_REGION = Box(134.2, 34.1, 136.55, 35.9)


def _label_at(lat_deg: float, lon_deg: float) -> str | None:
    is_inside = (
        _REGION.south_deg <= lat_deg <= _REGION.north_deg
        and _REGION.west_deg <= lon_deg <= _REGION.east_deg
    )
    found = rough_land.municipality_at(lat_deg, lon_deg) if is_inside else None
    return " ".join(found) if found else None


def main() -> None:
    seeds = rough_land.seeds_in(_REGION, 0.01)
    cells = rough_land.trace(rough_land.SAMPLE_MESH, seeds, _label_at)
    labels, everywhere = sorted(cells), np.concatenate(list(cells.values()))
    corner = everywhere.min(axis=0)
    numbers = np.zeros(everywhere.max(axis=0) - corner + 1, np.uint16)  # 0 is the sea
    for number, label in enumerate(labels, 1):
        numbers[*(cells[label] - corner).T] = number
    municipalities = np.array([label.split(" ", 1) for label in labels])
    np.savez_compressed(
        rough_land.SAMPLE_CELLS, corner=corner, numbers=numbers, municipalities=municipalities
    )


if __name__ == "__main__":
    main()
