"""The rupture of a USGS ShakeMap: rupture.json, or the older text of one corner to a line.

Each ring of a polygon is a plane of its own, not a hole as it would be elsewhere in GeoJSON. An
earthquake whose rupture nobody has worked out has a point instead. The metadata's `rake` is a
placeholder, and is not read.
"""

import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from engine.corners import Quadrilateral
from engine.messages import Message as _
from engine.messages import Refusal
from engine.sources import Point
from imports.formats import limits, values
from imports.formats.faults import corners
from imports.formats.faults.record import TOO_MANY_PARTS
from imports.formats.files import UNREADABLE, InputFile, too_large
from imports.formats.first_text import first_text
from imports.formats.json_stream import MALFORMED, is_json, json_items
from imports.formats.reading import Place, Reading
from imports.formats.text import detect_encoding, open_text

_MOST_BYTES = 2_000_000  # it is held in memory whole; real ones have a few kilobytes
_TEXT_NAME = re.compile(r".*(rupture|fault).*\.txt", re.IGNORECASE)
_THREE_NUMBERS = re.compile(r"(-?[\d.]+[\s,]+){2}-?[\d.]+")
_REFERENCE_CHARACTERS = 1000


@dataclass(frozen=True)
class RuptureRecord:
    """The shape of one earthquake. Its type, and perhaps its magnitude, are the earthquake's."""

    event_id: str  # USGS's, or else a digest of the shape
    title: str
    reference: str
    mw: float | None
    parts: tuple[Quadrilateral, ...]
    hypocentre: Point | None  # in place of parts
    place: Place


def _is_text(file: InputFile) -> bool:
    if not _TEXT_NAME.fullmatch(PurePosixPath(file.name).name):
        return False
    lines = (line.strip() for line in first_text(file).splitlines())
    return bool(_THREE_NUMBERS.fullmatch(next((t for t in lines if t and t[0] not in "#>"), "")))


def recognises(file: InputFile) -> bool:
    """Whether it is marked as a ShakeMap's rupture."""
    if not is_json(file):
        return _is_text(file)
    if file.size_bytes > _MOST_BYTES:
        return False
    text = first_text(file, 200_000)
    is_named = "rupture" in PurePosixPath(file.name).name.lower()
    has_metadata = '"metadata"' in text and '"reference"' in text
    return '"rupture type"' in text or ('Polygon"' in text and (is_named or has_metadata))


def may_be_rupture(file: InputFile) -> bool:
    """Whether it is one, given that it is meant as a fault: any polygons are."""
    return recognises(file) or (is_json(file) and 'Polygon"' in first_text(file))


def _corner(position: list[Any], place: Place, reading: Reading) -> Point:
    try:
        if len(position) < 3:
            raise Refusal(_("A corner needs a longitude, a latitude and a depth in km."))
        return corners.corner(*(str(position[axis]) for axis in (1, 0, 2)))
    except Refusal as refusal:
        reading.abort(place.at(value=position), refusal.message)


def _rings(coordinates: list[Any]) -> Iterator[list[Any]]:
    """Yield each list of positions, however deep a Polygon or a MultiPolygon has it."""
    if not isinstance(coordinates, list):
        raise TypeError
    if coordinates and not isinstance(coordinates[0][0], list):
        yield coordinates
    else:
        for inner in coordinates:
            yield from _rings(inner)


def _words(value: object, length: int) -> str:
    """Return a value of the metadata as text that a database can store."""
    text = "" if value is None else str(value).encode(errors="replace").decode()
    return " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split())[:length]


def _magnitude(metadata: dict[str, Any], place: Place, reading: Reading) -> float | None:
    text = _words(metadata.get("mag") or metadata.get("magnitude"), 50)
    try:
        return None if values.is_blank(text) else values.MW(text)
    except Refusal as refusal:
        reading.abort(place.at(column="mag", value=text), refusal.message)


def _parts(rings: Sequence[list[Point]], place: Place, reading: Reading) -> list[Quadrilateral]:
    if sum(len(ring) // 2 - 1 for ring in rings) > limits.PLANES_PER_FAULT:
        reading.abort(place, TOO_MANY_PARTS)
    try:
        return corners.planes_of(rings)
    except Refusal as refusal:
        reading.abort(place, refusal.message)


def _digest(rings: Sequence[list[Point]]) -> str:
    return hashlib.sha256(repr(rings).encode()).hexdigest()[:8]


def _read_json(file: InputFile, reading: Reading) -> RuptureRecord:
    place = file.place
    [document] = json_items(file, detect_encoding(file, reading), "")
    features = document.get("features", [document])
    shapes = [shape for feature in features if (shape := feature.get("geometry", feature))]
    polygons = [shape for shape in shapes if shape["type"] in ("Polygon", "MultiPolygon")]
    if len(polygons) > 1 and not recognises(file):
        reading.abort(
            place,
            _(
                "This layer has several shapes, and is not a ShakeMap's rupture. Give each fault "
                "a file of its own, or list their corners in a table."
            ),
        )
    rings = [
        [_corner(position, place, reading) for position in ring]
        for polygon in polygons
        for ring in _rings(polygon["coordinates"])
    ]
    hypocentre = None
    if not rings:
        [position] = (shape["coordinates"] for shape in shapes if shape["type"] == "Point")
        hypocentre = _corner(position, place, reading)
    metadata = document.get("metadata") or {}
    # Early files have the reference on the feature, and other names for the rest.
    reference = metadata.get("reference") or (features[0].get("properties") or {}).get("reference")
    event_id = _words(metadata.get("id") or metadata.get("eventid"), 40)
    return RuptureRecord(
        event_id or _digest([[hypocentre]] if hypocentre else rings),
        _words(metadata.get("locstring") or metadata.get("title"), 200),
        _words(reference, _REFERENCE_CHARACTERS),
        _magnitude(metadata, place, reading),
        tuple(_parts(rings, place, reading)),
        hypocentre,
        place,
    )


def _read_text(file: InputFile, reading: Reading) -> RuptureRecord:
    with open_text(file, detect_encoding(file, reading)) as stream:
        text = stream.read()
    try:
        rings = corners.rings_in(text)
    except Refusal as refusal:
        reading.abort(file.place, refusal.message)
    comments = " ".join(line.strip("# ") for line in text.splitlines() if line.startswith("#"))
    parts = tuple(_parts(rings, file.place, reading))
    reference = _words(comments, _REFERENCE_CHARACTERS)
    return RuptureRecord(_digest(rings), "", reference, None, parts, None, file.place)


def read(file: InputFile, reading: Reading) -> RuptureRecord:
    if file.size_bytes > _MOST_BYTES:
        reading.abort(file.place, too_large(_MOST_BYTES))
    reading.needs_shift(file.place, declared_tokyo=False)
    try:
        return _read_json(file, reading) if is_json(file) else _read_text(file, reading)
    except MALFORMED:
        reading.abort(file.place, UNREADABLE)
