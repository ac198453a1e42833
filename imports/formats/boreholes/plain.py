"""A plain table of logs: a row for each layer, with its N-value, its Vs and its soil tests."""

import re
from math import inf

from engine.messages import Message as _
from engine.site.borehole import MOST_N, Blows, Interval, Layer, Log, SoilTest
from imports.formats import values
from imports.formats.boreholes import soil_values
from imports.formats.boreholes.record import (
    BLOWS,
    DEPTH_M,
    ELEVATION_M,
    VS_M_S,
    WATER_M,
    BoreholeRecord,
)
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


class _WaterLevel(values.Number):
    """Also GL-1.5, and 水位なし for a dry hole, which is infinite."""

    def __call__(self, text: str, scale: float = 1.0) -> float:
        text = values.tidy(text).lower()
        if re.fullmatch("(水位)?(なし|無し?)|dry|no water", text):
            return inf
        if re.match(r"g\.?l\.? ?[+±]", text):
            return 0
        return super().__call__(re.sub(r"^g\.?l\.? ?-", "", text), scale)


_WATER = (
    *("地下水位", "孔内水位", "水位", "地下水位深度", "地下水深度", "water", "water_level"),
    *("water_level_m", "water_table", "water_table_m", "groundwater", "gwl"),
)
_FINES = ("細粒分含有率", "細粒分", "fc", "fc_percent", "fc_pct", "fines", "fines_content")
_WEIGHT = (
    *("単位体積重量", "湿潤単位体積重量", "湿潤密度", "unit_weight", "γt", "ρt", "wet_density"),
    *("単位体積重量γt", "単位体積重量γ", "湿潤単位体積重量γt", "湿潤密度ρt"),
)
_SOIL_TESTS = (
    Column("fines_percent", (*_FINES, "細粒分含有率fc"), soil_values.percent),
    Column(
        "plasticity_index", ("塑性指数", "ip", "pi", "塑性指数ip"), soil_values.plasticity_index
    ),
    Column("d50_mm", ("平均粒径", "50%粒径", "d50", "平均粒径d50"), soil_values.D50_MM),
    Column("unit_weight_kn_m3", _WEIGHT, soil_values.unit_weight_kn_m3, first_alias_wins=True),
)
LAYOUT = Layout(
    Column(
        "name",
        ("ボーリング名", "孔名", "孔番", "borehole", "boring", "code"),
        values.name,
        required=True,
    ),
    LAT,
    LON,
    Column("elevation_m", ("孔口標高", "標高", "elevation"), ELEVATION_M),
    Column("top_m", ("上端深度", "top"), DEPTH_M),
    Column("bottom_m", ("下端深度", "深度", "bottom", "depth", "depth_m"), DEPTH_M, required=True),
    Column(
        "soil", ("土質", "土質名", "土質区分", "soil_type"), values.name, fallback="uscs|分類記号"
    ),
    Column("n_value", ("N値", "n", "spt_n"), _n_value),
    Column("vs", ("S波速度", "vs_m_s"), VS_M_S),
    Column(
        "water_m",
        _WATER,
        _WaterLevel(WATER_M.low, WATER_M.high, "m"),
        first_alias_wins=True,
        may_hold_marks=True,
    ),
    *_SOIL_TESTS,
)


def _water_m(rows: list[Record], bottom_m: float) -> float | None:
    """A hole's water level, which any of its rows may give. Of several, the shallowest."""
    if not (stating := [row for row in rows if row["water_m"] is not None]):
        return None
    row = min(stating, key=lambda row: abs(row["water_m"]))
    warn, level_m = row.table.reading.warn, float(abs(row["water_m"]))
    if any(abs(other["water_m"]) != level_m for other in stating):
        message = _("This borehole's rows give several water levels. The shallowest was taken.")
        warn(row.place("water_m"), message)
    if row["water_m"] < 0:
        message = _(
            "This was taken as a depth below the surface (GL−). For water above the ground, give 0."
        )
        warn(row.place("water_m"), message)
    return bottom_m if level_m == inf else level_m


def _log(rows: list[Record]) -> Log:
    layers, tests, measured, samples, top_m = [], [], [], [], 0.0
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
        results = {column.name: row[column.name] for column in _SOIL_TESTS}
        if (sample := SoilTest((top_m + bottom_m) / 2, **results)).has_results:
            samples.append(sample)
        top_m = bottom_m
    water_m = _water_m(rows, top_m)
    return Log(top_m, tuple(layers), tuple(tests), tuple(measured), water_m, tuple(samples))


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
