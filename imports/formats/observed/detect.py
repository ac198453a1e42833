"""Tell the formats apart, and refuse what the files say twice in different ways."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

from engine.messages import Message
from engine.messages import Message as _
from imports.formats.files import InputFile
from imports.formats.json_stream import is_json
from imports.formats.observed import event_lists, jma_catalogue, national_lists, plain, usgs
from imports.formats.observed.entries import (
    EarthquakeEntry,
    ObservationEntry,
    Observed,
    StationEntry,
)
from imports.formats.reading import Reading
from imports.formats.sheets import Row, first_rows, recognised_sheets
from imports.formats.table import NO_ROWS, Layout, Table
from imports.formats.telegrams import station_lists

Entry = TypeVar("Entry", StationEntry, EarthquakeEntry, ObservationEntry)


def _once_each(
    entries: Iterable[Entry],
    key: Callable[[Entry], Hashable],
    conflict: Callable[[Entry, Entry], Message | None],
    reading: Reading,
) -> list[Entry]:
    first: dict[Hashable, Entry] = {}
    for entry in entries:
        earlier = first.setdefault(key(entry), entry)
        if earlier is not entry and (message := conflict(earlier, entry)):
            reading.refuse(entry.place, message)
    return list(first.values())


def _differs(earlier: Entry) -> Message:
    return _(
        "This is given with other values at %(other)s. Keep one of the two rows.",
        other=earlier.place.describe(),
    )


def _tables(files: list[InputFile], layout: Layout, reading: Reading) -> Iterator[Table]:
    for sheet in recognised_sheets(files, reading, layout.fit, layout.explain) if files else ():
        yield Table(sheet, layout, reading)


def _finish(found: object, files: list[InputFile], reading: Reading) -> None:
    reading.finish()
    if not found:
        reading.abort(files[0].place, NO_ROWS)


def is_station_list(head: list[Row]) -> bool:
    """Whether a sheet is one of the lists that NIED and JMA publish."""
    return national_lists.is_list(head) or station_lists.is_code_table(head)


def read_stations(files: list[InputFile], reading: Reading) -> list[StationEntry]:
    def fit(head: list[Row]) -> float:
        return 1 if is_station_list(head) else plain.STATIONS.fit(head)

    own: list[StationEntry] = []
    national: list[StationEntry] = []
    names_only: list[StationEntry] = []
    json_lists = [file for file in files if station_lists.is_json_list(file)]
    for file in json_lists:
        national += station_lists.read_json_list(file, reading)
    tables = [file for file in files if file not in json_lists]
    for sheet in recognised_sheets(tables, reading, fit, plain.STATIONS.explain) if tables else ():
        if station_lists.is_code_table(sheet.head):
            names_only += station_lists.read_code_table(sheet, reading)
        elif plain.STATIONS.fit(sheet.head) < 1 and (
            parse := national_lists.parser_for(sheet.head)
        ):
            national += national_lists.read(sheet, parse, reading)
        else:
            own += plain.stations(Table(sheet, plain.STATIONS, reading).records())

    def conflict(earlier: StationEntry, later: StationEntry) -> Message | None:
        if earlier.position != later.position:
            return _(
                "This station code is at another place at %(other)s. "
                "Give each station its own code.",
                other=earlier.place.describe(),
            )
        return _differs(earlier) if earlier != later else None

    # The office's own table comes last, so that it prevails over a national list.
    stations = [
        station
        for group in (names_only, national, own)
        for station in _once_each(group, lambda entry: entry.code, conflict, reading)
    ]
    _finish(stations, files, reading)
    return stations


def read_earthquakes(files: list[InputFile], reading: Reading) -> Observed:
    observed = Observed()
    catalogues = [file for file in files if jma_catalogue.is_catalogue(file)]
    for file in catalogues:
        jma_catalogue.read(file, reading, observed)
    tables = [file for file in files if file not in catalogues]

    def fit(head: list[Row]) -> float:
        return max(layout.fit(head) for layout in (plain.EARTHQUAKES, *event_lists.READERS))

    for sheet in (
        recognised_sheets(tables, reading, fit, plain.EARTHQUAKES.explain) if tables else ()
    ):
        # With the columns of the office's own table, it is that.
        has_codes = "code" in plain.EARTHQUAKES.candidates(
            plain.EARTHQUAKES.find_header(sheet.head), reading.column_choices
        )
        published = next((each for each in event_lists.READERS if each.fit(sheet.head) >= 1), None)
        if published and not has_codes:
            observed.earthquakes += event_lists.READERS[published](Table(sheet, published, reading))
        else:
            table = Table(sheet, plain.EARTHQUAKES, reading)
            observed.earthquakes += plain.earthquakes(table.records())
    earthquakes = _once_each(
        observed.earthquakes,
        lambda entry: entry.code or entry,
        lambda earlier, later: _differs(earlier) if earlier != later else None,
        reading,
    )
    _finish(earthquakes, files, reading)
    return Observed(earthquakes)


def _other_values(earlier: ObservationEntry, later: ObservationEntry) -> Message | None:
    same = (earlier.measures, earlier.intensity_class) == (later.measures, later.intensity_class)
    return None if same else _differs(earlier)


def is_observed_file(file: InputFile) -> bool:
    """Whether it is JMA's catalogue or USGS's list of stations."""
    return jma_catalogue.is_catalogue(file) or (is_json(file) and _is_usgs(file))


def _is_usgs(file: InputFile) -> bool:
    head = file.head(65_536).replace(b"\0", b"")
    return b'"station_type"' in head or (b'"channels"' in head and b'"amplitudes"' in head)


def read_observations(files: list[InputFile], reading: Reading) -> Observed:
    observed, tables = Observed(), []
    for file in files:
        if jma_catalogue.is_catalogue(file):
            jma_catalogue.read(file, reading, observed)
        elif is_json(file) and (
            _is_usgs(file) or not first_rows(file, files, reading, plain.OBSERVATIONS.fit)
        ):
            usgs.read(file, reading, observed)
        else:
            tables.append(file)
    for table in _tables(tables, plain.OBSERVATIONS, reading):
        if table.index.keys().isdisjoint({*plain.MEASURES, "intensity_class"}):
            reading.abort(table.place, _("The table needs a column of pgv, pga or intensity."))
        observed.observations += plain.observations(table.records())
    observed.observations = _once_each(
        observed.observations,
        lambda o: (o.earthquake, o.station_code),
        _other_values,
        reading,
    )
    _finish(observed.observations, files, reading)
    return observed
