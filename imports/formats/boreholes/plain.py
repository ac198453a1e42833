"""A plain table of logs: a row for each layer, with its N-value, its Vs, or both."""

import re

from engine.messages import Message as _
from engine.site.borehole import MOST_N, Blows, Interval, Layer, Log
from imports.formats import values
from imports.formats.boreholes.record import BLOWS, DEPTH_M, ELEVATION_M, VS_M_S, BoreholeRecord
from imports.formats.files import InputFile
from imports.formats.reading import Reading
from imports.formats.sheets import recognised_sheets
from imports.formats.table import LAT, LON, Column, Layout, Record, Table


def _n_value(text: str) -> float | None:
    """Also 50/12 (blows over cm), >50, 自沈 and 貫入不能. 0/0 is no test."""
    text = values.tidy(text).lower()
    if re.search("自沈|sink|sank", text):
        return 0
    if re.search("不能|反発|refusal", text):
        return MOST_N
    count, _slash, penetration_cm = re.sub(r"^[>≥≧]|(以上|<|\+)$", "", text).partition("/")
    test = Blows(0, BLOWS(count), BLOWS(penetration_cm or "30"))
    return test.n_value if test.was_made else None


LAYOUT = Layout(
    Column(
        "name", ("ボーリング名", "孔名", "孔番", "borehole", "code"), values.name, required=True
    ),
    LAT,
    LON,
    Column("elevation_m", ("孔口標高", "標高", "elevation"), ELEVATION_M),
    Column("top_m", ("上端深度", "top"), DEPTH_M),
    Column("bottom_m", ("下端深度", "深度", "bottom", "depth", "depth_m"), DEPTH_M, required=True),
    Column("soil", ("土質", "土質名", "土質区分", "soil_type"), values.name),
    Column("n_value", ("N値", "n", "spt_n"), _n_value),
    Column("vs", ("S波速度", "vs_m_s"), VS_M_S),
)


def _log(rows: list[Record]) -> Log:
    layers, tests, measured, top_m = [], [], [], 0.0
    for row in sorted(rows, key=lambda row: row["bottom_m"]):
        bottom_m = row["bottom_m"]
        if bottom_m == top_m:
            row.refuse("bottom_m", _("Each layer must end deeper than the one above it."))
        if row["top_m"] is not None and not top_m <= row["top_m"] < bottom_m:
            row.refuse("top_m", _("A layer's top must lie between the layer above and its bottom."))
        elif row["top_m"] is not None and row["top_m"] > top_m:  # ground that no row describes
            layers.append(Layer(top_m := row["top_m"], ""))
        layers.append(Layer(bottom_m, row["soil"] or ""))
        if row["n_value"] is not None:
            tests.append(Blows((top_m + bottom_m) / 2, row["n_value"], span_m=bottom_m - top_m))
        if row["vs"]:
            measured.append(Interval(top_m, bottom_m, row["vs"]))
        top_m = bottom_m
    return Log(top_m, tuple(layers), tuple(tests), tuple(measured))


def _begins_again(row: Record, hole: list[Record]) -> bool:
    """Whether the depths start over, after rows that ran downward: another hole of that name."""
    if len(hole) < 2 or not row["lat"] or row["bottom_m"] >= hole[-1]["bottom_m"]:
        return False
    depths_m = [each["bottom_m"] for each in hole]
    return depths_m == sorted(depths_m)


def read_tables(files: list[InputFile], reading: Reading) -> list[BoreholeRecord]:
    """A name and a position that are left blank are those of the row above."""
    records = []
    for sheet in recognised_sheets(files, reading, LAYOUT.fit, LAYOUT.explain):
        holes: dict[tuple[str, float, float], list[list[Record]]] = {}
        key: tuple[str, float, float] | None = None
        for row in Table(sheet, LAYOUT, reading).records():
            goes_on = key and row["name"] in (None, key[0]) and not (row["lat"] or row["lon"])
            if not goes_on:
                position = row.position()
                key = (row["name"] or "", *position) if position else None
            if key and row.require("bottom_m") and row.sound:
                namesakes = holes.setdefault(key, [[]])
                if _begins_again(row, namesakes[-1]):
                    namesakes.append([])
                namesakes[-1].append(row)
        records += [
            BoreholeRecord(*key, rows[0]["elevation_m"], _log(rows), rows[0].place("name"))
            for key, namesakes in holes.items()
            for rows in namesakes
        ]
    return records
