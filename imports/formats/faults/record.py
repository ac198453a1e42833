"""What every fault reader returns."""

from dataclasses import dataclass

from engine.messages import Message as _
from engine.sources import Source
from engine.waves.characterised import CharacterisedSource
from imports.formats import limits
from imports.formats.reading import Place

TOO_MANY_PARTS = _(
    "A fault may have %(planes)s planes or %(points)s points at most.",
    planes=limits.PLANES_PER_FAULT,
    points=f"{limits.POINTS_PER_FAULT:,}",
)


@dataclass(frozen=True)
class CaseRecord:
    name: str
    source: CharacterisedSource


@dataclass(frozen=True)
class FaultRecord:
    code: str
    name: str
    source: Source
    place: Place
    plane_places: tuple[Place, ...] = ()
    rakes_deg: tuple[float | None, ...] = ()  # one for each plane, where the format has them
    mj: float | None = None  # the JMA magnitude that Mw was converted from
    cases: tuple[CaseRecord, ...] = ()  # with these, the planes are only there to carry them
    english_name: str = ""  # as J-SHIS's English files give it
    from_jshis: bool = False
    from_corners: bool = False
    type_is_guessed: bool = False
