"""Two editions against each other: which figures changed, and which inputs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from engine.jma import intensity_class
from scenarios.quantities import RunQuantity
from scenarios.studies.description import HEADLINE, Description, Place, StudyEarthquake

_ABSENT = "—"


@dataclass(frozen=True)
class Change:
    """An input that differs, in words."""

    label: str
    before: str
    after: str
    earthquakes: tuple[str, ...] = ()  # the names of those that it concerns, unless it is all


@dataclass(frozen=True)
class Pair:
    """An earthquake that both editions have."""

    before: StudyEarthquake
    after: StudyEarthquake

    @property
    def has_same_inputs(self) -> bool:
        return self.before.run.input_checksum == self.after.run.input_checksum

    def changes(self) -> Iterator[Change]:
        """Each input that differs. None does if the checksums of the inputs agree."""
        if self.has_same_inputs:
            return
        for label in self.after.facts | self.before.facts:
            was, now = self.before.facts.get(label), self.after.facts.get(label)
            if was and now:
                if was.identity != now.identity and was.text == now.text:
                    yield Change(label, was.marked_text, now.marked_text)
                elif was.identity != now.identity:
                    yield Change(label, was.text, now.text)
            elif (only := was or now) and not only.follows_data:
                yield Change(label, was.text if was else _ABSENT, now.text if now else _ABSENT)

    @property
    def causes(self) -> list[str]:
        return [change.label for change in self.changes()]


@dataclass(frozen=True)
class PlaceChange:
    """A place whose worst earthquake, or that one's class of intensity, has changed."""

    place: Place
    before: StudyEarthquake
    after: StudyEarthquake


@dataclass(frozen=True)
class Comparison:
    before: Description
    after: Description
    figures: list[RunQuantity]
    pairs: list[Pair]
    added: list[StudyEarthquake]
    dropped: list[StudyEarthquake]
    changes: list[Change]
    places: list[PlaceChange]

    @property
    def has_same_inputs(self) -> bool:
        """Whether they share earthquakes, and each of those has the same checksum in both."""
        return bool(self.pairs) and all(pair.has_same_inputs for pair in self.pairs)


def _pairs(before: Sequence[StudyEarthquake], after: Sequence[StudyEarthquake]) -> list[Pair]:
    """Pair them by source and name, then by source alone, and then by name alone."""
    rules: list[Callable[[StudyEarthquake], object]] = [
        lambda each: (each.key, each.name),
        lambda each: each.key,
        lambda each: each.name,
    ]
    unpaired, earlier = list(before), dict[StudyEarthquake, StudyEarthquake]()
    for rule in rules:
        for new in (each for each in after if each not in earlier):
            if old := next((each for each in unpaired if rule(each) == rule(new)), None):
                earlier[new] = old
                unpaired.remove(old)
    return [Pair(earlier[each], each) for each in after if each in earlier]


def _changes(pairs: Sequence[Pair]) -> list[Change]:
    """Each change once, with the earthquakes that it concerns."""
    concerned: dict[Change, list[str]] = {}
    for pair in pairs:
        for change in pair.changes():
            concerned.setdefault(change, []).append(pair.after.name)
    return [
        Change(each.label, each.before, each.after, tuple(names) if len(names) < len(pairs) else ())
        for each, names in concerned.items()
    ]


def _places(after: Description, before: Description, pairs: list[Pair]) -> Iterator[PlaceChange]:
    earlier = {pair.after: pair.before for pair in pairs}
    for place in after.places:
        was, now = before.worst(place.code), after.worst(place.code)
        if not (was and now):
            continue
        classes = {intensity_class(each.value("intensity", place.code) or 0) for each in (was, now)}
        if earlier.get(now) is not was or len(classes) > 1:
            yield PlaceChange(place, was, now)


def compare(after: Description, before: Description) -> Comparison:
    """What changed from the edition `before` to the one `after`."""
    pairs, figures = _pairs(before.earthquakes, after.earthquakes), before.figures | after.figures
    paired = {each for pair in pairs for each in (pair.before, pair.after)}
    return Comparison(
        before=before,
        after=after,
        figures=[figures[name] for name in HEADLINE if name in figures],
        pairs=pairs,
        added=[each for each in after.earthquakes if each not in paired],
        dropped=[each for each in before.earthquakes if each not in paired],
        changes=_changes(pairs),
        places=list(_places(after, before, pairs)),
    )
