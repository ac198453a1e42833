import json

import numpy as np
import pyogrio.raw
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from imports.formats.files import InputFile
from imports.formats.reading import Reading
from imports.formats.shaking import read_shaking
from tests.imports.formats.reading import (
    every_way_of_saving,
    problems,
    read,
    read_with_warnings,
    rows_in,
)
from tests.made_up import zipped

A, B, C = 5235502811, 5235502812, 5235502813
# At 35.1 N, 135.1 E, JGD is 11.5″ north and 10″ west of Tokyo: two 250 m rows up, one column left.
A_IN_JGD = 5235502742
SCENARIO_MAP = """\
#
# VER. = 1.0
# DATE = 2009-03-15
#
# AREA
# JLON,JLAT,WLON,WLAT
135.0000000,35.0000000, 134.9972000,35.0032000
# DATA
# CODE,BV,BI,EB,AMP,SI
{code},21.50000, 4.90000,600.00000,0.55000,{intensity}
"""
CONDITIONAL_MAP = f"""\
#
# UPDATED
#
# CODE, AVE_SI, I45_PS, I50_PS, I55_PS, I60_PS
{A},5.25000e+00,9.00000e-01,7.00000e-01,3.00000e-01,0.00000e+00
"""


def table(header, *rows):
    """A CSV whose rows get the codes A, B and C."""
    return "\n".join([header, *(f"{A + n},{row}" for n, row in enumerate(rows))]) + "\n"


def contents(cases):
    """As {name: {measure: {mesh code: value or None}}}."""
    return {
        case.name: {
            measure: {
                code: None if np.isnan(value) else round(value, 4)
                for code, value in zip(
                    case.cells.mesh.codes(case.cells.keys).tolist(), row.tolist(), strict=True
                )
            }
            for measure, row in zip(case.measures, case.cells.values, strict=True)
        }
        for case in cases
    }


def maps_in(files, **options):
    return contents(read(read_shaking, files, **options))


@every_way_of_saving
def test_a_plain_table_reads_alike_however_it_was_saved(save):
    rows = rows_in(f"メッシュコード,最大速度(cm/s),計測震度\n{B},80.5,6.1\n{A},,5.25\n")
    [case] = read(read_shaking, save(rows))
    assert contents([case]) == {"": {"intensity": {A: 5.25, B: 6.1}, "pgv": {A: None, B: 80.5}}}
    assert (case.measures, case.credit) == (("intensity", "pgv"), "")
    assert case.cells.values.dtype == np.float32
    assert case.cells.keys[0] < case.cells.keys[1]


@pytest.mark.parametrize(
    ("code", "size"),
    [(52355028, "1km"), (523550281, "500m"), (52355028114, "125m"), (523550281907, "50m")],
)
def test_any_mesh_size_is_taken(code, size):
    [case] = read(read_shaking, f"mesh_code,intensity\n{code},5.5\n")
    assert case.cells.mesh.name == size
    assert contents([case]) == {"": {"intensity": {code: 5.5}}}


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("mesh_code,pgv", "40", {"pgv": 40}),
        ("Mesh5th,PGV (m/s)", "0.4", {"pgv": 40}),
        ("MESH_ID,PGV m/s", "0.4", {"pgv": 40}),
        ("mesh,pgv_m_s,log_pgv", "0.4,1.6", {"pgv": 40}),
        ("mesh,pgv_cm_s", "40", {"pgv": 40}),
        ("mesh,計測震度(-1σ),計測震度", "5.1,5.5", {"intensity": 5.5}),
        ("250mメッシュ,地表最大速度(kine)", "40", {"pgv": 40}),
        ("4分の1地域メッシュコード,震度", "5.5", {"intensity": 5.5}),
        ("MESH,I,Ia", "5.5,5.58", {"intensity": 5.58}),
        ("MeshCode,Lon,Lat,JMA_nl,PGV,PL", "135.1,35.1,5.5,40,3.2", {"intensity": 5.5, "pgv": 40}),
        ("mesh,震度,計測震度,震度階級", "6,5.5,6弱", {"intensity": 5.5}),
        ("mesh,工学的基盤の計測震度,震度増分,地表の計測震度", "5.1,0.4,5.5", {"intensity": 5.5}),
        ("mesh,計測震度,SI,SI値,最大加速度,S波速度", "5.5,31,31,400,250", {"intensity": 5.5}),
        ("mesh,計測震度,最大ケース", "5.5,2", {"intensity": 5.5}),
        ("mesh,震度,pgv,pgv_engineering,pgv600", "6弱,40,25,21", {"pgv": 40}),
        ("mesh,3次メッシュコード,code,intensity", "52355028,28209,5.5", {"intensity": 5.5}),
        ("mesh,陸側ケース", "5.5", {"intensity": 5.5}),
    ],
)
def test_the_surface_shaking_is_found_among_other_columns(header, row, expected):
    assert maps_in(table(header, row)) == {"": {name: {A: expected[name]} for name in expected}}


