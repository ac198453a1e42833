import csv
import io
import json
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pyogrio
import pypdf
import pytest
import shapely
from django.contrib.gis.gdal import GDALRaster
from django.core.management import CommandError, call_command
from django.urls import reverse
from PIL import Image

from scenarios.exports.jobs import perform_export
from scenarios.models import Export
from tests import made_up
from tests.breadth import every
from tests.exported import commonest_class, opened_text, widest_class_drawn
from tests.scenarios.kobe import load_kobe
from tests.stored import cells, compute, load, load_world, maximum_run, observed_run, select

pytestmark = pytest.mark.django_db
NAMES = ["=1+1", "<script>alert(1)</script>", '#import "x": * $\\frac{ _a']
WATER = "5235400011"


@pytest.fixture
def run():
    load_world(c5235400011=0, c5235401211=150)
    return compute()


@pytest.fixture
def export(tmp_path):
    def written(run, suffix, *options):
        path = tmp_path / f"{run.pk}{''.join(options)}.{suffix}"
        call_command("export_run", run.pk, path, *options, stdout=io.StringIO())
        return path

    return written


def centres(run):
    return select(
        """SELECT mesh_code, ST_X(ST_Centroid(geom)) AS lon, ST_Y(ST_Centroid(geom)) AS lat,
        intensity, pgv, avs30 FROM reports.cell_result WHERE run_id = %s""",
        run.pk,
    )


def pdf_text(path):
    return "".join(opened_text(path).split())


def test_every_format_with_text_says_what_it_holds(run, export):
    expected = {
        "pdf": ["西町", run.input_checksum],
        "docx": ["西町", run.input_checksum],
        "xlsx": ["メッシュ別", "西町", WATER, run.input_checksum],
        "csv": ["西町", WATER],
        "gpkg": ["mesh_code", "西町", WATER, run.input_checksum],
        "geojson": ["mesh_code", "西町", WATER, run.input_checksum],
        "tif": ["intensity", "pgv", run.input_checksum],
    }
    for suffix, words in expected.items():
        text = opened_text(export(run, suffix))
        assert [word for word in words if word not in text] == [], suffix


@pytest.mark.parametrize("suffix", ["gpkg", "geojson"])
def test_gdal_reads_the_cells_back_in_their_places(run, export, suffix):
    meta, _ids, shapes, columns = pyogrio.raw.read(export(run, suffix), layer=0)
    table = dict(zip(meta["fields"], columns, strict=True))
    row_of = {code: row for row, code in enumerate(table["mesh_code"])}
    assert (meta["crs"], len(row_of)) == (
        {"gpkg": "EPSG:6668", "geojson": "EPSG:4326"}[suffix],
        960,
    )
    shapes = shapely.from_wkb(shapes)
    # By the definition of the mesh, the first cell is 11.25″ by 7.5″ from 135° E, 35° N.
    first = (135, 35, 135 + 11.25 / 3600, 35 + 7.5 / 3600)
    assert shapes[row_of[WATER]].bounds == pytest.approx(first, abs=1e-8)
    assert np.isnan(table["intensity"][row_of[WATER]])
    for cell in centres(run):
        row = row_of[cell["mesh_code"]]
        assert shapes[row].centroid.coords[0] == pytest.approx((cell["lon"], cell["lat"]), abs=1e-8)
        assert cell["pgv"] is None or table["pgv"][row] == pytest.approx(cell["pgv"], rel=1e-6)


def test_the_geopackage_carries_a_style_for_every_class(run, export):
    meta, _ids, _shapes, columns = pyogrio.raw.read(export(run, "gpkg"), layer="layer_styles")
    style = ElementTree.fromstring(columns[list(meta["fields"]).index("styleQML")][0])
    assert style.find("renderer-v2").get("attr") == "intensity_class"
    assert {"0", "4", "5-", "6+", "7"} <= {item.get("value") for item in style.iter("category")}


@pytest.mark.parametrize("mesh", ["250m", "1km"])
def test_gdal_reads_the_geotiff_back_in_its_place(run, export, mesh):
    run = compute(mesh=mesh)
    raster = GDALRaster(export(run, "tif"))
    intensity, pgv = (raster.bands[band].data() for band in (0, 1))
    assert raster.srid == 6668
    for cell in centres(run):
        column = int((cell["lon"] - raster.origin.x) / raster.scale.x)
        row = int((cell["lat"] - raster.origin.y) / raster.scale.y)
        expected = [cell[name] or raster.bands[0].nodata_value for name in ("intensity", "pgv")]
        assert [intensity[row, column], pgv[row, column]] == pytest.approx(expected, rel=1e-6)


def test_the_workbook_has_numbers_as_numbers_and_codes_as_text(run, export):
    book = openpyxl.load_workbook(export(run, "xlsx"))
    assert book.sheetnames == ["計算条件", "市区町村別", "メッシュ別"]
    headings, *rows = book["メッシュ別"].values
    stored = cells(run)
    assert {row[0] for row in rows} == set(stored)
    column = next(n for n, heading in enumerate(headings) if heading.startswith("AVS30"))
    assert {row[0]: row[column] for row in rows}["5235401211"] == 150


