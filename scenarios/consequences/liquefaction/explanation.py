"""The formulas of liquefaction as a run states them, and its warnings."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from engine.explanation import Caution, Step
from engine.liquefaction.resistance import Assumptions
from engine.messages import Message as _
from scenarios.consequences.liquefaction.settings import BY_THE_SOURCE, FORM, MOTION, REACH
from scenarios.models import Run

_STRENGTH = {
    "2017": "Na = cFC (N1 + 2.47) − 2.47; RL = 0.0882 √((0.85 Na + 2.1) / 1.7) (Na < 14)",
    "1996": "Na = c1 N1 + c2; RL = 0.0882 √(Na / 1.7) (Na < 14)",
}


@dataclass(frozen=True, kw_only=True)
class Counts:
    unusable_logs: int
    logs_without_water: int
    cells_without_landform: int
    cells_without_log: int


def steps(settings: Mapping[str, Any], assumptions: Assumptions) -> Iterator[Step]:
    """The formulas, with the run's own coefficients."""
    a, b = assumptions.intensity_at_1_gal, assumptions.intensity_per_decade
    yield Step(
        _("Seismic coefficient for liquefaction, from the intensity"),
        _("Tong & Yamazaki (1996)"),
        f"I = {a:g} + {b:g} log PGA; kh = PGA / 980",
    )
    book = _("Specifications for Highway Bridges, part V (%(year)s)", year=settings[FORM.name])
    yield Step(
        _("Liquefaction resistance FL, of each slice of a log"),
        book,
        f"FL = cw RL / ((1 − 0.015 z) kh σv / σv′); {_STRENGTH[settings[FORM.name]]}, "
        "0.0882 √(Na / 1.7) + 1.6×10⁻⁶ (Na − 14)^4.5 (Na ≥ 14)",
    )
    yield Step(
        _("Liquefaction index PL"), book, "PL = ∫ max(0, 1 − FL) (10 − 0.5 z) dz, 0 ≤ z ≤ 20 m"
    )


def warnings(
    run: Run, settings: Mapping[str, Any], assumptions: Assumptions, counts: Counts
) -> Iterator[Caution]:
    """What a reader must know of the logs and the landforms."""
    if counts.cells_without_log:
        message = _(
            "Cells with no usable borehole on the same landform within %(reach)s km, whose "
            "liquefaction is unknown and not safe: %(cells)s.",
            reach=f"{settings[REACH.name]:g}",
            cells=f"{counts.cells_without_log:,}",
        )
        yield Caution("liquefaction_unknown", message)
    if counts.cells_without_landform:
        message = _(
            "Cells with no landform in the ground model, which have a PL only if a borehole lies "
            "in them: %(cells)s.",
            cells=f"{counts.cells_without_landform:,}",
        )
        yield Caution("liquefaction_without_landform", message)
    if counts.unusable_logs:
        message = _(
            "Boreholes left out of liquefaction, being too short or lacking soil names or "
            "N-values: %(count)s.",
            count=f"{counts.unusable_logs:,}",
        )
        yield Caution("boreholes_unusable", message)
    if counts.logs_without_water:
        message = _(
            "Boreholes with no water level, for which %(depth)s m was assumed: %(count)s.",
            depth=f"{assumptions.water_m:g}",
            count=f"{counts.logs_without_water:,}",
        )
        yield Caution("water_level_assumed", message)
    if settings[MOTION.name] == BY_THE_SOURCE and not (run.frozen.source or run.frozen.sources):
        message = _(
            "The imported map does not say what kind of earthquake it is of. Liquefaction takes it "
            "as a subduction earthquake, which gives the higher PL. The scenario can say otherwise."
        )
        yield Caution("liquefaction_motion_assumed", message)
