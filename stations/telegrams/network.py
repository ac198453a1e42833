"""The import of a prefecture's own network, which tells what stored station each row is."""

from collections import defaultdict

from django.utils.translation import gettext_lazy

from engine.geodesy import course
from engine.messages import Message as _
from imports.formats.observed import ObservationEntry, Observed, StationEntry
from imports.formats.observed.network import NetworkReading, is_network_table, read_network
from imports.formats.reading import Reading
from imports.formats.telegrams.names import name_key, plain_name, station_code
from imports.models import Import
from imports.registry import Kind, Recognition, Saved, Template
from stations.importers import earthquake_field, save_observations
from stations.models import Earthquake, Station, TelegramEvent
from stations.models.telegram import AT_MUNICIPALITY, PlacedStation, lock_telegrams
from stations.store import stations_by_code
from stations.telegrams.directory import SAME_DISTRICT_KM, Directory, best
from stations.telegrams.events import place_again

_OWN_PREFIX = "own-"


def _told_stations(earthquake_code: str) -> dict[str, list[PlacedStation]]:
    """The stations of an earthquake's telegram, by name, with and without the municipality."""
    found = defaultdict(list)
    for event in TelegramEvent.objects.filter(earthquake__code=earthquake_code):
        for station in event.placed_stations():
            key = name_key(station.name)
            for each in {key, key.removeprefix(name_key(station.municipality_name))}:
                found[each].append(station)
    return found


def _could_be(row: NetworkReading, station: PlacedStation) -> bool:
    if row.position and station.basis not in ("", AT_MUNICIPALITY):
        gap_km = course(*row.position, station.lat_deg or 0, station.lon_deg or 0)[1]
        return bool(gap_km <= SAME_DISTRICT_KM)
    if row.area.code:
        return station.municipality_code.startswith(row.area.code)
    # JMA puts the prefecture before a name that two municipalities share, as in 宮城美里町.
    town, stated = name_key(station.municipality_name), name_key(row.area.name)
    return town.endswith(stated) or name_key(row.name) == name_key(station.name)


class _Finder:
    def __init__(self, earthquake_code: str, directory: Directory) -> None:
        self.told, self.directory = _told_stations(earthquake_code), directory
        self.earthquake = Earthquake.objects.filter(code=earthquake_code).first()

    def station_id(self, row: NetworkReading) -> int | None:
        """The one that the telegram has by this name, or else a stored one."""
        told = [each for each in self.told.get(name_key(row.name), ()) if _could_be(row, each)]
        if len(told) == 1:
            return told[0].station_id
        found = [
            known
            for known in self.directory.candidates(row.name, row.area.code, "", is_drill=False)
            if not row.position or known.distance_km(*row.position) <= SAME_DISTRICT_KM
        ]
        known = self.earthquake and best(found, row.name, self.earthquake.origin_time)
        return known.pk if known else None


def _as_observed(rows: list[NetworkReading], reading: Reading) -> Observed:
    """The rows as observations: each at the station with its code or name, or at a new one."""
    by_code, directory = stations_by_code({row.code for row in rows if row.code}), Directory()
    earthquake_codes = [
        row.earthquake_code or reading.options.get("earthquake", "") for row in rows
    ]
    finders = {code: _Finder(code, directory) for code in set(earthquake_codes)}
    ids = [
        by_code[row.code].pk if row.code in by_code else finders[code].station_id(row)
        for row, code in zip(rows, earthquake_codes, strict=True)
    ]
    codes = dict(Station.objects.filter(pk__in=filter(None, ids)).values_list("pk", "code"))
    found: dict[tuple[str, str], ObservationEntry] = {}
    for row, earthquake_code, station_id in zip(rows, earthquake_codes, ids, strict=True):
        new_code = row.code or station_code(row.area.code, row.area.name + row.name, _OWN_PREFIX)
        code = codes.get(station_id or 0, new_code)
        station = StationEntry(code, row.place, plain_name(row.name), position=row.position)
        entry = ObservationEntry(
            row.place, row.earthquake_code, station, row.measures, row.intensity_class
        )
        first = found.setdefault((earthquake_code, code), entry)
        if (first.measures, first.intensity_class) != (entry.measures, entry.intensity_class):
            message = _(
                "This is given with other values at %(other)s. Keep one of the two rows.",
                other=first.place.describe(),
            )
            reading.refuse(row.place, message)
    reading.finish()
    return Observed(observations=list(found.values()))


def _save_network(rows: list[NetworkReading], job: Import, reading: Reading) -> Saved:
    lock_telegrams()
    saved = save_observations(_as_observed(rows, reading), job, reading)
    place_again(job)
    return saved


NETWORK = Kind(
    name="network",
    label=gettext_lazy("The prefecture's intensity network"),
    formats=gettext_lazy(
        "A CSV or Excel table with a row for each instrument: its name and its intensity, "
        "and its position if that is not stored yet."
    ),
    where=gettext_lazy(
        "The prefecture's intensity network system writes such a table for each earthquake. "
        "An instrument that is in JMA's telegram too is counted once."
    ),
    where_url="",
    template=Template(
        "network.csv",
        "地震コード (earthquake),観測点名 (station_name),緯度 (lat),経度 (lon),"
        "計測震度 (intensity)\n"
        "example-2020,見本の町役場,35.2,135.2,4.7\n",
    ),
    permission="stations.add_observation",
    read=read_network,
    save=_save_network,
    options=("datum", "earthquake"),
    option_fields=earthquake_field,
    recognition=Recognition(head=is_network_table),
    order=13,
)
