"""A study's report: what its description says, and that each writer sets all of it."""

import json
import re
import shutil
import subprocess

import docx
import openpyxl
import pypdf
import pytest
from django.utils import translation
from docx.oxml.ns import qn

from engine.method import PRESETS
from scenarios.exports.reports import accuracy
from scenarios.exports.reports.document import Heading, Paragraph, Picture, Table
from scenarios.exports.reports.study.outline import describe_study
from scenarios.exports.study_formats import study_formats
from scenarios.models import Fault, ShakingMap
from scenarios.models.learned import Validation
from scenarios.studies import making
from tests import made_up
from tests.paths import ROOT
from tests.scenarios.studies.world import CITY, STOCK, WEST, computed, load_even_map, study_of
from tests.scenarios.test_losses import BY_HAND
from tests.stored import load

HOSTILE = "=1+1<script>&\x0b#panic() $x_ *a* [/]'"
SHOWN = "".join(HOSTILE.split())


def even_study(**fields):
    """Every cell has intensity 6.2, so the west is the town that test_losses.py works by hand."""
    if not ShakingMap.objects.exists():
        load_even_map("EVEN", 6.2)
    study = study_of(**fields)
    making.add_source(study, shaking_map=ShakingMap.objects.get())
    return study


def table_in(document, caption):
    """Its values, by each row's first printed cell and then by each column's headings."""
    table = next(b for b in document.blocks if isinstance(b, Table) and b.caption == caption)
    first = next(n for n, column in enumerate(table.columns) if column.is_printed)
    headings = [f"{column.group} {column.heading}".strip() for column in table.columns]
    return {
        row.cells[first].value: dict(zip(headings, (c.value for c in row.cells), strict=True))
        for row in table.rows
    }


def words_of(document):
    return " ".join(b.text for b in document.blocks if isinstance(b, Heading | Paragraph))


def test_it_opens_with_what_happens_rounded_and_a_city_has_its_total():
    load("facilities", made_up.FACILITIES, "指定避難所.csv")  # 300 places, in the west
    document = describe_study(computed(even_study()))
    deaths, collapsed = (round(3 * BY_HAND[n], -2) for n in ("deaths", "collapsed_buildings"))

    heading, opening = document.blocks[:2]
    assert heading.text == "What happens"
    assert "The highest intensity is 6 Upper." in opening.text
    assert f"Deaths from collapse: about {deaths:,.0f}" in opening.text
    summary = table_in(document, "Main figures for the whole area")["① EVEN"]
    assert (summary["Collapsed buildings"], summary["Deaths from collapse"]) == (collapsed, deaths)

    places = table_in(document, "① EVEN, by municipality")
    assert [row["Code"] for row in places.values()] == [CITY, WEST, "28102", ""]
    city = places["Kobe City (total of 2 wards)"]
    assert city["① EVEN Collapsed buildings"] == collapsed

    shelters = table_in(document, "Shelters against their capacity, by municipality")
    sheltered = 0.6 * BY_HAND["evacuees"]
    west, east = shelters["神戸市西の区"], shelters["神戸市東の区"]
    assert west["Places lacking after a day"] == round(sheltered - 300, -2)
    assert west["People for each 100 places"] == round(sheltered / 3)
    assert (east["Capacity of shelters"], east["Places lacking after a day"]) == (None, None)

    # Retrofitted, wood collapses at 0.044 and the rest at 0.015: the Cabinet Office's table.
    at_best = 3 * (6_000 * 0.044 + 700 * 0.015)
    after = table_in(document, "Damage before and after retrofitting")["① EVEN"]
    assert after["Collapsed buildings 100 percent retrofitted"] == round(at_best, -2)
    halfway = (at_best + 3 * BY_HAND["collapsed_buildings"]) / 2
    assert after["Collapsed buildings 50 percent retrofitted"] == round(halfway, -2)
    assert "No error was measured for the way in which these were computed: ① EVEN" in words_of(
        document
    )


