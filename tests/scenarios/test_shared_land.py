"""Large runs share their land, areas are laid out once, and SQL reaches part of a run quickly."""

import numpy as np
import pytest
from django.db import IntegrityError, connection, transaction
from procrastinate.contrib.django.models import ProcrastinateJob

from core import cache
from core.array_columns import copy_rows
from core.stored_arrays import may_send_stored_forms
from engine.mesh import MESHES
from ground import areas
from ground.layout import Layout
from ground.models import GroundModel, Municipality, Office
from ground.remembered import remembered_layout
from scenarios import tasks
from scenarios.exports.formats import FORMATS
from scenarios.results import land, read
from scenarios.runs.verify import examine
from scenarios.runs.worst import worst_for_point
from tests import made_up
from tests.exported import opened_text
from tests.scenarios.test_frozen import CHANGES, behind_the_guards
from tests.stored import cells, compute, load, load_world, select

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _world():
    load_world()
    landforms = (
        made_up.ground(c5235400011=0).replace("\n", ",3\n").replace("avs30,3", "avs30,jcode")
    )
    load("ground", landforms, name="微地形")


@pytest.fixture
def sharing(monkeypatch):
    """From when it is called, every run counts as large."""
    return lambda: monkeypatch.setattr(land, "FEWEST_CELLS", 1)


def lands():
    return select("SELECT count(DISTINCT land_id) AS n FROM results.land_block")[0]["n"]


def rows_of(view, run):
    rows = select(
        f"SELECT to_jsonb(v) - 'run_id' - 'id' AS r FROM reports.{view} v WHERE run_id = %s", run.pk
    )
    return sorted(row["r"] for row in rows)


def test_a_run_on_shared_land_reads_like_one_with_its_own(sharing, tmp_path):
    own = compute()
    sharing()
    first, second = compute(), compute()
    assert lands() == 1
    assert not select(
        "SELECT 1 FROM results.cell_block WHERE place IS NOT NULL AND run_id > %s", own.pk
    )
    texts = []
    for run in (own, first, second):
        assert examine(run).verdict == "reproduced"
        assert run.input_checksum == own.input_checksum
        assert rows_of("cell_result", run) == rows_of("cell_result", own)
        assert rows_of("cell_value", run) == rows_of("cell_value", own)
        FORMATS["csv"].write(run, tmp_path / "cells.csv", lambda _share: None)
        texts.append(opened_text(tmp_path / "cells.csv"))
    assert any('"landform"' in row for row in rows_of("cell_value", second))
    assert texts[0] == texts[1] == texts[2]
    assert len(worst_for_point(35.01, 135.01)) == 3


def test_land_goes_with_its_last_run_and_other_ground_is_other_land(sharing):
    sharing()
    first, second = compute(), compute()
    compute(ground=GroundModel.objects.get(name="試験地盤"))
    assert lands() == 2
    first.delete()
    assert (lands(), examine(second).verdict) == (2, "reproduced")
    second.delete()
    assert lands() == 1


def test_a_change_to_shared_land_is_refused_noticed_and_not_passed_on(sharing):
    sharing()
    run = compute()
    columns = select(
        "SELECT table_name AS t, column_name AS c, udt_name AS type FROM information_schema.columns"
        " WHERE table_schema = 'results' AND table_name IN ('land_block', 'run_land')"
    )
    assert len(columns) == 8
    for each in columns:
        value = CHANGES[each["type"]].format(each["c"])
        change = f"UPDATE results.{each['t']} SET {each['c']} = {value}"
        with pytest.raises(IntegrityError), transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(change)
        with transaction.atomic():
            assert behind_the_guards(change)
            assert examine(run).verdict == "damaged", each
            if each["t"] == "land_block":
                assert examine(compute()).verdict == "reproduced"
            transaction.set_rollback(True)


def test_an_area_is_laid_out_again_only_when_its_data_change(
    monkeypatch, django_capture_on_commit_callbacks
):
    layouts = []
    layout_of = areas.layout_of
    monkeypatch.setattr(areas, "layout_of", lambda *given: layouts.append(1) or layout_of(*given))

    def run():
        with django_capture_on_commit_callbacks(execute=True):
            return compute()

    first, second = run(), run()
    assert (len(layouts), second.input_checksum) == (1, first.input_checksum)
    assert rows_of("cell_value", second) == rows_of("cell_value", first)
    load("ground", "mesh_code,avs30\n5235400012,123\n", name="微地形")
    assert cells(run())["5235400012"]["avs30"] == 123
    Municipality.objects.filter(code="28902").update(code="28999")
    assert "28999" in {cell["municipality_code"] for cell in cells(run()).values()}