def test_the_report_is_a4_and_has_every_part(run, export):
    observed = observed_run()
    path = export(observed, "pdf")
    page = pypdf.PdfReader(path).pages[0]
    assert (round(page.mediabox.width), round(page.mediabox.height)) == (595, 842)
    assert len(page.images) >= 1
    parts = ["震源", "計算手法", "司・翠川", "西町", "観測値との比較", "OWN", "限界", "出典"]
    text = pdf_text(path)
    assert [part for part in [*parts, observed.input_checksum] if part not in text] == []
    assert "Limitsofthisestimate" in pdf_text(export(run, "pdf", "--language", "en"))


def test_the_report_opens_with_what_happens_and_its_totals_stand_apart(export):
    load_kobe()
    run = compute()
    query = "SELECT * FROM reports.municipality_value WHERE run_id = %s AND quantity = %s"
    collapsed = {
        r["municipality_code"]: r["value"] for r in select(query, run.pk, "collapsed_buildings")
    }
    whole, city = (
        sum(collapsed[code] for code in codes)
        for codes in (("28101", "28102", "28902"), ("28101", "28102"))
    )
    first, *others = (page.extract_text() for page in pypdf.PdfReader(export(run, "pdf")).pages)
    assert f"全壊棟数は約{round(whole, -2):,.0f}棟" in "".join(first.split())
    rows = [line.split()[:3] for page in others for line in page.splitlines()]
    assert ["神戸市（2区の計）", "9,063", f"{round(city, -2):,.0f}"] in rows
    assert ["全域", "10,063", f"{round(whole, -2):,.0f}"] in rows


def test_a_box_outside_every_municipality_has_a_report_too(run, export):
    outside = compute(box_deg=[135.01, 35.06, 135.1, 35.08])
    assert "最大震度は" in pdf_text(export(outside, "pdf"))


def test_the_first_releases_chapters_still_give_its_blocks(run):
    from scenarios.exports.report_comparison import comparison_chapter

    blocks = list(comparison_chapter(observed_run(), lambda _draw, _size_in: "plots.png"))
    assert blocks[0] == {"kind": "heading", "text": "Comparison with observations"}
    assert {"kind": "pictures", "files": ["plots.png"]} in blocks
    tables = [block for block in blocks if block["kind"] == "table"]
    assert {"text": "OWN"} in [row[0] for table in tables for row in table["rows"]]


def test_the_picture_shows_the_runs_classes(run, export):
    path = export(run, "png")
    assert Image.open(path).width > 1000
    assert widest_class_drawn(path) == commonest_class(run)


@pytest.mark.parametrize("name", every(3, NAMES))
def test_names_stay_text_in_every_export_and_page(staff, export, name):
    quoted = '"' + name.replace('"', '""') + '"'
    load("ground", made_up.ground(), name=name)
    load("municipalities", made_up.TOWNS.replace('"西町"', json.dumps(name)))
    load("faults", made_up.FAULT.replace("試験断層", quoted))
    load("faults", made_up.SECOND_FAULT)
    load("buildings", made_up.BUILDINGS, name=name)
    load("facilities", made_up.FACILITIES.replace("西町小学校", quoted))
    earthquake = made_up.EARTHQUAKE.replace("試験地震", quoted)
    runs = {
        "faults": maximum_run("T1", "T2", name=name),
        "stations": observed_run(earthquake, made_up.STATIONS.replace("固有", quoted), name=name),
    }
    for table, run in runs.items():
        for each in ("cells", "municipalities", "collapse", "facilities", table):
            text = export(run, "csv", "--table", each).read_text("utf-8-sig")
            found = {cell for row in csv.reader(io.StringIO(text)) for cell in row}
            assert any(name in cell for cell in found)
            assert not any(cell.startswith("=") for cell in found)
        book = openpyxl.load_workbook(export(run, "xlsx"))
        written = [cell for sheet in book for row in sheet for cell in row]
        assert name in {cell.value for cell in written}
        assert "f" not in {cell.data_type for cell in written}
        # Word's writer is given the same description, so one run is enough for it.
        for suffix in ("pdf", "docx") if table == "faults" else ("pdf",):
            assert "".join(name.split()) in pdf_text(export(run, suffix))
        assert widest_class_drawn(export(run, "png")) == commonest_class(run)
        for suffix in ("gpkg", "geojson"):
            read = pyogrio.raw.read(export(run, suffix), layer=0, columns=["municipality"])
            assert name in read[3][0]
        staff.post(reverse("admin:scenarios_run_comment", args=[run.pk]), {"text": name})
    first, second = (run.pk for run in runs.values())
    pages = [f"{first}/change/", f"{second}/comparison/", f"{first}/difference/{second}/"]
    pages += ["worst/?municipality=28901", f"{first}/history/"]
    for page in ["imports/change/", *(f"scenarios/run/{page}" for page in pages)]:
        response = staff.get(f"/admin/{page}", follow=True)
        assert response.status_code == 200
        assert "<script>alert" not in response.text


def test_the_button_hands_an_export_to_the_worker(staff, run):
    page = staff.post(reverse("admin:scenarios_run_export", args=[run.pk]), {"format": "geojson"})
    perform_export(job := Export.objects.get())
    assert job.admin_url("download") in staff.get(page["Location"]).text
    assert len(json.loads(b"".join(staff.get(job.admin_url("download"))))["features"]) == 960


def test_an_unknown_extension_is_refused_with_the_known_ones(run, export):
    with pytest.raises(CommandError, match=r"\.gpkg"):
        export(run, "shp")
