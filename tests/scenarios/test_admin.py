import csv
import io
from math import asinh, pi, radians, tan

import pytest
from django.contrib import admin
from django.contrib.auth.models import Permission, User
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from PIL import Image
from procrastinate.contrib.django.models import ProcrastinateJob

from scenarios.models import Fault, Run, Scenario
from tests import made_up
from tests.stored import cells, compute, load, load_world, scenario

pytestmark = pytest.mark.django_db
JMA_COLOURS = {"5+": "ff9900", "6-": "ff2800", "6+": "a50021", "7": "560050", None: "9e9e9e"}
PLANE = {
    "lat_deg": "35°30′",
    "lon_deg": "１３５．２",
    "top_km": "2",
    "strike_deg": "-10",
    "dip_deg": "60",
    "length_km": "20",
    "width_km": "15",
}


def fault_form(*planes, **fields):
    data = {
        "code": "N1",
        "name": "新断層",
        "mw": "７．１",
        "event_type": "crustal",
        "shape": "planes",
    }
    for row, plane in enumerate(planes):
        data |= {f"planes-{row}-{name}": value for name, value in plane.items()}
    return data | {"planes-TOTAL_FORMS": len(planes), "planes-INITIAL_FORMS": 0} | fields


def scenario_form(**fields):
    data = {"fault": Fault.objects.get().pk, "mesh": "250m", "preset": "standard", "cap_mw": "on"}
    return data | {"area_kind": "codes", "source_kind": "fault"} | fields


def download(client, run, table):
    response = client.get(reverse("admin:scenarios_run_csv", args=[run.pk, table]))
    content = b"".join(response.streaming_content)
    assert content.startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def test_a_fault_is_typed_as_in_a_file(staff):
    assert staff.post(reverse("admin:scenarios_fault_add"), fault_form(PLANE)).status_code == 302
    fault = Fault.objects.get()
    plane = fault.planes.get()
    assert (fault.mw, plane.lat_deg, plane.lon_deg, plane.strike_deg) == (7.1, 35.5, 135.2, 350)
    assert fault.footprint.extent[2] > 135.27  # it dips east


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (fault_form(PLANE | {"lat_deg": "135.2", "lon_deg": "35.5"}), "look swapped"),
        (fault_form(PLANE | {"dip_deg": "0"}), "from 1 to 179"),
        (fault_form(PLANE, mw="nan"), "not a number"),
        (fault_form(), "at least one plane"),
        (fault_form(shape="point", lat_deg="35", lon_deg="135"), "A point source needs this"),
    ],
)
def test_a_bad_fault_is_explained(staff, data, expected):
    assert expected in staff.post(reverse("admin:scenarios_fault_add"), data).text
    assert not Fault.objects.exists()


def test_a_stray_plane_is_flagged_while_typing_and_on_saving(staff):
    data = fault_form(PLANE, PLANE | {"lat_deg": "36.7"})
    preview = staff.post(reverse("admin:scenarios_fault_preview"), data).json()
    assert len(preview["areas"]) == 2
    assert "Plane 2 starts about" in preview["warnings"][0]
    assert (
        "Plane 2 starts about"
        in staff.post(reverse("admin:scenarios_fault_add"), data, follow=True).text
    )


def test_save_and_compute_queues_a_run(staff):
    load_world()
    data = scenario_form(municipalities=["28902"], purpose="議会資料", _run="1")
    response = staff.post(reverse("admin:scenarios_scenario_add"), data)
    run = Run.objects.get()
    assert response.url == run.get_absolute_url()
    assert (run.scenario_name, run.reason, run.created_by_name) == (
        "試験断層 / 東町",
        "議会資料",
        "admin",
    )
    assert ProcrastinateJob.objects.get().args == {"job_id": run.pk}
    assert "Cancel this job" in staff.get(response.url).text


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, "Choose at least one"),
        ({"area_kind": "box"}, "Enter the four limits"),
        ({"area_kind": "box", "box": "136,35,135,36"}, "West must be less"),
    ],
)
def test_a_bad_area_is_explained(staff, fields, expected):
    load_world()
    assert (
        expected
        in staff.post(reverse("admin:scenarios_scenario_add"), scenario_form(**fields)).text
    )


def test_running_many_goes_on_past_one_that_is_refused(staff):
    load_world()
    chosen = [scenario().pk, scenario(area_codes=["26"]).pk, scenario().pk]
    data = {"action": "run_selected", "_selected_action": chosen}
    page = staff.post(reverse("admin:scenarios_scenario_changelist"), data, follow=True).text
    assert "Runs started: 2" in page
    assert "No boundaries are loaded for the area 26" in page
    assert ProcrastinateJob.objects.count() == 2


