"""What a run was asked to compute, as a typed object, and the JSON that stores it.

The stored JSON, and so its checksum, never changes. An older format is upgraded as it is read: to
change the format, raise FORMAT and add a step to _UPGRADES. The `reports` views read `source`,
`method` and `waves` from the JSON, so those keep their places.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NotRequired, Self, TypedDict

from engine.damage.collapse import DamageModel
from engine.messages import Message as _
from engine.messages import Refusal
from engine.method import Method
from engine.sources import Source
from ground.areas import Area

FORMAT = 2

# What every run of format 1 was computed by, though it does not say so.
FORMAT_1_PROCEDURES = {
    "simple": "simple-1",
    "scatter": "log-normal-1",
    "correction": "gaussian-process-1",
    "recipe": "recipe-1",
    "waves": "waves-1",
}
FORMAT_1_CONSEQUENCES = {
    "population": "population-1",
    "collapse": "collapse-1",
    "facilities": "facilities-1",
}


class InputFile(TypedDict):
    name: str
    sha256: str


class Origin(TypedDict):
    """Where the source, or the imported map, came from."""

    mj: float | None  # if Mw was converted from it
    notes: str
    files: list[InputFile]
    # By fault's code, each a scenarios.faults.probabilities.Probability. They decide no figure.
    probabilities: NotRequired[dict[str, list[Any]]]


class FrozenTelegrams(TypedDict):
    """What was told of an earthquake that came by telegram, and what had to be assumed."""

    mj: float | None
    is_over_m8: bool
    depth_is_assumed: bool
    mw_is_fitted: bool  # to the observations
    is_drill: bool


class FrozenEarthquake(TypedDict):
    origin_time: str
    rupture: str  # the name of the fault that gave its shape, if one did
    type_guessed: bool
    rupture_is_scaled: NotRequired[bool]
    telegrams: NotRequired[FrozenTelegrams]


class FrozenObservation(TypedDict):
    """The fields of a stations.sites.Site, and what was observed there."""

    station_id: int
    code: str
    name: str
    elevation_m: float | None
    lat_deg: float
    lon_deg: float
    avs30_m_s: float
    avs30_basis: str
    pgv_cm_s: float | None
    intensity: float | None
    intensity_class: NotRequired[str]  # only if it has neither of those
    learned_site: NotRequired[int]  # which of the calibration's stations stood at this place


class FrozenLayers(TypedDict):
    materials: dict[str, list[float]]  # see engine.waves.materials.Materials
    flat_top_m: list[float]
    digest: str  # of the depths that are given by cell


class FrozenCase(TypedDict):
    name: str
    notes: str
    moment: str
    is_default: bool
    rake_assumed: bool
    files: list[InputFile]


class FrozenVelocityModel(TypedDict):
    id: int
    name: str
    credit: str
    notes: str
    is_sample: bool
    mesh: str  # blank if all its layers are flat
    files: list[InputFile]


class FrozenWaves(TypedDict):
    """The detailed method. Only the first four parts decide the figures."""

    source: dict[str, Any]  # see engine.waves.characterised.CharacterisedSource
    settings: dict[str, Any]  # see engine.waves.simulation.WaveSettings
    sites: list[dict[str, Any]]  # each a name, lat_deg and lon_deg
    layers: FrozenLayers
    case: FrozenCase
    model: FrozenVelocityModel


class FrozenCalibration(TypedDict):
    """A learned calibration. Only its terms decide the figures."""

    name: str
    terms: dict[str, Any]  # see engine.learning.terms.LearnedTerms
    about: dict[str, Any]  # see scenarios.models.learned.About


class FrozenSediments(TypedDict):
    """The velocity model of a term for deep sediments. A 3-D one's depths are kept with the run."""

    model: FrozenVelocityModel
    digest: str
    vs_m_s: list[float]
    flat_top_m: list[float]


class FrozenMap(TypedDict):
    """An imported map. Its values are frozen with the run's cells."""

    id: int
    digest: str
    mesh: str
    credit: str
    measures: list[str]  # intensity, pgv, or both


class FrozenDamage(TypedDict):
    population_id: int | None
    stock_id: int | None
    model: dict[str, Any]  # see engine.damage.collapse.DamageModel


