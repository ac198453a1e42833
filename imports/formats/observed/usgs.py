"""USGS ShakeMap's stationlist.json.

Only instruments are taken, not felt reports. Its `intensity` is Modified Mercalli and its `vs30` a
placeholder, so neither is used. A station's own `pgv` and `pga` may be those of its vertical
channel, so the peaks are taken from the horizontal channels that USGS has not flagged.
"""

import re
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
# USGS's name for a peak: ours, its parser, and the factor from each unit that it may come in.
_PEAKS = {
    "pgv": ("pgv_cm_s", PGV_CM_S, {"cm/s": 1.0}),
    "pga": ("pga_cm_s2", PGA_CM_S2, {"%g": _CM_S2_PER_PERCENT_G, "g": 100 * _CM_S2_PER_PERCENT_G}),
}
_VERTICAL = re.compile(r"(Z|\bU|\bV|UP|U-?D[12]?|DOWN|VERT(ICAL)?)$")
_NO_PEAKS = _("This station has no horizontal peak that USGS accepted, so it was left out.")
_NETWORKS = {"KNET": "K-NET", "KIKNET": "KiK-net"}


def recognises(file: InputFile) -> bool:
    """Whether it is a ShakeMap's list of stations."""
    return is_json(file) and (
        "stationlist" in file.name.lower() or '"station_type"' in first_text(file)
    )


def _text(value: object) -> str:
    return "" if value is None else str(value).encode(errors="replace").decode()


def _horizontal_amplitudes(facts: dict[str, Any], peak: str) -> list[dict[str, Any]]:
    """A station that lists no channels has only its own value to go by."""
    if values.is_blank(_text(facts.get(peak))):  # USGS rejected it
        return []
    if not facts.get("channels"):
        return [{"value": facts[peak]}]
    return [
        amplitude
        for channel in facts["channels"]
        if not _VERTICAL.search(_text(channel["name"]).upper())
        for amplitude in channel["amplitudes"]
        if amplitude["name"] == peak
        and _text(amplitude.get("flag")) in ("", "0")
        and not values.is_blank(_text(amplitude["value"]))
    ]


def _measures(facts: dict[str, Any]) -> dict[str, float]:
    measures: dict[str, float] = {}
    for peak, (name, parse, factors) in _PEAKS.items():
        usual_unit = next(iter(factors))
        found = []
        for amplitude in _horizontal_amplitudes(facts, peak):
            if (unit := amplitude.get("units") or usual_unit) not in factors:
                raise Refusal(
                    _(
                        "%(peak)s is in %(unit)s, but must be in %(usual)s.",
                        peak=peak,
                        unit=_text(unit)[:20],
                        usual=usual_unit,
                    )
                )
            found.append(values.Number(0, 1e9)(_text(amplitude["value"])) * factors[unit])
        if found:
            measures[name] = parse(f"{max(found):.12g}")
    return measures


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
    return ObservationEntry(place, None, station, _measures(facts))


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
                reading.warn(place, _NO_PEAKS)
    except MALFORMED:
        reading.abort(file.place, UNREADABLE)
    if not instruments:
        reading.refuse(file.place, _("This is not a USGS stationlist.json with seismic stations."))