def test_each_case_column_is_a_map_and_the_rest_are_named():
    others = "緯度,経度,AVS30,増幅率,PL_基本ケース,市町村コード,備考"
    cases, warnings = read_with_warnings(
        read_shaking,
        table(
            f"メッシュコード,基本ケース,陸側ケース,計測震度_東側,case1,{others}",
            "5.1,5.2,5.3,5.4,35.1,135.1,300,1.4,5.5,28209,x",
        ),
    )
    assert contents(cases) == {
        "基本ケース": {"intensity": {A: 5.1}},
        "陸側ケース": {"intensity": {A: 5.2}},
        "計測震度_東側": {"intensity": {A: 5.3}},
        "case1": {"intensity": {A: 5.4}},
    }
    assert warnings == [f"data.csv:::: These columns were not read: {others.replace(',', ', ')}."]


@pytest.mark.parametrize(
    "header",
    [
        "mesh,計測震度(基本),計測震度(陸側),最大速度(基本),最大速度(陸側)",
        "mesh,計測震度,,最大速度\n,基本,陸側,基本,陸側",
        ",計測震度,,最大速度,\nmesh,基本,陸側,基本,陸側",
    ],
)
def test_intensity_and_pgv_of_one_case_go_together(header):
    assert maps_in(table(header, "5.1,5.9,30,70")) == {
        "基本": {"intensity": {A: 5.1}, "pgv": {A: 30}},
        "陸側": {"intensity": {A: 5.9}, "pgv": {A: 70}},
    }


def test_the_title_says_what_case_columns_hold():
    cases = table("mesh,基本ケース,陸側ケース", "3.5,7.5")
    assert maps_in(f"地表の最大速度\n{cases}")["陸側ケース"] == {"pgv": {A: 7.5}}
    for title in ("液状化指数(PL値)", "工学的基盤の計測震度", "最大加速度", "震度増分"):
        assert "No shaking map was found" in problems(read_shaking, f"{title}\n{cases}")[0]


def test_a_title_about_the_bedrock_raises_a_warning():
    text = "工学的基盤の揺れ\n" + table("mesh,計測震度", "5.5")
    [warning] = read_with_warnings(read_shaking, text)[1]
    assert "Check that these values are at the surface" in warning


def test_files_are_parts_of_one_map():
    files = {
        "東側.csv": f"mesh,intensity\n{B},5.5\n",
        "西側.csv": f"計測震度,メッシュコード\n5.1,{A}\n5.5,{B}\n",
        "velocity.csv": f"mesh,pgv\n{C},20\n{A},30\n",
    }
    assert maps_in(files) == {
        "": {"intensity": {A: 5.1, B: 5.5, C: None}, "pgv": {A: 30, B: None, C: 20}}
    }


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        (table("mesh,intensity", "5.6"), f"b.csv:2:mesh:{A}: This is given with other values"),
        (table("mesh,intensity,pgv", "5.6,40"), f"b.csv::intensity:{A}: Another file gives"),
        ("mesh,pgv\n52355028,40\n", "b.csv::pgv:: The files have different cell sizes"),
        (f"mesh,intensity\n{C}N,5.5\n", "a.csv:::: The files are in different datums"),
    ],
)
def test_parts_that_disagree_are_refused(second, expected):
    files = {"a.csv": table("mesh,intensity", "5.5"), "b.csv": second}
    assert problems(read_shaking, files)[0].startswith(expected)


def test_the_cabinet_office_has_a_file_for_each_case():
    archive = {
        "Eq_1.csv": table("MESH,I,Ia", "5.5,5.58", "-2,-2"),
        "Eq_champ.csv": table("MESH,I,Ia", "6.1,6.12", "6.0,6.03"),
        "Liq_1.csv": table("MESH,PL,S", "3.5,0.01"),
    }
    assert maps_in({"A.zip": zipped(archive)}) == {
        "Eq_1": {"intensity": {A: 5.58, B: None}},
        "Eq_champ": {"intensity": {A: 6.12, B: 6.03}},
    }