class FrozenConsequence(TypedDict):
    key: str
    settings: dict[str, Any]  # numbers, and the keys of choices
    # Only if it declares coefficients. The standard set's name is blank.
    coefficient_set: NotRequired[str]
    coefficients: NotRequired[dict[str, Any]]  # see consequences.coefficients.FrozenCoefficient


@dataclass(frozen=True)
class FrozenSource:
    """A source's JSON, which is parsed only if it is needed: it may have thousands of points."""

    shape: dict[str, Any]
    code: str = ""  # these two only in a maximum map; otherwise they are the run's own
    name: str = ""

    @cached_property
    def source(self) -> Source:
        return Source.from_json(self.shape)


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    area: Area
    ground_id: int
    method: Method
    procedures: dict[str, str]  # the key of each in engine/procedures.py
    origin: Origin
    damage: FrozenDamage | None = None
    consequences: dict[str, FrozenConsequence] = field(default_factory=dict)
    # Each kind of shaking fills in some of these.
    source: FrozenSource | None = None
    sources: tuple[FrozenSource, ...] = ()
    earthquake: FrozenEarthquake | None = None
    observations: list[FrozenObservation] = field(default_factory=list)
    waves: FrozenWaves | None = None
    imported: FrozenMap | None = None
    calibration: FrozenCalibration | None = None
    sediments: FrozenSediments | None = None

    def added_terms(self) -> tuple[object, object]:
        """What decides the terms that are added to its method, without their names."""
        return (
            self.calibration and self.calibration["terms"],
            self.sediments and {n: v for n, v in self.sediments.items() if n != "model"},
        )

    def damage_model(self) -> DamageModel:
        assert self.damage
        return DamageModel.from_json(self.damage["model"])

    def to_json(self) -> dict[str, Any]:
        method = self.method.to_json()
        optional = {
            "source": self.source and self.source.shape,
            "sources": [{"code": s.code, "name": s.name, "source": s.shape} for s in self.sources],
            **{name: getattr(self, name) for name in _STORED_AS_THEY_ARE},
        }
        return {
            "format": FORMAT,
            "area": self.area.to_json(),
            "ground_id": self.ground_id,
            # An imported map uses no other relation, so SQL must not name one.
            "method": {"intensity": method["intensity"]} if self.imported else method,
            "procedures": self.procedures,
            "fault": self.origin,
        } | {name: part for name, part in optional.items() if part}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        """Read any format up to this one."""
        if format_of(stored) > FORMAT:
            raise Refusal(_("This run was made by a newer Yuremap. Upgrade this one."))
        data = stored
        for number in range(format_of(stored), FORMAT):
            data = _UPGRADES[number](data)
        several = data.get("sources", ())
        return cls(
            area=Area.from_json(data["area"]),
            ground_id=data["ground_id"],
            method=Method.from_json(data["method"]),
            procedures=data["procedures"],
            origin=data["fault"],
            source=FrozenSource(data["source"]) if "source" in data else None,
            sources=tuple(FrozenSource(s["source"], s["code"], s["name"]) for s in several),
            **{name: data[name] for name in _STORED_AS_THEY_ARE if name in data},
        )


_STORED_AS_THEY_ARE = (
    "damage",
    "consequences",
    "earthquake",
    "observations",
    "waves",
    "imported",
    "calibration",
    "sediments",
)


def format_of(stored: dict[str, Any]) -> int:
    """The version of a stored snapshot's format. The first did not state it."""
    return stored.get("format", 1)


def _upgrade_format_1(data: dict[str, Any]) -> dict[str, Any]:
    """Name the procedures and the consequences, of which format 1 had no choice."""
    consequences: dict[str, FrozenConsequence] = {}
    if damage := data.get("damage"):
        for name, key in FORMAT_1_CONSEQUENCES.items():
            consequences[name] = {"key": key, "settings": {}}
        consequences["collapse"]["settings"] = {
            name: damage["model"][name] for name in ("occupancy", "occupants_ratio")
        }
    return data | {"procedures": FORMAT_1_PROCEDURES, "consequences": consequences}


# Each turns the format of its number into the next, and leaves its argument as it was.
_UPGRADES = {1: _upgrade_format_1}
