"""A finished edition as plain values, for its page, its reports and the API alike.

Everything comes from its frozen runs, in the reader's language and at full precision.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from core.language import in_my_language
from engine.cabinet_office import BENEATH
from engine.totalling import Total
from ground.labels import CLASS_LABELS
from scenarios.areas import describe_area
from scenarios.faults import probabilities
from scenarios.models import Run
from scenarios.models.study import Edition
from scenarios.pages.headlines import STRONG_CLASS
from scenarios.pages.places import CITY, WARD, WHOLE, places_of_run
from scenarios.pages.tables import sample_notices
from scenarios.quantities import PEOPLE, RunQuantity
from scenarios.results.quantities import quantities_of
from scenarios.runs.data_warnings import SAMPLE_CODES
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
    label: str  # for a table: a designated city's says that it is the total of its wards
    codes: tuple[str, ...]  # the municipalities that it covers
    is_city: bool
    in_city: bool


def _strongly_shaken() -> RunQuantity:
    label = _("People in %(name)s or above") % {"name": CLASS_LABELS[STRONG_CLASS]}
    return RunQuantity(name=STRONGLY_SHAKEN, label=label, unit=PEOPLE, digits=0, total=Total.SUM)


class StudyEarthquake:
    """One run of an edition, under its name in the study."""

    def __init__(self, name: str, run: Run) -> None:
        self.name, self.run = name, run
        self.places = {place.code: place for place in places_of_run(run)}  # "" is the whole area
        quantities = quantities_of(run, with_totals=False)
        self._cell_quantity_names = [each.name for each in quantities if each.in_cells]
        self.figures = {each.name: each for each in quantities if each.total}
        if run.has_population:
            self.figures[STRONGLY_SHAKEN] = _strongly_shaken()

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
    def _probability(self) -> probabilities.Probability | None:
        known = self.run.frozen.origin.get("probabilities", {}).get(self.run.source_code)
        return known[0] if known else None

    @property
    def probability(self) -> str:
        """Its fault's probability in 30 years, in words. Blank if none is known."""
        return probabilities.figure(self._probability) if self._probability else ""

    @property
    def short_probability(self) -> tuple[str, str]:
        """The same for a narrow column: the percentage, and what it is of if not just the fault."""
        if not (known := self._probability):
            return "", ""
        note = _("this segment alone") if known.get("alone") else ""
        return probabilities.percentage(known), _("the whole trough") if known.get(
            "group"
        ) else note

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
        quantity, place = self.figures.get(name), self.places.get(code)
        if not (quantity and place):
            return None
        if self.run.is_maximum and place.kind in (WHOLE, CITY):
            harms_people = quantity.unit == PEOPLE and quantity.is_estimate
            if harms_people or self.places[""].totals[name] is None:
                return None
        return place.people_from(STRONG_CLASS) if name == STRONGLY_SHAKEN else place.totals[name]


@dataclass(frozen=True)
class Description:
    edition: Edition
    earthquakes: list[StudyEarthquake]
    places: list[Place]  # by code, so a designated city stands before its wards

    @cached_property
    def figures(self) -> dict[str, RunQuantity]:
        """Every total that any of its runs has. `StudyEarthquake.value` gives its values."""
        found: dict[str, RunQuantity] = {}
        # A maximum map's labels say that it is no single earthquake, so the others' go first.
        for earthquake in sorted(self.earthquakes, key=lambda each: not each.is_one_earthquake):
            found |= {name: each for name, each in earthquake.figures.items() if name not in found}
        return found

    def _among(self, names: Sequence[str]) -> list[RunQuantity]:
        """Those of these figures that are known anywhere."""
        everywhere = [(each, code) for each in self.earthquakes for code in each.places]
        return [
            self.figures[name]
            for name in names
            if any(each.value(name, code) is not None for each, code in everywhere)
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
    def sample_notices(self) -> list[str]:
        texts = (text for each in self.earthquakes for text in sample_notices(each.run))
        return list(dict.fromkeys(texts))

    @property
    def changed_data_notice(self) -> str:
        """What must be said if the data changed while it was being computed."""
        labels = data_that_differ([each.run for each in self.earthquakes])
        text = _(
            "These data changed while the study was being computed, so its earthquakes may not "
            "be comparable: %(names)s. Compute the study again."
        )
        return text % {"names": ", ".join(labels)} if labels else ""

    @property
    def maximum_notice(self) -> str:
        """What must be said if it has maximum maps."""
        names = [each.name for each in self.earthquakes if not each.is_one_earthquake]
        text = _(
            "Not one earthquake: %(names)s. Each cell has its own worst case, so the totals of "
            "damage are more than any one earthquake would cause, and people are not totalled."
        )
        return text % {"names": ", ".join(names)} if names else ""

    @property
    def coverage_notices(self) -> list[str]:
        """What must be said if the totals are of only some of its municipalities."""
        texts = {
            "buildings": _(
                "Of the %(all)s municipalities, the building data lack %(count)s. The damage there "
                "is unknown, and is in no total."
            ),
            "population": _(
                "Of the %(all)s municipalities, the population data lack %(count)s. Their people "
                "are in no total."
            ),
        }
        first, codes = self.earthquakes[0], [each.code for each in self.places if not each.is_city]
        return [
            text % {"all": len(codes), "count": count}
            for name, text in texts.items()
            if name in first.figures
            and (count := sum(first.value(name, code) is None for code in codes))
        ]

    @property
    def notices(self) -> list[str]:
        """All that must be said wherever its figures are shown."""
        return [
            *self.sample_notices,
            *filter(None, (self.changed_data_notice, self.maximum_notice)),
        ]

    @property
    def warnings(self) -> list[tuple[str, list[str]]]:
        """Each other warning of its runs once, with the earthquakes that have it unless all do."""
        names: dict[str, list[str]] = {}
        for earthquake in self.earthquakes:
            for warning in earthquake.run.warnings:
                if warning["code"] not in SAMPLE_CODES:
                    names.setdefault(in_my_language(warning["text"]), []).append(earthquake.name)
        return [(text, of if len(of) < len(self.earthquakes) else []) for text, of in names.items()]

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
    entries = edition.entries.select_related("run")
    earthquakes = [StudyEarthquake(entry.name, entry.run) for entry in entries]
    # Every run has the same places, unless the boundaries changed while they were computed.
    of_any_run = {code: place for each in earthquakes for code, place in each.places.items()}
    places = [
        Place(code, place.name, place.label, place.codes, place.kind == CITY, place.kind == WARD)
        for code, place in sorted(of_any_run.items())
        if place.kind != WHOLE
    ]
    return Description(edition, earthquakes, places)
