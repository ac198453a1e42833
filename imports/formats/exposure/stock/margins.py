"""Count each building of a table once, though the table has totals, subtotals and parts.

A total that the table states is kept: what its classes leave is of unknown era or structure.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from engine.arrays import Floats, Mask
from engine.damage.eras import NONWOOD, STRUCTURES, WOOD
from engine.messages import Message, Refusal
from engine.messages import Message as _
from imports.formats.exposure.stock.headings import SHARE_WORDS
from imports.formats.exposure.stock.record import (
    COUNT,
    FLOOR_AREA,
    PEOPLE,
    SHARE,
    Kind,
    Occupants,
    TableCounts,
)
from imports.formats.exposure.stock.rows import Label, TableRows
from imports.formats.exposure.stock.structures import ALL, UNKNOWN, Extent
from imports.formats.exposure.stock.years import ALL_ERAS, UNKNOWN_ERA, Era

SHARE_SLACK = 0.03  # printed shares are rounded
_EARLIEST, _LATEST = 0, 9999
_MORE_THAN_THE_TOTAL = _(
    "The classes of this place add up to more than their total. Check for a column or a row "
    "that is counted twice, and head such a column 再掲."
)


def _years(era: Era) -> tuple[int, int]:
    return era.first or _EARLIEST, era.last or _LATEST


def without_overlaps(eras: Iterable[Era]) -> dict[Era, Era]:
    """Each era that is no subtotal of others, with the years that are its alone.

    A year that two eras both name, as in 昭和56年以前 and 昭和56年以降, goes to the later.
    """
    spans = {era: _years(era) for era in eras}

    def inside(outer: Era, among: Iterable[Era]) -> list[Era]:
        first, last = spans[outer]
        return [e for e in among if e != outer and first <= spans[e][0] and spans[e][1] <= last]

    def overlap(one: Era, other: Era) -> Refusal:
        message = _("The eras %(one)s and %(other)s overlap.", one=str(one), other=str(other))
        return Refusal(message)

    finest = sorted((era for era in spans if not inside(era, spans)), key=_years)
    for subtotal in spans.keys() - finest:
        parts = inside(subtotal, finest)
        ends = spans[parts[0]][0], spans[parts[-1]][1]
        if ends != spans[subtotal] or any(
            spans[b][0] > spans[a][1] + 1 for a, b in pairwise(parts)
        ):
            raise overlap(subtotal, parts[0])
    own = {era: era for era in finest}
    for earlier, later in pairwise(finest):
        if spans[earlier][1] > spans[later][0]:
            raise overlap(earlier, later)
        if spans[earlier][1] == spans[later][0]:
            own[earlier] = Era(earlier.first, spans[later][0] - 1)
    return own


def _added(amounts: Sequence[Floats]) -> Floats:
    """Their sum, which is NaN only where all are."""
    return reduce(lambda a, b: np.where(np.isnan(a), b, a + np.nan_to_num(b)), amounts)


@dataclass
class _Measure:
    """One measure of a table, such as its counts. In what it is given, NaN is "no such row"."""

    given: dict[Label, Floats]
    refuse: Callable[[Mask, Message], None]
    kinds: dict[Kind, Floats] = field(default_factory=dict)
    ages: dict[Era, Floats] = field(default_factory=dict)
    total: Floats | None = None

    def __post_init__(self) -> None:
        margins = self._without_parts()
        if WOOD in margins and NONWOOD not in margins and ALL in margins:
            margins[NONWOOD] = {
                era: np.maximum(total - margins[WOOD][era], 0)
                for era, total in margins[ALL].items()
                if era in margins[WOOD]
            }
        if not margins.keys() & set(STRUCTURES) and UNKNOWN in margins:  # 不詳 beside eras alone
            margins[ALL] = margins.get(ALL, {}) | margins.pop(UNKNOWN)
        self.total = margins.get(ALL, {}).get(ALL_ERAS)
        for group, by_era in margins.items():
            eras = self._eras_once(by_era)
            if group != ALL:
                self.kinds |= {(group, era): amounts for era, amounts in eras.items()}
            elif any(era.is_known for era in eras):
                self.ages = eras
        if self.kinds and self.total is not None:
            self._fit_to_total(self.kinds, (UNKNOWN, UNKNOWN_ERA), self.total)

    def _is_part(self, label: Label) -> bool:
        """Whether it is within its structure's whole, if the table has that too."""
        group, extent = label.structure.group, label.structure.extent
        extents = {each.structure.extent for each in self.given if each.structure.group == group}
        if group == WOOD:  # until 2003, the housing survey's 木造 didn't include 防火木造
            return label.is_detail or (extent is not Extent.WHOLE and Extent.REMAINDER in extents)
        if extent is Extent.OTHER:
            return Extent.PART in extents or any(each.is_detail for each in self.given)
        return label.is_detail or extent is Extent.PART

    def _without_parts(self) -> dict[str, dict[Era, Floats]]:
        """Each structure's amounts by era: the widest that each place has."""
        ranked: dict[Kind, dict[tuple[int, bool], list[Floats]]] = defaultdict(dict)
        for label, amounts in self.given.items():
            rank = label.totals, not self._is_part(label)
            ranked[label.structure.group, label.era].setdefault(rank, []).append(amounts)
        margins: dict[str, dict[Era, Floats]] = defaultdict(dict)
        for (group, era), by_rank in ranked.items():
            sums = {rank: _added(by_rank[rank]) for rank in sorted(by_rank, reverse=True)}
            for (totals, is_whole), whole in sums.items():
                if is_whole and (parts := sums.get((totals, False))) is not None:
                    self._check_within(parts, whole, len(by_rank[totals, False]))
            margins[group][era] = reduce(lambda a, b: np.where(np.isnan(a), b, a), sums.values())
        return dict(margins)

    def _check_within(self, summed: Floats, total: Floats, terms: int) -> None:
        # Surveys round each figure to ten, or for a prefecture to a hundred.
        rounding = np.where(total % 10 == 0, 5 * (terms + 1), 0)
        self.refuse(summed > total * (1 + SHARE_SLACK) + rounding, _MORE_THAN_THE_TOTAL)

    def _eras_once(self, by_era: dict[Era, Floats]) -> dict[Era, Floats]:
        """A structure's eras with no overlap and no NaN, adding up to any total that it has."""
        known = [era for era in by_era if era.is_known]
        once = {UNKNOWN_ERA: np.nan_to_num(by_era[UNKNOWN_ERA])} if UNKNOWN_ERA in by_era else {}
        if all(era.is_one_year for era in known):
            once |= {era: np.nan_to_num(by_era[era]) for era in known}
        else:  # a survey gives its cities finer eras than its towns
            is_given = np.isfinite([by_era[era] for era in known])
            patterns, pattern_of = np.unique(is_given, axis=1, return_inverse=True)
            for number, pattern in enumerate(patterns.T):
                here = pattern_of.ravel() == number
                try:
                    own = without_overlaps(e for e, has in zip(known, pattern, strict=True) if has)
                except Refusal as refusal:
                    self.refuse(here & (np.cumsum(here) == 1), refusal.message)
                    continue
                for era, years in own.items():
                    once[years] = once.get(years, 0) + np.where(here, by_era[era], 0)
        if ALL_ERAS in by_era:
            self._fit_to_total(once, UNKNOWN_ERA, by_era[ALL_ERAS])
        return once

    def _fit_to_total(self, parts: dict[Any, Floats], unknown: object, total: Floats) -> None:
        """Give `unknown` what the parts leave of a total, and shrink those rounded up past it."""
        summed = sum(parts.values(), np.zeros(len(total)))
        self._check_within(summed, total, len(parts))
        if (is_over := summed > total).any():
            factor = np.divide(total, summed, out=np.ones(len(total)), where=is_over)
            parts |= {name: amounts * factor for name, amounts in parts.items()}
        if (rest := np.where(summed < total, total - summed, 0)).any() or not parts:
            parts[unknown] = parts.get(unknown, 0) + rest


