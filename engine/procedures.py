"""The steps of a calculation that staff do not choose, each behind a key that never changes.

A run's snapshot names the key of each. To correct one, add the corrected code under a new key at
the end of its versions: new runs take it, and old runs keep theirs. Relations, which staff do
choose, have their keys in engine/method.py.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from engine import uncertainty
from engine.arrays import Floats
from engine.conditioning import Correction
from engine.relations.kinds import IntensityRelation
from engine.shaking import compute_shaking
from engine.waves.characterised import CharacterisedSource
from engine.waves.simulation import Simulation

Code = TypeVar("Code")


@dataclass(frozen=True)
class Procedure(Generic[Code]):
    name: str
    versions: dict[str, Code]  # by key, oldest first

    def chosen(self, keys: Mapping[str, str]) -> Code:
        """The version that a snapshot's keys name."""
        return self.versions[keys[self.name]]


@dataclass(frozen=True)
class Scatter:
    """How the scatter of PGV becomes a range of intensity, and the chance of reaching a class."""

    intensity_at: Callable[[IntensityRelation, float, Floats, Floats], Floats]
    probability_of_reaching: Callable[[IntensityRelation, str, Floats, Floats], Floats]


# Distances, the circular source of Xeq, and the cap on Mw.
SIMPLE = Procedure("simple", {"simple-1": compute_shaking})
SCATTER = Procedure(
    "scatter",
    {"log-normal-1": Scatter(uncertainty.intensity_at, uncertainty.probability_of_reaching)},
)
CORRECTION = Procedure("correction", {"gaussian-process-1": Correction})
RECIPE = Procedure("recipe", {"recipe-1": CharacterisedSource})
# The stochastic method, the wave solver and the filters that join them.
WAVES = Procedure("waves", {"waves-1": Simulation})

PROCEDURES: dict[str, Procedure[Any]] = {
    procedure.name: procedure for procedure in (SIMPLE, SCATTER, CORRECTION, RECIPE, WAVES)
}


def newest_keys() -> dict[str, str]:
    """The key of each procedure that a new run takes."""
    return {name: list(procedure.versions)[-1] for name, procedure in PROCEDURES.items()}