@pytest.mark.parametrize("zoom", [11, 14])
def test_tiles_put_jmas_colours_where_the_cells_are(staff, zoom):
    load_world(c5235402233=110, c5235402234=0, c5235403511=1400)
    run = compute()
    rows = cells(run)
    for code in ("5235402233", "5235402234", "5235403511", "5235405944"):
        cell = rows[code]
        x = int((cell["lon"] + 180) / 360 * 256 * 2**zoom)
        y = int((1 - asinh(tan(radians(cell["lat"]))) / pi) * 128 * 2**zoom)
        url = reverse(
            "admin:scenarios_run_tile", args=[run.pk, "intensity", zoom, x // 256, y // 256]
        )
        image = Image.open(io.BytesIO(staff.get(url).content)).convert("RGBA")
        assert (
            bytes(image.getpixel((x % 256, y % 256))).hex()
            == JMA_COLOURS[cell["intensity_class"]] + "ff"
        )
    elsewhere = staff.get(reverse("admin:scenarios_run_tile", args=[run.pk, "pgv", 4, 0, 0]))
    assert Image.open(io.BytesIO(elsewhere.content)).convert("RGBA").getbbox() is None


def test_a_click_outside_the_area_says_so(staff):
    load_world()
    url = compute().admin_url("cell")
    for query in ({"lat": 35.07, "lon": 135.01}, {"lat": "nan", "lon": 1e99}, {}):
        assert "outside the computed area" in staff.get(url, query).json()["message"]


def test_csv_has_the_views_figures_and_keeps_text_as_text(staff):
    load_world(c5235400012=0)
    load("municipalities", made_up.TOWNS.replace("28901", "1100").replace("西町", "=1+1"))
    run = compute(area_codes=[])
    stored, rows = cells(run), download(staff, run, "cells")
    assert len(rows) == 1600
    for row in rows:
        cell = stored[row["Mesh code"]]
        assert row["Municipality code"] == (cell["municipality_code"] or "")
        text = row["PGV at the surface (cm/s)"]
        assert (float(text) if text else None) == pytest.approx(cell["pgv"], abs=6e-4)
    west, _east, whole = download(staff, run, "municipalities")
    assert (west["Municipality code"], west["Municipality"]) == ("01100", "'=1+1")
    assert rows[0]["Municipality"] == "'=1+1"
    assert (whole["Cells with a result"], whole["Cells with no result"]) == ("1599", "1")


def every_page():
    for model in admin.site._registry:
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        yield reverse(f"{name}_changelist")
        for pk in model.objects.values_list("pk", flat=True):
            yield reverse(f"{name}_change", args=[pk])
    yield reverse("admin:index")


def test_names_stay_text_on_every_page(staff):
    name = "<script>alert(1)</script>"
    load("ground", made_up.ground(), name=name)
    load("municipalities", made_up.TOWNS.replace("西町", name))
    load("faults", made_up.FAULT.replace("試験断層", name))
    compute(name=name, purpose=name)
    for url in list(every_page()):
        page = staff.get(url, follow=True)
        assert page.status_code == 200
        assert "<script>alert" not in page.text, url


@pytest.mark.parametrize(
    "page",
    [
        "index",
        "scenarios_run_changelist",
        "scenarios_scenario_changelist",
        "scenarios_fault_changelist",
        "imports_import_changelist",
    ],
)
def test_a_longer_list_takes_no_more_queries(staff, page):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            staff.get(reverse(f"admin:{page}"))
        return len(captured)

    load_world()
    compute()
    few = queries()
    for code in ("A", "B", "C"):
        load("faults", made_up.FAULT.replace("T1", code))
        compute(code)
    assert queries() == few <= (14 if page == "index" else 12)  # the home page asks every app


def test_permissions_cover_tiles_downloads_and_buttons(client):
    load_world()
    run = compute()
    reads = [
        run.get_absolute_url(),
        run.admin_url("towns"),
        run.admin_url("cell"),
        run.admin_url("files"),
        reverse("admin:scenarios_run_tab", args=[run.pk, "towns"]),
        reverse("admin:scenarios_run_municipality", args=[run.pk, "28901"]),
        reverse("admin:scenarios_run_place", args=[run.pk, "28901"]),
        reverse("admin:scenarios_run_tile", args=[run.pk, "pgv", 8, 224, 101]),
        reverse("admin:scenarios_run_csv", args=[run.pk, "cells"]),
    ]
    assert {client.get(url).status_code for url in reads} == {302}
    user = User.objects.create_user("reader", is_staff=True)
    client.force_login(user)
    assert {client.get(url).status_code for url in reads} == {403}
    user.user_permissions.set(Permission.objects.filter(codename__startswith="view_"))
    assert {client.get(url).status_code for url in reads} == {200}
    answers = {url: client.get(url, follow=True).status_code for url in list(every_page())}
    refused = {url: status for url, status in answers.items() if status != 200}
    assert refused == {"/admin/scenarios/mailsettings/": 403}  # only for those who may change them
    start = reverse("admin:scenarios_scenario_run", args=[Scenario.objects.get().pk])
    assert {client.post(url).status_code for url in (start, run.admin_url("cancel"))} == {403}
