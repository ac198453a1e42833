"""Liquefaction in a run: its cells, its areas, and what it freezes."""

import io
from math import sqrt

import pytest
from django.core.management import call_command
from django.urls import reverse

from ground.models import Borehole, Municipality
from scenarios.consequences.tables import damage_tables
from scenarios.exports.formats import FORMATS
from scenarios.models import CoefficientSet, Run
from scenarios.results.quantities import statement
from scenarios.runs.rerun import changes_since
from scenarios.runs.verify import examine
from scenarios.sample import land, tables
from tests import made_up
from tests.exported import opened_text
from tests.stored import compute, load, maximum_run, observed_run, select, warnings

pytestmark = pytest.mark.django_db

# The 1 km cells of the first row are a back marsh, of the second a levee, and the rest a mountain.
LANDFORMS = "mesh_code,avs30,jcode\n" + "".join(
    f"{code},200,{ {'0': 13, '1': 12}.get(code[6], 1) }\n" for code in made_up.BLOCK_CODES
)
OWN, BESIDE, FAR, LEVEE, MOUNTAIN = (
    "5235400011",
    "5235400012",
    "5235400211",
    "5235401011",
    "5235403011",
)
HEADER = "name,lat,lon,bottom_m,soil,n_value,water_m\n"


def hole(name, lat, lon, n_value=5):
    """Medium sand from 2 to 4 m, in clay."""
    return f"{name},{lat},{lon},2,粘土,3,2\n,,,4,中砂,{n_value},\n,,,20,粘土,3,\n"


def by_hand(intensity, n_value=5, is_inland=True, form="2017"):
    na, kh = 170 * n_value / (41.19 + 70), 10 ** ((intensity - 0.59) / 1.89) / 980
    rl = 0.0882 * sqrt((0.85 * na + 2.1 if form == "2017" else na) / 1.7)
    fl = (3.3 * rl + 0.67 if is_inland else 1) * rl / (0.955 * kh * 51 / 41.19)
    return pytest.approx(max(1 - fl, 0) * 8.5 * 2, rel=1e-4)


def values(run, name):
    query = "SELECT mesh_code, value FROM reports.cell_value WHERE run_id = %s AND quantity = %s"
    return {row["mesh_code"]: row["value"] for row in select(query, run.pk, name)}


def run_by_command(*options):
    call_command("run_scenario", *options, stdout=(output := io.StringIO()))
    return Run.objects.get(pk=output.getvalue())


@pytest.fixture(autouse=True)
def _world():
    load("ground", LANDFORMS, name="試験地盤")
    load("municipalities", made_up.TOWNS, "towns.geojson")
    load("faults", made_up.FAULT)
    load("boreholes", HEADER + hole("=B<1>", 35.001, 135.001) + hole("山", 35.026, 135.001))


def test_cells_take_their_own_or_the_nearest_log_and_the_rest_are_not_called_safe():
    run = compute()
    intensity, pl, classes, basis, log = (
        values(run, name)
        for name in ("intensity", *(f"liquefaction_{n}" for n in ("pl", "class", "basis", "log")))
    )
    assert [pl[OWN], pl[BESIDE]] == [by_hand(intensity[OWN]), by_hand(intensity[BESIDE])]
    assert (basis[OWN], basis[BESIDE], log[BESIDE], classes[OWN]) == (1, 2, 1, 3)
    assert [pl.get(code) for code in (FAR, LEVEE, MOUNTAIN)] == [None] * 3
    assert [classes.get(code) for code in (FAR, LEVEE, MOUNTAIN)] == [None, None, 0]
    assert "liquefaction_unknown" in warnings(run)

    query = """SELECT quantity, value FROM reports.municipality_value
        WHERE municipality_code = '28901' AND quantity ~ '^liquefaction.*km2$'"""
    km2 = {row["quantity"]: row["value"] for row in select(query)}
    cell_km2, known = 0.2311 * 0.2852, sum(value is not None for value in pl.values())
    assert sum(km2.values()) == pytest.approx(480 * cell_km2, rel=1e-3)
    assert km2["liquefaction_not_assessed_km2"] == pytest.approx(320 * cell_km2, rel=1e-3)
    assert km2["liquefaction_unknown_km2"] == pytest.approx((160 - known) * cell_km2, rel=1e-3)


def test_a_cell_with_several_logs_takes_their_mean_and_each_is_predicted_from_the_other():
    short = "短,35.0012,135.0012,3,砂,1,0\n"
    load(
        "boreholes",
        HEADER + hole("B2", 35.0011, 135.001, 8) + hole("写し", 35.0011, 135.001, 8) + short,
    )
    run = compute()
    loose, dense = (by_hand(values(run, "intensity")[OWN], n).expected for n in (5, 8))
    assert values(run, "liquefaction_pl")[OWN] == pytest.approx((loose + dense) / 2, rel=1e-4)
    table = next(table for table in damage_tables(run) if table.name == "liquefaction-logs")
    figures = {row[1]: row[2:4] for row in table.rows}
    assert figures.keys() == {"=B<1>", "B2", "短", "山"}
    assert figures["=B<1>"] == figures["B2"][::-1] == [round(loose, 1), round(dense, 1)]
    assert (figures["短"], "boreholes_unusable" in warnings(run)) == ([None, None], True)
    assert f"off by {loose - dense:.1f}" in table.note


def test_it_verifies_after_the_boreholes_change_and_says_that_they_did():
    run = compute()
    assert changes_since(run, run.scenario) == []
    Borehole.objects.update(entered_water_m=5)
    assert changes_since(run, run.scenario) == ["Borehole logs"]
    dry = compute()
    assert (values(dry, "liquefaction_pl")[OWN], values(dry, "liquefaction_class")[OWN]) == (0, 1)
    assert dry.input_checksum != run.input_checksum
    Borehole.objects.all().delete()
    assert examine(run).verdict == "reproduced"


