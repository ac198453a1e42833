"""What the pages of the telegrams show."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.language import translate
from engine.jma import CLASSES
from ground.labels import CLASS_LABELS
from ground.maps.base import extent_around
from ground.maps.scales import INTENSITY
from ground.models import Office
from imports.formats.telegrams import SILENT, EventState
from stations.maps import lowest_intensity_of
from stations.models import TelegramEvent
from stations.models.telegram import AT_MUNICIPALITY, LISTED, PRECISE, UNPLACED, PlacedStation
from stations.telegrams.wording import depth_of, magnitude_of

POSITION_LABELS = {
    PRECISE: gettext_lazy("At its precise position"),
    LISTED: gettext_lazy("By JMA's list (to about 1 km)"),
    AT_MUNICIPALITY: gettext_lazy("At its municipality's point"),
    UNPLACED: gettext_lazy("Left out, for want of a position"),
}
_STRONGEST_FIRST = (SILENT, *reversed(CLASSES), "")
_STATIONS_SHOWN = 300
_SILENT_COLOUR = "#222222"


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    remark: str = ""


def class_text(name: str) -> str:
    if name == SILENT:
        return _("Silent (5 Lower or more suspected)")
    return str(CLASS_LABELS.get(name, name or "—"))


def _rank(name: str) -> int:
    return _STRONGEST_FIRST.index(name if name in _STRONGEST_FIRST else f"{name}-")


def _facts(event: TelegramEvent, state: EventState) -> Iterator[tuple[str, str]]:
    yield _("Earthquake code"), event.code
    yield _("Date"), f"{timezone.localtime(state.time):%Y-%m-%d %H:%M}"
    if hypocentre := state.hypocentre:
        position = "{:.2f}, {:.2f}".format(*hypocentre.position) if hypocentre.position else "—"
        yield (
            _("Hypocentre as JMA told it"),
            f"{hypocentre.name} ({position}) {translate(depth_of(hypocentre))}",
        )
        yield _("Magnitude"), translate(magnitude_of(hypocentre))
    elif not state.is_cancelled:
        yield _("Hypocentre as JMA told it"), _("No hypocentre has been told.")
    yield _("Highest class"), class_text(state.max_class)
    if state.tsunami_comment:
        yield _("JMA's comment"), state.tsunami_comment


def _map(stations: list[PlacedStation], state: EventState) -> dict[str, Any] | None:
    labels = _("Station"), _("Intensity class"), _("On maps")
    looks = {
        name: (
            _SILENT_COLOUR if name == SILENT else INTENSITY.colour(lowest_intensity_of(name)),
            class_text(name),
        )
        for name in dict.fromkeys(station.intensity_class for station in stations)
    }
    bases = {basis: str(label) for basis, label in POSITION_LABELS.items()}
    points: list[dict[str, Any]] = []
    for station in reversed(stations):  # the strongest is drawn last, on top
        colour, text = looks[station.intensity_class]
        rows = list(zip(labels, (station.name, text, bases[station.basis]), strict=True))
        if station.basis:
            points.append(
                {"at": (station.lat_deg, station.lon_deg), "colour": colour, "rows": rows}
            )
    if (hypocentre := state.hypocentre) and hypocentre.position and not hypocentre.is_foreign:
        rows = [(_("Hypocentre as JMA told it"), hypocentre.name)]
        points.append({"at": hypocentre.position, "colour": "#ffffff", "large": True, "rows": rows})
    legend = {"title": _("Intensity class"), "entries": list(looks.values())} if looks else None
    return {"points": points, "extent": extent_around(points), "legend": legend} if points else None


def _tables(stations: list[PlacedStation], state: EventState) -> list[Table]:
    remark = _("Silent stations come first, and then the strongest. The download has all.")
    regions = sorted(state.regions, key=lambda region: _rank(region.intensity_class))
    long_period = sorted(state.long_period, key=lambda each: -each.long_period_class)
    return [
        Table(
            _("Stations"),
            (_("Station"), _("Municipality"), _("Intensity class"), _("On maps")),
            [
                (
                    s.name,
                    s.municipality_name,
                    class_text(s.intensity_class),
                    POSITION_LABELS[s.basis],
                )
                for s in stations[:_STATIONS_SHOWN]
            ],
            remark,
        ),
        Table(
            _("Intensity by region"),
            (_("JMA's region"), _("Intensity class")),
            [(region.name, class_text(region.intensity_class)) for region in regions],
        ),
        Table(
            _("Long-period ground motion"),
            (_("Station"), _("JMA's region"), _("Long-period class")),
            [(each.name, each.region_name, each.long_period_class) for each in long_period],
        ),
    ]


def _strongest_first(event: TelegramEvent) -> list[PlacedStation]:
    return sorted(event.placed_stations(), key=lambda station: _rank(station.intensity_class))


def event_context(event: TelegramEvent) -> dict[str, Any]:
    state, stations, earthquake = event.state(), _strongest_first(event), event.earthquake
    telegrams = event.telegrams.defer("content").select_related("origin")
    return {
        "event": event,
        "state": state,
        "stations": stations,
        "is_in_archive": earthquake and not (earthquake.is_drill or earthquake.is_withdrawn),
        "facts": list(_facts(event, state)),
        "map": _map(stations, state),
        "telegrams": [
            (t, (t.kind, t.serial, t.sent_at, t.action) in state.sources) for t in telegrams
        ],
        "tables": _tables(stations, state),
    }


def station_rows(event: TelegramEvent) -> Iterator[Sequence[object]]:
    """Every station of an event, for Excel."""
    places = _("Municipality code"), _("Municipality"), _("Latitude"), _("Longitude")
    yield _("Earthquake"), _("Station"), _("Intensity class"), *places, _("On maps")
    for each in _strongest_first(event):
        place = each.municipality_code, each.municipality_name, each.lat_deg, each.lon_deg
        label = str(POSITION_LABELS[each.basis])
        yield event.label, each.name, class_text(each.intensity_class), *place, label


def unplaced_stations() -> list[tuple[PlacedStation, TelegramEvent]]:
    """Each station of a real earthquake that has no position, with the last event that named it."""
    found: dict[int, tuple[PlacedStation, TelegramEvent]] = {}
    for event in TelegramEvent.objects.filter(status="real").exclude(unplaced_ids=[]).iterator(200):
        if ids := set(event.unplaced_ids).difference(found):
            found |= {
                s.station_id: (s, event) for s in event.placed_stations() if s.station_id in ids
            }
    area = tuple(Office.current().area_codes)

    def rank(pair: tuple[PlacedStation, TelegramEvent]) -> tuple[bool, str, str]:
        return (
            not pair[0].municipality_code.startswith(area),
            pair[0].municipality_code,
            pair[0].name,
        )

    return sorted(found.values(), key=rank)
