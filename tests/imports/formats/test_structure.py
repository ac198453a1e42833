from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.geodesy import jgd_to_tokyo
from engine.sources import Plane
from engine.waves.characterised import AsperityPlace, Spot
from imports.formats.faults import read_faults
from imports.formats.structure import read_structure
from tests import made_up
from tests.imports.formats.reading import (
    every_way_of_saving,
    problems,
    read,
    read_with_warnings,
    rows_in,
)

LAYERS = [
    (0, 3000, 1400, 2250, 150, 150),
    (600, 5500, 3100, 2600, 300, 300),
    (3000, 6000, 3400, 2700, 300, 300),
]
PLAIN_LAYERS = "層番号,S波速度,上面深さ (km)\n1,500,\n2,1500,\n3,3100,\n4,3800,18\n"
PLAIN_DEPTHS = (
    "メッシュコード,第2層上面深さ (m),第3層上面深さ (km)\n52354000,120.5,0.8\n52354001,0,0.25\n"
)


def layers(files):
    return [astuple(layer) for layer in read(read_structure, files).layers]


def tops(record):
    codes = record.tops.mesh.codes(record.tops.keys).tolist()
    return dict(zip(codes, record.tops.values.T.tolist(), strict=True))


@every_way_of_saving
def test_flat_layers_as_offices_save_them(save):
    assert layers(save(rows_in(made_up.LAYERS))) == LAYERS


@pytest.mark.parametrize(
    "text",
    [
        "層厚 (km),P波速度 (km/s),S波速度 (km/s),密度 (g/cm3),Q値\n0.6,3,1.4,2.25,150\n2.4,5.5,"
        "3.1,2.6,300\n,6,3.4,2.7,300\n",
        "top_km,thickness_km,vp_km_s,vs_km_s,rho,qs\n0,0.6,3,1.4,2.25,150\n0.6,2.4,5.5,3.1,2.6,300\n3,,6,3.4,2.7,300\n",
    ],
)
def test_thicknesses_and_other_units(text):
    assert layers(text) == LAYERS


def test_blanks_follow_from_the_relations():
    assert layers("top_m,vp,vs\n0,1800,\n50,,1000\n") == [
        (0, 1800, 427, 1809, 43, 43),
        (50, 2400, 1000, 2061, 100, 100),
    ]


@every_way_of_saving
def test_depths_by_cell_as_offices_save_them(save):
    record = read(
        read_structure, {"layers.csv": PLAIN_LAYERS, "depths.csv": save(rows_in(PLAIN_DEPTHS))}
    )
    assert [layer.top_m for layer in record.layers] == [None, None, None, 18_000]
    assert tops(record) == {52354000: [0, 120.5, 800], 52354001: [0, 0, 250]}


def test_jshis_depths_and_elevations_agree_and_leave_the_tokyo_datum():
    def model(header, row):
        text = f"#\n# VER. = 1.0\n# {header}\n{row}\n"
        return read(
            read_structure,
            made_up.zipped({"D-PYS.csv": made_up.JSHIS_PROPERTIES, "D-LYR.csv": text}),
        )

    depths = model("CODE,D0,D1,D2", "52354055,0,572,1061")
    assert tops(depths) == {52354055: [0, 572, 1061]}
    assert depths.from_jshis
    # The specification's own example misnumbers a column, and lies under the sea.
    assert tops(model("CODE, E0,E1,E1", "52354055,-1184,-1756,-2245")) == tops(depths)
    # The shift there is 11.7″ north and 9.9″ west, in cells of 7.5″ by 11.25″.
    assert list(tops(model("CODE,D0,D1,D2", "5235405511N,0,572,1061"))) == [5235405442]


