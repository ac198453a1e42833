"""Landforms, boreholes, and the editions that are made from them."""

from statistics import geometric_mean

import pytest
from django.urls import reverse

from engine.site.borehole import avs30_m_s
from ground.models import Borehole, GroundModel
from imports.importing import import_paths
from tests import made_up
from tests.stored import cells, compute, load, load_world, select, try_import, warnings

pytestmark = pytest.mark.django_db
VERSIONS = [
    ("2.00", "土質岩種区分", "土質岩種区分1", 30),
    ("2.01", "土質岩種区分", "土質岩種区分1", 30),
    ("2.10", "土質岩種区分", "土質岩種区分1", 30),
    ("3.00", "岩石土区分", "岩石土名", 30),
    ("4.00", "工学的地質区分名現場土質名", "工学的地質区分名現場土質名", 300),
    ("5.00", "工学的地質区分名現場土質名", "工学的地質区分名現場土質名", 300),
]
LANDFORMS = """メッシュコード,微地形区分コード,標高(m),傾斜,距離(m)
5235400011,1p,,,
5235400012,15,,,10000
5235400013,18,3,1,1
5235400014,1,300,200,0
"""


def clicked(staff, model, lat=35.001, lon=135.001):
    url = reverse("admin:ground_groundmodel_cell", args=[model.pk])
    return dict(staff.get(url, {"lat": lat, "lon": lon}).json()["rows"])


def test_landforms_become_a_ground_model_and_classes_without_coefficients_are_named(staff):
    job = load("landforms", LANDFORMS, name="微地形")
    model = GroundModel.objects.get()
    assert (model.cells, model.cells_without_avs30) == (4, 2)
    assert all(text in str(job.report["warnings"]) for text in ("class 18", "write 1p"))
    assert clicked(staff, model)["AVS30 (m/s)"] == "794.3"
    delta = clicked(staff, model, lon=135.004)
    assert delta["AVS30 (m/s)"] == f"{10 ** (2.317 - 0.103):.1f}"
    assert delta["Source of the value"] == f"Landform: Matsuoka et al. (2005): Import #{job.pk}"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "200.0"),
        ({"estimate": "cabinet-office-minus-sigma"}, "160.0"),
        ({"sea_level": "unknown"}, "—"),
    ],
)
def test_the_cabinet_offices_classes_and_their_settings(staff, options, expected):
    load("landforms", "mesh_code,cabinet_code,elevation_m\n5235400011,10,0\n", **options)
    assert clicked(staff, GroundModel.objects.get())["AVS30 (m/s)"] == expected


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("mesh_code,jcode\n5235400011,12\n", {}, "This is blank"),
        ("mesh_code,jcode\n5235400011,2\n", {"estimate": "cabinet-office"}, "need Matsuoka"),
        ("mesh_code,jcode\n5235400011,2\n5235400011,4\n", {}, "other values at data.csv, row 2"),
        ("mesh_code,jcode\n5235400011,2\n52354000,2\n", {}, "one cell size"),
    ],
)
def test_bad_landforms_are_refused(content, options, expected):
    assert expected in str(try_import("landforms", content, **options).report)


@pytest.mark.parametrize("encoding", ["utf-8", "cp932", "utf-16"])
@pytest.mark.parametrize("version", VERSIONS)
def test_each_xml_version_in_any_encoding(version, encoding):
    for _again in range(2):
        load("boreholes", made_up.borehole_xml(*version).encode(encoding), "BED0001.XML")
    [row] = select("SELECT *, ST_Y(geom) AS lat FROM reports.borehole")
    assert (row["name"], row["file_name"], row["depth_m"], row["lat"]) == (
        "髙Ⅲ",
        "BED0001.XML",
        20.5,
        35.3,
    )
    assert (row["avs30"], row["avs30_basis"]) == (pytest.approx(111.30 * 4**0.3020), "n_values")