def test_jshis_scenario_maps_give_the_surface_and_are_told_apart():
    archive = {
        "MAP/S-V2-F007701-MAP-CASE1.csv": SCENARIO_MAP.format(code=A, intensity=5.45),
        "MAP/S-V2-F007701-MAP-CASE2.csv": SCENARIO_MAP.format(code=A, intensity=5.75),
        "FAULT/S-V2-F007701-FAULT-CASE1.csv": "# FLT\n135.0,35.0,2000\n",
    }
    cases = read(read_shaking, {"S-V2-F007701.zip": zipped(archive)})
    assert contents(cases) == {
        "F007701-CASE1": {"intensity": {A: 5.45}},
        "F007701-CASE2": {"intensity": {A: 5.75}},
    }
    assert all("NIED" in case.credit for case in cases)


def test_a_conditional_map_is_not_taken_for_the_scenario_map_of_its_fault():
    files = {
        "S-V2-F007701-MAP-CASE1.csv": SCENARIO_MAP.format(code=A, intensity=5.45),
        "C-V2-F007701-MAP-CASE1.csv": CONDITIONAL_MAP,
    }
    cases, warnings = read_with_warnings(read_shaking, files)
    assert contents(cases) == {
        "S-V2-F007701-CASE1": {"intensity": {A: 5.45}},
        "C-V2-F007701-CASE1": {"intensity": {A: 5.25}},
    }
    assert not warnings


def test_the_datum_is_the_files_own_or_else_the_options():
    shifted, unshifted = ({"": {"intensity": {code: 5.25}}} for code in (A_IN_JGD, A))
    assert maps_in(SCENARIO_MAP.format(code=f"{A}N", intensity=5.25)) == shifted
    assert maps_in(CONDITIONAL_MAP, tokyo_datum=True) == unshifted
    assert maps_in(table("mesh,intensity", "5.25"), tokyo_datum=True) == shifted
    assert maps_in(table("メッシュコード(日本測地系),計測震度", "5.25")) == shifted


@pytest.mark.parametrize("mark", ["-9999", "999.9", "999.900024", "-99.9", "9999", "-1"])
@pytest.mark.parametrize("note", ["", "※ 注記\n"])
def test_a_missing_value_mark_is_unknown_with_a_warning(mark, note):
    text = table("mesh,intensity,pgv", "5.5,99.9", f"{mark},", f"{mark},{mark}") + note
    cases, warnings = read_with_warnings(read_shaking, text)
    assert contents(cases) == {
        "": {"intensity": {A: 5.5, B: None, C: None}, "pgv": {A: 99.9, B: None, C: None}}
    }
    assert [(w.split(": ")[0], w.split(": ")[-1]) for w in warnings] == [
        (f"data.csv:3:intensity:{mark}", "2."),
        (f"data.csv:4:pgv:{mark}", "1."),
    ]


def test_zero_is_a_value_only_in_a_map_that_fades_to_it():
    cases, warnings = read_with_warnings(read_shaking, table("mesh,intensity", "5.5", "0"))
    assert contents(cases) == {"": {"intensity": {A: 5.5, B: None}}}
    assert "exactly 0" in warnings[0]
    faint = maps_in(table("mesh,intensity", "0.4", "0", "-0.3"))
    assert faint == {"": {"intensity": {A: 0.4, B: 0, C: -0.3}}}
    assert maps_in(table("mesh,intensity,pgv", "5.5,0")) == {"": {"intensity": {A: 5.5}}}


def test_whole_numbers_throughout_are_suspect():
    text = "mesh,intensity\n" + "".join(f"{52355020 + n},6\n" for n in range(10))
    assert "not intensity classes" in read_with_warnings(read_shaking, text)[1][0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (table("mesh,震度", "4", "5弱"), "1:震度:5弱: This column gives intensity classes"),
        (table("mesh,intensity", "6+"), "1:intensity:6+: This column gives intensity classes"),
        (table("mesh,震度階級", "6"), "1:震度階級:: This column gives intensity classes"),
        (table("mesh,震度", "4", "7"), ":震度:: This column gives intensity classes"),
        (table("mesh,計測震度", "5.5", "6弱"), "3:計測震度:6弱: This is an intensity class"),
        (table("CODE,BV,BI", "20,5.1"), "1:BV:: This column gives shaking on the bedrock"),
        (table("CODE,T30_I45_PS,T30_P03_SI", "0.9,5.9"), "1:T30_P03_SI:: This is a probabilistic"),
        (table("mesh,avs30", "300"), "::: No shaking map was found"),
        (table("mesh,intensity", "55"), "2:intensity:55: The value must be from -6 to 8"),
        (table("mesh,pgv", "1_0"), "2:pgv:1_0: This is not a number"),
        (table("mesh,pgv", "inf"), "2:pgv:inf: This is not a number"),
        (table("mesh,intensity,計測震度", "5.5,5.6"), "1:intensity, 計測震度:: These columns mean"),
        (table("mesh,intensity", "-9999", ""), "::: No cell has an intensity or a PGV"),
        (table("mesh,intensity"), "::: There are no rows"),
        (table("mesh,intensity", "5.5") + f"{B}N,5.5", f"3:mesh:{B}N: Some mesh codes end in N"),
        ("mesh,intensity\n5.2355E+09,5.5", "2:mesh:5.2355E+09: Excel has dropped"),
        (CONDITIONAL_MAP + f"{B},5.2", f"6::{B},5.2: This row is cut short"),
    ],
)
def test_what_cannot_be_used_is_refused_by_name(text, expected):
    [problem] = problems(read_shaking, text)
    assert problem.startswith(f"data.csv:{expected}")


