"""Tax rolls, and tables of buildings in any eras. The expected numbers are worked by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.damage.eras import ROLL_CLASSES
from engine.mesh import MESHES
from engine.messages import Refusal
from imports.formats.exposure.buildings import read_buildings
from imports.formats.exposure.stock.structures import structure
from imports.formats.exposure.stock.years import year_or_era
from tests import made_up
from tests.imports.formats.reading import (
    every_way_of_saving,
    problems,
    read,
    read_with_warnings,
    rows_in,
)

ROLL = """家屋番号,構造,建築年,緯度,経度,延床面積,地上階数,用途
1,木造,昭和34年,35.0101,135.0101,100.5,2,居宅
2,木造瓦葺,S35,35.0101,135.0101,99.5,1,居宅
3,木造,平成14年4月1日,35.0201,135.0201,40,1,倉庫
4,鉄筋コンクリート造,1981,35.0301,135.0301,800,5,共同住宅
5,軽量鉄骨造,令和元年,35.0301,135.0301,5000,2,工場
"""
SURVEY = """コード,市区町村,建築の時期,総数,木造,非木造,鉄骨造,その他
28901,西町,住宅総数,1300,1100,200,190,10
28901,西町,1970年以前,400,400,-,-,-
28901,西町,1971年～2000年,650,500,150,140,10
28901,西町,2001年～2023年9月,150,100,50,50,-
"""
STRUCTURES = "地区,木造・土蔵造,鉄骨造,鉄筋コンクリート造,不明\n本町,60,20,10,9\n"
AGES = "地区,昭和46年以前,昭和47～56年,昭和57年以降,不明,合計\n本町,10,20,70,5,105\n"
MEMBERS = "地区,メッシュコード\n本町,52354000\n"


def totals(stock):
    amounts = np.array(list(stock.zones.values())).T if stock.zones else stock.cells.values
    sums = zip(stock.classes, amounts.sum(axis=1).tolist(), strict=True)
    return pytest.approx({name: total for name, total in sums if total})


@pytest.mark.parametrize(
    ("first", "last", "texts"),
    [
        (1975, 1975, "1975 1975.0 １９７５年 昭和50年 昭50 S50 s.50 S50.4.1 ㍼50年 昭和五十年"),
        (1975, 1975, "1975/4/1 1975-04-01 1975-04 19750401 197504 3500401 350 昭和50年4月1日新築"),
        (1989, 1989, "平成元年 H1 昭和64年 H01/12/31"),
        (1912, 1912, "明治45年 大正元年 T1"),
        (None, 1980, "昭和55年以前 ～S55 -1980 to_1980 旧耐震 昭和55年（1980年）以前 pre1981"),
        (1981, None, "S56以降 1981～ 1981- 新耐震 from_1981 昭和56年6月以降 after1980"),
        (1981, 1990, "1981～1990年 昭和56年～平成2年 S56-H2 1981-90 03_1981年～1990年"),
        (2021, 2023, "2021年～2023年9月 令和3年～5年9月"),
        (1965, 1974, "昭和40年代"),
        (None, None, "不詳 建築年不明 0 9999"),
    ],
)
def test_years_as_offices_write_them(first, last, texts):
    assert {text: tuple(year_or_era(text)) for text in texts.split()} == dict.fromkeys(
        texts.split(), (first, last)
    )


@pytest.mark.parametrize(
    "text", ["50", "昭和70年", "2975", "1990～1980年", "築30年", "27485", "木造"]
)
def test_a_year_is_never_guessed(text):
    with pytest.raises(Refusal):
        year_or_era(text)


@given(st.integers(1868, 2024), st.sampled_from(["{0}{2}年", "{1}{2}", "{1}{2:02}.12.31"]))
def test_any_year_by_its_era_name(year, form):
    eras = ((2019, "令和", "R"), (1989, "平成", "H"), (1926, "昭和", "S"), (1912, "大正", "T"))
    first, name, letter = next((era for era in eras if era[0] <= year), (1868, "明治", "M"))
    assert year_or_era(form.format(name, letter, year - first + 1)) == (year, year)


@pytest.mark.parametrize(
    ("group", "texts"),
    [
        ("wood", "木造 W Ｗ造 防火木造 木造一部鉄骨造 木・鉄骨造 土蔵造 木質系プレハブ wooden 601"),
        (
            "nonwood",
            "非木造 木造以外 RC SRC造 S造 軽量鉄骨造 鉄骨造一部木造 れんが造 non-wood その他",
        ),
        ("unknown", "不明 構造不詳 その他・不明 611"),
    ],
)
def test_structures_as_registers_name_them(group, texts):
    assert {structure(text).group for text in texts.split()} == {group}


def test_a_roll_is_counted_in_the_cells_of_its_buildings():
    stock = read(read_buildings, ROLL)
    assert (stock.classes, stock.unit, stock.by_position) == (ROLL_CLASSES, "buildings", True)
    assert totals(stock) == {
        **{"wood_to_1959": 1, "wood_1960_1962": 1, "wood_from_2002": 1},
        "nonwood_from_1981": 2,
    }
    # 35.0101° is 24.24 rows of 1.5″ north of 35°, and 135.0101° is 16.16 columns of 2.25″ east.
    assert MESHES["50m"].codes(stock.cells.keys)[0] == 5235_4010_0416
    assert stock.cells.values.sum(axis=0).tolist() == [2, 1, 2]
    # Only the floors that people live on: (800 / 2) / (200 / 3).
    assert (stock.occupants_ratio, stock.occupants_basis) == (6, "floor_area")
    assert dict(zip(stock.classes, stock.tall_shares, strict=True))["nonwood_from_1981"] == 0.5


@every_way_of_saving
@pytest.mark.parametrize("text", [ROLL, SURVEY], ids=["roll", "survey"])
def test_a_saved_copy_reads_like_the_clean_one(text, save):
    assert repr(read(read_buildings, save(rows_in(text)))) == repr(read(read_buildings, text))


buildings = st.lists(
    st.tuples(
        st.sampled_from(["木造", "鉄骨造", "不明", ""]),
        st.integers(1900, 2024) | st.just(""),
        st.floats(35, 35.02) | st.just(""),
    ),
    max_size=20,
)


@settings(max_examples=40)
@given(buildings)
def test_a_roll_loses_none_whether_it_is_read_whole_or_row_by_row(rows):
    text = "構造,建築年,緯度,経度,地区\n木造,1970,35,135,本町\n"
    text += "".join(f"{kind},{year},{lat},{lat and 135},本町\n" for kind, year, lat in rows)
    whole, by_row = (read(read_buildings, text + end) for end in ("", "合計,,,,\n"))
    assert whole.cells.values.sum() == pytest.approx(len(rows) + 1)
    np.testing.assert_equal(vars(whole.cells), vars(by_row.cells))


def test_a_roll_by_mesh_code_with_its_eras_name_apart():
    text = "メッシュコード,主体構造,元号,建築年\n523540001,木造,3,55\n523540001,RC,平成,元\n"
    stock = read(read_buildings, text + "523540002,木造,,1981\n")
    assert totals(stock) == {"wood_1972_1980": 1, "wood_1981_1989": 1, "nonwood_from_1981": 1}
    assert stock.cells.values.sum(axis=0).tolist() == [2, 1, 0, 0]


def test_a_roll_in_the_tokyo_datum_is_shifted():
    # A published pair: the same point in the Tokyo datum and in JGD.
    text = "構造,建築年,緯度(日本測地系),経度(日本測地系)\n木造,1970,38.546789,140.026224\n"
    assert read(read_buildings, text).cells.keys == MESHES["50m"].keys_at(38.549703, 140.022854)


def test_a_roll_may_come_in_several_files_but_none_counts_twice():
    other = ROLL.replace("家屋番号", "番号")
    stock = read(read_buildings, {"a.csv": ROLL, "copy.csv": ROLL, "b.csv": other})
    assert stock.cells.values.sum() == 10


def test_the_survey_keeps_its_totals_and_counts_dwellings():
    stock, [warning] = read_with_warnings(read_buildings, SURVEY)
    # The 100 wooden dwellings in no era go 4 : 5 : 1.
    assert totals(stock) == {
        **{"wood_to_1970": 440, "wood_1971_2000": 550, "wood_2001_2023": 110},
        **{"nonwood_1971_2000": 150, "nonwood_2001_2023": 50},
    }
    assert stock.unit == "dwellings"
    assert "unknown era: 100" in warning


ALIKE = {
    "wide": "市区町村コード,木造 S45以前,木造 S46以降,非木造 S45以前,非木造 S46以降\n28901,1,2,3,4",
    "names": "municipality_code,wood_to_1970,wood_from_1971,nonwood_to_1970,nonwood_from_1971\n"
    "28901,1,2,3,4",
    "two rows": "団体コード,木造,,,非木造,,,合計\n,～1970,1971～,計,～1970,1971～,計,\n"
    "28901,1,2,3,3,4,7,10\n県計,1,2,3,3,4,7,10",
    "era first": "コード,1970年以前,,1971年以降,\n,木造,非木造,木造,非木造\n28901,1,3,2,4",
    "long": "市区町村コード,構造,建築年代,棟数\n28901,木造,～1970,1\n28901,木造,1971～,2\n"
    "28901,鉄骨造,～1970,1\n28901,RC造,～1970,2\n28901,RC造,1971～,4",
    "merged": "市町村コード,構造,1970年以前,1971年以降,総数\n"
    "28901,総数,4,6,10\n,木造,1,2,3\n,非木造,3,4,7",
    "one column for both": "コード,区分,棟数\n28901,木造 ～1970,1\n28901,木造 1971～,2\n"
    "28901,木造 計,3\n28901,非木造 ～1970,3\n28901,非木造 1971～,4",
    "by use too": "コード,用途,区分,～1970,1971～\n28901,総数,木造,1,2\n28901,住宅,木造,1,1\n"
    "28901,住宅,非木造,1,1\n28901,店舗,非木造,2,3",
    "a shared year": "コード,構造,昭和46年5月以前,昭和46年6月以降\n"
    "28901,木造,1,2\n28901,非木造,3,4",
    "wood and all": "コード,建築年,総数,木造\n28901,～1970,4,1\n28901,1971～,6,2",
    "percent": "コード,棟数,木造～1970(%),木造1971～(%),非木造～1970(%),非木造1971～(%)\n"
    "28901,10,10,20,30,40",
    "e-Stat's workbook": "第6-3表\n,,,,表章項目,住宅数,住宅数,住宅数,住宅数\n"
    ",,,,事項名,建物の構造,建物の構造,建物の構造,建物の構造\n,,,,項目名,0_総数,1_木造,2_非木造,201_鉄骨造\n"
    ",,,,表章単位,戸,戸,戸,戸\n地域識別コード,地域区分－全国・都道府県・市区町村,住宅の種類,建築の時期,,,,,\n"
    "a,00000_全国,0_総数,00_総数,,900,500,400,300\n3,28901_西町,0_総数,00_総数,,10,3,7,7\n"
    "3,28901_西町,0_総数,01_1970年以前,,4,1,3,3\n3,28901_西町,0_総数,02_1971年以降,,6,2,4,4\n"
    "3,28901_西町,1_専用住宅,01_1970年以前,,3,1,2,2",
    "e-Stat's API": "tab_code,表章項目,cat01_code,建物の構造,cat02_code,建築の時期,area_code,"
    "全国、都道府県、市区町村,time_code,unit,value\n"
    + "".join(
        f"01,住宅数,1,{row},28901,西町,2023000000,戸,{count}\n"
        for count, row in enumerate(
            [
                "木造,1,1970年以前",
                "木造,2,1971年以降",
                "非木造,1,1970年以前",
                "非木造,2,1971年以降",
            ],
            1,
        )
    ),
}


@pytest.mark.parametrize("form", ALIKE)
def test_one_table_in_many_forms(form):
    stock = read(read_buildings, ALIKE[form])
    assert stock.classes == (
        "wood_to_1970",
        "wood_from_1971",
        "nonwood_to_1970",
        "nonwood_from_1971",
    )
    assert stock.zones == {"28901": pytest.approx([1, 2, 3, 4])}
    assert stock.unit == ("dwellings" if "e-Stat" in form else "buildings")


def test_a_subtotal_of_eras_counts_once_and_coarser_eras_are_divided_by_years():
    text = "コード,建築の時期,木造,非木造\n28901,2001～2010年,30,0\n28901,2001～2004年,10,0\n"
    stock = read(read_buildings, text + "28901,2005～2010年,20,0\n28902,2001～2010年,100,0")
    assert {town: row[:2] for town, row in stock.zones.items()} == {
        "28901": [10, 20],
        "28902": [40, 60],
    }


def test_structure_and_age_in_separate_tables():
    files = {"a.csv": AGES, "s.csv": STRUCTURES, "cells.csv": MEMBERS}
    stock, warnings = read_with_warnings(read_buildings, files)
    # The 9 unknown go 2 : 1, making 66 and 33; each then goes 1 : 2 : 7.
    assert stock.zones == {"本町": pytest.approx([6.6, 13.2, 46.2, 3.3, 6.6, 23.1])}
    assert stock.classes[:3] == ("wood_to_1971", "wood_1972_1981", "wood_from_1982")
    assert "99 in all; those by age add up to 105" in warnings[0]


@settings(max_examples=40)
@given(st.lists(st.lists(st.integers(0, 500), min_size=7, max_size=7), min_size=1, max_size=4))
def test_any_counts_are_conserved_place_by_place(rows):
    lines = [f"{28901 + n},{','.join(map(str, row))}" for n, row in enumerate(rows)]
    header = "コード,木造～1950,木造1951～,木造不詳,非木造～1990,非木造1991～,非木造不詳,構造不詳\n"
    stock = read(read_buildings, header + "\n".join(lines))
    assert list(map(sum, stock.zones.values())) == pytest.approx(list(map(sum, rows)))


@pytest.mark.parametrize(
    ("text", "ratio"),
    [
        ("コード,構造,棟数,床面積\n28901,木造,10,1000\n28901,木造以外,2,900", (4.5, "floor_area")),
        (
            "コード,表側,棟数,床面積\n28901,木造・総数,10,1000\n28901,木造・住宅,5,100\n"
            "28901,木造以外・総数,2,400",
            (2, "floor_area"),
        ),
        ("コード,木造,非木造,木造居住者数,非木造居住者数\n28901,10,2,25,40", (8, "people")),
        (
            "市区町村コード,木造旧耐震,木造新耐震,非木造旧耐震,非木造新耐震,木造床面積,非木造床面積\n"
            "28901,4,6,1,1,1000,600",
            (3, "floor_area"),
        ),
        (ALIKE["wide"], (None, "")),
    ],
)
def test_the_occupants_ratio_where_a_table_gives_it(text, ratio):
    stock = read(read_buildings, text)
    assert (stock.occupants_ratio, stock.occupants_basis) == ratio


def polygons(**names):
    """Squares of 0.01°, side by side."""
    features = [
        made_up.feature("", "", 135 + n / 100, 35, 135.01 + n / 100, 35.01)
        | {"properties": {"KEY_CODE": code[1:], "CITY_NAME": "西町", "S_NAME": name}}
        for n, (code, name) in enumerate(names.items())
    ]
    return made_up.collection(*features)


@pytest.mark.parametrize(
    ("heading", "district", "squares"),
    [
        ("KEY_CODE", "28901001002", [1]),
        ("小地域コード", "289010010", [0, 1]),
        ("areaCode", "28901002000", [2]),
        ("町丁目", "本町２丁目", [1]),
        ("町名", "本町", [0, 1]),
        ("KEY_CODE", "28901001001,1,1\n289019990", [0, 0, 1, 2]),
    ],
)
def test_a_district_finds_its_polygons(heading, district, squares):
    areas = polygons(c28901001001="本町一丁目", c28901001002="本町二丁目", c289010020="新町")
    table = f"{heading},木造,非木造\n{district},5,5"
    cells = read(read_buildings, {"a.geojson": areas, "t.csv": table}).cells
    columns = ((cells.mesh.centres(cells.keys)[1] - 135) * 100).astype(int)
    assert np.bincount(columns).tolist() == (np.bincount(squares) * 24 * 16).tolist()


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (ROLL.replace("S35", "35"), "3:建築年:35: Write the year"),
        (ROLL.replace("木造瓦葺", "2"), "3:構造:2: This structure is not known"),
        (ROLL.replace("35.0201,135.0201", "135.0201,35.0201"), "look swapped"),
        (ROLL.replace("35.0201,135.0201", ","), "4:緯度:: This is blank"),
        ("構造,建築年\n木造,1970", "Add a column that says where"),
        ("構造,竣工,緯度,経度\n木造,1970,35,135", "year (建築年)"),
        (SURVEY.replace("1300,1100", "1300,700"), "2::: The classes of this place add up to more"),
        ("コード,木造～1980,木造1971～1990,非木造\n28901,1,2,3", "～1980 and 1971～1990 overlap"),
        (
            "コード,年度,木造,非木造\n28901,R4,1,2\n28901,R5,1,2",
            "3:年度:R5: The rows are of different",
        ),
        (
            "コード,木造～1980,木造平成以降,非木造\n28901,1,2,3",
            "1:木造平成以降:: This column seems",
        ),
        ("コード,木造,鉄骨造,CFT造\n28901,1,2,3", "1:CFT造:: This column seems"),
        (AGES, "No structure is given"),
        (STRUCTURES, "This district has no cells"),
        ({"a.csv": ALIKE["wide"], "b.csv": ALIKE["long"]}, "counts the same places as a.csv"),
        ({"a.csv": STRUCTURES, "b.json": polygons(c289010020="新町")}, "No polygon has"),
    ],
)
def test_what_cannot_be_counted_is_refused_with_its_place(files, expected):
    assert expected in problems(read_buildings, files)[0]


def test_a_district_is_not_taken_for_a_county_and_its_subtotal_counts_once():
    text = "市区町村コード,地区,木造,非木造\n28901,小郡,6,4\n28901,北部計,6,4"
    assert read(read_buildings, text).zones == {"28901": [6, 4]}
    text = "KEY_CODE,木造,非木造\n289010010,5,3\n28901001001,2,1\n28901001002,3,2\n289010020,1,1"
    assert read(read_buildings, text).zones == {"28901": [6, 4]}
