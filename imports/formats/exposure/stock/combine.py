"""Make one set of classes from the counts of an import's tables, losing no building.

What is of unknown structure or era is divided as the known buildings of its place are. Where a
table of ages comes beside one of structures, each structure is taken to have those ages.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from engine.arrays import Floats, Ints
from engine.damage.eras import ROLL_CLASSES, STRUCTURES, classes_between, division
from engine.messages import Message as _
from imports.formats.exposure.stock.record import Kind, TableCounts
from imports.formats.exposure.stock.structures import UNKNOWN, Structure
from imports.formats.exposure.stock.years import UNKNOWN_ERA, Era
from imports.formats.reading import Reading

Key = TypeVar("Key")
MOST_ERAS = 12  # of one structure. A table with more is grouped as a tax roll is.


@dataclass(frozen=True)
class Combined:
    places: Ints
    classes: tuple[str, ...]
    amounts: Floats  # a row for each class
    counted: bool
    tall_shares: list[float] | None


def _on(places: Ints, parts: Iterable[tuple[Ints, dict[Key, Floats]]]) -> dict[Key, Floats]:
    """The sums of some tables' amounts at all of the import's places."""
    sums: dict[Key, Floats] = {}
    for own, by_key in parts:
        index = np.searchsorted(places, own)
        for key, amounts in by_key.items():
            if key not in sums and len(own) == len(places):
                sums[key] = amounts  # a roll's are too large to copy
            else:
                sums.setdefault(key, np.zeros(len(places)))[index] += amounts
    return sums


def _check_given_once(tables: Sequence[TableCounts], reading: Reading) -> None:
    """A roll may come in several files, but a table's place and structure may not."""
    for number, table in enumerate(tables):
        for other in tables[:number]:
            groups = ({kind[0] for kind in each.kinds} - {UNKNOWN} for each in (table, other))
            is_alike = set.intersection(*groups) or not (table.kinds or other.kinds)
            shares_places = np.intersect1d(table.places, other.places, assume_unique=True).size
            if is_alike and shares_places and not (table.is_roll and other.is_roll):
                message = _(
                    "This table counts the same places as %(other)s. Keep one of the two.",
                    other=other.source.file,
                )
                reading.abort(table.source, message)


def _classes(structure: str, eras: set[Era], *, as_roll: bool) -> tuple[str, ...]:
    """The fewest classes that keep these eras apart."""
    starts = {era.first for era in eras if era.first} | {era.last + 1 for era in eras if era.last}
    if eras and (as_roll or len(starts) >= MOST_ERAS):
        return tuple(name for name in ROLL_CLASSES if name.startswith(structure))
    classes = classes_between(structure, starts)
    names = [era.of(structure).name for era in eras or [UNKNOWN_ERA]]
    is_used = division(names, classes).sum(axis=0) > 0
    return tuple(name for name, used in zip(classes, is_used, strict=True) if used)


def _in_classes(
    structure: str, by_era: dict[Era, Floats], classes: Sequence[str], places: int
) -> Floats:
    amounts = np.zeros((len(classes), places))
    for era, own in by_era.items():
        if era.is_known:
            [shares] = division([era.of(structure).name], classes)
            for row in np.flatnonzero(shares):
                amounts[row] += shares[row] * own
    return amounts


def _divided(unknown: Floats, *guides: Floats) -> tuple[Ints, Floats]:
    """The places that have an unknown amount, and its parts in each row of the guides.

    Each follows the first guide that has anything at its place, or else over all places.
    """
    places = np.flatnonzero(unknown)
    weights = np.zeros((len(guides[0]), len(places)))
    overall = [guide.sum(axis=1, keepdims=True) for guide in guides]
    for guide in (*(guide[:, places] for guide in guides), *overall, np.ones(1)):
        weights = np.where(weights.any(axis=0), weights, guide)
    return places, unknown[places] * weights / weights.sum(axis=0)


def _with_structures(kinds: dict[Kind, Floats], places: int) -> dict[str, dict[Era, Floats]]:
    """Each structure's amounts by era, with its share of those of unknown structure."""
    known = {s: {era: v for (own, era), v in kinds.items() if own == s} for s in STRUCTURES}
    known = {structure: by_era for structure, by_era in known.items() if by_era}
    totals = np.array([sum(by_era.values()) for by_era in known.values()])
    for (structure, era), unknown in kinds.items():
        if structure == UNKNOWN:
            where, parts = _divided(unknown, totals)
            for by_era, part in zip(known.values(), parts, strict=True):
                by_era.setdefault(era, np.zeros(places))[where] += part
    return known