def layer(folder, name, crs="EPSG:6668", intensities=(5.5, np.nan)):
    """The files that GDAL writes for two cells, whose codes it holds as reals."""
    pyogrio.raw.write(
        folder / name,
        shapely.to_wkb([shapely.box(135.1, 35.1, 135.103, 35.102)] * 2),
        [np.array([A, B], float), np.array(intensities)],
        ["MESH", "震度"],
        geometry_type="Polygon",
        crs=crs,
        encoding="cp932" if name.endswith(".shp") else None,
    )
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", ["map.shp", "map.gpkg", "map.geojson"])
def test_a_gis_layer_is_read_by_its_attributes(tmp_path, name):
    files = layer(tmp_path, name)
    expected = {"": {"intensity": {A: 5.5, B: None}}}
    assert maps_in(files) == expected
    assert maps_in({"map.zip": zipped(files | {"readme.txt": "説明"})}) == expected


def test_a_layer_in_the_tokyo_datum_has_tokyo_codes(tmp_path):
    assert maps_in(layer(tmp_path, "map.shp", "EPSG:4301"))[""]["intensity"][A_IN_JGD] == 5.5


def test_a_layer_is_refused_by_feature_or_as_a_whole(tmp_path):
    [problem] = problems(read_shaking, layer(tmp_path, "map.gpkg", intensities=(5.5, 55)))
    assert problem.startswith("map.gpkg:2:震度:55: The value must be")
    other = json.dumps({"type": "Feature", "properties": {"name": "a"}, "geometry": None})
    assert "No shaking map" in problems(read_shaking, {"a.geojson": other})[0]


_QUARTERS = st.sampled_from("1234")
_CODES = st.builds("523550{:02}{}{}".format, st.integers(0, 99), _QUARTERS, _QUARTERS)
_VALUES = st.one_of(
    st.integers(1, 7999).filter(lambda n: n % 1000).map(lambda n: (str(n / 1000), n / 1000)),
    st.sampled_from(["", "-", "NaN", "-9999", "999.9"]).map(lambda text: (text, None)),
)


@given(st.dictionaries(_CODES, st.tuples(_VALUES, _VALUES), max_size=30), st.data())
def test_every_value_reaches_its_cell_however_the_rows_are_divided(cells, data):
    cells["5235510011"] = (("5.5", 5.5), ("6.5", 6.5))
    lines = [f"{code},{first[0]},{second[0]}\n" for code, (first, second) in cells.items()]
    lines = data.draw(st.permutations(lines))
    cut = data.draw(st.integers(0, len(lines) - 1))
    # The blank row sends the second file down the row-by-row path.
    files = {"a.csv": lines[: cut + 1], "b.csv": ["\n", *lines[cut:]]}
    assert maps_in({n: "mesh,case1,case2\n" + "".join(rows) for n, rows in files.items()}) == {
        name: {"intensity": {int(code): pair[index][1] for code, pair in cells.items()}}
        for index, name in enumerate(["case1", "case2"])
    }


def test_the_nankai_map_of_kochi(real_data, tmp_path):
    path = real_data / "shaking" / "nankai_kochi.csv"
    [case] = read_shaking([InputFile(path.name, path)], Reading(tmp_path))
    codes, intensities = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 5)).T
    expected = dict(zip(codes.astype(int).tolist(), intensities.round(4).tolist(), strict=True))
    assert contents([case]) == {"": {"intensity": expected}}
    assert case.credit == ""  # it has J-SHIS's columns, but is not J-SHIS's file
