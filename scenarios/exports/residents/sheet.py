"""A municipality's A3 sheet. Shelters that don't fit on its front get pages after it."""

import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import shapely
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from core.typesetting import typeset
from engine.mesh import Box
from scenarios.exports.residents import publication as words
from scenarios.exports.residents.frame import Frame
from scenarios.exports.residents.levels import Patch, worst_in
from scenarios.exports.residents.numbering import DISC_RADIUS_MM, frame_around, is_crowded, pages_of
from scenarios.exports.residents.places import Place, land_masses
from scenarios.exports.residents.publication import Publication
from scenarios.exports.residents.sheet_map import (
    OTHER_HAZARDS_GREY,
    SHELTER_GREEN,
    SheetMap,
    locator_svg,
    pattern_svg,
)
from scenarios.exports.residents.shelters import Shelter, designation
from scenarios.exports.residents.themes import UNKNOWN, Theme, themes

# These follow the room that sheet.typ gives each part. A map has a width, a height and a margin.
_MAIN_MAP_MM, _SMALL_MAP_MM, _SHELTER_MAP_MM = (208, 163, 10), (102, 67, 2), (244, 210, 12)
_LOCATOR_MM = 29
_LISTED_ON_THE_FRONT, _LISTED_ON_A_PAGE = 18, 76
_MOST_EARTHQUAKES_NAMED = 6
_SHAKING = 0


@dataclass(frozen=True)
class _LandMass:
    """What one front page shows: a place, or one group of its remote islands."""

    outline: shapely.Geometry
    patch: Patch
    shelters: list[Shelter]


def _shown_masses(publication: Publication, place: Place) -> list[_LandMass]:
    """The main one, and those of the others that have a result or a shelter."""
    outlines, shelters = land_masses(place), publication.shelters(place)
    nearest = [
        shapely.distance(outlines, shapely.Point(each.lon_deg, each.lat_deg)).argmin()
        if len(outlines) > 1
        else 0
        for each in shelters
    ]
    masses = []
    for number, outline in enumerate(outlines):
        patch = worst_in(Box(*outline.bounds), publication.runs, publication.mesh)
        own = [each for each, at in zip(shelters, nearest, strict=True) if at == number]
        if not number or own or patch.has_any(patch.worst[_SHAKING] != UNKNOWN, outline):
            masses.append(_LandMass(outline, patch, own))
    return masses


def _listed(numbered: dict[Shelter, int], patch: Patch) -> list[dict[str, Any]]:
    return [
        {
            "number": str(number),
            "name": " ".join(shelter.name.split()),
            "address": " ".join(shelter.address.split()),
            "designation": designation(shelter.only_for),
            "level": patch.level_at(_SHAKING, shelter.lat_deg, shelter.lon_deg),
        }
        for shelter, number in numbered.items()
    ]


def _pages(
    publication: Publication, place: Place, mass: _LandMass, maps: Sequence[Theme], before: int
) -> Iterator[dict[str, Any]]:
    """A front page and its pages of shelters, whose numbers follow the `before` on earlier ones."""
    groups = list(pages_of(mass.shelters, _LISTED_ON_A_PAGE, _SHELTER_MAP_MM))
    in_order = [shelter for group in groups for shelter in group]
    numbers = {shelter: number for number, shelter in enumerate(in_order, before + 1)}
    is_listed_here = len(numbers) <= _LISTED_ON_THE_FRONT

    main, small = (
        SheetMap(Frame.around(mass.outline, *size_mm), place, publication.municipalities)
        for size_mm in (_MAIN_MAP_MM, _SMALL_MAP_MM)
    )
    has_room = len(groups) == 1 and not is_crowded(in_order, main.frame)
    numbered = numbers if is_listed_here or has_room else {}
    shaking = maps[_SHAKING].levels
    if not numbers:
        about_shelters = words.no_shelters()
    elif is_listed_here:
        about_shelters = words.about_shelters()
    else:
        elsewhere = _("The %(count)s shelters are numbered and listed on the pages that follow.")
        about_shelters = f"{elsewhere % {'count': f'{len(numbers):,}'}}\n{words.about_shelters()}"
    yield {
        "kind": "front",
        "maps": [
            main.drawn(mass.patch, _SHAKING, shaking, dots=in_order, numbered=numbered),
            *(small.drawn(mass.patch, n, maps[n].levels) for n in range(1, len(maps))),
        ],
        "is_incomplete": any(
            mass.patch.has_any(each, mass.outline) for each in mass.patch.is_incomplete
        ),
        "has_shelters": bool(numbers),
        "has_other_hazards": any(shelter.only_for for shelter in numbers),
        "about_shelters": about_shelters,
        "shelters": _listed(numbers, mass.patch) if is_listed_here else [],
    }
    for group in [] if is_listed_here else groups:
        part = SheetMap(frame_around(group, _SHELTER_MAP_MM), place, publication.municipalities)
        own = {shelter: numbers[shelter] for shelter in group}
        ends = {"first": numbers[group[0]], "last": numbers[group[-1]]}
        yield {
            "kind": "shelters",
            "heading": _("Shelters %(first)s to %(last)s") % ends,
            "map": part.drawn(mass.patch, _SHAKING, shaking, dots=in_order, numbered=own),
            "locator": locator_svg(mass.outline, part.frame, _LOCATOR_MM),
            "shelters": _listed(own, mass.patch),
        }