def _is_whole(sums: Floats, whole: float) -> Mask:
    return (np.abs(sums / whole - 1) <= SHARE_SLACK) | (sums == 0)


def _are_shares(rows: TableRows, kinds: dict[Kind, Floats]) -> bool:
    """Whether plain numbers are shares: fractions of 1, or hundredths under a title like 構成比."""
    sums = np.sum(list(kinds.values()), axis=0)
    notes = " ".join(words for words, _place in rows.table.binding.notes)
    has_fraction = any((amounts % 1).any() for amounts in kinds.values())
    is_of_one = has_fraction and _is_whole(sums, 1).all()
    return bool(is_of_one or (SHARE_WORDS.search(notes) and _is_whole(sums, 100).all()))


def count_table(rows: TableRows, occupants: Occupants) -> TableCounts:
    """What a table that was read counts. Any people or floor area go to `occupants`."""
    places, sums = rows.tally.sums(absent=np.nan)
    reading, refused = rows.table.reading, set[int]()

    def refuse(where: Mask, message: Message) -> None:
        for place in sorted(set(places[where].tolist()) - refused):
            refused.add(place)
            reading.refuse(rows.where(place), message)

    def measure(name: str) -> _Measure:
        given = {label: amounts for label, amounts in sums.items() if label.measure == name}
        return _Measure(given, refuse if name == COUNT else lambda _where, _message: None)

    counts, shares = measure(COUNT), measure(SHARE)
    kinds, counted = counts.kinds, not (counts.kinds and _are_shares(rows, counts.kinds))
    if shares.kinds and not kinds:
        kinds, counted = shares.kinds, False
    if not counted:
        whole = np.sum(list(kinds.values()), axis=0)
        message = _("The shares of this place must add up to 1 or to 100.")
        refuse(~(_is_whole(whole, 1) | _is_whole(whole, 100)), message)
        total: Floats = np.ones(len(places))
        if counts.total is not None and not counts.kinds:
            total, counted = np.nan_to_num(counts.total), True
            message = _("This row has only shares, but others have counts. Give its total too.")
            refuse(np.isnan(counts.total), message)
        kinds = {kind: total * part / np.where(whole, whole, 1) for kind, part in kinds.items()}
    for basis in (PEOPLE, FLOOR_AREA) if counted else ():
        sizes = measure(basis).kinds
        for structure in STRUCTURES:
            size, buildings = (
                sum((v for k, v in each.items() if k[0] == structure), np.zeros(len(places)))
                for each in (sizes, kinds)
            )
            occupants.add(basis, structure, size.sum(), buildings[size > 0].sum())
    ages = counts.ages or shares.ages
    return TableCounts(rows.table.place, places, kinds, ages, counted, bool(counts.ages))
