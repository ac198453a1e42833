"""J-SHIS's characterised sources (S-V2-…-FAULT-CASE1.csv).

Blocks follow comment lines: FTL (the trace), FLT (a plane's corners), ASP (an asperity's) and
DES (the hypocentre). A line is longitude and latitude in the Tokyo datum, the same in JGD2000,
and a depth in metres. The file has neither the moment nor the rake.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from math import atan2, degrees, hypot, radians, sin
from pathlib import PurePosixPath

import numpy as np

from engine.arrays import Floats
from engine.geodesy import course, geocentric_km
from engine.messages import Message as _
from engine.messages import Refusal
from engine.sources import EventType, Plane, Source
from engine.waves.characterised import AsperityPlace, CharacterisedSource, Spot, subfault_counts
from engine.waves.placing import default_rake_deg
from engine.waves.recipe import moment_from_asperities_nm
from imports.formats import limits, values
from imports.formats.faults.record import TOO_MANY_PARTS, CaseRecord, FaultRecord
from imports.formats.reading import Place, Reading
from imports.formats.sheets import Row, Sheet

_BLOCK = re.compile(r"#\s*(FTL|FLT|ASP|DES|DATA)\d*")
_FILE_NAME = re.compile(r"S-V\d+-(\w+)-FAULT-(CASE\d+)", re.IGNORECASE)
_DEPTH_M = values.Number(0, 700_000)
_OFF_PLANE_KM = 1.0
_USUAL_SHARES = ((1,), (1, 1), (2, 1), (16, 6), (2, 1, 1))
_SHARE_SLACK = 0.04
_CUT_SHORT = _("A plane, an asperity or the hypocentre is missing. Download the file again.")

Corner = tuple[float, float, float]  # latitude, longitude, depth in km
Block = tuple[Place, list[Corner]]


def _block_name(row: Row) -> str | None:
    match = _BLOCK.fullmatch(values.tidy(row[0]).upper()) if row else None
    return match and match[1]


def is_source_file(head: list[Row]) -> bool:
    return any(map(_block_name, head)) and any(
        [values.tidy(cell).strip("# ").upper() for cell in row[:2]] == ["JLON", "JLAT"]
        for row in head
    )


def _blocks(sheet: Sheet, reading: Reading) -> dict[str, list[Block]]:
    blocks: dict[str, list[Block]] = {"FTL": [], "FLT": [], "ASP": [], "DES": []}
    name = "FTL"
    for number, row in sheet.rows():
        cells, place = [cell for cell in map(values.strip, row) if cell], sheet.place.at(number)
        if (opened := _block_name(row)) == "DATA":  # the subfaults, which follow from the rest
            return blocks
        if opened:
            name = opened
            blocks[name].append((place, []))
            if len(blocks[name]) > limits.PLANES_PER_FAULT:
                reading.abort(place, TOO_MANY_PARTS)
        elif cells and not cells[0].startswith("#") and blocks[name]:
            if name == "FTL" and cells[0].lower() == "nan":
                reading.abort(
                    place,
                    _(
                        "The detailed method is for crustal faults, "
                        "and this is a subduction earthquake."
                    ),
                )
            try:
                if len(cells) != 5:
                    raise Refusal(_("This line should have %(expected)s values.", expected=5))
                lon_deg, lat_deg = map(values.degrees, cells[2:4])
                values.check_position(lat_deg, lon_deg)
                blocks[name][-1][1].append((lat_deg, lon_deg, _DEPTH_M(cells[4]) / 1000))
            except Refusal as refusal:
                reading.abort(place.at(value=",".join(cells)), refusal.message)
    reading.abort(sheet.place, _CUT_SHORT)


def _plane(corners: list[Corner]) -> Plane:
    start, end, *bottom = sorted(corners, key=lambda corner: round(corner[2], 1))

    def across_km(start: Corner, end: Corner) -> float:
        below = min(bottom, key=lambda corner: course(*start[:2], *corner[:2])[1])
        azimuth_deg, away_km = course(*start[:2], *below[:2])
        return away_km * sin(radians(azimuth_deg - course(*start[:2], *end[:2])[0]))

    if across_km(start, end) < -0.1:  # so that it dips to the right
        start, end = end, start
    strike_deg, length_km = course(*start[:2], *end[:2])
    right_km, down_km = max(across_km(start, end), 0), bottom[0][2] - start[2]
    sizes_km = (
        values.LENGTH_KM(f"{length_km:.1f}"),
        values.WIDTH_KM(f"{hypot(right_km, down_km):.1f}"),
    )
    dip_deg = values.DIP_DEG(f"{degrees(atan2(down_km, right_km)):.1f}")
    return Plane(*start[:2], round(start[2], 3), round(strike_deg, 2), dip_deg, *sizes_km)


def _on_plane(planes: tuple[Plane, ...], corners: list[Corner]) -> tuple[int, Floats]:
    """The plane that holds them, and their distances along it and down it: [corner, axis]."""
    found = []
    for index, plane in enumerate(planes):
        sizes_km = np.array([plane.length_km, plane.width_km])
        origin, *ends = geocentric_km(*plane.points([0, sizes_km[0], 0], [0, 0, sizes_km[1]])).T
        axes = (ends - origin) / sizes_km[:, None]
        offsets_km = geocentric_km(*np.transpose(corners)).T - origin
        places_km = np.clip(offsets_km @ np.linalg.pinv(axes), 0, sizes_km)
        off_km = np.linalg.norm(offsets_km - places_km @ axes, axis=1).max()
        half_cell_km = sizes_km / subfault_counts(plane) / 2
        nearest_km = np.rint(places_km / half_cell_km) * half_cell_km
        found.append(
            (
                off_km,
                index,
                np.where(abs(nearest_km - places_km) < 0.2, nearest_km, places_km).round(3),
            )
        )
    off_km, index, places_km = min(found, key=lambda each: each[0])
    if off_km > _OFF_PLANE_KM:
        raise Refusal(_("This lies on none of the fault's planes."))
    return index, places_km


def _shares(areas_km2: Floats) -> list[float]:
    """The Recipe's usual ratio, if the areas are that but for being whole subfaults."""
    rank = np.argsort(np.argsort(-areas_km2, kind="stable"))
    for usual in (np.array(each)[rank] for each in _USUAL_SHARES if len(each) == len(rank)):
        if np.abs(usual / usual.sum() - areas_km2 / areas_km2.sum()).max() < _SHARE_SLACK:
            return usual.astype(float).tolist()
    return (areas_km2 / areas_km2.min()).round(3).tolist()


