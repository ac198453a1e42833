"""A run as a report tells of it: in sentences, and in a table of its headline figures."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import cached_property
from itertools import groupby

from django.utils import formats, timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from core import rounding
from engine.jma import CLASSES, intensity_class
from ground.labels import CLASS_LABELS
from ground.models import Office
from scenarios.consequences.base import DamageTable
from scenarios.consequences.outlook_tables import HIGH, LOW, STATEMENT
from scenarios.exports.reports import cells
from scenarios.exports.reports.document import LEFT, Column, Paragraph, Table
from scenarios.models import Run
from scenarios.pages.headlines import STRONG_CLASS, Headline, headlines
from scenarios.pages.places import MUNICIPALITY, WARD, Place, places_of_run, published_tables
from scenarios.quantities import RunQuantity
from scenarios.results.quantities import quantities_of, statement

_TOLD_IN_WORDS = ("deaths", "injured", "collapsed_buildings", "evacuees")
_MOST_PLACES_NAMED = 4


def listed(words: Iterable[str]) -> str:
    """Names or phrases in a row, with the language's comma."""
    return pgettext("between the entries of a list", ", ").join(words)


def joined(sentences: Iterable[str]) -> str:
    """Sentences as a paragraph. Japanese has no space between them."""
    return ("" if translation.get_language() == "ja" else " ").join(filter(None, sentences))


def subtitle(*parts: str, made_at: datetime) -> str:
    """The line beneath a report's title, which ends with the date and the office."""
    date = formats.date_format(timezone.localtime(made_at))
    return "　".join(filter(None, (*parts, date, Office.current().name)))


def sigma_note() -> str:
    return _(
        "At ±1σ every cell shakes that much less, or more, at once. The error of the curves "
        "and the coefficients comes on top of that."
    )


