"""The import of JMA's telegrams."""

from datetime import timedelta

from django.urls import reverse
from django.utils.translation import gettext_lazy

from engine.geodesy import course
from engine.messages import Message
from engine.messages import Message as _
from imports.formats.files import InputFile
from imports.formats.reading import Place, Reading
from imports.formats.telegrams import EventState, Report
from imports.formats.telegrams.reader import is_telegram, read_telegrams
from imports.models import Import
from imports.registry import Kind, Recognition, Saved, Template
from stations.models import Earthquake, TelegramEvent
from stations.models.telegram import AT_MUNICIPALITY, UNPLACED
from stations.telegrams.events import store_telegrams
from stations.telegrams.wording import describe

_EVENTS_DESCRIBED, _STATIONS_NAMED = 20, 20
_SAME_WITHIN, _SAME_WITHIN_KM = timedelta(seconds=61), 60

_EXAMPLE = """<?xml version="1.0" encoding="UTF-8"?>
<Report xmlns="http://xml.kishou.go.jp/jmaxml1/">
<Control><Title>震源・震度に関する情報</Title><DateTime>2020-01-01T03:05:00Z</DateTime>
<Status>試験</Status></Control>
<Head xmlns="http://xml.kishou.go.jp/jmaxml1/informationBasis1/">
<EventID>20200101120005</EventID><InfoType>発表</InfoType><Serial>1</Serial></Head>
<Body xmlns="http://xml.kishou.go.jp/jmaxml1/body/seismology1/"
 xmlns:jmx_eb="http://xml.kishou.go.jp/jmaxml1/elementBasis1/">
<Earthquake><OriginTime>2020-01-01T12:00:00+09:00</OriginTime>
<Hypocenter><Area><Name>見本の地震</Name>
<jmx_eb:Coordinate>+35.0+135.7-10000/</jmx_eb:Coordinate></Area></Hypocenter>
<jmx_eb:Magnitude type="Mj">4.0</jmx_eb:Magnitude></Earthquake>
<Intensity><Observation><Pref><Name>京都府</Name><Code>26</Code>
<Area><Name>京都府南部</Name><Code>511</Code><MaxInt>2</MaxInt>
<City><Name>京都中京区</Name><Code>2610400</Code><MaxInt>2</MaxInt>
<IntensityStation><Name>見本の観測点</Name><Code>2610499</Code><Int>2</Int></IntensityStation>
</City></Area></Pref></Observation></Intensity>
</Body>
</Report>
"""


def _warn_of_twin(event: TelegramEvent, reading: Reading) -> None:
    """The same earthquake under two codes would count twice in a calibration."""
    own = event.earthquake
    if not own or own.is_drill or own.is_withdrawn:
        return
    period = own.origin_time - _SAME_WITHIN, own.origin_time + _SAME_WITHIN
    for other in Earthquake.objects.filter(origin_time__range=period, telegram_event=None):
        if course(own.lat_deg, own.lon_deg, other.lat_deg, other.lon_deg)[1] <= _SAME_WITHIN_KM:
            message = _(
                "This may be the earthquake that is stored as %(code)s. If so, use only one of the "
                "two in a calibration.",
                code=other.code,
            )
            reading.warn(Place(value=event.code), message)


def _report_unplaced(events: list[TelegramEvent], reading: Reading) -> list[Message]:
    """Warn of each station that has no position, and return the lines that count them."""
    found = {
        station[:2]: station
        for event in events
        if event.unplaced_ids
        for station in event.placed_stations()
        if station.basis in (UNPLACED, AT_MUNICIPALITY)
    }
    if not found:
        return []
    messages = {
        UNPLACED: _("This station has no position, so maps leave it out."),
        AT_MUNICIPALITY: _("This station has no position, so it stands at its municipality's."),
    }
    for station in found.values():
        reading.warn(Place(value=station.name), messages[station.basis])
    line = _(
        "Stations that could not be placed: %(count)s (standing at their municipalities: "
        "%(rough)s). Import a list of stations, or enter their positions.",
        count=f"{len(found):,}",
        rough=f"{sum(station.basis == AT_MUNICIPALITY for station in found.values()):,}",
    )
    names = [station.name for station in found.values()]
    listed = ", ".join(names[:_STATIONS_NAMED]) + ("…" if len(names) > _STATIONS_NAMED else "")
    return [line, _("Not placed: %(names)s", names=listed)]


def _save(telegrams: list[tuple[InputFile, Report]], job: Import, reading: Reading) -> Saved:
    found: list[tuple[TelegramEvent, EventState]]
    found, new_count = store_telegrams(telegrams, job)
    events = [event for event, _state in found]
    summary = [
        _(
            "Telegrams: %(read)s (new: %(new)s). Earthquakes that they are about: %(events)s.",
            read=f"{len(telegrams):,}",
            new=f"{new_count:,}",
            events=f"{len(events):,}",
        ),
        *(describe(event, state) for event, state in found[-_EVENTS_DESCRIBED:]),
    ]
    for event in events:
        _warn_of_twin(event, reading)
    summary += _report_unplaced(events, reading)
    if len(events) == 1:
        return Saved(summary, events[0].get_absolute_url())
    return Saved(summary, reverse("admin:stations_telegramevent_changelist"))


TELEGRAMS = Kind(
    name="telegrams",
    label=gettext_lazy("JMA's telegrams"),
    formats=gettext_lazy(
        "JMA's XML on earthquakes (VXSE51, 52, 53, 61 and 62), in any order, "
        "loose or in an archive."
    ),
    where=gettext_lazy(
        "The prefecture's own disaster system receives them, and JMA publishes them in its feed. "
        "They can also come in by themselves: see “Receiving telegrams”."
    ),
    where_url="https://xml.kishou.go.jp/xmlpull.html",
    template=Template("telegram.xml", _EXAMPLE),
    permission="stations.add_telegram",
    read=read_telegrams,
    save=_save,
    options=(),
    recognition=Recognition(is_telegram),
    order=11,
    is_urgent=True,
)