def _tall_shares(tables: Sequence[TableCounts], classes: Sequence[str]) -> list[float] | None:
    """Each class's share of tall buildings; its structure's, if none of it has storeys."""
    of_class, of_structure = np.zeros((2, len(classes), 2))
    for table in tables:
        for (structure, era), counts in table.storeys.items():
            is_own = np.array([name.startswith(f"{structure}_") for name in classes])
            of_structure[is_own] += counts
            if era.is_known and structure in STRUCTURES:
                of_class += np.outer(division([era.of(structure).name], classes), counts)
    tall, given = np.where(of_class[:, 1:] > 0, of_class, of_structure).T
    return (tall / np.maximum(given, 1e-9)).round(6).tolist() if given.any() else None


def _join_ages(
    kinds: dict[Kind, Floats], ages: dict[Era, Floats], table: TableCounts, reading: Reading
) -> None:
    """Add the places that only the table of ages has, and say how the two tables differ."""
    by_structure, by_age = (np.sum(list(each.values()), axis=0) for each in (kinds, ages))
    message = _(
        "Structure and age come from separate counts, so each structure of a place was taken to "
        "have the same ages. The numbers are those by structure, %(structures)s in all; those by "
        "age add up to %(ages)s.",
        structures=f"{by_structure.sum():,.0f}",
        ages=f"{by_age.sum():,.0f}",
    )
    reading.warn(table.source, message)
    if table.ages_are_counts and (is_new := (by_structure == 0) & (by_age > 0)).any():
        for era, amounts in ages.items():
            kinds[UNKNOWN, era] = kinds.get((UNKNOWN, era), 0) + amounts * is_new


def _warn_of_unknown(kinds: dict[Kind, Floats], table: TableCounts, reading: Reading) -> None:
    with_eras = {structure for structure, era in kinds if era.is_known}
    no_structure = sum(v.sum() for (structure, _era), v in kinds.items() if structure == UNKNOWN)
    no_era = sum(
        v.sum() for (own, era), v in kinds.items() if own in with_eras and not era.is_known
    )
    if table.counted and max(no_structure, no_era) >= 0.5:
        message = _(
            "Of unknown structure: %(structure)s; of unknown era: %(era)s. They were divided as "
            "the known ones of their place are, or else as all the known ones.",
            structure=f"{no_structure:,.0f}",
            era=f"{no_era:,.0f}",
        )
        reading.warn(table.source, message)


def combine(tables: Sequence[TableCounts], reading: Reading) -> Combined:
    """The buildings of all the tables, by class and place."""
    main = [table for table in tables if any(kind[0] in STRUCTURES for kind in table.kinds)]
    if not main:
        message = _(
            "No structure is given. Import a table of wooden and non-wooden buildings together "
            "with this one."
        )
        reading.abort(tables[0].source, message)
    if len({table.counted for table in main}) > 1:
        reading.abort(main[-1].source, _("The tables have different columns. Import them apart."))
    _check_given_once(tables, reading)
    places = np.unique(np.concatenate([table.places for table in tables]))
    kinds = _on(places, ((table.places, table.kinds) for table in tables))
    # Beside eras by structure, a table's own totals by era add nothing.
    aged = [t for t in tables if t.ages and not any(era.is_known for _group, era in t.kinds)]
    ages = _on(places, ((table.places, table.ages) for table in aged))
    if aged:
        _join_ages(kinds, ages, aged[0], reading)
    _warn_of_unknown(kinds, main[0], reading)
    is_roll = any(table.is_roll for table in tables)
    classes, rows = list[str](), []
    for structure, by_era in _with_structures(kinds, len(places)).items():
        eras = {era for era in (*by_era, *ages) if era.is_known}
        own = _classes(structure, eras, as_roll=is_roll)
        amounts = _in_classes(structure, by_era, own, len(places))
        if UNKNOWN_ERA in by_era:
            guides = [_in_classes(structure, ages, own, len(places))] if ages else []
            where, parts = _divided(by_era[UNKNOWN_ERA], amounts, *guides)
            amounts[:, where] += parts
        if not eras:
            message = _(
                "No era is given for %(structure)s, so a run takes them as built evenly over "
                "the years. Import a table of ages together with this one.",
                structure=str(Structure(structure)),
            )
            reading.warn(main[0].source, message)
        classes += own
        rows.append(amounts)
    tall_shares = _tall_shares(tables, classes)
    return Combined(places, tuple(classes), np.vstack(rows), main[0].counted, tall_shares)