def test_the_cache_keeps_within_its_size(monkeypatch, django_capture_on_commit_callbacks):
    monkeypatch.setattr(cache, "MOST_BYTES", 250)
    monkeypatch.setattr(cache, "_BYTES_BETWEEN_TRIMS", 1)
    for number in range(5):
        with django_capture_on_commit_callbacks(execute=True):
            assert cache.cached((number,), lambda: b"x" * 100) == b"x" * 100
    assert select("SELECT count(*) AS n FROM cache.item") == [{"n": 2}]
    assert cache.cached((4,), lambda: b"made again") == b"x" * 100


def test_sql_finds_a_place_a_municipality_and_a_box(sharing):
    runs = [compute(mesh=name) for name in MESHES]
    sharing()
    runs.append(compute())
    # An ordinary point, a corner that cells of every size share, and a cell without AVS30.
    for lat, lon in ((35.0123, 135.0456), (35.025, 135.025), (35.0001, 135.0001)):
        inside = "ST_Intersects(geom, ST_Point(%s + 1e-8, %s + 1e-8, 6668))"
        columns = "run_id, mesh_code, pgv, intensity, intensity_class"
        expected = select(
            f"SELECT {columns} FROM reports.cell_result WHERE {inside} ORDER BY 1", lon, lat
        )
        assert len(expected) == len(runs)
        assert select(f"SELECT {columns} FROM reports.at_place(%s, %s)", lat, lon) == expected
    for nowhere in ((36, 135), (135, 35), (float("nan"), 135), (None, 135)):
        assert select("SELECT * FROM reports.at_place(%s, %s)", *nowhere) == []
    for call, condition in (
        ("cells_in_municipality(%s, '28902')", "municipality_code = '28902'"),
        (
            "cells_in_box(%s, 134.9, 35.01, 135.04, 35.03)",
            "lon < 135.04 AND lat BETWEEN 35.01 AND 35.03",
        ),
    ):
        for run in runs[2], runs[-1]:
            query = (
                f"SELECT * FROM reports.cell_result WHERE run_id = %s AND {condition} ORDER BY id"
            )
            assert (
                select(f"SELECT * FROM reports.{call} ORDER BY id", run.pk)
                == select(query, run.pk)
                != []
            )
    assert select("SELECT * FROM reports.cells_in_municipality(%s, 'x')", runs[0].pk) == []


def test_a_page_and_its_tiles_are_made_once_and_what_can_change_still_does(
    staff, monkeypatch, django_capture_on_commit_callbacks
):
    Municipality.objects.filter(code="28902").update(name="<script>町")
    run, other = compute(), compute(mesh="1km")
    tile = "/admin/scenarios/run/{}/tiles/intensity/11/1792/810.png"
    urls = [run.get_absolute_url(), run.admin_url("towns"), tile.format(run.pk)]
    with django_capture_on_commit_callbacks(execute=True):
        page, towns, picture = (staff.get(url).content for url in urls)
        assert staff.get(tile.format(other.pk)).content != picture
        staff.cookies["django_language"] = "ja"
        assert "市区町村" in staff.get(urls[0]).text
        staff.cookies["django_language"] = "en"
    assert b"&lt;script&gt;" in page
    assert "<script>町".encode() not in page

    for reader in ("cell_blocks", "outlines", "municipalities"):
        monkeypatch.setattr(read, reader, None)
    assert [staff.get(url).content for url in urls[1:]] == [towns, picture]
    staff.post(run.admin_url("mark"), {"adopted": 1})
    staff.post(run.admin_url("comment"), {"text": "確認済み"})
    later = staff.get(urls[0]).text
    assert all(words in later for words in ("Withdraw the adoption", "確認済み", "by municipality"))
    staff.logout()
    assert [staff.get(url).status_code for url in urls] == [302] * 3


def test_the_worker_prepares_a_large_runs_page(
    sharing, staff, monkeypatch, django_capture_on_commit_callbacks
):
    sharing()
    monkeypatch.setattr("scenarios.runs.compute.PREPARED_FROM_CELLS", 1)
    run = compute()
    with django_capture_on_commit_callbacks(execute=True):
        tasks.prepare_page_task(**ProcrastinateJob.objects.get(task_name="prepare_page").args)
    for reader in ("cell_blocks", "outlines", "municipalities"):
        monkeypatch.setattr(read, reader, None)
    staff.cookies["django_language"] = "ja"
    tile = f"/admin/scenarios/run/{run.pk}/tiles/intensity/14/14337/6488.png"  # of a large screen
    for url in (run.get_absolute_url(), run.admin_url("towns"), tile):
        assert staff.get(url).status_code == 200