def test_missing_data_leave_only_their_own_figures_unknown():
    document = describe_study(computed(even_study(without_buildings=True)))
    summary = table_in(document, "Main figures for the whole area")["① EVEN"]
    assert (summary["People in 6 Lower or above"], "Deaths from collapse" in summary) == (
        60_000,
        False,
    )
    words = words_of(document)
    assert "No building data were used" in words
    assert "No population data" not in words
    assert "etrofitting" not in words

    load("buildings", STOCK.rpartition("28102")[0], name="西だけ")
    document = describe_study(computed(even_study(name="次", without_population=True)))
    assert "Of the 2 municipalities, the building data lack 1." in words_of(document)
    east = table_in(document, "① EVEN, by municipality")["神戸市東の区"]
    assert (east["① EVEN Highest intensity"], east["① EVEN Injured"]) == ("6 Upper", None)


def test_a_maximum_map_is_never_the_worst_earthquake_and_has_no_total_of_people():
    document = describe_study(computed(study_of("T1", "T2", beneath=True)))
    assert "Of the 2 earthquakes, “② 東の断層” is the worst" in words_of(document)
    *faults, beneath = table_in(document, "Main figures for the whole area").values()
    assert all(row["Deaths from collapse"] > 0 for row in faults)
    assert (beneath["Deaths from collapse"], beneath["Evacuees"]) == (None, None)
    worst = table_in(document, "Each municipality's worst earthquake")
    by_ward = [worst[f"神戸市{side}の区"]["Highest intensity Earthquake"] for side in "西東"]
    assert by_ward == ["① 試験断層", "② 東の断層"]
    ranges = table_in(document, "Damage at ±1σ of shaking")["① 試験断層"]
    low, median, high = (ranges[f"Collapsed buildings {c}"] for c in ("−1σ", "Median", "+1σ"))
    assert low < median < high
    assert "③ In a maximum map each cell has its own worst earthquake" in words_of(document)


def test_a_study_of_a_maximum_map_alone_says_so_and_counts_no_people():
    document = describe_study(computed(study_of(beneath=True)))
    assert "This is not one earthquake" in words_of(document)
    [row] = table_in(document, "Main figures for the whole area").values()
    assert (row["Collapsed buildings"] > 0, "Deaths from collapse" in row) == (True, False)


def test_it_is_compared_with_the_previous_study():
    before = even_study(name="前回")
    computed(before)
    load("buildings", STOCK.replace("2000,4000,6000,200,400,800", "0,0,0,0,0,0"), name="減")
    document = describe_study(computed(even_study(previous=before)))
    assert "前回, edition 1" in words_of(document)
    assert table_in(document, "Conditions that differ")["Buildings"]["This study"] == "減"
    row, west = table_in(document, "Main figures, then and now"), BY_HAND["collapsed_buildings"]
    assert list(row["Collapsed buildings"].values())[1:] == [
        round(times * west, -2) for times in (3, 1, -2)
    ]


def test_the_scores_are_those_of_the_manual():
    manual = (ROOT / "docs/validation.md").read_text()
    rows = {
        "`standard`": PRESETS["standard"],
        "`standard --deep auto`": accuracy.SCORES[1][0],
        "`national`": PRESETS["national"],
        "`morikawa-fujiwara`": PRESETS["morikawa-fujiwara"],
        "That, with its own intensity and `--deep auto`": accuracy.SCORES[4][0],
    }
    for (label, method), (scored, score) in zip(rows.items(), accuracy.SCORES, strict=True):
        line = next(line for line in manual.splitlines() if line.startswith(f"| {label} |"))
        figures = list(map(float, re.findall(r"\d\.\d\d", line)))
        assert (method, figures[:4], figures[5:]) == (scored, [*score.by_type], [*score.strong])
    manual = (ROOT / "docs/damage.md").read_text()
    for label, collapsed, by_formula, real, *_injured in accuracy.CASUALTIES:
        assert re.search(
            rf"\| {label} \| {collapsed:,}; [\d,]+ \| {by_formula:,}; {real:,} ", manual
        )


def test_the_offices_own_score_is_given_only_for_the_method_that_was_used():
    for preset, score in (("standard", 0.9), ("standard", 0.55), ("legacy", 0.33)):
        report = {"method": PRESETS[preset].to_json(), "calibration": None, "uses_sample": False}
        report |= {"score": score, "earthquakes": 4, "observations": 90}
        report["strong_observed"] = {"count": 0, "rms": None, "bias": None}
        Validation.objects.create(preset=preset, status="done", report=report)
    document = describe_study(computed(study_of("T1")))
    [own] = table_in(document, "The office's own scores").values()
    assert (own["Error in intensity (RMS)"], own["Where 5 Lower or above was observed RMS"]) == (
        0.55,
        None,
    )
    [measured] = table_in(document, "Error of the intensity in past earthquakes").values()
    assert measured["Error in intensity (RMS) All earthquakes"] == 0.74


