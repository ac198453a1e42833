"""Imports of stations, earthquakes, observed peaks and waveforms."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy

from engine.messages import Message as _
from engine.messages import Refusal
from ground.importers.misplaced import warn_of_misplaced
from imports.fields import ParsedField
from imports.formats import records, times
from imports.formats.observed import (
    EarthquakeEntry,
    Observed,
    StationEntry,
    event_lists,
    plain,
    read_earthquakes,
    read_observations,
    read_stations,
)
from imports.formats.observed.detect import is_observed_file, is_station_list
from imports.formats.observed.entries import MJ
from imports.formats.reading import Reading
from imports.formats.telegrams.station_lists import is_json_list
from imports.models import Import
from imports.registry import Kind, Recognition, Saved, Template
from stations import rereading
from stations.instruments import merge_twins
from stations.models import Earthquake, Observation, Record, Station
from stations.models.telegram import lock_telegrams
from stations.records import Draft, read_records, store_records
from stations.store import NEEDS_EARTHQUAKE, UNKNOWN_EARTHQUAKE, Store, best_match, stations_by_code
from stations.telegrams.events import place_again

_FILTERS = ("since", "until", "min_magnitude")
_LABELS = {
    Record: _("Waveforms"),
    Observation: _("Observations"),
    Earthquake: _("Earthquakes"),
    Station: _("Stations"),
}


def _saved(store: Store, model: Any) -> Saved:
    summary = [line for kind, label in _LABELS.items() for line in store.summary(kind, label)]
    if pairs := merge_twins(store.job):
        summary.append(
            _(
                "Joined into one station, as they are one instrument: %(codes)s.",
                codes=", ".join(pairs),
            )
        )
    return Saved(summary, reverse(f"admin:stations_{model._meta.model_name}_changelist"))


def _passes_filters(entry: EarthquakeEntry, options: dict[str, str]) -> bool:
    since, until, least = (options.get(name) for name in _FILTERS)
    if since and entry.origin_time < times.moment(since):
        return False
    if until:
        end = times.moment(until)
        # A bare date means the whole of that day.
        if entry.origin_time >= end + (
            timedelta(days=1) if not end.hour + end.minute else timedelta(minutes=1)
        ):
            return False
    magnitude = entry.mw if entry.mj is None else entry.mj
    return not least or (magnitude is not None and magnitude >= MJ(least))


def _chosen(
    observed: Observed, job: Import, named: Earthquake | None = None
) -> list[EarthquakeEntry]:
    entries = [entry for entry in observed.earthquakes if _passes_filters(entry, job.options)]
    if named:
        matches = [entry for entry in entries if best_match(entry, [named])]
        entries = sorted(matches, key=lambda e: (e.catalogue_code != named.code, -(e.mj or 0)))[:1]
    if observed.earthquakes and not entries:
        raise Refusal(_("No earthquake in the file meets the conditions that were given."))
    return entries


def _save_stations(entries: list[StationEntry], job: Import, reading: Reading) -> Saved:
    store = Store(job, reading)
    lock_telegrams()
    store.stations(entries, is_list=True)
    warn_of_misplaced([(e.place, e.position, e.area) for e in entries if e.position], reading)
    saved = _saved(store, Station)
    if count := place_again(job):
        line = _(
            "Stations of JMA's telegrams that now have a position: %(count)s.", count=f"{count:,}"
        )
        saved.summary.append(line)
    return saved


def _save_earthquakes(observed: Observed, job: Import, reading: Reading) -> Saved:
    store = Store(job, reading)
    store.earthquakes(_chosen(observed, job))
    return _saved(store, Earthquake)


def save_observations(observed: Observed, job: Import, reading: Reading) -> Saved:
    store = Store(job, reading)
    named = store.named_earthquake()
    chosen = _chosen(observed, job, named)
    found = dict.fromkeys(chosen, named) if named else store.earthquakes(chosen)
    codes = {
        entry.earthquake for entry in observed.observations if isinstance(entry.earthquake, str)
    }
    by_code = Earthquake.objects.in_bulk(codes, field_name="code")
    placed = []
    for entry in observed.observations:
        if isinstance(entry.earthquake, EarthquakeEntry):
            earthquake = found.get(entry.earthquake)
        elif entry.earthquake is None:
            earthquake = named or reading.abort(entry.place, NEEDS_EARTHQUAKE)
        elif named and entry.earthquake != named.code:
            continue
        elif not (earthquake := by_code.get(entry.earthquake)):
            reading.refuse(
                entry.place.at(column="earthquake", value=entry.earthquake), UNKNOWN_EARTHQUAKE
            )
        if earthquake:
            placed.append((entry, earthquake))
    given = [entry.station for entry, _earthquake in placed]
    stations = stations_by_code({station for station in given if isinstance(station, str)})
    stations |= store.stations([s for s in given if isinstance(s, StationEntry)], is_list=False)
    store.observations(placed, stations)
    if not placed:
        raise Refusal(_("No earthquake in the file meets the conditions that were given."))
    saved = _saved(store, Observation)
    if len(shaken := {earthquake.pk for _entry, earthquake in placed}) == 1:
        saved = Saved(saved.summary, reverse("admin:stations_earthquake_change", args=list(shaken)))
    if unplaced := sum(not station.position for station in stations.values()):
        saved.summary.append(
            _(
                "Stations with no position: %(count)s. Import JMA's station list to place them.",
                count=f"{unplaced:,}",
            )
        )
    return saved


def _save_records(drafts: list[Draft], job: Import, reading: Reading) -> Saved:
    store = Store(job, reading)
    store_records(drafts, store)
    return _saved(store, Record)


def _checked(parse: Callable[[str], object], label: Any) -> ParsedField:
    """Options are stored as they were typed."""
    return ParsedField(
        lambda text: (parse(text), text)[1],
        size=20,
        required=False,
        label=label,
        help_text=gettext_lazy("For JMA's catalogue. It may be left blank."),
    )


def _filter_fields() -> dict[str, forms.Field]:
    return {
        "since": _checked(times.moment, gettext_lazy("First day")),
        "until": _checked(times.moment, gettext_lazy("Last day")),
        "min_magnitude": _checked(MJ, gettext_lazy("Least magnitude")),
    }


def earthquake_field() -> dict[str, forms.Field]:
    earthquakes = [
        (code, f"{code} {name}") for code, name in Earthquake.objects.values_list("code", "name")
    ]
    return {
        "earthquake": forms.ChoiceField(
            label=gettext_lazy("Earthquake"),
            choices=[("", gettext_lazy("As the file says")), *earthquakes],
            required=False,
        )
    }


_JMA_DATA = "https://www.data.jma.go.jp/eqev/data/bulletin/shindo.html"
_NIED = "https://www.kyoshin.bosai.go.jp/"
_EXAMPLE_RECORD = (
    "SITE CODE= EX1見本の観測点,35.0,135.0,10,5.0,2020-01-01 12:00:00\n"
    " LAT.= 35.1\n LON.= 135.1\n SAMPLING RATE= 100Hz\n UNIT  = gal(cm/s/s)\n"
    "INITIAL TIME = 2020 01 01 12 00 01\n NS,EW,UD\n"
) + "".join(f"{n % 20 - 10},{n % 25 - 12},{n % 10 - 5}\n" for n in range(200))

KINDS = (
    Kind(
        name="stations",
        label=gettext_lazy("Stations"),
        formats=gettext_lazy(
            "NIED's station list, JMA's code_p.dat or its JSON list, a CSV or Excel table, "
            "or a GIS layer of points."
        ),
        where=gettext_lazy(
            "NIED's K-NET and KiK-net site offers its station list as CSV. JMA's code_p.dat is "
            "beside the intensity data of its Seismological Bulletin."
        ),
        where_url=_NIED,
        template=Template(
            "stations.csv",
            "観測点コード (code),観測点名 (name),観測網 (network),緯度 (lat),経度 (lon),標高 "
            "(m),AVS30 (m/s)\n"
            "EX1,見本の観測点,県,35.1,135.1,12,350\n",
        ),
        permission="stations.add_station",
        read=read_stations,
        save=_save_stations,
        recognition=Recognition(is_json_list, is_station_list, layouts=(plain.STATIONS,)),
        order=11,
    ),
    Kind(
        name="earthquakes",
        label=gettext_lazy("Earthquakes"),
        formats=gettext_lazy(
            "JMA's intensity catalogue, the list from its intensity database, "
            "or a CSV or Excel table."
        ),
        where=gettext_lazy(
            "JMA's Seismological Bulletin offers intensity data as a file for each year, "
            "such as i2001.zip."
        ),
        where_url=_JMA_DATA,
        template=Template(
            "earthquakes.csv",
            "地震コード (code),地震名 (name),発生日時 (origin_time),緯度 (lat),経度 (lon),深さ "
            "(km),Mj,Mw,地震タイプ (type)\n"
            "example-2020,見本の地震,2020-01-01 12:00,35.0,135.0,10,5.0,4.9,地殻内\n",
        ),
        permission="stations.add_earthquake",
        read=read_earthquakes,
        save=_save_earthquakes,
        options=("datum", *_FILTERS),
        option_fields=_filter_fields,
        recognition=Recognition(layouts=(plain.EARTHQUAKES, *event_lists.READERS)),
        order=10,
    ),
    Kind(
        name="observations",
        label=gettext_lazy("Observed peaks and intensities"),
        formats=gettext_lazy(
            "JMA's intensity catalogue, a USGS stationlist.json, or a CSV or Excel table."
        ),
        where=gettext_lazy(
            "JMA's Seismological Bulletin offers intensity data as a file for each year. "
            "USGS offers "
            "stationlist.json among an earthquake's ShakeMap downloads; "
            "choose the earthquake below."
        ),
        where_url=_JMA_DATA,
        template=Template(
            "observations.csv",
            "地震コード (earthquake),観測点コード (station),最大速度 (cm/s),最大加速度 (gal),"
            "計測震度 (intensity)\n"
            "example-2020,EX1,3.2,45,3.4\n",
        ),
        permission="stations.add_observation",
        read=read_observations,
        save=save_observations,
        compare_with_stored=partial(rereading.compare_with_stored, save_observations),
        options=("earthquake", *_FILTERS),
        option_fields=lambda: earthquake_field() | _filter_fields(),
        recognition=Recognition(is_observed_file, layouts=(plain.OBSERVATIONS,)),
        order=12,
    ),
    Kind(
        name="records",
        label=gettext_lazy("Waveforms"),
        formats=gettext_lazy(
            "K-NET or KiK-net in ASCII, CSV or binary; JMA's strong-motion CSV; or WIN or WIN32 "
            "with its channel table. Loose, or as the downloaded archive."
        ),
        where=gettext_lazy(
            "On NIED's K-NET and KiK-net site, choose an earthquake and download it in ASCII. "
            "JMA publishes its own records as CSV."
        ),
        where_url=_NIED,
        template=Template("record.csv", _EXAMPLE_RECORD),
        permission="stations.add_record",
        read=read_records,
        save=_save_records,
        options=("earthquake",),
        option_fields=earthquake_field,
        recognition=Recognition(records.recognises),
        order=13,
    ),
)
