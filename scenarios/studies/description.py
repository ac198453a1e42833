"""A finished edition as plain values, for its page, its reports and the API alike.

Everything comes from its frozen runs, in the reader's language and at full precision.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from engine.cabinet_office import BENEATH
from engine.jma import CLASSES
from engine.totalling import Total
from ground.prefectures import city_code
from scenarios.areas import describe_area
from scenarios.faults import probabilities
from scenarios.models import Run
from scenarios.models.study import Edition
from scenarios.pages.tables import sample_notices
from scenarios.quantities import PEOPLE, RunQuantity
from scenarios.results.quantities import quantities_of
from scenarios.studies.facts import Facts, data_that_differ, input_facts

STRONGLY_SHAKEN = "strongly_shaken"
HEADLINE = (
    *("intensity", STRONGLY_SHAKEN, "collapsed_buildings", "half_collapsed_buildings"),
    *("deaths", "injured", "evacuees", "liquefaction_above_15_km2"),
)
_RANKED_BY = ("intensity", "collapsed_buildings", "deaths")


@dataclass(frozen=True)
class Place:
    """A municipality, or a designated city with all its wards."""

    code: str
    name: str
    codes: tuple[str, ...]
    is_city: bool = False
    in_city: bool = False


def _places(run: Run) -> list[Place]:
    from scenarios.results import read

    names = {f"{code:05}": name for code, name in read.municipality_names(run.pk).items()}
    places = []
    for code in sorted({*names, *map(city_code, names)}):
        wards = tuple(each for each in sorted(names) if city_code(each) == code)
        if code in names:
            places.append(Place(code, names[code], (code,), in_city=city_code(code) != code))
        else:
            places.append(Place(code, names[wards[0]].partition("市")[0] + "市", wards, True))
    return places


def _strongly_shaken(run: Run) -> RunQuantity:
    from scenarios.consequences.base import places_of

    totals = {
        place["code"]: None
        if place["population"] is None
        else sum(place["class_population"].get(n) or 0 for n in CLASSES[CLASSES.index("6-") :])
        for place in places_of(run)
    }
    label = _("People in 6− or above")
    return RunQuantity(
        name=STRONGLY_SHAKEN, label=label, unit=PEOPLE, digits=0, total=Total.SUM, totals=totals
    )


def _with_cities(quantity: RunQuantity, places: Sequence[Place]) -> None:
    for city in (place for place in places if place.is_city):
        known = [v for code in city.codes if (v := quantity.totals.get(code)) is not None]
        join = {Total.SUM: sum, Total.MAX: max, Total.MIN: min}.get(quantity.total)
        quantity.totals[city.code] = join(known) if known and join else None


class StudyEarthquake:
    """One run of an edition, under its name in the study."""

    def __init__(self, name: str, run: Run, places: Sequence[Place]) -> None:
        self.name, self.run = name, run
        self._cities = {place.code for place in places if place.is_city}
        quantities = quantities_of(run)
        self._cell_quantity_names = [each.name for each in quantities if each.in_cells]
        self.figures = {each.name: each for each in quantities if each.total}
        if "population" in self.figures:
            self.figures[STRONGLY_SHAKEN] = _strongly_shaken(run)
        for quantity in self.figures.values():
            _with_cities(quantity, places)

    @property
    def is_one_earthquake(self) -> bool:
        """False for a maximum map, in which each cell has its own worst earthquake."""
        return not self.run.is_maximum

    @property
    def key(self) -> tuple[str, bool]:
        """What it has in common with the same earthquake in another study, by any method."""
        codes = [each.code for each in self.run.frozen.sources]
        return BENEATH if codes == [BENEATH] else self.run.source_code, self.run.conditioned

    @property
    def mw(self) -> float | None:
        """Its magnitude, unless it is an imported map or has several sources."""
        sources = self.run.frozen_sources()
        return sources[0][2].mw if len(sources) == 1 else None

    @property
    def probability(self) -> str:
        """Its fault's probability in 30 years, in words. Blank if none is known."""
        known = self.run.frozen.origin.get("probabilities", {}).get(self.run.source_code)
        return probabilities.figure(known[0]) if known else ""

    @property
    def method(self) -> str:
        return self.run.method_label()

    @cached_property
    def facts(self) -> Facts:
        """All that its figures were computed from."""
        return input_facts(self.run, self._cell_quantity_names)

    def value(self, name: str, code: str = "") -> float | None:
        """A figure's total in a place, or in the whole area. None if it is unknown.

        What happens to people in a maximum map is not added up beyond a municipality.
        """
        if not (quantity := self.figures.get(name)):
            return None
        if self.run.is_maximum and (not code or code in self._cities):
            harms_people = quantity.unit == PEOPLE and name != "population"
            if harms_people or quantity.totals.get("") is None:
                return None
        return quantity.totals.get(code)


