"""Warn of a row whose position is far from the municipality that it says it is in."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache

import numpy as np
import shapely
from django.utils import translation

from engine.geodesy import course
from engine.messages import Message as _
from ground.models import Municipality
from ground.prefectures import city_code, prefecture_name
from imports.formats import values
from imports.formats.reading import Place, Reading
from imports.formats.stated_area import StatedArea

Placed = tuple[Place, tuple[float, float], StatedArea]

_OUTSIDE_KM = 3  # outlines are simplified, and a shelter may stand just over the border
# Where no boundary is loaded, the other rows of the same municipality stand in for it.
_FROM_THE_OTHERS_KM, _LEAST_ROWS = 50, 3
_TOWN_IN_ADDRESS = re.compile(r"(?:.{1,4}郡)?(.{1,7}?[市区町村])")


class _Boundaries:
    """The loaded municipalities, by each code and name that can mean them."""

    def __init__(self) -> None:
        self.by_code: dict[str, list[str]] = defaultdict(list)
        self.by_name: dict[str, list[str]] = defaultdict(list)
        for code, name in Municipality.objects.values_list("code", "name"):
            city = name.partition("市")[0] + "市" if name.endswith("区") and "市" in name else name
            for each in {code, city_code(code)}:
                self.by_code[each].append(code)
            for each in {name, city}:
                self.by_name[values.tidy(each)].append(code)
        with translation.override("ja"):
            self.prefectures = {prefecture_name(f"{n:02}"): f"{n:02}" for n in range(1, 48)}
        self.outline = cache(self._outline)

    @staticmethod
    def _outline(code: str) -> shapely.Geometry:
        outline = Municipality.objects.values_list("outline", flat=True).get(code=code)
        return shapely.from_wkb(bytes(outline.wkb))

    def _without_prefecture(self, text: str) -> tuple[str, str]:
        text = "".join(values.tidy(text).split())
        name = next((name for name in (text[:3], text[:4]) if name in self.prefectures), "")
        return self.prefectures.get(name, ""), text.removeprefix(name)

    def meant_by(self, area: StatedArea) -> tuple[str, list[str]]:
        """What a row calls its municipality, and the loaded ones that this can be."""
        if len(area.code) == 5:
            return area.code, self.by_code.get(area.code, [])
        for text in (area.address, area.name):
            prefecture, rest = self._without_prefecture(text)
            for start in (rest, rest.partition("郡")[2]):
                for name in (start[:length] for length in range(min(len(start), 12), 1, -1)):
                    codes = [c for c in self.by_name.get(name, ()) if c.startswith(prefecture)]
                    # A bare 中央区 is some city's ward, and Tokyo's only if it says so.
                    if codes and (prefecture or "市" in name or not name.endswith("区")):
                        return name, codes
        town = _TOWN_IN_ADDRESS.match(self._without_prefecture(area.name or area.address)[1])
        return town[1] if town and town[1].endswith("市") else "", []

    def distance_km(self, codes: list[str], lat_deg: float, lon_deg: float) -> float:
        point = shapely.Point(lon_deg, lat_deg)
        nearest = [shapely.shortest_line(self.outline(code), point).coords[0] for code in codes]
        return min(float(course(lat_deg, lon_deg, lat, lon)[1]) for lon, lat in nearest)


def warn_of_misplaced(rows: Sequence[Placed], reading: Reading) -> None:
    """Check each row against the loaded boundaries, or else against its neighbours."""
    if not (rows := [row for row in rows if row[2] != StatedArea()]):
        return
    boundaries = _Boundaries()
    unbounded: dict[str, list[Placed]] = defaultdict(list)
    for place, position, area in rows:
        stated, codes = boundaries.meant_by(area)
        # A street such as 本町 or 中央町 may share its name with a town far away.
        is_sure = stated == area.code or stated.endswith("市") or stated in area.name
        is_sure = is_sure or not values.tidy(area.address).startswith(stated)
        if stated and not codes:
            unbounded[stated].append((place, position, area))
        elif codes and is_sure and (km := boundaries.distance_km(codes, *position)) > _OUTSIDE_KM:
            message = _(
                "This position is %(km)s km outside %(area)s, where the row says it is. "
                "Check its latitude and longitude.",
                km=f"{km:.0f}",
                area=stated,
            )
            reading.warn(place, message)
    for stated, own in unbounded.items():
        middle_lat, middle_lon = np.median([position for _place, position, _area in own], axis=0)
        for place, position, _area in own if len(own) >= _LEAST_ROWS else ():
            if (km := float(course(middle_lat, middle_lon, *position)[1])) > _FROM_THE_OTHERS_KM:
                message = _(
                    "This position is %(km)s km from the other rows of %(area)s. "
                    "Check its latitude and longitude.",
                    km=f"{km:.0f}",
                    area=stated,
                )
                reading.warn(place, message)
