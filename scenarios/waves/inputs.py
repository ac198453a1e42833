"""What staff may enter for the detailed method, by form, command or API."""

import re
from dataclasses import fields
from typing import Any

from engine.messages import Message as _
from engine.messages import Refusal
from engine.waves.characterised import AsperityPlace, Spot
from imports.formats import limits, values
from stations.models import Station

MOST_SITES, MOST_ASPERITIES = 100, 400
M0_NM = values.Number(1e15, 1e23)
_PLANE = values.Whole(0, limits.PLANES_PER_FAULT - 1)
_PLACE_KM, _SHARE = values.Number(0, values.LENGTH_KM.high, "km"), values.Number(0.01, 1000)


def _site(line: str) -> dict[str, Any]:
    if station := Station.objects.filter(
        code=values.tidy(line)[:50], lat_deg__isnull=False
    ).first():
        return {"name": str(station), "lat_deg": station.lat_deg, "lon_deg": station.lon_deg}
    # From the right, since a name may hold the separator. Rows pasted from Excel have tabs.
    match = re.fullmatch(
        r"(.*)\t(.*)\t(.*)" if "\t" in line else "(.*)[,，、](.*)[,，、](.*)", line[:400]
    )
    if not match or not values.name(match[1]):
        raise Refusal(_("Give a name, a latitude and a longitude, or a station's code."))
    lat_deg, lon_deg = map(values.degrees, match.groups()[1:])
    values.check_position(lat_deg, lon_deg)
    return {"name": values.name(match[1]), "lat_deg": lat_deg, "lon_deg": lon_deg}


def parse_sites(text: str) -> list[dict[str, Any]]:
    sites: list[dict[str, Any]] = []
    for number, line in enumerate(map(values.strip, text.splitlines()), 1):
        if not line or (not sites and re.search(r"[\t,，、]\s*(緯度|lat)", line, re.IGNORECASE)):
            continue
        if len(sites) == MOST_SITES:
            raise Refusal(_("A scenario may have %(limit)s sites at most.", limit=MOST_SITES))
        try:
            sites.append(_site(line))
        except Refusal as refusal:
            raise Refusal(_("Line %(line)s: %(text)s", line=number, text=refusal.message)) from None
    return sites


def sites_text(sites: list[dict[str, Any]]) -> str:
    return "\n".join(f"{site['name']}, {site['lat_deg']}, {site['lon_deg']}" for site in sites)


def _placed(kind: type[Spot], given: Any) -> dict[str, float]:
    names = [field.name for field in fields(kind)]
    if not isinstance(given, dict) or given.keys() != set(names):
        raise Refusal(_("Give exactly these: %(names)s.", names=", ".join(names)))
    parsers = {"plane": _PLANE, "share": _SHARE}
    return {name: parsers.get(name, _PLACE_KM)(str(given[name])) for name in names}


def parse_hypocentre(given: Any) -> dict[str, float]:
    return _placed(Spot, given) if given else {}


def parse_asperities(given: Any) -> list[dict[str, float]]:
    if not isinstance(given or [], list) or len(given or []) > MOST_ASPERITIES:
        raise Refusal(_("Give a list of up to %(limit)s asperities.", limit=MOST_ASPERITIES))
    return [_placed(AsperityPlace, each) for each in given or []]
