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

_USUAL_FIRST_TEST_M = 5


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


def _holes(rows: list[Record]) -> list[list[Record]]:
    """Split rows of one name and position where the depths start over.

    A row that is merely out of order makes a run of its own, and then all are one hole.
    """
    runs: list[list[Record]] = []
    for row in rows:
        if not runs or row["bottom_m"] < runs[-1][-1]["bottom_m"]:
            runs.append([])
        runs[-1].append(row)
    return runs if all(len(run) > 1 for run in runs) else [rows]


def _warn_if_a_test_depth(rows: list[Record]) -> None:
    """Under a heading of just "depth", a deep first row may be a test rather than a layer."""
    first = min(rows, key=lambda row: row["bottom_m"])
    is_bottom = re.search("下端|bottom", first.table.heading("bottom_m").lower())
    if not is_bottom and first["top_m"] is None and first["bottom_m"] > _USUAL_FIRST_TEST_M:
        message = _(
            "This row was taken for a layer from the surface down to this depth. If it is the "
            "depth of a test, add a column top_m (上端深度)."
        )
        first.table.reading.warn(first.place("bottom_m"), message)


def read_tables(files: list[InputFile], reading: Reading) -> list[BoreholeRecord]:
    """A name and a position that are left blank are those of the row above."""
    records = []
    for sheet in recognised_sheets(files, reading, LAYOUT.fit, LAYOUT.explain):
        namesakes: dict[tuple[str, float, float], list[Record]] = {}
        key: tuple[str, float, float] | None = None
        for row in Table(sheet, LAYOUT, reading).records():
            goes_on = key and row["name"] in (None, key[0]) and not (row["lat"] or row["lon"])
            if not goes_on:
                position = row.position()
                name = row["name"] or (key[0] if key and key[1:] == position else "")
                key = (name, *position) if position else None
            if key and row.require("bottom_m") and row.sound:
                namesakes.setdefault(key, []).append(row)
        for key, together in namesakes.items():
            for rows in _holes(together):
                _warn_if_a_test_depth(rows)
                first = rows[0]
                records.append(
                    BoreholeRecord(*key, first["elevation_m"], _log(rows), first.place("name"))
                )
    return records
