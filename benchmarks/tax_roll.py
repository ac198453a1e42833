"""a tax roll of two million buildings, imported beside a bare pass of Python's CSV reader"""

import csv
from collections import deque
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measuring import Figure, command_cost, scratch_installation, seconds

ROWS = 2_000_000
_AT_ONCE = 100_000
_STRUCTURES = ("木造", "木造かわらぶき", "軽量鉄骨造", "鉄筋コンクリート造", "不明")
_YEARS = (
    *(f"昭和{year}年" for year in range(1, 64)),
    *(f"H{year}.4.1" for year in range(1, 31)),
    *map(str, range(1900, 2025)),
    "",
)


def write_roll(path: Path, rows: int = ROWS) -> Path:
    """Scattered evenly over 10,000 km², which is the worst case: few share a 50 m cell."""
    random = np.random.default_rng(1)
    with path.open("w", encoding="cp932") as stream:
        stream.write("家屋番号,地区,構造,建築年,延床面積,地上階数,用途,緯度,経度\n")
        for first in range(0, rows, _AT_ONCE):
            size = min(_AT_ONCE, rows - first)
            lat_deg, lon_deg = random.uniform((34, 134), (35, 135), (size, 2)).T
            columns = (
                range(first, first + size),
                ((lat_deg % 1 * 70).astype(int) * 100 + (lon_deg % 1 * 70).astype(int)).tolist(),
                random.choice(_STRUCTURES, size, p=(0.5, 0.2, 0.15, 0.14, 0.01)).tolist(),
                random.choice(_YEARS, size).tolist(),
                random.lognormal(4.7, 0.6, size).round(2).tolist(),
                random.geometric(0.5, size).tolist(),
                random.choice(("居宅", "共同住宅", "倉庫"), size).tolist(),
                # One in a hundred was not geocoded.
                [f"{lat:.6f},{lon:.6f}" for lat, lon in zip(lat_deg, lon_deg, strict=True)],
            )
            for number, *cells, position in zip(*columns, strict=True):
                position_or_none = position if number % 100 else ","
                stream.write(f"{number},町{','.join(map(str, cells))},{position_or_none}\n")
    return path


def measure() -> Iterator[Figure]:
    with scratch_installation() as installation:
        roll = write_roll(installation.home / "roll.csv")
        with roll.open(encoding="cp932", newline="") as stream:
            bare_s = seconds(lambda: deque(csv.reader(stream), maxlen=0))
        import_s, peak_gb = command_cost(installation, "import_data", "auto", roll)
        total = installation.python(
            "from ground.models import BuildingStock; print(BuildingStock.objects.get().total)"
        )
    assert abs(float(total) - ROWS) < 1
    yield Figure("peak memory of the import", peak_gb, "GB", at_most=1.5)
    yield Figure(f"its time, {import_s:.1f} s, over the bare pass", import_s / bare_s, "×")