@settings(max_examples=30)
@given(
    st.lists(st.lists(st.integers(0, 9000), min_size=3, max_size=3), min_size=1, max_size=5),
    st.integers(-50_000, 30_000),
    st.sampled_from("DE"),
    st.sampled_from(["", "\n※ 注記"]),  # which makes the rows be read one by one
)
def test_v4_puts_each_layer_at_its_depth_below_the_surface(steps_dm, surface_dm, letter, note):
    depths_m = np.cumsum(steps_dm, axis=1) / 10
    numbers_m = surface_dm / 10 + (depths_m if letter == "D" else -depths_m)
    rows = (
        f"\n5235400{cell},{surface_dm / 10}," + ",".join(f"{each:.1f}" for each in row)
        for cell, row in enumerate(numbers_m)
    )
    text = f"# CODE,S0,{letter}0,{letter}1,{letter}2" + "".join(rows) + note
    record = read(read_structure, {"a.csv": made_up.JSHIS_PROPERTIES, "b.csv": text})
    assert pytest.approx(depths_m * [0, 1, 1]) == record.tops.values.T


def test_v4_surfaces_may_cross_by_their_rounding_only():
    def files(row):
        return {"a.csv": made_up.JSHIS_PROPERTIES, "b.csv": f"# CODE,S0,D0,D1,D2\n{row}\n"}

    assert tops(read(read_structure, files("52354000,0,5,20,19.9"))) == {52354000: [0, 20, 20]}
    assert problems(read_structure, files("52354000,0,5,20,18"))[0].startswith("b.csv:2:")


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            "top_m,vs\n10,500\n",
            ":2:::",
        ),
        ("top_m,vs\n0,500\n300,900\n300,3100\n", "deeper than the one before"),
        ("top,vs\n0,2000\n3,3400\n18,3800\n", "look like kilometres"),
        ("top_m,vs\n0,3.4\n", "Check it and its unit"),
        ("top_m,vs,vp\n0,3000,1500\n", "swapped"),
        ("top_m,vs,vp\n0,,\n", "Enter Vs or Vp"),
        ("top_m,thickness_m,vs\n0,100,500\n300,,900\n", "disagrees with the thickness"),
        ("layer,top_m,vs\n1,0,500\n3,100,900\n", "none left out"),
        (made_up.JSHIS_PROPERTIES, "LYRD or LYRE"),
        (made_up.JSHIS_DEPTHS, "PYS"),
        ({"a.csv": made_up.LAYERS, "b.csv": PLAIN_LAYERS}, "one model at a time"),
        ({"a.csv": PLAIN_LAYERS, "b.csv": PLAIN_DEPTHS + "52354002,900,0.8\n"}, "b.csv:4:"),
        ({"a.csv": PLAIN_LAYERS, "b.csv": PLAIN_DEPTHS + "52354002,,0.8\n"}, "blank"),
        ({"a.csv": PLAIN_LAYERS, "b.csv": PLAIN_DEPTHS + "52354001,1,0.8\n"}, "other values"),
        (
            {"a.csv": made_up.JSHIS_PROPERTIES, "b.csv": made_up.JSHIS_DEPTHS + "52354100,0,5"},
            "b.csv:105:D2",
        ),
        (
            {"a.csv": made_up.JSHIS_PROPERTIES, "b.csv": made_up.JSHIS_DEPTHS + "52354100,0,nan,9"},
            "not a number",
        ),
    ],
)
def test_what_is_wrong_is_named(files, words):
    assert words in problems(read_structure, files)[0]


def source_file(planes, asperities, start, reverse=False):
    def block(name, plane, along_km, down_km):
        lat_deg, lon_deg, depth_km = plane.points(along_km, np.array(down_km))
        rows = np.transpose(
            [*jgd_to_tokyo(lat_deg, lon_deg)[::-1], lon_deg, lat_deg, 1000 * depth_km]
        )
        lines = [
            ",".join(f"{value:11.7f}" for value in row) for row in rows[:: -1 if reverse else 1]
        ]
        return [f"# {name}", "# JLON,JLAT,WLON,WLAT,DEP", *lines]

    def rectangle(name, plane, x, y, length, width):
        return block(name, plane, [x, x + length, x + length, x], [y, y, y + width, y + width])

    lines = ["#", "# VER. = 1.0", *block("FTL", planes[0], [0, 1], [0, 0])]
    for number, plane in enumerate(planes, 1):
        lines += rectangle(f"FLT{number}", plane, 0, 0, plane.length_km, plane.width_km)
    for number, place in enumerate(asperities, 1):
        lines += rectangle(f"ASP{number}", planes[place.plane], *astuple(place)[1:5])
    lines += block("DES", planes[start.plane], [start.along_km], [start.down_km])
    return "\n".join([*lines, "# DATA", ""])


