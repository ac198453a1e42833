"""A folder of static files, as a zip, that any web site can serve.

Its data are scripts, not JSON: a page that is opened from a disk may load scripts, but not fetch.
"""

import hashlib
import json
import re
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _

from engine.mesh import BLOCKS_PER_DEG_LAT, BLOCKS_PER_DEG_LON, WEST_LON_DEG, block_rows_cols
from ground.maps.base import gsi_base_map
from scenarios.exports.residents import publication as words
from scenarios.exports.residents.levels import Block, LevelMap
from scenarios.exports.residents.places import Place, land_beyond, land_masses
from scenarios.exports.residents.publication import Publication
from scenarios.exports.residents.sheet_map import OTHER_HAZARDS_GREY, OTHER_LAND, SHELTER_GREEN
from scenarios.exports.residents.shelters import designation
from scenarios.exports.residents.themes import UNKNOWN, themes

# By language: its page, and its name for itself.
_PAGES = {"ja": ("index.html", "日本語"), "en": ("en.html", "English")}
_OWN_FILES = Path(__file__).with_name("web_files")
_WORST = "worst"
_STEPS_PER_DEG = 10_000  # outlines are kept to about 10 m
_AROUND_DEG = 1.0


def _stretches(block: Block) -> list[str]:
    """For each theme, a block's cells row by row, such as "a12bC3".

    A letter is a level, from a, and a number repeats it. A capital marks a cell that only some of
    the earthquakes have a result for.
    """
    letters = block.worst + np.where(block.is_incomplete, ord("A"), ord("a"))
    texts = []
    for cells in letters.reshape(len(letters), -1):
        starts = np.flatnonzero(np.diff(cells, prepend=0))
        stretches = zip(cells[starts].tolist(), np.diff(starts, append=len(cells)), strict=True)
        texts.append(
            "".join(f"{letter:c}{count if count > 1 else ''}" for letter, count in stretches)
        )
    return texts


def _cells(levels: LevelMap) -> dict[str, list[str]]:
    """Each block that has any result, under its row and column."""
    return {
        "{},{}".format(*block_rows_cols(np.array(code))): _stretches(block)
        for code, block in sorted(levels.blocks.items())
        if (block.worst != UNKNOWN).any()
    }


def _rings(shape: shapely.Geometry) -> list[list[int]]:
    """Each ring as latitudes and longitudes in turn, each relative to the one before."""
    rings = (shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape)))
    steps = (np.rint(ring[:-1, ::-1] * _STEPS_PER_DEG).astype(int) for ring in rings)
    return [np.diff(ring, axis=0, prepend=0).ravel().tolist() for ring in steps]


def _geography(publication: Publication) -> dict[str, Any]:
    """What is the same in every language: the land, the outlines and the shelters."""
    outlines = [each.outline for each in publication.municipalities]
    around = shapely.box(*shapely.total_bounds(outlines)).buffer(_AROUND_DEG, join_style="mitre")
    return {
        "land": _rings(land_beyond(outlines, around)),
        "municipalities": [
            {
                "code": each.code,
                "rings": _rings(each.outline),
                "label": [round(each.label_point.y, 4), round(each.label_point.x, 4)],
                "shelters": [
                    [s.name, s.address, round(s.lat_deg, 6), round(s.lon_deg, 6), s.only_for]
                    for s in publication.shelters(each)
                ],
            }
            for each in sorted(publication.municipalities, key=lambda each: -each.outline.area)
        ],
    }


def _main_bounds(*places: Place) -> list[list[float]]:
    """The corners that the map opens on. Remote islands would shrink the rest to a dot."""
    return np.reshape(land_masses(*places)[0].bounds, (2, 2))[:, ::-1].round(4).tolist()


def _script(name: str, data: object) -> str:
    """In ASCII, so that it reads the same whatever character set a server declares."""
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return f'(window.hazardData ||= {{}})["{name}"] = {text};\n'


def _data_files(publication: Publication) -> Iterator[tuple[str, str]]:
    """The name and the script of each. Only one earthquake and the worst are held at a time."""
    yield "places", _script("places", _geography(publication))
    worst = None
    for number, run in enumerate(publication.runs, 1):
        levels = LevelMap.of_run(run, publication.mesh)
        yield str(number), _script(str(number), _cells(levels))
        worst = worst.worse_with(levels) if worst else levels
    if worst and len(publication.runs) > 1:
        yield _WORST, _script(_WORST, _cells(worst))