def test_a_block_without_people_is_unknown_and_takes_no_room():
    load(
        "ground", "mesh_code,avs30\n5235400011,300\n5235410011,300\n5235420011,300\n", name="三区画"
    )
    load("population", "mesh_code,population\n5235420011,70\n")
    run = compute(box_deg=[135, 35, 135.3, 35.002])
    stored = select("SELECT population IS NOT NULL AS has FROM results.cell_block ORDER BY block")
    assert [row["has"] for row in stored] == [True, False, True]
    assert [cells(run)[code]["population"] for code in ("5235410011", "5235420011")] == [None, 70]
    assert np.nansum(read.all_cells(run)["population"]) == 70
    assert examine(run).verdict == "reproduced"


def test_arrays_are_stored_alike_by_either_way_and_a_wrong_type_is_refused():
    values = np.float32([1.5, np.nan, -0.0, 3e38] * 900)
    with connection.cursor() as cursor:
        cursor.execute("CREATE TABLE both_ways (n integer, reals real[], integers integer[])")
    columns = ["n", "reals", "integers"]
    for is_large in (False, True):
        rows = [
            [np.int32(1), values, np.int32([-7, 2**31 - 1])],
            [np.int32(2), None, np.int32([0])],
        ]
        copy_rows(["public", "both_ways"], columns, rows, is_large=is_large)
    assert may_send_stored_forms()
    distinct = "SELECT DISTINCT n, array_send(reals), integers FROM both_ways ORDER BY n"
    assert [row["integers"] for row in select(distinct)] == [[-7, 2**31 - 1], [0]]
    with pytest.raises(TypeError, match="column's type"), transaction.atomic():
        copy_rows(["public", "both_ways"], columns, [[np.int32(3), None, values]], is_large=True)


def test_the_servers_refusal_of_a_later_batch_reaches_the_caller():
    with connection.cursor() as cursor:
        cursor.execute("CREATE TABLE numbered (n integer PRIMARY KEY, reals real[])")
    rows = [[np.int32(number), np.zeros(300_000, np.float32)] for number in (1, 2, 3, 1)]
    with pytest.raises(IntegrityError, match="numbered_pkey"), transaction.atomic():
        copy_rows(["public", "numbered"], ["n", "reals"], rows, is_large=True)
    copy_rows(["public", "numbered"], ["n", "reals"], rows[:3], is_large=True)
    assert select("SELECT sum(cardinality(reals)) FROM numbered") == [{"sum": 900_000}]


@pytest.mark.parametrize("odd_m_s", [412.3, 412.34, 6553.5, 7000])
def test_the_cache_gives_back_each_avs30_to_the_last_bit(odd_m_s):
    given = np.float32([np.nan, 0.1, 399.9, odd_m_s])
    layout = Layout(
        np.arange(4), np.zeros(4, np.int32), given, np.float32([1, 24, np.nan, 0]), 0, set()
    )
    back = remembered_layout(odd_m_s, GroundModel.objects.first(), lambda: layout)
    assert np.array_equal(back.avs30_m_s, given, equal_nan=True)
    assert np.array_equal(back.landform, layout.landform, equal_nan=True)


def test_an_import_stores_the_land_of_the_first_run_and_drops_what_it_outdates(sharing):
    def land_ids():
        return [row["id"] for row in select("SELECT id FROM results.land")]

    sharing()
    load("ground", made_up.ground(c5235400011=333), name="first")
    [outdated] = land_ids()
    load("ground", made_up.ground(c5235400011=444), name="second")
    [ahead] = land_ids()
    assert ahead != outdated
    run = compute(area_codes=[])
    assert select("SELECT land_id FROM results.run_land") == [{"land_id": ahead}]
    assert examine(run).verdict == "reproduced"
    load("ground", made_up.ground(c5235400011=555), name="third")
    assert ahead in land_ids()


def test_an_office_with_an_area_is_spared_that_land(sharing):
    sharing()
    Office(pk=1, area_codes=["26"]).save()
    load("ground", made_up.ground(c5235400011=333), name="first")
    assert not lands()
