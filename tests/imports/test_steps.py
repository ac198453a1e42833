"""The steps of an import: telling the kind, showing before storing, picking columns, skipping."""

import io

import pytest
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.urls import reverse
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from procrastinate.contrib.django.models import ProcrastinateJob

from ground.models import Borehole, Facility, GroundModel, Municipality, Population
from imports.formats.reading import MOST_POSITIONS, Place, Reading
from imports.models import Import
from imports.registry import KINDS
from imports.tasks import import_task
from scenarios.models import Fault
from stations.models import Earthquake, Observation, Station
from tests import made_up
from tests.breadth import examples
from tests.imports.test_every_kind import FILES, taken_back
from tests.stored import load, take_step, try_import, upload

pytestmark = pytest.mark.django_db
ODD_HEADINGS = "一覧表\n呼び名;Y;X;メモ\n甲;35.01;135.76;a\n乙;35.02;135.77;b\n"
DOWNLOAD = {
    "data/ground.csv": made_up.ground(),
    "towns.geojson": made_up.TOWNS,
    "faults.csv": made_up.FAULT,
    "observed.csv": "earthquake,station,pgv\nE1,OWN,3\n",
    "stations.csv": made_up.STATIONS,
    "earthquakes.csv": made_up.EARTHQUAKE,
    "activity.csv": "CODE,PROC,AVRACT\nF1,BPT,3000\n",
    "terms.pdf": b"%PDF",
}


def names(model):
    return list(model.objects.values_list("name", flat=True))


def latest():
    return Import.objects.exclude(report__has_key="part_of").latest("id")


@pytest.mark.parametrize("name", FILES)
def test_each_kind_is_told_from_its_files(name):
    kind, content, options = FILES[name]
    for earlier in ("stations", "earthquakes"):
        load(earlier, KINDS[earlier].template.text)
    files = content if isinstance(content, dict) else {"data.csv": content}
    job = load("auto", made_up.zipped(files), "data.zip", dry_run=True, **options)
    assert [each["name"] for each in job.report["kinds"]] == [kind]


def test_one_drop_takes_several_kinds_each_under_its_own_files(staff):
    files = {"download.zip": made_up.zipped(DOWNLOAD), "tblT001100S5235.txt": made_up.CENSUS}
    assert "The import is complete" in upload(staff, "auto", files).text
    counts = [model.objects.count() for model in (GroundModel, Municipality, Fault, Observation)]
    assert counts == [1, 2, 1, 1]
    note, _suppressed_cells = latest().report["warnings"]
    assert "2 files (activity.csv, terms.pdf)" in note["text"]["en"]
    people = Population.objects.get(name="e-Stat T001100")
    assert list(people.imports.values_list("kind", "files__name")) == [
        ("population", "tblT001100S5235.txt")
    ]


def test_several_kinds_are_stored_together_or_not_at_all():
    download = made_up.zipped(DOWNLOAD | {"observed.csv": "earthquake,station,pgv\nE9,OWN,3\n"})
    assert try_import("auto", download, "a.zip").status == "failed"
    assert (Import.objects.count(), Fault.objects.count()) == (1, 0)
    job = load("auto", download, "a.zip", skip_bad=True)
    assert (Fault.objects.count(), Observation.objects.count()) == (1, 0)
    assert job.report["left_out"][0]["value"] == "E9"


def test_each_kind_needs_its_own_permission(client, django_user_model):
    user = django_user_model.objects.create_user("clerk", is_staff=True)
    allowed = ("add_import", "view_import", "add_station")
    user.user_permissions.set(Permission.objects.filter(codename__in=allowed))
    client.force_login(user)
    upload(client, "auto", {"a.csv": made_up.STATIONS, "b.csv": made_up.FAULT})
    assert "You may not import this kind of data: Faults" in str(latest().report["problems"])
    assert not Station.objects.exists()
    assert (
        client.post(latest().admin_url("again"), {"step": "kind", "kind": "faults"}).status_code
        == 403
    )
    others = load("faults", made_up.FAULT)
    assert client.post(others.admin_url("again"), {"step": "skip"}).status_code == 403


def test_a_file_of_the_wrong_kind_is_named_and_can_be_read_as_its_own(staff):
    page = upload(staff, "ground", made_up.TOWNS, "towns.geojson").text
    assert "looks like another kind of data: Municipal boundaries" in page
    assert '<option value="municipalities" selected>' in page
    take_step(staff, "kind", kind="municipalities")
    assert len(latest().listing["positions"]) == 2
    take_step(staff, "store")
    assert Municipality.objects.count() == 2


