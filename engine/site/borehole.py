"""AVS30 from a borehole's measured Vs, or from its N-values."""

import re
import unicodedata
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from typing import Any, Self

from engine.messages import Message
from engine.messages import Message as _

# Vs = a N^b in m/s. Clay and sand are in the Cabinet Office's guide; gravel is unverified.
VS_FROM_N = {"clay": (111.30, 0.3020), "sand": (94.38, 0.3144), "gravel": (123.05, 0.2443)}
_TAKEN_AS = {"rock": "gravel", "other": "sand"}
LEAST_N, MOST_N = 1, 50
LEAST_DEPTH_M = 10
# How deep the data may begin. Soft ground may begin deeper: what lies on it can't be much softer.
TOP_GAP_M, _SOFT_TOP_GAP_M, _SOFT_M_S = 3, 5, 200
_LONGEST_GAP_M = 10
_BELOW_BOTTOM_M = 1  # the last test is driven on from the bottom of the hole
_WORDS = {
    "clay": "粘土|粘性土|シルト|ローム|腐植|有機質土|泥炭|ピート|黒ボク|clay|silt|loam|peat|mud",
    "gravel": "礫|れき|レキ|砂利|玉石|転石|砕石|gravel|cobble|boulder",
    "sand": "砂|まさ|マサ|真砂|しらす|シラス|sand",
    "rock": "岩(?!塊|片|屑)|チャート|土丹|rock|stone|granite|shale|tuff",
}


def soil_kind(name: str) -> str:
    """The last word names the main material: シルト混り砂 and "silty sand" are both sand."""
    text = re.split(r"\(| with ", unicodedata.normalize("NFKC", name).lower().lstrip("("))[0]
    found = [
        (word.end(), kind) for kind, words in _WORDS.items() for word in re.finditer(words, text)
    ]
    return max(found)[1] if found else "other"


@dataclass(frozen=True)
class Layer:
    bottom_m: float
    name: str


@dataclass(frozen=True)
class Blows:
    """A standard penetration test."""

    depth_m: float
    count: float
    penetration_cm: float = 30
    span_m: float = 0  # if it is given for a whole layer, that layer's thickness

    @property
    def was_made(self) -> bool:
        """No blows and no penetration is a row that was left at zero, not a rod that sank."""
        return bool(self.count or self.penetration_cm)

    @property
    def n_value(self) -> float:
        """Blows for 30 cm, from 1 (the rod sank by itself) to 50 (refusal)."""
        if not self.penetration_cm:
            return MOST_N if self.count else LEAST_N
        return min(max(30 * self.count / self.penetration_cm, LEAST_N), MOST_N)


@dataclass(frozen=True)
class Interval:
    top_m: float
    bottom_m: float
    vs_m_s: float


@dataclass(frozen=True)
class SoilTest:
    """What a laboratory found of the sample from one depth. What it did not test is None."""

    depth_m: float
    fines_percent: float | None = None
    plasticity_index: float | None = None  # 0 if it is not plastic
    d50_mm: float | None = None
    unit_weight_kn_m3: float | None = None

    @property
    def has_results(self) -> bool:
        return self != SoilTest(self.depth_m)


def avs30_m_s(profile: list[Interval]) -> float | None:
    """Each interval also fills any gap above it, and the deepest goes on to 30 m."""
    if not profile or profile[-1].bottom_m < LEAST_DEPTH_M:
        return None
    edges_m = [0, *(min(part.bottom_m, 30) for part in profile[:-1]), 30]
    parts = zip(pairwise(edges_m), profile, strict=True)
    return 30 / sum((bottom - top) / part.vs_m_s for (top, bottom), part in parts)


def _between(profile: list[Interval], top_m: float, bottom_m: float) -> list[Interval]:
    return [
        Interval(max(part.top_m, top_m), min(part.bottom_m, bottom_m), part.vs_m_s)
        for part in profile
        if part.bottom_m > top_m and part.top_m < bottom_m
    ]


def _without_gaps(profile: list[Interval]) -> list[Interval]:
    """Each gap is shared between the intervals on either side of it."""
    if not profile:
        return []
    middles_m = [(a.bottom_m + max(a.bottom_m, b.top_m)) / 2 for a, b in pairwise(profile)]
    edges_m = pairwise([0, *middles_m, profile[-1].bottom_m])
    return [Interval(*ends, part.vs_m_s) for ends, part in zip(edges_m, profile, strict=True)]