def test_a_tokyo_datum_log_is_moved():
    load("boreholes", made_up.borehole_xml(datum=0), "a.xml")
    hole = Borehole.objects.get()
    assert (hole.lat_deg, hole.lon_deg) == pytest.approx((35.303269, 139.296821), abs=1e-4)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (made_up.borehole_xml()[:-40], "broken or cut short"),
        (made_up.borehole_xml("9.00"), "a version from 1.10 to 5.00"),
        (made_up.borehole_xml("4.00"), "but the file has 岩石土区分"),
        (made_up.borehole_xml(penetration="深い"), "標準貫入試験_合計貫入量"),
        (
            made_up.borehole_xml().replace('SYSTEM "BED.DTD"', '[<!ENTITY a "b">]'),
            "defines entities",
        ),
    ],
)
def test_bad_xml_is_refused(content, expected):
    assert expected in str(try_import("boreholes", content, "a.xml").report)


def test_all_published_logs_import_alike_as_shift_jis(real_data, tmp_path):
    files = sorted((real_data / "boreholes").iterdir())
    assert import_paths("boreholes", files).status == "done"
    assert Borehole.objects.exclude(avs30_m_s=None).count() == len(files) == 22
    texts = {file.name: file.read_text("utf-8-sig") for file in files}
    copies = [
        made_up.write(tmp_path, name, text.encode("cp932", "xmlcharrefreplace"))
        for name, text in texts.items()
    ]
    assert "new: 0; changed: 0" in str(import_paths("boreholes", copies).report)
    # The figures of docs/ground.md.
    logs = [hole.column() for hole in Borehole.objects.all()]
    ratios = [
        avs30_m_s(log.from_n_values()) / avs30_m_s(list(log.measured))
        for log in logs
        if log.measured and log.tests
    ]
    assert geometric_mean(ratios) == pytest.approx(0.99, abs=0.01)
    assert (len(ratios), min(ratios), max(ratios)) == pytest.approx((5, 0.79, 1.64), abs=0.01)


def test_an_edition_overrides_cells_with_deep_boreholes_and_says_so(staff):
    load_world(c5235400011=0)
    load("boreholes", made_up.BOREHOLES)
    base, before = GroundModel.objects.get(), cells(compute())
    url = reverse("admin:ground_groundmodel_derive", args=[base.pk])
    page = staff.post(url, {"name": "第2版", "least_depth_m": "２０"}, follow=True)
    assert "Cells replaced: 2." in page.text
    edition, run = GroundModel.objects.get(name="第2版"), compute()
    changed = {
        code: row["avs30"]
        for code, row in cells(run).items()
        if row["avs30"] != before[code]["avs30"]
    }
    from_n = 30 / (10 / (111.30 * 4**0.3020) + 20 / (94.38 * 20**0.3144))
    assert changed == pytest.approx({"5235400011": from_n, "5235403831": 180}, rel=1e-5)
    assert (base.cells_without_avs30, edition.cells_without_avs30) == (1, 0)
    assert "深い" in clicked(staff, edition)["Source of the value"]
    assert clicked(staff, base)["AVS30 (m/s)"] == "—"
    assert len(page.context["map"]["points"]) == 2
    for layer in page.context["map"]["layers"]:
        assert staff.get(layer["url"].format(z=9, x=448, y=202))["Content-Type"] == "image/png"
    assert "2 cells from boreholes of 20 m" in staff.get(run.get_absolute_url()).text
    assert "has this name already" in staff.post(url, {"name": "第2版", "least_depth_m": 20}).text


def test_a_50_m_run_inherits_coarser_ground_and_a_50_m_ground_is_read():
    load_world(c5235400011=150)
    run = compute(mesh="50m", box_deg=[135, 35, 135.0125, 35.0083334])
    own = cells(run)
    assert "finer_than_ground" in warnings(run)
    assert {code for code in own if own[code]["avs30"] == 150} == {
        f"52354000{row:02}{col:02}" for row in range(5) for col in range(5)
    }
    assert len(own) == 400
    for order, code in (("", "523540000119"), ("column-first", "523540001901")):
        load("ground", "mesh_code,avs30\n523540000119,222\n", name=f"50 {order}", cell_order=order)
        assert cells(compute(mesh="50m", area_codes=[])).keys() == {code}