def test_a_run_with_no_borehole_near_is_as_if_there_were_none():
    far = {"area_codes": ["28902"]}
    without_near = compute(**far)
    Borehole.objects.update(exclusion="誤り")
    assert (
        values(without_near, "liquefaction_class") == values(compute(), "liquefaction_class") == {}
    )
    Borehole.objects.update(exclusion="", is_sample=True)  # never on real ground
    assert values(compute(), "liquefaction_class") == {}
    assert without_near.input_checksum == compute(**far).input_checksum


def test_a_log_just_outside_the_area_serves_its_cells():
    load("boreholes", HEADER + hole("境", 35.001, 135.062))
    run = compute(area_codes=["28902"])
    assert values(run, "liquefaction_basis")["5235400511"] == 2
    assert examine(run).verdict == "reproduced"


def test_an_imported_map_takes_the_form_the_motion_and_the_reach_that_are_chosen():
    load("shaking", f"mesh_code,intensity\n{OWN},6.0\n{FAR},5.5\n", name="MAP")
    usual = run_by_command("--source", "MAP", "--area", "28")
    found = values(usual, "liquefaction_pl")
    assert (found[OWN], found.get(BESIDE), found.get(FAR)) == (
        by_hand(6, is_inland=False),
        None,
        None,
    )
    assert "liquefaction_motion_assumed" in warnings(usual)
    chosen = "--liquefaction-form 1996 --liquefaction-motion inland --borehole-reach-km 3"
    run = run_by_command("--source", "MAP", "--area", "28", *chosen.split())
    assert values(run, "liquefaction_pl")[FAR] == by_hand(5.5, form="1996")
    assert examine(run).verdict == "reproduced"


def test_ground_without_landforms_gives_a_pl_only_where_a_log_lies():
    load("ground", made_up.ground(), name="地形なし")
    run = compute()
    assert {code for code, pl in values(run, "liquefaction_pl").items() if pl is not None} == {
        OWN,
        MOUNTAIN,
    }
    assert "liquefaction_without_landform" in warnings(run)


def test_every_kind_of_shaking_gives_the_pl_of_its_own_intensity():
    load("faults", made_up.SMALL_FAULT + "P1,海溝,8.6,interplate,34.5,134.5,8,45,10,150,80\n")
    load("structure", made_up.LAYERS, name="成層")
    for run, is_inland in (
        (observed_run(condition=True), True),
        (compute("S1", preset="stochastic"), True),
        (maximum_run("S1", "P1"), False),
        (maximum_run("S1", "T1"), True),
    ):
        expected = by_hand(values(run, "intensity")[BESIDE], is_inland=is_inland)
        assert values(run, "liquefaction_pl")[BESIDE] == expected
        assert expected.expected > 0


def test_the_page_the_map_and_the_downloads_show_it(staff, tmp_path):
    run = compute()
    page = staff.get(run.get_absolute_url()).text
    assert all(
        words in page for words in ("Not assessed (upland) km²", "=B&lt;1&gt;", "known to be safe")
    )
    for (lat, lon), words in {
        (35.001, 135.001): '["Borehole taken", "=B<1>"]',
        (35.001, 135.004): "=B<1>, 337 m away",  # 0.0036875° of longitude
        (35.03, 135.03): "Not assessed (upland)",
    }.items():
        assert words in staff.get(run.admin_url("cell"), {"lat": lat, "lon": lon}).text
    download = staff.get(reverse("admin:scenarios_run_csv", args=[run.pk, "liquefaction-logs"]))
    assert "B<1>" in download.getvalue().decode()
    for suffix in ("xlsx", "pdf"):
        FORMATS[suffix].write(run, path := tmp_path / f"run.{suffix}", lambda _share: None)
        assert "Liquefaction at boreholes" in opened_text(path)


def test_the_samples_boreholes_are_labelled_as_invented_and_fill_several_classes():
    for model in (Borehole, Municipality):
        model.objects.all().delete()
    ground = land.load_land()
    tables.load_faults()
    run = compute("F54", area_codes=["28209"], ground=ground)
    assert "invented" in warnings(run)["sample_boreholes"]
    assert len(set(values(run, "liquefaction_class").values()) - {None}) >= 4
    assert select("SELECT DISTINCT is_sample FROM reports.borehole") == [{"is_sample": True}]


def test_a_set_of_coefficients_replaces_a_default_and_is_frozen_with_the_run():
    own = {"liquefaction_intensity_at_1_gal": {"value": 0.89, "source": "県", "mark": "own"}}
    CoefficientSet.objects.create(name="県", entries=own)
    run = compute(settings={"coefficients": "県"})
    assert values(run, "liquefaction_pl")[OWN] == by_hand(values(run, "intensity")[OWN] - 0.3)
    CoefficientSet.objects.all().delete()
    assert examine(run).verdict == "reproduced"


def test_the_damage_at_one_sigma_follows_the_class_at_that_shaking():
    load(
        "buildings",
        f"mesh_code,wood_to_1980,wood_from_1981,nonwood_to_1980,nonwood_from_1981\n{OWN},0,1000,0,0\n",
    )
    run = compute()
    assert 5 < values(run, "liquefaction_pl")[OWN] <= 15
    cases = statement(run, "outlook")
    collapsed = [cases[name]["liquefaction_collapsed_buildings"][-1] for name in ("median", "high")]
    assert collapsed == pytest.approx([1_000 * share * 0.8 * 0.006 for share in (0.18, 0.65)])
