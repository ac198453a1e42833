"""The GIS exports and the `reports` views, opened and drawn by QGIS itself."""

import io
import json
import os
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import psycopg
import pytest
from django.core.management import call_command
from PIL import Image

from core.scales import UNKNOWN_COLOUR
from ground.maps.scales import CLASS_COLOURS
from scenarios.exports.raster import write_style_beside
from tests import made_up
from tests.installation import free_port
from tests.paths import ROOT
from tests.residents_world import load_land, run_of, shelter_list
from tests.stored import compute, load, observed_run

SYSTEM_PYTHON = "/usr/bin/python3"
BACKGROUND = "#00ffff"
# The intensity of each kilometre from the west, and its class by JMA's rounding.
STRIPES = [
    *((None, None), (0.494, "0"), (3.495, "4"), (4.494, "4"), (4.495, "5-")),
    *((5.2, "5+"), (5.994, "6-"), (5.995, "6+"), (6.494, "6+"), (7.3, "7")),
]


def make_runs():
    """The ids of a run in stripes, of one of a dipping fault, and of one of a point source."""
    load_land()
    load("facilities", shelter_list(("西町小学校", 35.04, 135.02)))
    load("faults", made_up.FAULT.replace("34.9,135.0,2,0,90,30,16", "35.01,135.03,2,0,80,4,16"))
    rows = (f"{c},{STRIPES[int(c[7])][0]}\n" for c in made_up.BLOCK_CODES if c[7] != "0")
    striped = run_of("Stripes", "mesh_code,intensity\n" + "".join(rows))
    return striped.pk, compute().pk, observed_run().pk


def export_all(striped, fault, point, folder):
    names = {striped: ("a.gpkg", "a.geojson", "a.tif", "a.tif.zip"), fault: ("fault.gpkg",)}
    for run, own in (names | {point: ("point.gpkg",)}).items():
        for name in own:
            call_command("export_run", run, Path(folder, name), stdout=io.StringIO())


@pytest.fixture(scope="module")
def opened(request, tmp_path_factory):
    """What QGIS found, the folder of its pictures, and PostgreSQL's count of each view's rows."""
    if not any(Path("/usr/lib/python3/dist-packages").glob("qgis")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("python3-qgis is not installed")
    installation, folder = request.getfixturevalue("installation"), tmp_path_factory.mktemp("qgis")
    runs = installation.call(make_runs)
    installation.call(export_all, *runs, str(folder))
    with zipfile.ZipFile(folder / "a.tif.zip") as archive:
        archive.extractall(folder / "unzipped")
    database = installation.run("share_database", "--port", free_port()).strip()
    files = {name: folder / f"a.{name}" for name in ("gpkg", "geojson", "tif")}
    files |= {name: folder / f"{name}.gpkg" for name in ("fault", "point")}
    files["zip"] = folder / "unzipped" / f"run-{runs[0]}.tif"
    asked = {
        "files": files,
        "database": database,
        "filters": {"cell_result": f"run_id = {runs[0]}"},
        "extent": [135, 35, 135.125, 35.05],
        "folder": folder,
    }
    environment = {"QT_QPA_PLATFORM": "offscreen", "HOME": str(folder), "LANG": "C.UTF-8"}
    done = subprocess.run(
        [SYSTEM_PYTHON, "-I", ROOT / "tests" / "qgis_side.py"],
        input=json.dumps(asked, default=str),
        env=environment,
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    with psycopg.connect(database) as reader:
        views = reader.execute("SELECT f_table_name FROM geometry_columns").fetchall()
        rows = {
            name: reader.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for (name,) in views
        }
    return json.loads(done.stdout), folder, rows


def stripe_colours(folder, name):
    with Image.open(folder / f"{name}.png") as picture:
        pixels = [picture.convert("RGB").getpixel((100 * n + 37, 205)) for n in range(10)]
    return [f"#{bytes(pixel).hex()}" for pixel in pixels]


@pytest.mark.parametrize("name", ["tif", "zip", "gpkg", "cell_result"])
def test_it_draws_each_class_in_its_colour_and_no_result_in_none(opened, name):
    _answer, folder, _rows = opened
    unknown = BACKGROUND if name in ("tif", "zip") else UNKNOWN_COLOUR
    assert stripe_colours(folder, name) == [CLASS_COLOURS.get(c, unknown) for _value, c in STRIPES]
    with Image.open(folder / f"{name}.png") as picture:  # no seam shows between the cells
        column = np.asarray(picture.convert("RGB"), int)[5:-5, 937]
    assert np.abs(column - column[0]).max() <= 20


def test_the_geotiffs_bands_and_classes_have_names(opened):
    [raster] = opened[0]["files"]["tif"].values()
    names = [band.partition(": ")[2] for band in raster["bands"]]
    assert [name.split()[0] for name in names[:5]] == [
        *("intensity", "pgv", "avs30", "buildings", "collapse_rate")
    ]
    assert raster["legend"] == ["0", "1", "2", "3", "4", "5弱", "5強", "6弱", "6強", "7"]
    assert raster["crs"] == "EPSG:6668"


def test_every_layer_of_the_vector_files_opens_whole(opened):
    answer, folder, _rows = opened
    found = {
        (file, name): (layer["valid"], layer["type"], layer["features"])
        for file in ("gpkg", "geojson", "fault", "point")
        for name, layer in answer["files"][file].items()
    }
    assert {
        ("gpkg", "cells"): (True, "Polygon", 960),
        ("gpkg", "municipalities"): (True, "MultiPolygon", 2),
        ("geojson", "a"): (True, "Polygon", 960),
        ("fault", "sources"): (True, "Polygon", 1),
        ("point", "sources"): (True, "Point", 1),
    }.items() <= found.items()
    assert answer["complaints"] == []
    # The fault and the municipalities lie over the cells, and hide none.
    assert set(stripe_colours(folder, "fault")) <= set(CLASS_COLOURS.values())
    assert BACKGROUND not in stripe_colours(folder, "geojson")


def test_every_view_with_a_geometry_opens_whole_as_the_read_only_user(opened):
    answer, _folder, rows = opened
    assert answer["views"].keys() == rows.keys()
    assert rows["cell_result"] == 3 * 960
    for name, view in answer["views"].items():
        assert (view["valid"], view["crs"]) == (True, "EPSG:6668"), name
        assert view["type"] in ("Point", "Polygon", "MultiPolygon"), name
        assert view["features"] == view["ids"] == rows[name], name
        assert view["found_again"] == min(3, rows[name]), name


def test_a_style_that_a_user_saved_is_not_replaced(tmp_path):
    style = tmp_path / "run.qml"
    write_style_beside(tmp_path / "run.tif")
    style.write_text(style.read_text().replace("5 Lower", "of an older release"))
    write_style_beside(tmp_path / "run.tif")
    assert "5 Lower" in style.read_text()
    style.write_text("<qgis>mine</qgis>")
    write_style_beside(tmp_path / "run.tif")
    assert style.read_text() == "<qgis>mine</qgis>"
