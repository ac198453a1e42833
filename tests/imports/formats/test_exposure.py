"""Landforms, boreholes, buildings, people and facilities, however they were saved."""

from dataclasses import asdict, is_dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from imports.formats.boreholes import read_boreholes
from imports.formats.exposure.buildings import read_buildings
from imports.formats.exposure.facilities import read_facilities
from imports.formats.exposure.population import read_people, read_population
from imports.formats.landforms import read_landforms
from tests import made_up
from tests.imports.formats.reading import every_way_of_saving, read, read_with_warnings, rows_in

FILES = {
    read_landforms: "mesh_code,jcode,elevation_m,slope,distance_km\n5235400011,8,40.5,12,1.5\n",
    read_boreholes: made_up.BOREHOLES,
    read_buildings: made_up.BUILDINGS,
    read_population: "mesh_code,population\n52354000,1200\n52354001,8.5\n",
    read_facilities: made_up.FACILITIES,
}


def plain(value):
    """Without the names of files."""
    if is_dataclass(value):
        return repr({name: part for name, part in asdict(value).items() if name != "place"})
    return list(map(plain, value.values() if isinstance(value, dict) else value))


@every_way_of_saving
@pytest.mark.parametrize("reader", FILES)
def test_a_saved_copy_reads_like_the_clean_one(reader, save):
    assert plain(read(reader, save(rows_in(FILES[reader])))) == plain(read(reader, FILES[reader]))


def test_a_suppressed_census_cell_is_unknown_and_the_total_is_kept():
    cells, warnings = read_with_warnings(read_population, made_up.CENSUS.encode("cp932"))
    np.testing.assert_equal(cells.values, [[300, 100, np.nan, 48]])
    assert "Suppressed cells" in warnings[0]


@given(st.dictionaries(st.integers(0, 99), st.integers(0, 30_000), min_size=1), st.booleans())
def test_people_are_conserved_in_either_datum(people, tokyo_datum):
    rows = "".join(f"533945{cell:02},{count}\n" for cell, count in people.items())
    cells = read(read_population, "メッシュコード,人口\n" + rows, tokyo_datum=tokyo_datum)
    assert cells.values.sum() == sum(people.values())


@pytest.mark.parametrize(
    ("heading", "kind"), [("病床数", "hospital"), ("学校種", "school"), ("備考", "other")]
)
def test_a_lists_kind_is_told_from_its_columns(heading, kind):
    [[facility]] = read(read_facilities, f"名称,緯度,経度,{heading}\n施設,35,135,\n").values()
    assert facility.kind == kind


def test_counts_may_have_thousands_separators_and_dashes():
    content = made_up.BUILDINGS.replace("1200,1600,700,0", '"1,200","1,600",700,-')
    assert read(read_buildings, content) == read(read_buildings, made_up.BUILDINGS)


@pytest.mark.parametrize(
    ("text", "people"),
    [
        ("1,530", 1530),
        ("２４０人", 240),
        ("約300名", 300),
        ("200人2.0㎡あたり1人", 200),
        ("467人　（2㎡/人）", 467),
        ("屋内1,371人／屋外5,470人（面積の1/2）", 1371),
        ("屋内0人／屋外9,700人", 0),
        *((unknown, None) for unknown in ("", "－", "不明", "-1", "450㎡", "30世帯", "屋外900人")),
    ],
)
def test_a_shelters_capacity_however_it_is_written(text, people):
    [[shelter]] = read(read_facilities, f'名称,緯度,経度,想定収容人数\n甲,35,135,"{text}"').values()
    assert (shelter.kind, shelter.capacity) == ("shelter", people)


def test_a_parks_capacity_is_not_room_to_stay_in():
    rows = "名称,緯度,経度,指定避難所との重複,想定収容人数\n体育館,35,135,1,300\n公園,35,136,,20000"
    lists, [warning] = read_with_warnings(read_facilities, rows)
    assert [site.capacity for site in lists["data.csv"]] == [300, None]
    assert "such as parks: 1" in warning
    unmarked = read(read_facilities, rows.replace(",1,300", ",,300"))
    assert [site.capacity for site in unmarked["data.csv"]] == [300, 20_000]


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.csv", "メッシュコード,昼間人口\n52354000,7", (None, 7)),
        ("a.csv", "メッシュコード,夜間人口,昼間人口\n52354000,3,7", (3, 7)),
        ("a.csv", "メッシュコード,人口（昼間）\n52354000,7", (None, 7)),
        ("a.csv", "令和2年 昼間人口\nメッシュコード,人口\n52354000,7", (None, 7)),
        ("daytime.csv", "mesh_code,population\n52354000,7", (None, 7)),
        ("昼間.csv", "メッシュコード,常住人口\n52354000,3", (3, None)),
    ],
)
def test_a_daytime_population_is_told_from_the_residents(name, text, expected):
    people = read(read_people, {name: text})
    totals = [cells and cells.values.sum() for cells in (people.residents, people.daytime)]
    assert tuple(totals) == expected
