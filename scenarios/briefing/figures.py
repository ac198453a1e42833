"""A report's figures for each municipality and for the whole area, at full precision."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.rounding import FEWEST_STATED
from engine.jma import CLASSES, class_index, intensity_class
from ground.models import local_name
from ground.prefectures import designated_city
from scenarios.consequences.outlook_tables import HIGH, LOW, MEDIAN, STATEMENT
from scenarios.maps.layers import scatter_of
from scenarios.models import Run
from scenarios.models.first_hour import FirstHourReport
from scenarios.results.quantities import statement
from scenarios.results.views import select

SHAKEN = "people_shaken"
LOSSES = ("collapsed_buildings", "deaths", "injured", "evacuees")
WHOLE_AREA = ""
_DAMAGING_CLASS = "5+"
_RANKS = {name: rank for rank, name in enumerate(CLASSES)}


class Amount(NamedTuple):
    """A median, and the same if every cell shook one σ less or more. Unknown is None."""

    median: float | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Place:
    """A municipality, a designated city, or the whole area. A class is blank if it is unknown."""

    code: str
    name: str
    observed_class: str = ""
    silent_stations: int = 0
    intensity_max: float | None = None  # as estimated
    amounts: dict[str, Amount] = field(default_factory=dict)
    wards: tuple["Place", ...] = ()  # of a designated city, the worst first

    @cached_property
    def estimated_class(self) -> str:
        return class_of(self.intensity_max)

    def amount(self, name: str) -> Amount:
        return self.amounts.get(name, Amount())


@dataclass(frozen=True)
class Figures:
    whole_area: Place
    places: list[Place]  # the worst first
    strong_class: str  # SHAKEN counts the people in this class and above
    by_collapse: bool  # whether the order is by collapse, and not by intensity


def rank_of(name: str) -> int:
    """A number that orders intensity classes. Unknown is the lowest."""
    return _RANKS.get(name, -1)


def strongest(classes: Iterable[str]) -> str:
    return max(classes, key=rank_of, default="")


def class_of(intensity: float | None) -> str:
    return "" if intensity is None else intensity_class(intensity) or ""


def people_from(run: Run, lowest_class: str) -> float | None:
    """The people of a run's whole area in this class and above."""
    if not run.has_population:
        return None
    by_class = run.totals["damage"]["class_population"]
    known = [by_class[name] for name in CLASSES if by_class.get(name) is not None]
    strong = (by_class.get(name) or 0 for name in CLASSES[rank_of(lowest_class) :])
    return sum(strong) if known else None


def losses_of(run: Run) -> dict[str, list[Amount]]:
    """Each loss in each municipality by code, in the cells that have none, and in the whole."""
    cases = statement(run, STATEMENT)
    return {
        name: list(
            map(Amount, *(cases[case][name] for case in (MEDIAN, LOW, HIGH) if case in cases))
        )
        for name in LOSSES
        if name in cases.get(MEDIAN, ())
    }


def _people_shaken(run: Run, lowest_class: str) -> dict[str, Amount]:
    """By the code of each municipality that has people with a result, and for the whole area."""
    from scenarios.results import read  # SQLAlchemy is slow to load

    spread = scatter_of(run)
    sums, has_people = np.zeros((3, 100_000)), np.zeros(100_000, bool)
    columns = ("municipality", "population", "pgv", "sigma_log10", "intensity")
    for cells in read.cell_batches(run, columns):
        is_known = ~np.isnan(cells["population"] + cells["intensity"])
        has_people[cells["municipality"][is_known]] = True
        index = np.flatnonzero(is_known & (cells["population"] > 0))
        codes, people, *shaking = (cells[name][index] for name in columns)
        cases = [shaking[-1]]
        if spread:
            cases += [spread.intensity_at(sigmas, *shaking) for sigmas in (-1, 1)]
        for row, intensity in enumerate(cases):
            is_strong = class_index(intensity) >= rank_of(lowest_class)
            sums[row] += np.bincount(codes, people * is_strong, len(has_people))
    sums = sums if spread else sums[:1]
    found = {f"{code:05}": Amount(*sums[:, code].tolist()) for code in np.flatnonzero(has_people)}
    return found | {WHOLE_AREA: Amount(*sums.sum(axis=1).tolist())} if found else {}