def _earthquakes(publication: Publication) -> list[dict[str, Any]]:
    """What can be chosen, each with the level of its strongest shaking in every place."""
    strongest = {each.code: publication.strongest_levels(each) for each in publication.places}
    choices = [
        {
            "id": str(index + 1),
            "name": earthquake.name,
            "subject": Publication([earthquake]).subject(),
            "isEstimated": publication.is_estimated[index],
            "strongest": {code: levels[index] for code, levels in strongest.items()},
        }
        for index, earthquake in enumerate(publication.earthquakes)
    ]
    if len(choices) == 1:
        return choices
    worst = {
        "id": _WORST,
        "name": _("The worst of all the earthquakes"),
        "subject": publication.subject(),
        "isEstimated": np.any(publication.is_estimated, axis=0).tolist(),
        "strongest": {code: max(levels) for code, levels in strongest.items()},
    }
    return [worst, *choices]


def _page(publication: Publication, version: str) -> str:
    """The page in the active language."""
    language = translation.get_language()
    designations = {
        shelter.only_for
        for place in publication.municipalities
        for shelter in publication.shelters(place)
    }
    config = {
        "version": version,
        "mesh": {
            "side": publication.mesh.side,
            "blocksPerDegLat": BLOCKS_PER_DEG_LAT,
            "blocksPerDegLon": BLOCKS_PER_DEG_LON,
            "westDeg": WEST_LON_DEG,
        },
        "bounds": _main_bounds(*publication.municipalities),
        "stepsPerDeg": _STEPS_PER_DEG,
        "colours": {
            "land": OTHER_LAND,
            "shelter": SHELTER_GREEN,
            "otherHazards": OTHER_HAZARDS_GREY,
        },
        "designations": {each: designation(each) for each in sorted(designations)},
        "themes": [theme.to_json() for theme in themes()],
        "earthquakes": _earthquakes(publication),
        "places": [
            {
                "code": each.code,
                "name": each.name,
                "municipalities": [own.code for own in each.municipalities],
                "bounds": _main_bounds(each),
            }
            for each in publication.places
        ],
        **gsi_base_map(),
        "text": {
            "gsi": _("GSI Tiles"),
            "zoomIn": _("Zoom in"),
            "zoomOut": _("Zoom out"),
            "close": _("Close"),
            "outside": _("This place is outside the map. That does not mean that it is safe."),
            "incomplete": _("Only some of the earthquakes have a result here. It could be worse."),
            "notEstimated": words.not_estimated(),
            "noShelters": words.no_shelters(),
            "chooseMunicipality": _("Choose a municipality to list its shelters."),
            "nearest": _("The nearest shelters, in a straight line"),
            "strongest": _("The strongest shaking here"),
            "more": _("What this means"),
            "thisPlace": _("This place"),
            "notLocated": _("Your position could not be found. Tap the map instead."),
            "notLoaded": _("The map's data could not be loaded. Please reload the page."),
        },
    }
    context = {
        "language": language,
        "other_pages": [
            {"language": code, "file": file, "name": name}
            for code, (file, name) in _PAGES.items()
            if code != language
        ],
        "config": config,
        "publication": publication,
        "what_to_do": words.what_to_do(),
        "about_shelters": words.about_shelters(),
    }
    return render_to_string("scenarios/residents/page.html", context)


def _read_me() -> str:
    """For whoever puts the folder on the site, in both languages, as Windows saves text."""
    texts = []
    for language in _PAGES:
        with translation.override(language):
            texts.append(
                _(
                    "Copy this whole folder to your web site, at any address, and link to its "
                    "index.html. It needs no program on the server. To look at it first, unzip it "
                    "and open index.html. The map is drawn by Leaflet (BSD 2-Clause licence)."
                )
            )
    return "\ufeff" + "\r\n\r\n".join(texts) + "\r\n"


def _program_files() -> Iterator[tuple[str, str]]:
    for name in ("leaflet.js", "leaflet.css"):
        text = Path(finders.find(f"leaflet/{name}") or "").read_text("utf-8")
        yield name, re.sub(r"//# sourceMappingURL=\S+", "", text)
    for file in sorted(_OWN_FILES.iterdir()):
        yield file.name, file.read_text("utf-8")


def write_web_folder(
    publication: Publication, path: Path, progress: Callable[[float], None]
) -> None:
    """Write the zip, with a page in each language."""
    publication.refuse_if_too_wide()
    # In every address, so that no browser mixes a new page with the files that it has kept.
    digest = hashlib.sha256()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:

        def add(name: str, text: str) -> None:
            digest.update(text.encode())
            archive.writestr(name, text)

        for name, text in _program_files():
            add(f"lib/{name}", text)
        for done, (name, text) in enumerate(_data_files(publication)):
            add(f"data/{name}.js", text)
            progress(done / (len(publication.runs) + 2))
        version = digest.hexdigest()[:10]
        for language, (file, _name) in _PAGES.items():
            with translation.override(language):
                add(file, _page(publication, version))
        add("README.txt", _read_me())
