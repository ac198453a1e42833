"""The residents' sheets, and what their web folder holds."""

import io
import json
import os
import re
import shutil
import subprocess
import zipfile
from itertools import combinations

import numpy as np
import pypdf
import pyproj
import pytest
import shapely
from django.core.management import call_command
from django.urls import reverse
from django.utils import translation
from hypothesis import example, given, settings
from hypothesis import strategies as st
from PIL import Image

from engine.messages import Refusal
from ground.maps.scales import CLASS_COLOURS
from ground.models import Facility, Municipality, Office
from scenarios.exports.jobs import perform_export
from scenarios.exports.residents import publication as publications
from scenarios.exports.residents.frame import Frame
from scenarios.exports.residents.levels import LevelMap
from scenarios.exports.residents.numbering import (
    DISC_RADIUS_MM,
    neighbourhoods,
    number_positions,
    pages_of,
)
from scenarios.exports.residents.publication import Publication
from scenarios.exports.residents.shelters import Shelter
from scenarios.exports.residents.themes import LEVELS_FROM, themes
from scenarios.exports.study_formats import study_formats
from scenarios.models import Export
from stations.models import Earthquake
from tests import made_up
from tests.residents_world import (
    MARKUP,
    load_land,
    run_of,
    shaking_map,
    shelter_list,
    two_earthquakes,
)
from tests.stored import load, observed_run, select

A3_PT = (1191, 842)


def squeezed(text):
    return "".join(text.split())


def page_texts(pdf):
    """Each page's text, without spaces. Every page must be A3."""
    pages = pypdf.PdfReader(pdf).pages
    assert {(round(p.mediabox.width), round(p.mediabox.height)) for p in pages} == {A3_PT}
    return [squeezed(page.extract_text()) for page in pages]


def lacking(text, *words):
    return [each for each in words if squeezed(each) not in text]


@pytest.fixture
def export(tmp_path):
    def written(run, name, *options):
        call_command("export_run", run.pk, tmp_path / name, *options, stdout=io.StringIO())
        return tmp_path / name

    return written


def study_file(edition, name, path, **options):
    with translation.override("ja"):
        study_formats()[name].write(edition, path, lambda _share: None, **options)
    return path