def test_a_wrong_kind_that_happens_to_fit_is_warned_of():
    assert "another kind of data: Faults" in str(load("stations", made_up.FAULT).report["warnings"])


def test_a_check_shows_what_would_be_added_changed_and_removed(staff):
    load("facilities", "名称,緯度,経度\n甲,35,135\n乙,35,135.1\n<b>丙,35,135.2\n")
    edition = "名称,緯度,経度,メモ\n甲,35,135\n乙,35.001,135.1\n丁,35,135.3\n"
    page = upload(staff, "facilities", edition, preview="1").text
    [change] = latest().report["changes"]
    effects = [change[effect]["names"] for effect in ("added", "changed", "removed")]
    assert effects == [["丁"], ["乙"], ["<b>丙"]]
    assert "Storing this removes data" in page
    assert "&lt;b&gt;丙" in page
    assert "Columns ignored:</strong> メモ" in page
    assert names(Facility) == ["甲", "乙", "<b>丙"]
    check = latest()
    take_step(staff, "store")
    assert names(Facility) == ["甲", "乙", "丁"]
    assert (
        staff.post(check.admin_url("again"), {"step": "store"}).url == latest().get_absolute_url()
    )


def test_nothing_is_removed_that_the_check_did_not_show(staff):
    load("facilities", "名称,緯度,経度\n甲,35,135\n", name="一覧")
    upload(staff, "facilities", "名称,緯度,経度\n甲,35,135\n", name="一覧", preview="1")
    Facility.objects.create(list_name="一覧", name="乙", kind="other", lat_deg=35, lon_deg=135)
    assert "have changed since" in take_step(staff, "store").text
    assert names(Facility) == ["甲", "乙"]


def test_the_report_of_the_first_release_still_opens(staff):
    job = load("faults", made_up.FAULT)
    warning = {"file": "a.csv", "row": 2, "column": "", "value": "", "text": {"en": "Look."}}
    report = {"summary": [{"en": "Done."}], "warnings": [warning], "url": "/"}
    Import.objects.update(report=report, listing={})
    assert "Look." in staff.get(job.get_absolute_url()).text


def test_a_row_that_fails_takes_its_whole_item_with_it():
    plane = "{},断層,7.0,crustal,34.9,135.0,2,0,{},30,16\n"
    rows = plane.format("A", 90) + ",,,,35.2,135,2,0,急,30,16\n" + plane.format("B", 90)
    job = load("faults", made_up.FAULT_HEADER + rows, skip_bad=True)
    assert list(Fault.objects.values_list("code", flat=True)) == ["B"]
    assert [each["row"] for each in job.report["left_out"]] == [2, 3]
    layers = made_up.LAYERS.splitlines()
    assert (
        try_import(
            "structure", "\n".join([*layers[:2], "x,x,x,x", *layers[2:]]), skip_bad=True
        ).status
        == "failed"
    )


def test_files_that_fail_are_left_out_whole(staff):
    files = {
        "good.xml": made_up.borehole_xml(),
        "cut.xml": made_up.borehole_xml()[:300],
        "a.zip": b"PK\3\4",
    }
    assert "Leave these out" in upload(staff, "boreholes", files).text
    take_step(staff, "skip")
    take_step(staff, "store")
    assert Borehole.objects.count() == 1
    assert {each["file"] for each in latest().report["left_out"]} == {"cut.xml", "a.zip"}


def test_a_skipped_row_does_not_remove_its_facility():
    load("facilities", "名称,緯度,経度\n甲,35,135\n乙,35,135.1\n")
    load("facilities", "名称,緯度,経度\n甲,35,135\n乙,北,135.1\n", skip_bad=True)
    assert names(Facility) == ["甲", "乙"]


def test_a_list_of_the_same_places_as_another_kind_is_another_list():
    schools = "名称,緯度,経度\n甲小学校,35,135\n"
    load("facilities", schools)
    Facility.objects.update(kind="shelter")  # as the first release may have had it
    load("facilities", schools)
    load("facilities", schools.replace("名称", "避難所名"))
    lists = Facility.objects.values_list("list_name", "kind")
    assert list(lists) == [("data", "school"), ("data (2)", "shelter")]


