"""The few figures that say what happens, for the top of a page or a report."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from core.rounding import PEOPLE, in_words, range_in_words, with_unit
from ground.labels import CLASS_LABELS
from scenarios.consequences.outlook_tables import HIGH, LOW, STATEMENT
from scenarios.models import Run
from scenarios.pages.places import WHOLE, Place
from scenarios.quantities import AREA, RunQuantity
from scenarios.results.quantities import quantities_of, statement

STRONG_CLASS = "6-"  # from which buildings collapse in numbers
_WORST_LIQUEFACTION = "liquefaction_above_15_km2"
HEADLINE_QUANTITIES = (
    *("deaths", "injured", "collapsed_buildings", "half_collapsed_buildings", "evacuees"),
    _WORST_LIQUEFACTION,
)


@dataclass(frozen=True)
class Headline:
    """One such figure."""

    name: str
    label: str
    value: float | None  # at full precision
    text: str  # such as 約21,000人
    range: str = ""  # the same at ±1σ of shaking, if the run has that


def _area_in_words(area_km2: float | None) -> str:
    if area_km2 is None:
        return in_words(None)
    return with_unit(f"{area_km2:,.{1 if 0 < area_km2 < 10 else 0}f}", AREA)


def _of_shaking(run: Run, place: Place) -> Iterator[Headline]:
    strong = {"name": CLASS_LABELS[STRONG_CLASS]}
    if run.has_population:
        people = place.people_from(STRONG_CLASS)
        label = _("People in %(name)s or above") % strong
        yield Headline("strongly_shaken", label, people, in_words(people, PEOPLE))
    area_km2, label = place.area_from_km2(STRONG_CLASS), _("Area in %(name)s or above") % strong
    yield Headline("strongly_shaken_km2", label, area_km2, _area_in_words(area_km2))


def _lacks_boreholes(place: Place) -> bool:
    """Whether it has ground that may liquefy, and no PL anywhere: no area is then known to."""
    return (
        bool(place.totals["liquefaction_unknown_km2"]) and place.totals["liquefaction_pl"] is None
    )


def figures_of(
    run: Run, places: Sequence[Place], place: Place, quantities: Iterable[RunQuantity]
) -> Iterator[Headline]:
    """The totals of these quantities in one of a run's places, each with its range."""
    outlook, every_code = statement(run, STATEMENT), places[-1].codes
    # The outlook's totals are those of each municipality in order, and last the whole area's.
    rows = [-1] if place.kind == WHOLE else [every_code.index(code) for code in place.codes]

    def total_at(case: str, quantity: RunQuantity) -> float | None:
        totals = outlook.get(case, {}).get(quantity.name)
        known = [totals[row] for row in rows if totals[row] is not None] if totals else []
        return sum(known) if known else None

    for quantity in quantities:
        if run.is_maximum and quantity.unit == PEOPLE and place.kind == WHOLE:
            continue  # it would pass for one earthquake's
        value = place.totals[quantity.name]
        if quantity.name == _WORST_LIQUEFACTION and _lacks_boreholes(place):
            value = None
        text = _area_in_words(value) if quantity.unit == AREA else quantity.in_words(value)
        # Half collapse grows rarer under the strongest shaking, so the median may be an end.
        ends = [total_at(LOW, quantity), value, total_at(HIGH, quantity)]
        known = [end for end in ends if end is not None]
        spread = range_in_words(min(known), max(known), quantity.unit) if known == ends else ""
        yield Headline(
            quantity.name, str(quantity.label), value, text, "" if spread == text else spread
        )


def headlines(run: Run, places: Sequence[Place], code: str = "") -> list[Headline]:
    """Those that a run has, for the one of its places that has this code; "" is the whole area."""
    place = next(place for place in places if place.code == code)
    by_name = {each.name: each for each in quantities_of(run, with_totals=False)}
    quantities = (by_name[name] for name in HEADLINE_QUANTITIES if name in by_name)
    return [*_of_shaking(run, place), *figures_of(run, places, place, quantities)]