def printed(pdf):
    """The first page as Poppler draws it: RGB, at two pixels a millimetre."""
    if not shutil.which("pdftoppm"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Poppler is not installed")
    command = ["pdftoppm", "-r", "50.8", "-singlefile", pdf]
    return np.asarray(Image.open(io.BytesIO(subprocess.check_output(command))))


def pixels_of(picture, colour):
    return np.argwhere((picture == list(bytes.fromhex(colour[1:]))).all(axis=2))


@pytest.mark.django_db
def test_a_studys_sheets_show_the_worst_of_its_earthquakes_and_say_so(tmp_path):
    Office.objects.create(name=f"防災課{MARKUP}")
    edition = two_earthquakes()
    with zipfile.ZipFile(study_file(edition, "sheet", tmp_path / "all.zip")) as archive:
        western, eastern = archive.namelist()
        archive.extractall(tmp_path)
    assert western == "28901_西町.pdf"
    assert re.fullmatch(r"28902_東町[\w-]+\.pdf", eastern)

    [text] = page_texts(tmp_path / western)
    assert not lacking(
        text,
        *("西町 地震防災マップ", "揺れの強さ", "建物の全壊率", "液状化", "北", "2 km"),
        *(
            "地震（2 件）のうち最も厳しい",
            f"6強 West{MARKUP}",
            "5強 East",
            "一部の地震の結果しかない",
        ),
        *("1 西町小学校 6強", f"2 {MARKUP} 6強", f"防災課{MARKUP}", f"調査{MARKUP}"),
        *("はって進む", "家具を壁に固定", "判定対象外 安全とは限りません", "国土数値情報"),
    )
    assert not lacking(text, "3 避難タワー 津波のみ", "地震の指定がない所")
    assert "遠くの公民館" not in text
    [text] = page_texts(tmp_path / eastern)
    assert not lacking(text, f"東町{MARKUP} 地震防災マップ", "避難所の一覧がありません", "7 East")

    # East's class 7 covers the northern five sixths of the town, and West's 5 Lower the rest.
    main_map = printed(tmp_path / eastern)[70:394, 20:436]
    strong, weak = (pixels_of(main_map, CLASS_COLOURS[name]) for name in ("7", "5-"))
    assert len(strong) / len(weak) == pytest.approx(5, rel=0.1)
    assert strong[:, 0].max() < weak[:, 0].min()
    # The town is 5.70 km wide and 5.55 km high.
    high, wide = np.ptp(np.vstack([strong, weak]), axis=0)
    assert wide / high == pytest.approx(5.70 / 5.55, rel=0.015)
    assert not len(pixels_of(main_map, CLASS_COLOURS["6+"]))  # its neighbour is not coloured


@pytest.mark.django_db
def test_hundreds_of_shelters_are_each_numbered_and_listed_once(export):
    load_land(buildings=None)
    run = run_of("West", shaking_map(6.2, 4.7))
    # They are imported after the run, and half of them stand within 200 m.
    spread = np.random.default_rng(1).random((200, 2)) * np.repeat([[0.04], [0.002]], 100, axis=0)
    rows = [(f"避難所{n}号", 35.005 + up, 135.005 + over) for n, (up, over) in enumerate(spread)]
    load("facilities", shelter_list(*rows))
    load("facilities", shelter_list(*rows[:5], ("海の上", 34.9995, 135.03)), name="another list")
    Facility.objects.create(name="病院", kind="hospital", lat_deg=35.01, lon_deg=135.01)

    front, *rest = page_texts(export(run, "sheet.pdf", "--sheet", "28901"))
    assert not lacking(front, "201 か所", "次の1つの地震")
    assert front.count("この項目は推計していません") == 2
    listed = re.findall(r"(\d+)(避難所\d+号|海の上|病院)(?:6強|不明)", "".join(rest))
    assert [int(number) for number, _name in listed] == list(range(1, 202))
    assert sorted(name for _number, name in listed) == sorted([*(r[0] for r in rows), "海の上"])
    assert 3 <= len(rest) <= 6


@pytest.mark.django_db
def test_a_city_has_a_sheet_beside_its_wards_and_a_remote_island_a_page(export):
    with_island = made_up.feature("28102", "神戸市灘区", 135.0625, 35, 135.125, 35.05)
    rings = [made_up.ring(135.0625, 35, 135.125, 35.05), made_up.ring(135.0, 34.4, 135.01, 34.41)]
    with_island["geometry"] = {"type": "MultiPolygon", "coordinates": [[ring] for ring in rings]}
    west = made_up.feature("28101", "神戸市東灘区", 135.0, 35, 135.0625, 35.05)
    load_land(towns=made_up.collection(west, with_island), buildings=None)
    load(
        "facilities",
        shelter_list(("西", 35.01, 135.06), ("東", 35.02, 135.063), ("島", 34.405, 135.005)),
    )
    run = run_of("West", shaking_map(6.2, 4.7))
    with zipfile.ZipFile(export(run, "all.sheets.zip", "--language", "en")) as archive:
        sheets = {name[:5]: page_texts(archive.open(name)) for name in archive.namelist()}
    assert {code: len(pages) for code, pages in sheets.items()} == {
        "28100": 2,
        "28101": 1,
        "28102": 2,
    }
    city, island = sheets["28100"]
    assert not lacking(
        city, "hazard map: Kobe City", "1 東 5 Lower", "2 西 6 Upper", "Remote islands"
    )
    assert not lacking(island, "3 島 Unknown")
    assert "東5Lower" not in sheets["28101"][0]


@pytest.mark.django_db
def test_the_sample_is_marked_on_every_page(export):
    load_land(buildings=None)
    Facility.objects.bulk_create(
        Facility(name=f"S{n}", kind="shelter", lat_deg=35.001 + n / 1000, lon_deg=135.01)
        for n in range(30)
    )
    Municipality.objects.update(is_sample=True)
    run = run_of("West", shaking_map(6.2, 4.7))
    with zipfile.ZipFile(export(run, "all.sheets.zip", "--language", "en")) as archive:
        assert archive.namelist() == ["28901_西町_sample.pdf", "28902_東町_sample.pdf"]
        pages = page_texts(archive.open("28901_西町_sample.pdf"))
    assert [lacking(page, "Sample data: not for planning") for page in pages] == [[], []]
    with zipfile.ZipFile(export(run, "a.web.zip")) as archive:
        assert 'class="notice">Sample data: not for planning' in archive.read("en.html").decode()


@pytest.mark.django_db
def test_a_drill_is_marked(export):
    load_land(buildings=None)
    run = observed_run(area_codes=["28901"])
    Earthquake.objects.update(is_drill=True)
    with zipfile.ZipFile(export(run, "all.sheets.zip")) as archive:
        [text] = page_texts(archive.open("28901_西町_drill.pdf"))
    with zipfile.ZipFile(export(run, "a.web.zip")) as archive:
        page = archive.read("index.html").decode()
    assert "【訓練】実際の地震ではありません" in text
    assert 'class="notice">【訓練】実際の地震ではありません' in page


@pytest.mark.django_db
def test_the_site_gives_a_runs_sheet_at_once_and_its_zips_through_the_worker(staff):
    load_land(buildings=None)
    run = run_of("West", shaking_map(6.2, 4.7))
    sheet = staff.get(reverse("admin:scenarios_run_sheet", args=[run.pk, "28902"]))
    assert not lacking(page_texts(io.BytesIO(sheet.content))[0], "hazard map: 東町", "5 Lower")
    assert staff.get(reverse("admin:scenarios_run_sheet", args=[run.pk, "1"])).status_code == 404
    members = {
        "web.zip": "index.html",
        "sheets.zip": "28901_西町.pdf",
        "tif.zip": f"run-{run.pk}.qml",
    }
    for name, member in members.items():
        assert f'value="{name}"' in staff.get(run.get_absolute_url()).text
        staff.post(reverse("admin:scenarios_run_export", args=[run.pk]), {"format": name})
        perform_export(job := Export.objects.get(format=name))
        content = b"".join(staff.get(job.admin_url("download")))
        assert member in zipfile.ZipFile(io.BytesIO(content)).namelist()


@pytest.mark.django_db
def test_the_web_folder_holds_classes_and_nothing_of_the_ground_or_the_buildings(export):
    def files(name, west, east):
        run = run_of(name, shaking_map(west, east))
        with zipfile.ZipFile(export(run, f"{name}.web.zip")) as archive:
            return {name: archive.read(name).decode() for name in archive.namelist()}

    load_land(avs30=237)
    first = files("A", 6.213, 4.713)
    load_land(avs30=419, buildings=made_up.BUILDINGS.replace("1200,1600,700", "8400,11200,4900"))
    second = files("B", 6.224, 4.877)
    # Other ground, seven times the buildings and other intensities, in the same classes.
    query = "SELECT buildings, avs30 FROM reports.cell_result WHERE mesh_code = '5235400011'"
    stored = [(int(row["buildings"]), row["avs30"]) for row in select(f"{query} ORDER BY 1")]
    assert stored == [(7, 237), (51, 419)]
    data = [name for name in first if name.startswith("data/")]
    assert data == ["data/places.js", "data/1.js"]
    assert [first[name] for name in data] == [second[name] for name in data]
    blocks = json.loads(first["data/1.js"].partition(" = ")[2].rstrip(";\n"))
    assert all(re.fullmatch(r"([a-h]\d*)+", theme) for each in blocks.values() for theme in each)

    own = "".join(text for name, text in first.items() if "leaflet" not in name)
    secrets = r"(?i)avs|landform|amplif|後背湿地|marsh|微地形|増幅|内密の孔|\b237\b|6\.21|pgv"
    assert re.findall(secrets, own) == []
    assert set(re.findall(r"https?://([\w.]+)", own)) == {
        "cyberjapandata.gsi.go.jp",
        "maps.gsi.go.jp",
    }
    assert not re.findall(r'(?:src|href)="(?:/|http)', own)
    assert "国土数値情報" in first["index.html"]


@pytest.mark.django_db
def test_a_coarser_run_fills_the_finer_cells_of_the_worst():
    load_land(buildings=None)
    fine = run_of("Fine", shaking_map(5.2, 5.2))
    coarse = run_of("Coarse", shaking_map(6.2, 4.7), "--mesh", "1km")
    mesh = Publication.of_runs([coarse, fine]).mesh
    worst = LevelMap.of_run(coarse, mesh).worse_with(LevelMap.of_run(fine, mesh))
    labels = np.array([level.label for level in themes()[0].levels])
    [block] = worst.blocks.values()
    assert labels[block.worst[0, 23]].tolist() == ["6 Upper"] * 20 + ["5 Upper"] * 20
    assert set(labels[block.worst[0, 24]]) == {"Unknown"}


@pytest.mark.django_db
def test_what_cannot_be_made_is_refused_with_the_cause(export, monkeypatch):
    load_land(buildings=None)
    run = run_of("West", shaking_map(6.2, 4.7))
    with pytest.raises(Refusal, match="no municipality with the code 14101"):
        export(run, "sheet.pdf", "--sheet", "14101")
    monkeypatch.setattr(publications, "MOST_PLACES", 1)
    for name in ("a.web.zip", "a.sheets.zip"):
        with pytest.raises(Refusal, match="have 2 municipalities"):
            export(run, name)


@pytest.mark.parametrize(
    ("quantity", "value", "label"),
    [
        *(("intensity", v, c) for v, c in ((-1, "3 or less"), (3.494, "3 or less"), (3.495, "4"))),
        *(("intensity", v, c) for v, c in ((5.99, "6 Lower"), (6.0, "6 Upper"), (6.5, "7"))),
        *(
            ("collapse_rate", v, c)
            for v, c in ((0, "Under 0.1%"), (0.07, "5–10%"), (1, "50% or more"))
        ),
        *(
            ("liquefaction_class", v, c)
            for v, c in ((0, "Not assessed"), (1, "Very low"), (4, "Very high"))
        ),
        *((quantity, np.nan, "Unknown") for quantity in LEVELS_FROM),
    ],
)
def test_a_value_gets_the_words_of_its_class(quantity, value, label):
    theme = themes()[list(LEVELS_FROM).index(quantity)]
    level = theme.levels[LEVELS_FROM[quantity](np.array([value], np.float32))[0]]
    assert level.label == label
    is_no_estimate = label in ("Unknown", "Not assessed")
    assert (
        bool(level.pattern) == bool(re.search("not mean.* safe", level.meaning)) == is_no_estimate
    )


@given(st.floats(24, 45), st.floats(0.001, 1), st.floats(0.001, 1))
@settings(max_examples=30)
def test_the_scale_bar_is_as_long_as_it_says(lat_deg, high_deg, wide_deg):
    frame = Frame.around(
        shapely.box(135, lat_deg, 135 + wide_deg, lat_deg + high_deg), 208, 163, 10
    )
    bar, middle = frame.scale_bar(), frame.view.centroid.coords[0]
    number, unit = bar["label"].split()
    for azimuth in (0, 90):
        *end, _back = pyproj.Geod(ellps="GRS80").fwd(
            *middle, azimuth, float(number) * {"m": 1, "km": 1000}[unit]
        )
        on_paper_mm = np.linalg.norm(frame.on_paper(end) - frame.on_paper(middle))
        assert on_paper_mm == pytest.approx(bar["mm"], rel=0.006)


@given(st.integers(1, 76), st.floats(0, 140), st.integers(0, 99))
@example(76, 0, 0)
@settings(max_examples=8)
def test_no_number_hides_another_however_crowded_the_shelters(count, spread_mm, seed):
    points = 12 + spread_mm * np.random.default_rng(seed).random((count, 2))
    discs = number_positions(points, 208, 163)
    assert all(np.hypot(*(a - b)) >= 2 * DISC_RADIUS_MM for a, b in combinations(discs, 2))
    assert ((discs > 0) & (discs < (208, 163))).all()


@given(st.lists(st.tuples(st.floats(35, 36), st.floats(135, 136)), max_size=60), st.integers(1, 9))
@settings(max_examples=40)
def test_shelters_are_split_into_the_fewest_pages(positions, most):
    shelters = [Shelter(str(n), "", *position) for n, position in enumerate(positions)]
    groups = neighbourhoods(shelters, most)
    assert len(groups) == -(-len(shelters) // most)
    assert all(len(group) <= most for group in groups)
    assert sorted(int(each.name) for group in groups for each in group) == [*range(len(shelters))]


@pytest.mark.django_db
def test_a_site_is_marked_only_where_its_list_says_that_it_is_not_for_earthquakes():
    marks = {
        "both": ("1,1,", ""),
        "circle": ("○,,", ""),
        "silent": (",,", ""),
        "dashes": ("-,-,-", ""),
        "water": (",2階以上,１", "tsunami flood"),
        "crossed": ("×,○,×", "flood"),
        "nothing": ("0,0,0", "other"),
    }
    rows = "".join(f"{name},35,135,{cells}\n" for name, (cells, _hazards) in marks.items())
    load("facilities", f"避難所名,緯度,経度,災害種別_地震,災害種別_洪水,津波\n{rows}", name="A")
    load("facilities", "避難所名,緯度,経度,洪水\nno column,35,135,1\n", name="B")
    expected = {name: hazards for name, (_cells, hazards) in marks.items()} | {"no column": ""}
    assert dict(Facility.objects.values_list("name", "only_for")) == expected


@pytest.mark.django_db
def test_himejis_sites_are_marked_as_gsi_designates_them(real_data):
    content = (real_data / "facilities" / "282014.json").read_bytes()
    load("facilities", content, "282014.json")
    sites = [each["properties"] for each in json.loads(content)["features"]]
    expected = {each["施設・場所名"] for each in sites if not each["地震"]}
    marked = set(Facility.objects.exclude(only_for="").values_list("name", flat=True))
    assert expected
    assert marked == expected


def test_a_crowded_centre_gets_a_closer_map():
    centre = [Shelter("town", "", 35 + n // 7 / 500, 135 + n % 7 / 500) for n in range(49)]
    villages = [Shelter("village", "", 35.1 + n / 20, 135.1) for n in range(5)]
    outer, inner = pages_of(centre + villages, 76, (244, 210, 12))
    assert {each.name for each in inner} == {"town"}
    assert len(inner) > 30
    assert sorted(outer + inner, key=repr) == sorted(centre + villages, key=repr)