@dataclass(frozen=True)
class Description:
    edition: Edition
    earthquakes: list[StudyEarthquake]
    places: list[Place]  # by code, so a designated city stands before its wards

    @cached_property
    def figures(self) -> dict[str, RunQuantity]:
        """Every total that any of its runs has. Use its label and unit, not its own totals."""
        found: dict[str, RunQuantity] = {}
        # A maximum map's labels say that it is no single earthquake, so the others' go first.
        for earthquake in sorted(self.earthquakes, key=lambda each: not each.is_one_earthquake):
            found |= {name: each for name, each in earthquake.figures.items() if name not in found}
        return found

    def _among(self, names: Sequence[str]) -> list[RunQuantity]:
        """Those of these figures that are known anywhere."""
        return [
            self.figures[name]
            for name in names
            if any(
                total is not None
                for each in self.earthquakes
                if name in each.figures
                for total in each.figures[name].totals.values()
            )
        ]

    @cached_property
    def headline(self) -> list[RunQuantity]:
        """The figures that the earthquakes are set side by side with."""
        return self._among(HEADLINE)

    @cached_property
    def ranked_by(self) -> list[RunQuantity]:
        """The figures by which each place's worst earthquake is given."""
        return self._among(_RANKED_BY)

    @property
    def area_name(self) -> str:
        names = {place.code: place.name for place in self.places}
        return describe_area(self.earthquakes[0].run.frozen.area, names, most=12)

    @property
    def uses_sample(self) -> bool:
        return any(each.run.uses_sample for each in self.earthquakes)

    @property
    def notices(self) -> list[str]:
        """What must be said wherever its figures are shown."""
        runs = [each.run for each in self.earthquakes]
        notices = list(dict.fromkeys(text for run in runs for text in sample_notices(run)))
        if labels := data_that_differ(runs):
            text = _(
                "These data changed while the study was being computed, so its earthquakes may not "
                "be comparable: %(names)s. Compute the study again."
            )
            notices.append(text % {"names": ", ".join(labels)})
        if names := [each.name for each in self.earthquakes if not each.is_one_earthquake]:
            text = _(
                "Not one earthquake: %(names)s. Each cell has its own worst case, so the totals of "
                "damage are more than any one earthquake would cause, and people are not totalled."
            )
            notices.append(text % {"names": ", ".join(names)})
        return notices

    def worst(self, code: str, by: str = "intensity") -> StudyEarthquake | None:
        """The earthquake with the highest figure in a place; of equals, the first.

        A maximum map would always win, so it takes part only if the study has nothing else.
        """
        rivals = [each for each in self.earthquakes if each.is_one_earthquake] or self.earthquakes
        values = {each: value for each in rivals if (value := each.value(by, code)) is not None}
        if not values or (self.figures[by].total == Total.SUM and not any(values.values())):
            return None
        return max(values, key=values.__getitem__)


def describe(edition: Edition) -> Description:
    """Read a finished edition."""
    edition.require_results()
    entries = list(edition.entries.select_related("run"))
    # Every run has the same places, unless the boundaries changed while they were computed.
    stamps = {entry.run.provenance["boundaries"]["stamp"]: entry.run for entry in entries}
    by_code = {place.code: place for run in stamps.values() for place in _places(run)}
    places = [by_code[code] for code in sorted(by_code)]
    earthquakes = [StudyEarthquake(entry.name, entry.run, places) for entry in entries]
    return Description(edition, earthquakes, places)
