"""AVS30 from landform: Matsuoka et al. (2005), and the Cabinet Office's guide of 2005."""

from dataclasses import dataclass
from math import inf, log10

CABINET_OFFSET = 100  # the Cabinet Office's classes are stored above this, apart from J-SHIS's

# log AVS30 = a + b log Ev + c log Sp + d log Dm, by J-SHIS's JCODE. Kyoto's report numbers its last
# two rows 18 and 19, but their names are those of JCODE 19 and 20.
MATSUOKA = {
    "1p": (2.900, 0, 0, 0),
    "1t": (2.807, 0, 0, 0),
    "2": (2.602, 0, 0, 0),
    "3": (2.349, 0, 0.152, 0),
    "4": (2.708, 0, 0, 0),
    "5": (2.315, 0, 0.094, 0),
    "6": (2.608, 0, 0, 0),
    "7": (2.546, 0, 0, 0),
    "8": (2.493, 0.072, 0.027, -0.164),
    "9": (2.206, 0.093, 0.065, 0),
    "10": (2.266, 0.144, 0.016, -0.113),
    "11": (2.350, 0.085, 0.015, 0),
    "12": (2.204, 0.100, 0, 0),
    "13": (2.190, 0.038, 0, -0.041),
    "14": (2.264, 0, 0, 0),
    "15": (2.317, 0, 0, -0.103),
    "16": (2.415, 0, 0, 0),
    "17": (2.289, 0, 0, 0),
    "19": (2.373, 0, 0, -0.124),
    "20": (2.404, 0, 0, -0.139),
}


def matsuoka_avs30_m_s(name: str, elevation_m: float, slope: float, distance_km: float) -> float:
    """`slope` is 1000 tan θ, and the distance is to old mountains or hills. Each is at least 1."""
    intercept, *slopes = MATSUOKA[name]
    terms = zip(slopes, (elevation_m, slope, distance_km), strict=True)
    return 10 ** (intercept + sum(b * log10(max(value, 1)) for b, value in terms if b))


@dataclass(frozen=True)
class CabinetClass:
    """log AVS30 = a + b log H + c log D, held between limits."""

    a: float
    b: float
    c: float
    sigma: float
    limits_m_s: tuple[float, float] = (0, inf)
    lowered_limits_m_s: tuple[float, float] = (0, inf)  # those of the −σ table


CABINET = {
    "3": CabinetClass(2.90, 0, 0, 0.15),
    "6": CabinetClass(2.53, 0, 0, 0.07),
    "7": CabinetClass(2.20, 0.13, 0, 0.15, (200, 350), (145, 250)),
    "8": CabinetClass(2.51, 0, 0, 0.16),
    "9": CabinetClass(2.48, 0, 0, 0.14),
    "10": CabinetClass(2.09, 0.23, 0, 0.10, (200, 400), (160, 320)),
    "11": CabinetClass(2.49, 0, 0, 0.10),
    "12": CabinetClass(2.31, 0, 0, 0.12),
    "13": CabinetClass(2.08, 0.19, 0, 0.15, (162, 300), (125, 210)),
    "14": CabinetClass(2.06, 0.26, 0, 0.14, (162, 400), (125, 290)),
    "15": CabinetClass(2.27, 0, 0.19, 0.13, (0, 250), (0, 200)),
    "16": CabinetClass(2.21, 0, 0, 0.11),
    "17": CabinetClass(2.39, 0, 0, 0.14),
    "18": CabinetClass(2.23, 0, 0, 0.19),
    "21": CabinetClass(2.20, 0.13, 0, 0.15, (200, 350), (145, 250)),
}
_NEAR_RIVER_KM = 0.5


def cabinet_avs30_m_s(name: str, elevation_m: float, river_km: float, lowered: bool) -> float:
    """`lowered` takes the −σ table. At or below sea level, a class that needs H has its limit."""
    if name == "15" and river_km <= _NEAR_RIVER_KM:  # 15 and 16 are one landform, split by D
        name = "16"
    row = CABINET[name]
    low, high = row.lowered_limits_m_s if lowered else row.limits_m_s
    if row.b and elevation_m <= 0:
        return low
    terms = sum(b * log10(value) for b, value in ((row.b, elevation_m), (row.c, river_km)) if b)
    return min(max(10 ** (row.a - lowered * row.sigma + terms), low), high)
