"""An earthquake as its telegrams tell it together.

The state depends on the set of telegrams alone, so neither their order nor a repeat can change it.
As JMA's rules have it, of each kind only the one sent last holds, and a cancellation withdraws
all that its kind has said.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from imports.formats.telegrams.record import (
    LONG_PERIOD,
    REFINED,
    REGIONS,
    SILENT,
    STATIONS,
    Action,
    Hypocentre,
    LongPeriodClass,
    MunicipalityClass,
    RegionClass,
    Report,
    Source,
    StationClass,
    Status,
    strongest,
)

# A position in tenths of a degree, perhaps in the Tokyo datum, and a depth in tens of kilometres.
_ROUNDING_DEG, _ROUNDING_KM = 0.06, 5
# How much later the lasting EventID may be than the first. In JMA's examples it is 59 and 176 s.
_RENAMED_WITHIN_S = (-15, 200)


@dataclass(frozen=True)
class EventState:
    event_id: str
    status: Status
    time: datetime  # the origin time, or else when the shaking was detected
    hypocentre: Hypocentre | None
    regions: tuple[RegionClass, ...]
    municipalities: tuple[MunicipalityClass, ...]
    stations: tuple[StationClass, ...]
    long_period: tuple[LongPeriodClass, ...]
    tsunami_comment: str
    sources: tuple[Source, ...]  # the telegrams that it rests on and the cancellations, in order
    cancelled_kinds: tuple[str, ...]
    is_cancelled: bool  # nothing stands any more
    withdrawn_hypocentre: Hypocentre | None = None  # the last that was told, if none stands

    @property
    def as_of(self) -> datetime:
        return self.sources[-1].sent_at

    @property
    def max_class(self) -> str:
        # A municipality's class is at least that of each of its stations.
        classes = [region.intensity_class for region in self.regions]
        return strongest(classes + [town.intensity_class for town in self.municipalities])

    @property
    def silent_stations(self) -> tuple[StationClass, ...]:
        return tuple(each for each in self.stations if each.intensity_class == SILENT)

    def strongest_in(self, area_codes: Sequence[str]) -> str:
        """The highest class in these prefectures and municipalities. Silence counts as 5-.

        Until municipalities are told, the regions of their whole prefecture stand for them.
        """
        codes = tuple(area_codes)
        own = [each for each in self.municipalities if each.code.startswith(codes)]
        classes = [each.intensity_class for each in own]
        if any(each.is_silent for each in own):
            classes.append("5-")
        prefectures = codes if self.municipalities else tuple(code[:2] for code in codes)
        classes += [r.intensity_class for r in self.regions if r.prefecture_code in prefectures]
        return strongest(classes)


def _in_order(reports: Iterable[Report]) -> list[Report]:
    """Oldest first, each once. As JMA directs, the time decides; serials only break ties."""

    def rank(report: Report) -> tuple[datetime, int, int, str]:
        source = report.source
        return source.sent_at, source.serial or 0, list(Action).index(source.action), source.kind

    ordered = sorted(reports, key=rank)
    if len(set(map(rank, ordered))) < len(ordered):
        distinct = {report.json_text: report for report in ordered}
        ordered = sorted(distinct.values(), key=lambda report: (rank(report), report.json_text))
    return ordered


def _standing(ordered: list[Report]) -> list[Report]:
    """Those that no later cancellation of their kind has withdrawn."""
    standing: list[Report] = []
    for report in ordered:
        if report.source.action is Action.CANCELLATION:
            standing = [each for each in standing if each.source.kind != report.source.kind]
        else:
            standing.append(report)
    return standing


def _is_rounding_of(rounded: Hypocentre, refined: Hypocentre) -> bool:
    gaps = (
        (rounded.lat_deg, refined.lat_deg, _ROUNDING_DEG),
        (rounded.lon_deg, refined.lon_deg, _ROUNDING_DEG),
        (rounded.depth_km, refined.depth_km, _ROUNDING_KM),
        (rounded.magnitude, refined.magnitude, 0),
    )
    return all(a is None or (b is not None and abs(a - b) <= most) for a, b, most in gaps)


def _with_hypocentre(reports: list[Report]) -> Report | None:
    """The latest that locates the earthquake, or the VXSE61 that it only repeats more coarsely."""
    told = [(report, report.hypocentre) for report in reports if report.hypocentre]
    told = [pair for pair in told if pair[1].position] or told
    # A VXSE62 comes minutes late, and repeats the hypocentre of when it was drawn up.
    told = [pair for pair in told if pair[0].source.kind != LONG_PERIOD] or told
    if not told:
        return None
    latest, hypocentre = told[-1]
    refined = [pair for pair in told if pair[0].source.kind == REFINED]
    return refined[-1][0] if refined and _is_rounding_of(hypocentre, refined[-1][1]) else latest


def state_of(reports: Iterable[Report]) -> EventState:
    """What the telegrams of one EventID and one status amount to. There must be at least one."""
    ordered = _in_order(reports)
    standing = _standing(ordered)
    located = _with_hypocentre(standing)
    # Each lists everything so far. One that only corrects the hypocentre may list nothing.
    lists = {each.source.kind: each for each in standing if each.regions or each.long_period}
    detailed, long_period = lists.get(STATIONS), lists.get(LONG_PERIOD)
    flash = lists.get(REGIONS)
    if flash and detailed and flash.source.sent_at <= detailed.source.sent_at:
        flash = None
    regions = {r.code: r for report in (detailed, flash) if report for r in report.regions}
    commented = next((each for each in reversed(standing) if each.tsunami_comment), None)

    last_of_kind = {report.source.kind: report.source for report in ordered}.values()
    cancellations = [source for source in last_of_kind if source.action is Action.CANCELLATION]
    used = (located, detailed, flash, long_period, commented, *standing[-1:])
    sources = {report.source for report in used if report}.union(cancellations)
    ever_located = located or _with_hypocentre(ordered)
    told = ever_located.hypocentre if ever_located else None
    return EventState(
        event_id=ordered[0].event_id,
        status=ordered[0].status,
        time=told.origin_time if told else min(report.target_time for report in ordered),
        hypocentre=told if located else None,
        regions=tuple(regions.values()),
        municipalities=detailed.municipalities if detailed else (),
        stations=detailed.stations if detailed else (),
        long_period=long_period.long_period if long_period else (),
        tsunami_comment=commented.tsunami_comment if commented else "",
        sources=tuple(sorted(sources, key=lambda s: (s.sent_at, s.kind, s.serial or 0, s.action))),
        cancelled_kinds=tuple(sorted(source.kind for source in cancellations)),
        is_cancelled=not standing,
        withdrawn_hypocentre=None if located else told,
    )


def _seconds_between(first_id: str, second_id: str) -> float | None:
    """An EventID is the time of detection, unless it was made up."""
    try:
        first, second = (
            datetime.strptime(f"{each}+0900", "%Y%m%d%H%M%S%z") for each in (first_id, second_id)
        )
    except ValueError:
        return None
    return (second - first).total_seconds()


def continues(first: EventState, later: EventState) -> bool:
    """Whether JMA went on under `later`'s EventID with an earthquake that it first told as `first`.

    No telegram says so. It is taken to be so if `first` never got a hypocentre, `later` was
    detected at about that time, and it is at least as strong in every region of `first`'s
    strongest. A weaker aftershock so never hides a main shock.
    """
    if first.hypocentre or first.withdrawn_hypocentre or not (first.regions and later.hypocentre):
        return False
    gap_s = _seconds_between(first.event_id, later.event_id)
    if first.status != later.status or gap_s is None:
        return False
    classes, top = (
        {region.code: region.intensity_class for region in later.regions},
        first.max_class,
    )
    return _RENAMED_WITHIN_S[0] <= gap_s <= _RENAMED_WITHIN_S[1] and all(
        strongest([top, classes.get(region.code, "")]) == classes.get(region.code)
        for region in first.regions
        if region.intensity_class == top
    )