def _estimated(run: Run, strong_class: str) -> dict[str, Place]:
    """The run's municipalities and its whole area, by code."""
    rows = select(
        "SELECT code, name, name_en, intensity_max FROM results.municipality"
        " WHERE run_id = %s ORDER BY code",
        [run.pk],
    )
    whole = {"code": WHOLE_AREA, "name": "", "name_en": "", "intensity_max": run.intensity_max}
    losses = losses_of(run)
    people = _people_shaken(run, strong_class) if run.has_population else {}
    return {
        row["code"]: Place(
            row["code"],
            local_name(row["name"], row["name_en"]),
            intensity_max=row["intensity_max"],
            amounts={SHAKEN: people.get(row["code"], Amount())}
            | {name: amounts[index] for name, amounts in losses.items()},
        )
        for index, row in [*enumerate(rows), (-1, whole)]
    }


def _sum(amounts: Iterable[Amount]) -> Amount:
    """Wards without data add nothing, as in the total of the whole area."""
    known = ([value for value in case if value is not None] for case in zip(*amounts, strict=True))
    return Amount(*(sum(values) if values else None for values in known))


def _with_cities(places: Sequence[Place]) -> list[Place]:
    """Wards give way to their city, unless that city is the whole area."""
    groups: dict[tuple[str, str], list[Place]] = {}
    for place in places:
        groups.setdefault(designated_city(place.code) or (place.code, place.name), []).append(place)
    if len(groups) == 1:
        return list(places)
    return [
        Place(
            code,
            name,
            strongest(ward.observed_class for ward in wards),
            sum(ward.silent_stations for ward in wards),
            max((w.intensity_max for w in wards if w.intensity_max is not None), default=None),
            {each: _sum(ward.amount(each) for ward in wards) for each in (SHAKEN, *LOSSES)},
            tuple(wards),
        )
        if len(wards) > 1
        else wards[0]
        for (code, name), wards in groups.items()
    ]


def _can_rank_by_collapse(places: Sequence[Place]) -> bool:
    """Not if a hard-hit municipality has no buildings on file, since it would sink from sight."""
    collapsed = [
        place.amount("collapsed_buildings").median
        for place in places
        if place.estimated_class
        and rank_of(strongest([place.observed_class, place.estimated_class]))
        >= rank_of(_DAMAGING_CLASS)
    ]
    return None not in collapsed and sum(filter(None, collapsed)) >= FEWEST_STATED


def _worst_first(places: Iterable[Place], by_collapse: bool) -> list[Place]:
    def severity(place: Place) -> tuple[float, ...]:
        observed, estimated = rank_of(place.observed_class), rank_of(place.estimated_class)
        suspected = rank_of("5-") if place.silent_stations else -1
        losses = ("collapsed_buildings", "evacuees") if by_collapse else ()
        return (
            *(round(place.amount(name).median or 0) for name in losses),
            max(observed, estimated, suspected),
            max(observed, estimated) if place.silent_stations or observed < 0 else observed,
            place.amount(SHAKEN).median or 0,
            place.intensity_max or 0,
        )

    return sorted(places, key=severity, reverse=True)


def figures_of(report: FirstHourReport) -> Figures:
    """What was observed and estimated in each place of a finished report."""
    run, told = report.run, report.told
    people = people_from(run, "6-") if run else None
    strong_class = "5-" if people is not None and people < FEWEST_STATED else "6-"
    by_code = _estimated(run, strong_class) if run else {}
    for code, observed in told["municipalities"].items():
        by_code[code] = replace(
            by_code.get(code) or Place(code, observed["name"]),
            observed_class=observed["intensity_class"],
            silent_stations=observed["silent_stations"],
        )
    whole_area = replace(
        by_code.pop(WHOLE_AREA, Place(WHOLE_AREA, "")),
        observed_class=told["highest_class_in_area"],
        silent_stations=sum(place.silent_stations for place in by_code.values()),
    )
    by_collapse = _can_rank_by_collapse(list(by_code.values()))
    places = _with_cities(_worst_first(by_code.values(), by_collapse))
    return Figures(whole_area, _worst_first(places, by_collapse), strong_class, by_collapse)
