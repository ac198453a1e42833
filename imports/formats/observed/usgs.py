"""USGS ShakeMap's stationlist.json.

Only instruments are taken, not felt reports. Its `intensity` is Modified Mercalli and its `vs30` a
placeholder, so neither is used. Its peaks are the larger horizontal, without flagged channels.
"""

from typing import Any

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import values
from imports.formats.files import UNREADABLE, InputFile
from imports.formats.first_text import first_text
from imports.formats.json_stream import MALFORMED, is_json, json_items
from imports.formats.observed.entries import (
    PGA_CM_S2,
    PGV_CM_S,
    ObservationEntry,
    Observed,
    StationEntry,
)
from imports.formats.reading import Place, Reading
from imports.formats.text import detect_encoding

_CM_S2_PER_PERCENT_G = 9.80665
_NETWORKS = {"KNET": "K-NET", "KIKNET": "KiK-net"}


def recognises(file: InputFile) -> bool:
    """Whether it is a ShakeMap's list of stations."""
    return is_json(file) and (
        "stationlist" in file.name.lower() or '"station_type"' in first_text(file)
    )


def _text(value: object) -> str:
    return "" if value is None else str(value).encode(errors="replace").decode()


def _observation(feature: dict[str, Any], place: Place) -> ObservationEntry:
    facts = feature["properties"]
    lon_deg, lat_deg = (
        values.degrees(str(value)) for value in feature["geometry"]["coordinates"][:2]
    )
    values.check_position(lat_deg, lon_deg)
    if not (code := values.code(_text(facts["code"]))):
        raise Refusal(UNREADABLE)
    network = values.name(_text(facts.get("network")))
    station = StationEntry(
        code,
        place,
        values.name(_text(facts.get("name"))) or None,
        _NETWORKS.get(network, network) or None,
        (lat_deg, lon_deg),
    )
    measures = {}
    if not values.is_blank(pgv := _text(facts.get("pgv"))):
        measures["pgv_cm_s"] = PGV_CM_S(pgv)
    if not values.is_blank(pga := _text(facts.get("pga"))):
        measures["pga_cm_s2"] = PGA_CM_S2(pga, _CM_S2_PER_PERCENT_G)
    return ObservationEntry(place, None, station, measures)


def read(file: InputFile, reading: Reading, observed: Observed) -> None:
    encoding, instruments = detect_encoding(file, reading), 0
    try:
        for number, feature in enumerate(json_items(file, encoding, "features.item"), 1):
            if feature["properties"].get("station_type") != "seismic":
                continue
            instruments += 1
            place = file.place.at(number, value=_text(feature.get("id")))
            try:
                entry = _observation(feature, place)
            except Refusal as refusal:
                reading.refuse(place, refusal.message)
                continue
            if entry.measures:
                observed.observations.append(entry)
            else:
                reading.warn(place, _("USGS rejected this station's peaks, so it was left out."))
    except MALFORMED:
        reading.abort(file.place, UNREADABLE)
    if not instruments:
        reading.refuse(file.place, _("This is not a USGS stationlist.json with seismic stations."))