def squeezed(text):
    return re.sub(r"[\s\u200b\x00]", "", text)


def check_pdf(path, captions):
    pages = [squeezed(page.extract_text()) for page in pypdf.PdfReader(path).pages]
    assert all(words in pages[0] for words in ("想定結果の概要", "最大震度は", "死者数は約"))
    assert pages[1].startswith("目次")
    whole = "".join(pages)
    assert [each for each in captions if squeezed(each) not in whole] == []
    assert all(part in whole for part in HOSTILE.replace(" ", "").split("\x0b"))
    return pages


def check_word(path, captions, pages):
    file = docx.Document(path)
    by_style = {}
    for paragraph in file.paragraphs:
        by_style.setdefault(paragraph.style.name, []).append(paragraph.text)
    assert squeezed(by_style["Title"][0]) == SHOWN
    written = by_style["Caption"] + by_style["Figure Caption"]
    assert {squeezed(re.sub(r" \(\d/\d\)$", "", each)) for each in written} == set(
        map(squeezed, captions)
    )
    assert all(table.rows[0]._tr.trPr.find(qn("w:tblHeader")) is not None for table in file.tables)
    assert len(file.inline_shapes) == len(by_style["Figure Caption"])
    assert "PAGE" in file.sections[0].footer._element.xml
    assert 'w:eastAsia="Yu Gothic"' in file.styles.element.xml

    contents = file.element.body.find(qn("w:sdt"))
    assert 'TOC \\o "1-2"' in "".join(each.text for each in contents.iter(qn("w:instrText")))
    entries = [
        [text.text for text in link.iter(qn("w:t"))] for link in contents.iter(qn("w:hyperlink"))
    ]
    headings = [p.text for p in file.paragraphs if p.style.name in ("Heading 1", "Heading 2")]
    assert [entry[-2] for entry in entries] == headings
    plain = [entry for entry in entries if "script" not in entry[-2]]
    assert [e for e in plain if squeezed("".join(e[:-1])) not in pages[int(e[-1]) - 1]] == []


def check_workbook(path, tables):
    listing, *sheets = openpyxl.load_workbook(path)
    assert len(sheets) == len(tables)
    cells = [cell for sheet in (listing, *sheets) for row in sheet for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    assert listing["A1"].value.startswith("=1+1<script>")
    for sheet, table in zip(sheets, tables, strict=True):
        numbers = [cell.value for row in sheet for cell in row if cell.data_type == "n"]
        expected = [cell.value for row in table.rows for cell in row.cells]
        assert [n for n in numbers if n is not None] == [
            value for value in expected if isinstance(value, int | float)
        ]
    assert "=1+1" in {cell.value for cell in cells}  # the municipality
    assert WEST in {cell.value for cell in cells}


def test_the_three_files_hold_the_same_report_and_names_stay_text(tmp_path):
    load(
        "municipalities", made_up.TOWNS.replace("28901", WEST).replace('"西町"', json.dumps("=1+1"))
    )
    Fault.objects.filter(code="T1").update(name=HOSTILE)
    edition = computed(study_of("T1", "T2", name=HOSTILE, purpose=HOSTILE))
    with translation.override("ja"):
        document = describe_study(edition)
        for name in ("pdf", "docx", "xlsx"):
            study_formats()[name].write(edition, tmp_path / f"a.{name}", lambda _share: None)
        captions = [
            f"{'図' if isinstance(block, Picture) else '表'}{number}{block.caption}"
            for number, block in document.numbered()
            if isinstance(block, Picture) or (isinstance(block, Table) and block.is_printed)
        ]
    pages = check_pdf(tmp_path / "a.pdf", [each for each in captions if "script" not in each])
    check_word(tmp_path / "a.docx", captions, pages)
    check_workbook(tmp_path / "a.xlsx", [b for b in document.blocks if isinstance(b, Table)])

    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed, so the Word file was only read")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", "set", "a.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    as_set = [
        squeezed(page.extract_text()) for page in pypdf.PdfReader(tmp_path / "set/a.pdf").pages
    ]
    assert abs(len(as_set) - len(pages)) <= 1
    assert ("目次" in as_set[1], "再現のための記録" in "".join(as_set[-2:])) == (True, True)