def _cases(
    name: str, source: CharacterisedSource, starts: list[Spot], place: Place, reading: Reading
) -> tuple[CaseRecord, ...]:
    """A case has one hypocentre, so each further one makes another case."""
    cases = tuple(
        CaseRecord(f"{name}-DES{number}" if number > 1 else name, replace(source, hypocentre=start))
        for number, start in enumerate(starts, 1)
    )
    if len(cases) > 1:
        message = _(
            "The file has %(count)s hypocentres, and a case has one. Each became a case, in which "
            "the whole fault breaks from that point: %(names)s.",
            count=len(cases),
            names=", ".join(case.name for case in cases),
        )
        reading.warn(place, message)
    return cases


def read(sheet: Sheet, reading: Reading) -> Iterator[FaultRecord]:
    blocks, place = _blocks(sheet, reading), sheet.place
    # One block may list several hypocentres.
    blocks["DES"] = [(at, [point]) for at, points in blocks["DES"] for point in points]
    if len(blocks["DES"]) > limits.PLANES_PER_FAULT:
        reading.abort(place, TOO_MANY_PARTS)
    for name, corners in (("FLT", 4), ("ASP", 4), ("DES", 1)):
        for place, points in blocks[name] or [(sheet.place, [])]:
            if len(points) != corners:
                reading.abort(place, _CUT_SHORT)
    planes: tuple[Plane, ...] = ()
    located = []
    try:
        for place, points in blocks["FLT"]:  # noqa: B007 (the handler needs it)
            planes += (_plane(points),)
        for place, points in (*blocks["ASP"], *blocks["DES"]):  # noqa: B007
            located.append(_on_plane(planes, points))
        rectangles = located[: len(blocks["ASP"])]
        starts = [Spot(index, *km[0].tolist()) for index, km in located[len(rectangles) :]]
        place, areas_km2 = (
            sheet.place,
            np.array([np.ptp(km, axis=0).prod() for _n, km in rectangles]),
        )
        if not areas_km2.all():
            raise Refusal(_CUT_SHORT)
        asperities = tuple(
            AsperityPlace(
                number, *km.min(axis=0).tolist(), *np.ptp(km, axis=0).round(3).tolist(), share=share
            )  # type: ignore[misc]
            for (number, km), share in zip(rectangles, _shares(areas_km2), strict=True)
        )
        m0_nm = float(
            f"{moment_from_asperities_nm(sum(p.area_km2 for p in planes), areas_km2.sum()):.3g}"
        )
        rakes_deg = tuple(map(default_rake_deg, planes))
        source = CharacterisedSource(planes, rakes_deg, m0_nm, asperities, starts[0])
        source.check()
    except Refusal as refusal:
        reading.abort(place, refusal.message)
    reading.warn(
        sheet.place,
        _(
            "The file has no moment and no rake. The moment, %(m0)s N·m, "
            "follows from the asperities' "
            "area by the Recipe. Check both against J-SHIS's parameter sheet, "
            "and correct the case.",
            m0=f"{m0_nm:.3g}",
        ),
    )
    stem = PurePosixPath(sheet.place.file.split(" [")[0]).stem
    named = _FILE_NAME.search(stem)
    code, case = (
        (named[1].upper()[:40], named[2].upper())
        if named
        else (values.code(stem[:40]) or "S", "CASE1")
    )
    fault = Source(round(source.parameters.mw, 2), EventType.CRUSTAL, planes)
    places = tuple(place for place, _points in blocks["FLT"])
    yield FaultRecord(
        code,
        code,
        fault,
        sheet.place,
        places,
        cases=_cases(case[:90], source, starts, sheet.place, reading),
    )