def test_a_bad_hypocentre_takes_its_stations_with_it():
    first, *rest = made_up.CATALOGUE.splitlines(keepends=True)
    with taken_back():
        load("observations", made_up.CATALOGUE)
        later = list(Earthquake.objects.all())[:-1]
        expected = [(each.code, each.observations.count()) for each in later]
    load("observations", b"".join([first[:22] + b"xx" + first[24:], *rest]), skip_bad=True)
    assert [(e.code, e.observations.count()) for e in Earthquake.objects.all()] == expected


@settings(max_examples=examples(10), suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.booleans(), min_size=1, max_size=80).filter(any))
def test_every_row_is_either_stored_or_listed(are_good):
    rows = [
        f"{code},{300 if good else 'x'}\n"
        for code, good in zip(made_up.BLOCK_CODES, are_good, strict=False)
    ]
    with taken_back():
        job = load("ground", "mesh_code,avs30\n" + "".join(rows), skip_bad=True)
        assert GroundModel.objects.get().cells == sum(are_good)
    bad_rows = [number for number, good in enumerate(are_good, 2) if not good]
    assert [each["row"] for each in job.listing["left_out"]] == bad_rows


def test_warnings_are_counted_and_all_downloadable(staff):
    rows = "".join(f"=S{number},35,135,-9999\n" for number in range(70))
    page = upload(staff, "stations", f"code,lat,lon,標高\n{rows}").text
    assert "Warnings (70)" in page
    assert "Further warnings, not shown here: 20." in page
    response = staff.get(reverse("admin:imports_import_listing", args=[latest().pk, "warnings"]))
    assert b"".join(response.streaming_content).count(b"a mark for") == 70


def test_many_positions_are_thinned_evenly(tmp_path):
    reading = Reading(tmp_path)
    for number in range(7 * MOST_POSITIONS):
        reading.note_position(number, 0, Place())
    kept = [lat for lat, _lon, _place in reading.positions]
    assert MOST_POSITIONS / 2 <= len(kept) <= MOST_POSITIONS + 1
    assert sum(kept) / len(kept) == pytest.approx(3.5 * MOST_POSITIONS, rel=0.01)


def test_the_command_takes_columns_and_lists_what_it_leaves_out(tmp_path):
    path = made_up.write(tmp_path, "a.csv", ODD_HEADINGS + "丙;北;135;c\n")
    columns = ["--column", "name=呼び名", "--column", "lat=Y", "--column", "lon=X"]
    with pytest.raises(CommandError, match="Headings: 呼び名, Y, X, メモ"):
        call_command("import_data", "facilities", path)
    with pytest.raises(CommandError, match="add --skip-bad"):
        call_command("import_data", "facilities", path, *columns)
    with pytest.raises(CommandError, match="No table has a column with this heading"):
        call_command("import_data", "auto", path, *columns, "--skip-bad", "--column", "kind=種")
    call_command("import_data", "auto", path, *columns, "--skip-bad", stdout=(out := io.StringIO()))
    assert "Columns used: name = 呼び名, lat = Y [°; JGD]" in out.getvalue()
    assert "Left out: a.csv, row 5, column Y" in out.getvalue()
    assert latest().options["columns"] == {"name": "呼び名", "lat": "Y", "lon": "X"}


def test_columns_are_chosen_for_a_reader_that_finds_its_own():
    columns = {"mesh_code": "区画", "pgv": "値"}
    job = load("shaking", "区画,値(m/s)\n5235400011,0.25\n", columns=columns, name="M")
    assert job.report["tables"][0]["first_rows"] == [["5235400011", "25"]]


def test_the_api_takes_the_same_choices(staff):
    file = SimpleUploadedFile("a.csv", (ODD_HEADINGS + "=丙;北;135;c\n").encode())
    columns = ["name=呼び名", "lat=Y", "lon=X"]
    fields = {"kind": "auto", "files": [file], "skip_bad": "true", "column": columns}
    number = staff.post("/api/v1/imports/", fields).json()["id"]
    import_task(**ProcrastinateJob.objects.latest("id").args)
    assert staff.get(f"/api/v1/imports/{number}/").json()["report"]["counts"]["left_out"] == 1
    download = staff.get(f"/api/v1/imports/{number}/left-out/")
    assert "'=丙,北,135,c" in b"".join(download.streaming_content).decode()
    assert names(Facility) == ["甲", "乙"]
