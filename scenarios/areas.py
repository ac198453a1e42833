"""Areas in words."""

from collections.abc import Mapping
from dataclasses import astuple

from django.utils.translation import gettext as _

from ground.areas import Area
from ground.models import Municipality, local_name
from ground.prefectures import prefecture_name
from scenarios.models import Scenario


def current_names(area: Area) -> dict[str, str]:
    towns = Municipality.objects.filter(code__in=area.codes).values_list("code", "name", "name_en")
    return {code: local_name(*names) for code, *names in towns}


def describe_area(
    area: Area, town_names: Mapping[str, str], most: int | None = None, *, of_map: bool = False
) -> str:
    """An area in words, with at `most` so many names. `of_map` says that its cells are imported."""
    if area.box:
        west, south, east, north = astuple(area.box)
        return _("%(south)g–%(north)g° N, %(west)g–%(east)g° E") % {
            "west": west,
            "south": south,
            "east": east,
            "north": north,
        }
    if not area.codes:
        return _("All of the imported map") if of_map else _("All of the ground model")
    names = [prefecture_name(c) if len(c) == 2 else town_names.get(c, c) for c in area.codes[:most]]
    others = len(area.codes) - len(names)
    return ", ".join(names) + (f" (+{others})" if others else "")


def default_name(scenario: Scenario, has_faults: bool = False) -> str:
    """A name from the source and the area. `has_faults` is for a scenario not yet saved."""
    source, area = scenario.source(), scenario.area()
    if source:
        title = (
            f"{source.name or source.code} {scenario.case.name if scenario.case else ''}".strip()
        )
    elif scenario.beneath and not has_faults and scenario.within_km is None:
        title = _("Earthquake directly beneath")
    else:
        title = _("Maximum of several faults")
    place = describe_area(area, current_names(area), most=3, of_map=bool(scenario.shaking_map))
    name = f"{title} / {place}"[:260]
    if scenario.is_detailed:
        return _("%(name)s (detailed method)") % {"name": name}
    return _("%(name)s (corrected)") % {"name": name} if scenario.condition else name
