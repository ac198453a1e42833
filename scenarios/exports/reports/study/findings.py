"""An edition of a study, as the chapters of its report read it."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from django.utils.translation import gettext as _

from core.rounding import rule_note
from engine.liquefaction.classes import PlClass
from scenarios.consequences.liquefaction.quantities import AREAS, PL, UNKNOWN_AREA
from scenarios.exports.reports import layout
from scenarios.exports.reports.document import Cell
from scenarios.exports.reports.maps import Atlas
from scenarios.exports.reports.subject import Subject, listed
from scenarios.pages.places import Place
from scenarios.pages.tables import short_notice
from scenarios.quantities import RunQuantity
from scenarios.studies.description import Description, StudyEarthquake

_CIRCLED = "①②③④⑤⑥⑦⑧⑨⑩⑪⑫⑬⑭⑮⑯⑰⑱⑲⑳"
_JUDGED_AREAS = {area.name for number, area in AREAS.items() if number != PlClass.NOT_ASSESSED}
LOSSES = ("collapsed_buildings", "deaths", "injured", "evacuees")


class Earthquake(Subject):
    """One of the study's earthquakes."""

    def __init__(self, described: StudyEarthquake, position: int) -> None:
        mark = _CIRCLED[position] if position < len(_CIRCLED) else f"({position + 1})"
        super().__init__(described.run, described.name, mark)
        self.described = described

    def value(self, name: str, code: str = "") -> float | None:
        """A figure's total in a place, or in the whole area. None if it is unknown."""
        value = self.described.value
        # Where no borehole reaches, an area of zero would read as safe.
        is_unjudged = value(PL.name, code) is None and value(UNKNOWN_AREA.name, code)
        return None if name in _JUDGED_AREAS and is_unjudged else value(name, code)

    def short_label(self, letters: float = 17) -> str:
        return layout.shortened(self.label, letters)

    def cell(self, letters: float = 200) -> Cell:
        """Its name as a table's cell. A workbook has it whole."""
        return Cell(self.short_label(letters), self.label)

    def harm(self) -> tuple[float, ...]:
        """What ranks it among the others: the first of these figures in which they differ."""
        names = ("deaths", "collapsed_buildings", "strongly_shaken", "strongly_shaken_km2")
        figures = [self.headlines[name].value if name in self.headlines else 0 for name in names]
        return *(figure or 0 for figure in figures), self.value("intensity") or 0


class Findings:
    """The earthquakes, the places and the maps that the chapters share."""

    def __init__(self, description: Description) -> None:
        self.description, self.edition = description, description.edition
        self.earthquakes = [Earthquake(each, n) for n, each in enumerate(description.earthquakes)]
        self.notice = max((short_notice(each.run) for each in self.earthquakes), key=len)
        self.atlas = Atlas(self.earthquakes[0].run, self.notice)
        self.has_several = len(self.earthquakes) > 1

    @cached_property
    def places(self) -> list[Place]:
        """The rows of a table by municipality. Their own figures are only one earthquake's."""
        by_code = {code: place for each in self.earthquakes for code, place in each.places.items()}
        return sorted(by_code.values(), key=lambda place: (not place.code, place.code))

    @cached_property
    def rivals(self) -> list[Earthquake]:
        """Those that may be called the worst: no maximum map, unless there is nothing else."""
        return [each for each in self.earthquakes if not each.run.is_maximum] or self.earthquakes

    @cached_property
    def worst_overall(self) -> Earthquake:
        return max(self.rivals, key=Earthquake.harm)

    def of(self, described: StudyEarthquake) -> Earthquake:
        return next(each for each in self.earthquakes if each.described is described)

    def worst(self, code: str, by: str = "intensity") -> Earthquake | None:
        """The earthquake with the highest figure in a place."""
        described = self.description.worst(code, by)
        return self.of(described) if described else None

    def figures(self, names: Iterable[str], *, anywhere: bool = False) -> list[RunQuantity]:
        """Those of these figures that are known for the whole area, or else `anywhere`."""
        codes = [place.code for place in self.places] if anywhere else [""]
        return [
            self.description.figures[name]
            for name in names
            if any(e.value(name, code) is not None for e in self.earthquakes for code in codes)
        ]

    def key(self) -> str:
        """A note of what each mark stands for."""
        return "　".join(each.label for each in self.earthquakes)

    def notes(self, *own: str, of: Sequence[Earthquake] = ()) -> list[str]:
        """The notes beneath a table of losses, of every earthquake or only `of` some."""
        notes = [*own, rule_note()]
        if maxima := [each.label for each in of or self.earthquakes if each.run.is_maximum]:
            text = _("Not one earthquake, but each cell's worst case: %(names)s.")
            notes.insert(0, text % {"names": listed(maxima)})
        return notes