class Subject:
    """One earthquake of a report. A study gives each a mark, such as ①, for maps and tables."""

    def __init__(self, run: Run, name: str, mark: str = "") -> None:
        self.run, self.name, self.mark = run, name, mark
        self.label = f"{mark} {name}".strip()

    @cached_property
    def places(self) -> dict[str, Place]:
        """By code, in a table's order. The whole area, "", is last."""
        return {place.code: place for place in places_of_run(self.run)}

    @cached_property
    def municipalities(self) -> list[Place]:
        return [place for place in self.places.values() if place.kind in (MUNICIPALITY, WARD)]

    @cached_property
    def quantities(self) -> dict[str, RunQuantity]:
        return {each.name: each for each in quantities_of(self.run, with_totals=False)}

    @cached_property
    def tables(self) -> dict[str, DamageTable]:
        return {table.name: table for table in published_tables(self.run)}

    @cached_property
    def _outlook(self) -> dict[str, dict[str, list[float | None]]]:
        return statement(self.run, STATEMENT)

    def total_if(self, case: str, name: str) -> float | None:
        """A loss in the whole area at ±1σ of shaking, or after retrofitting, if that is known."""
        return self._outlook.get(case, {}).get(name, [None])[-1]

    @cached_property
    def headlines(self) -> dict[str, Headline]:
        found = {each.name: each for each in headlines(self.run, list(self.places.values()))}
        if self.run.is_maximum:  # no one earthquake shakes all those people
            found.pop("strongly_shaken", None)
        return found

    def _shaking_in_words(self) -> Iterator[str]:
        if not (highest := self._class_of(self.places[""])):
            return
        yield _("The highest intensity is %(name)s.") % {"name": CLASS_LABELS[highest]}
        strong = CLASSES[CLASSES.index(STRONG_CLASS) :]
        reached = [place for place in self.municipalities if self._class_of(place) in strong]
        words = {"name": CLASS_LABELS[STRONG_CLASS], "count": len(reached)}
        if len(reached) == len(self.municipalities) > 1:
            yield _("All %(count)s municipalities have %(name)s or above.") % words
        elif len(reached) > _MOST_PLACES_NAMED:
            text = _("Of the %(all)s municipalities, %(count)s have %(name)s or above.")
            yield text % (words | {"all": len(self.municipalities)})
        elif reached:
            places = listed(place.name for place in reached)
            yield _("It is %(name)s or above in %(places)s.") % (words | {"places": places})
        if (people := self.headlines.get("strongly_shaken")) and people.value:
            text = _("The people who live where it is %(name)s or above number %(people)s.")
            yield text % (words | {"people": people.text})

    @staticmethod
    def _class_of(place: Place) -> str | None:
        return None if place.intensity_max is None else intensity_class(place.intensity_max)

    def _damage_in_words(self) -> str:
        told = (self.headlines.get(name) for name in _TOLD_IN_WORDS)
        known = [each for each in told if each and each.value is not None]
        if not known:
            return ""
        if not any(each.value for each in known):
            return _("Where there are data, no collapse and no harm to people is estimated.")
        entry = pgettext("in a sentence", "%(item)s: %(figure)s")
        entries = (entry % {"item": each.label, "figure": each.text} for each in known)
        between = pgettext("between figures", "; ")
        return _("The estimated damage follows. %(list)s.") % {"list": between.join(entries)}

    def what_happens(self) -> str:
        """A paragraph, of whatever is known."""
        sentences = list(self._shaking_in_words())
        if self.run.is_maximum:
            text = _("This is not one earthquake: each cell has the strongest of several.")
            sentences.insert(0, text)
        else:
            sentences.append(self._damage_in_words())
        return joined(sentences)

    def headline_table(self, caption: str) -> Table:
        """The headline figures of the whole area, with their ranges if the shaking has a σ."""
        has_range = any(self.total_if(LOW, name) is not None for name in self.headlines)
        highest = cells.of_intensity(self.places[""].intensity_max)
        rows = [cells.row(_("Highest intensity"), highest, *(["", ""] if has_range else []))]
        for name, headline in self.headlines.items():
            if name.endswith("_km2"):
                label, median = f"{headline.label} (km²)", cells.number(headline.value, 1)
            else:
                unit = self.quantities[name].unit if name in self.quantities else rounding.PEOPLE
                label = cells.counted_in(headline.label, unit)
                median = cells.estimate(headline.value)
            ends = [self.total_if(case, name) for case in (LOW, HIGH) if has_range]
            rows.append(
                cells.row(label, median, *("" if e is None else cells.estimate(e) for e in ends))
            )
        columns = [Column(_("Item"), LEFT), Column(_("Median"))]
        columns += [Column(_("Shaking −1σ")), Column(_("Shaking +1σ"))] if has_range else []
        notes = [rounding.rule_note()] if len(self.headlines) > 1 else []
        return Table(caption, columns, rows, notes)

    def gaps(self) -> Iterator[str]:
        """A sentence for each input that it lacks, on what is therefore unknown."""
        run = self.run
        if "buildings" not in run.provenance:
            yield _(
                "No building data were used, so damage to buildings, casualties, evacuees and "
                "debris are unknown."
            )
        elif not run.counts_buildings:
            yield _(
                "The building data give shares and no numbers, so the numbers of damaged "
                "buildings, deaths and injuries are unknown."
            )
        if not run.has_population:
            yield _(
                "No population data were used, so the people in each class of intensity, those "
                "needing rescue and the evacuees are unknown."
            )
        if "liquefaction_class" not in self.quantities:
            yield _("No boreholes were used, so liquefaction and the damage by it are unknown.")
        if "evacuees" in self.quantities and "shelter_capacity" not in self.quantities:
            yield _("No shelters were listed, so whether they have room enough is unknown.")

    def coverage(self) -> str:
        """A warning that the totals of damage are of only some municipalities, if they are."""
        if "buildings" not in self.quantities:
            return ""
        if not (count := sum(place.totals["buildings"] is None for place in self.municipalities)):
            return ""
        return _(
            "Of the %(all)s municipalities, the building data lack %(count)s. The damage there is "
            "unknown, and is in no total."
        ) % {"count": count, "all": len(self.municipalities)}


def marks_of(some: Sequence[Subject], subjects: Sequence[Subject]) -> str:
    """The marks of those that something concerns, such as ①③～⑥; nothing if it concerns all."""
    if len(some) == len(subjects):
        return ""
    spans = (list(span) for is_in, span in groupby(subjects, some.__contains__) if is_in)
    return "".join(
        f"{span[0].mark}～{span[-1].mark}" if len(span) > 2 else "".join(s.mark for s in span)
        for span in spans
    )


def notice_of(texts: Iterable[str]) -> list[Paragraph]:
    """Notices as one paragraph, if there are any, to leave the first page its room."""
    text = joined(texts)
    return [Paragraph(text, "notice")] if text else []


def cautions(subjects: Sequence[Subject]) -> Paragraph:
    """What nobody should read the headline figures without."""
    sentences = [
        _(
            "These are estimates for planning, not a forecast. The intensity in a real earthquake "
            "may differ by a class or more."
        )
    ]
    if any("deaths" in each.quantities for each in subjects):
        sentences.append(
            _(
                "Fire, tsunami, slope failure and lifelines are not counted. The formula for "
                "deaths gave 2 and 12 times the real number in two recent earthquakes."
            )
        )
    return Paragraph(joined(sentences), "note")