@dataclass(frozen=True)
class Log:
    """Each list runs downward."""

    depth_m: float
    layers: tuple[Layer, ...] = ()
    tests: tuple[Blows, ...] = ()
    measured: tuple[Interval, ...] = ()
    water_m: float | None = None  # below the surface; a dry hole has its own depth
    soil_tests: tuple[SoilTest, ...] = ()

    def _vs_m_s(self, test: Blows) -> float:
        names = [layer.name for layer in self.layers if layer.bottom_m > test.depth_m]
        kind = soil_kind(names[0] if names else self.layers[-1].name if self.layers else "")
        a, b = VS_FROM_N[_TAKEN_AS.get(kind, kind)]
        return float(a * test.n_value**b)

    @property
    def bottom_m(self) -> float:
        """Where the hole ends: its stated length, or its last layer if that goes deeper."""
        return max([self.depth_m, *(layer.bottom_m for layer in self.layers)])

    def usable_tests(self) -> list[Blows]:
        """Return the tests that were made, and inside the hole."""
        deepest_m = self.bottom_m + _BELOW_BOTTOM_M
        return [test for test in self.tests if test.was_made and test.depth_m <= deepest_m]

    def usable_measured(self) -> list[Interval]:
        """Return the measured Vs inside the hole."""
        return _between(list(self.measured), 0, self.bottom_m + _BELOW_BOTTOM_M)

    def depths_below_bottom_m(self) -> list[float]:
        """Return the depths of the tests and measurements that the hole does not reach."""
        depths_m = [*(test.depth_m for test in self.tests), *(p.bottom_m for p in self.measured)]
        return [depth_m for depth_m in depths_m if depth_m > self.bottom_m + _BELOW_BOTTOM_M]

    def from_n_values(self) -> list[Interval]:
        """A test stands for the ground halfway to its neighbours; the last, for up to a metre."""
        if not (tests := self.usable_tests()):
            return []
        last = tests[-1]
        end_m = max(min(self.depth_m, last.depth_m + (last.span_m / 2 or 1)), last.depth_m)
        if last.n_value == MOST_N:  # testing stops at refusal, though drilling goes on
            end_m = max(end_m, self.depth_m)
        between_m = (
            a.depth_m + (a.span_m or b.depth_m - a.depth_m) / 2 for a, b in pairwise(tests)
        )
        edges_m = [0, *between_m, end_m]
        return [
            Interval(top, bottom, self._vs_m_s(test))
            for (top, bottom), test in zip(pairwise(edges_m), tests, strict=True)
        ]

    def best(self) -> tuple[str, list[Interval]]:
        """Measured Vs wherever there is some, and N-values elsewhere. The name says which."""
        estimated, measured = self.from_n_values(), self.usable_measured()
        if not measured:
            return "n_values", estimated
        depths_m = [test.depth_m for test in self.usable_tests()]
        profile, reach_m = [], 0.0
        for part in measured:
            if reach_m < 30 and any(reach_m <= depth_m < part.top_m for depth_m in depths_m):
                profile += _between(estimated, reach_m, part.top_m)
            profile.append(part)
            reach_m = part.bottom_m
        if reach_m < 30 and estimated and estimated[-1].bottom_m > reach_m + 1:
            profile += _between(estimated, reach_m, estimated[-1].bottom_m)
        basis = "measured" if profile == measured else "measured_and_n_values"
        return basis, _without_gaps(profile)

    def _spans_m(self) -> list[tuple[float, float]]:
        """Return the top and bottom of each piece of data, from the surface down."""
        spans_m = [(part.top_m, part.bottom_m) for part in self.usable_measured()]
        for test in self.usable_tests():
            is_refusal = test.n_value == MOST_N and not test.span_m  # no test is due below it
            end_m = self.bottom_m if is_refusal else test.depth_m + test.span_m / 2
            spans_m.append((test.depth_m - test.span_m / 2, end_m))
        return sorted(spans_m)

    def why_no_avs30(self) -> Message | None:
        """Return what the data lack for an AVS30, or None if they support one."""
        profile = self.best()[1]
        if not profile or profile[-1].bottom_m < LEAST_DEPTH_M:
            return _(
                "It has no AVS30: that needs Vs or N-values down to %(depth)s m.",
                depth=LEAST_DEPTH_M,
            )
        (first_m, reach_m), *deeper = self._spans_m()
        allowed_m = _SOFT_TOP_GAP_M if profile[0].vs_m_s < _SOFT_M_S else TOP_GAP_M
        if first_m > allowed_m:
            return _(
                "It has no AVS30: its Vs and N-values begin at %(first)s m, and that needs them "
                "from %(depth)s m or less.",
                first=f"{first_m:g}",
                depth=allowed_m,
            )
        for top_m, bottom_m in deeper:
            if reach_m < LEAST_DEPTH_M and top_m - reach_m > _LONGEST_GAP_M:
                return _(
                    "It has no AVS30: there is no Vs or N-value from %(top)s m to %(bottom)s m.",
                    top=f"{reach_m:g}",
                    bottom=f"{top_m:g}",
                )
            reach_m = max(reach_m, bottom_m)
        return None

    def supported_avs30_m_s(self) -> float | None:
        """Return AVS30 from the best profile, unless `why_no_avs30` has a reason."""
        return None if self.why_no_avs30() else avs30_m_s(self.best()[1])

    def essence(self) -> "Log":
        """Return what stays the same for one file, whichever release of the reader read it.

        Releases differ on tests without blows, on the unit of penetration, and on whether they
        read the water level and the soil tests.
        """
        struck = tuple(Blows(test.depth_m, test.count) for test in self.tests if test.count)
        return replace(self, tests=struck, water_m=None, soil_tests=())

    def to_json(self) -> dict[str, Any]:
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in asdict(self).items()
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        return cls(
            data["depth_m"],
            tuple(Layer(**row) for row in data["layers"]),
            tuple(Blows(**row) for row in data["tests"]),
            tuple(Interval(**row) for row in data["measured"]),
            data.get("water_m"),
            tuple(SoilTest(**row) for row in data.get("soil_tests", ())),
        )