PLACES = AsperityPlace(0, 4, 2, 10, 8, 2), AsperityPlace(1, 2, 4, 10, 4, 1)
PLANES = Plane(35, 135, 2, 10, 50, 24, 14), Plane(35.22, 135.05, 2, 30, 50, 16, 14)
SOURCE = source_file(PLANES, PLACES, Spot(1, 7, 8))


@settings(max_examples=25)
@given(st.integers(0, 359), st.integers(20, 88), st.booleans())
def test_a_characterised_source_comes_back_whichever_way_its_corners_run(
    strike_deg, dip_deg, reverse
):
    planes = Plane(35, 135, 2, strike_deg, dip_deg, 24, 14), PLANES[1]
    [fault] = read(
        read_faults,
        {"S-V3-F0123-FAULT-CASE4.csv": source_file(planes, PLACES, Spot(0, 9, 10), reverse)},
    )
    [case] = fault.cases
    assert (fault.code, case.name, case.source.asperities, case.source.hypocentre) == (
        "F0123",
        "CASE4",
        PLACES,
        Spot(0, 9, 10),
    )
    found = fault.source.planes[0]
    assert (found.strike_deg % 360, *astuple(found)[4:]) == pytest.approx(
        (strike_deg, dip_deg, 24, 14), abs=0.11
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SOURCE[: SOURCE.index("# DES")], "Download the file again"),
        (source_file(PLANES, PLACES, Spot(1, 7, 30)), "none of the fault's planes"),
        (source_file(PLANES, [PLACES[0], PLACES[0]], Spot(1, 7, 8)), "overlap"),
        (SOURCE.replace("DEP\n", "DEP\nNaN,NaN,NaN,NaN,NaN\n", 1), "subduction"),
        (SOURCE.replace("2000.0000000", "x", 4), "not a number"),
    ],
)
def test_a_damaged_source_is_refused(text, words):
    assert words in problems(read_faults, text)[0]


def test_ikoma_as_j_shis_gives_it_agrees_with_its_parameter_sheet(real_data):
    files = {path.name: path.read_bytes() for path in sorted(real_data.glob("faults/S-V2-*.csv"))}
    (first, second), warnings = read_with_warnings(read_faults, files)
    assert "no moment and no rake" in warnings[0]
    source, recipe = first.cases[0].source, first.cases[0].source.parameters
    assert astuple(source.planes[0])[2:] == pytest.approx((2, 9.4, 35, 40, 18), abs=0.05)
    assert (
        recipe.m0_nm,
        recipe.asperity_area_km2,
        recipe.asperity_stress_mpa,
        recipe.background_stress_mpa,
    ) == pytest.approx((2.85e19, 172, 15.1, 2.8), rel=0.015)
    assert source.hypocentre != second.cases[0].source.hypocentre
    # The file's own list of subfaults, which the reader never looks at.
    rows = np.loadtxt(
        next(iter(files.values())).decode().split("ASPN")[1].splitlines()[1:], delimiter=","
    )
    cells = source.subfaults()
    for lon_deg, lat_deg, depth_m, asperity in rows[:, 3:]:
        gaps_km = np.linalg.norm(
            [
                91 * (cells.lon_deg - lon_deg),
                111 * (cells.lat_deg - lat_deg),
                cells.depth_km - depth_m / 1000,
            ],
            axis=0,
        )
        assert gaps_km.min() < 0.1
        assert cells.patch[gaps_km.argmin()] == asperity