def _earthquakes(publication: Publication, place: Place) -> dict[str, Any]:
    """The earthquakes that shake a place most, each with its strongest level there."""
    named = sorted(
        zip(publication.earthquakes, publication.strongest_levels(place), strict=True),
        key=lambda pair: -place.highest_intensity.get(pair[0].run.pk, -99),
    )
    more = len(named) - _MOST_EARTHQUAKES_NAMED
    return {
        "named": [
            {"name": earthquake.name, "level": level}
            for earthquake, level in named[:_MOST_EARTHQUAKES_NAMED]
        ],
        "more": _("Others, which shake it no harder: %(count)s") % {"count": more}
        if more > 0
        else "",
    }


def _description(publication: Publication, place: Place) -> dict[str, Any]:
    """All that sheet.typ sets."""
    maps, pages, shelters_before = themes(), list[dict[str, Any]](), 0
    masses = _shown_masses(publication, place)
    for mass in masses:
        pages += _pages(publication, place, mass, maps, shelters_before)
        shelters_before += len(mass.shelters)
    title = _("Earthquake hazard map: %(place)s") % {"place": place.name}
    islands = _("Remote islands have pages of their own.") if len(masses) > 1 else ""
    return {
        "language": translation.get_language(),
        "title": title,
        "subject": f"{publication.subject()} {islands}".strip(),
        "notice": publication.notice(),
        "imprint": publication.imprint(),
        "themes": [
            theme.to_json() | {"is_estimated": any(flags)}
            for theme, *flags in zip(maps, *publication.is_estimated, strict=True)
        ],
        "patterns": {
            level.pattern: pattern_svg(level)
            for theme in maps
            for level in theme.levels
            if level.pattern
        },
        "earthquakes": _earthquakes(publication, place),
        "what_to_do": words.what_to_do(),
        "limits": publication.limits(),
        "credits": f"{publication.credits()} / {publication.record()}",
        "disc": {
            "colour": SHELTER_GREEN,
            "other_colour": OTHER_HAZARDS_GREY,
            "radius": DISC_RADIUS_MM,
        },
        "text": {
            "intensity": _("Intensity"),
            "feels": _("What it is like"),
            "do": _("What to do"),
            "strongest": _("The strongest shaking here"),
            "incomplete": _(
                "In some places only some of the earthquakes have a result, so it could be worse."
            ),
            "not_estimated": words.not_estimated(),
            "shelters": pgettext("residents", "Shelters"),
            "shelter": pgettext("residents", "Shelter"),
            "about_shelters": words.about_shelters(),
            "other_hazards": _("Not designated for earthquakes"),
            "about_parts": _(
                "The red frame is this map. Shelters with no number are on other pages."
            ),
            "at_shelters": _("Beside each is the intensity there."),
            "our_shelter": _("Our shelter"),
            "meeting_place": _("Where we will meet"),
            "contact": _("Whom we will call"),
            "north": pgettext("north", "N"),
        },
        "pages": pages,
    }


def sheet_pdf(publication: Publication, place: Place) -> bytes:
    return typeset(Path(__file__).with_suffix(".typ"), _description(publication, place))


def sheet_name(publication: Publication, place: Place) -> str:
    """Such as 14101_横浜市鶴見区.pdf. Only letters and digits of a name are kept."""
    name = re.sub(r"\W+", "-", place.name).strip("-")[:40]
    is_sample = any(run.uses_sample for run in publication.runs)
    marks = ["sample" if is_sample else "", "drill" if publication.is_drill else ""]
    return "_".join(filter(None, [place.code, name, *marks])) + ".pdf"


def write_sheets(
    publication: Publication, path: Path, progress: Callable[[float], None], code: str = ""
) -> None:
    """Write one place's sheet as a PDF; or with no code, every place's in a zip."""
    if code:
        path.write_bytes(sheet_pdf(publication, publication.place(code)))
        return
    publication.refuse_if_too_wide()
    with zipfile.ZipFile(path, "w") as archive:
        for done, place in enumerate(publication.places):
            progress(done / len(publication.places))
            archive.writestr(sheet_name(publication, place), sheet_pdf(publication, place))
