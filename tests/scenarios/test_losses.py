"""The whole chain, from buildings to debris, on a town that is worked by hand."""

import io

import numpy as np
import openpyxl
import pytest
from django.core.management import call_command
from django.db import transaction
from django.urls import reverse
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from engine.jma import reported_intensity
from engine.mesh import MESHES
from engine.messages import Refusal
from ground.models import BuildingStock, Facility, Population
from scenarios.consequences import registry
from scenarios.consequences.base import Consequence
from scenarios.consequences.exposure import SAMPLE_FACILITIES
from scenarios.consequences.tables import damage_tables
from scenarios.models import CoefficientSet, CollapseCurves, Run, Scenario
from scenarios.quantities import Quantity
from scenarios.results.outcome import Outcome
from scenarios.runs.compute import perform_run
from scenarios.runs.rerun import changes_since, scenario_from
from scenarios.runs.start import create_run
from scenarios.runs.verify import examine
from tests import made_up
from tests.exported import opened_text
from tests.paths import TABLES, rows_of
from tests.stored import cells, compute, load, load_world, maximum_run, select, warnings

pytestmark = pytest.mark.django_db

# 6,700 buildings, of three people each, in three kilometre cells of the west town.
STOCK = f"municipality_code,{made_up.STOCK_COLUMNS}28901,1000,2000,3000,100,200,400\n"
RESIDENTS = "mesh_code,population\n52354000,10000\n52354001,10000\n52354011,100\n"
# At intensity 6.2, the guide's table has 0.427, 0.266, 0.044, 0.072, 0.058 and 0.015. MLIT's
# workbook has 0.810242, 0.717610, 0.200199, 0.236693, 0.192049 and 0.060364 for total or half.
BY_HAND = {
    "collapsed_buildings": 1115.8,  # 1,091 wooden and 24.8 others
    "half_collapsed_buildings": 1816.486,  # 2,932.286 less those
    "deaths": 73.960,  # 0.0676 × 1,091 + 0.0084 × 24.8
    "injured": 519.015,  # 0.177 × 2,932.286
    "seriously_injured": 111.58,
    "needing_rescue": 391.646,  # 0.117 × 1,115.8 × 3
    "evacuees": 4055.829,  # 3 × (1,115.8 + 0.13 × 1,816.486)
    "debris_t": 172_327.8,  # 117 × 1,115.8 + 23 × 1,816.486
}
FROM_TOTALS = {
    "in_shelters_day": 2433.498,
    "in_shelters_week": 2027.915,
    "in_shelters_month": 1216.749,
    "shelter_capacity": 1500,
    "shelter_shortage_day": 933.498,
    "shelter_shortage_week": 527.915,
    "shelter_shortage_month": 0,
    "shelters_of_unknown_capacity": 1,
    "meals_per_day": 8760.59,
    "water_l_per_day": 7300.49,
    "blankets": 4867.00,
}


def near(expected):
    return pytest.approx(expected, rel=2e-5)


def load_map(intensity=6.2):
    rows = (f"523540{row}{col},{intensity}\n" for row in range(10) for col in range(10))
    load("shaking", "mesh_code,intensity\n" + "".join(rows), name="EVEN")


def shake(*options):
    arguments = ("--source", "EVEN", "--area", "28", *options)
    call_command("run_scenario", *arguments, stdout=(output := io.StringIO()))
    return Run.objects.get(pk=output.getvalue())


def totals(run, names=None, code="28901"):
    query = "SELECT * FROM reports.municipality_value WHERE run_id = %s AND municipality_code = %s"
    found = {row["quantity"]: row["value"] for row in select(query, run.pk, code)}
    return {name: found[name] for name in names} if names else found


def table(run, name, percent=50):
    """Its rows by their first cell."""
    [found] = [each for each in damage_tables(run, percent) if each.name == name]
    return {row[0]: row[1:] for row in found.rows}


def repeats(run):
    perform_run(again := create_run(scenario_from(run)))
    return again.input_checksum == run.input_checksum and examine(run).verdict == "reproduced"


@pytest.fixture
def town():
    load_world()
    load("buildings", STOCK)
    load("population", RESIDENTS)
    load_map()
    for list_name, name, lon_deg, capacity in (
        ("県", "小学校", 135.021, 1000),
        ("町", "小学校", 135.0211, 900),  # the same again
        ("町", "町境の公民館", 135.062, 500),
        ("町", "集会所", 135.03, None),
    ):
        place = {"lat_deg": 35.021, "lon_deg": lon_deg}
        Facility.objects.create(
            list_name=list_name, name=name, kind="shelter", capacity=capacity, **place
        )


@pytest.mark.parametrize("mesh", MESHES)
def test_the_town_matches_in_every_quantity_at_every_mesh_size(town, mesh):
    run = shake("--mesh", mesh)
    assert totals(run, BY_HAND | FROM_TOTALS) == near(BY_HAND | FROM_TOTALS)
    assert set(totals(run, BY_HAND | FROM_TOTALS, "28902").values()) == {None}
    query = """SELECT quantity, sum(value::float8) FROM reports.cell_value
        WHERE quantity = ANY(%s) GROUP BY 1"""
    assert {row["quantity"]: row["sum"] for row in select(query, list(BY_HAND))} == near(BY_HAND)


@pytest.mark.parametrize(
    ("options", "lacking"),
    [
        (["--without-population"], {"needing_rescue", "evacuees"}),
        (["--buildings", "shares"], BY_HAND.keys() - {"needing_rescue", "evacuees"}),
        (
            ["--curves", "total only"],
            {"half_collapsed_buildings", "injured", "evacuees", "debris_t"},
        ),
        (["--damage-scope", "collapse"], BY_HAND.keys() - {"collapsed_buildings", "deaths"}),
    ],
)
def test_a_missing_input_leaves_only_its_own_figures_unknown(town, options, lacking):
    shares = ",".join(f"{count / 6700:.7f}" for count in (1000, 2000, 3000, 100, 200, 400))
    load("buildings", f"municipality_code,{made_up.STOCK_COLUMNS}28901,{shares}\n", name="shares")
    load("buildings", STOCK, name="counts")
    curves = [[6.25, 0.27], [6.4, 0.32], [6.95, 0.44], [6.93, 0.5], [7.05, 0.54], [7.5, 0.6]]
    CollapseCurves.objects.create(name="total only", curves=curves)
    run = shake(*options)
    expected = {name: value for name, value in BY_HAND.items() if name not in lacking}
    found = {name: value for name, value in totals(run).items() if name in BY_HAND}
    assert found == pytest.approx(expected, rel=1e-3)  # own curves are not rounded
    assert list(damage_tables(run))
    assert repeats(run)


def test_casualties_follow_the_people_indoors_at_the_hour(town):
    casualties = ("deaths", "injured", "seriously_injured", "needing_rescue")

    def times(factor):
        return near({n: v * (factor if n in casualties else 1) for n, v in BY_HAND.items()})

    at_home = shake("--hour", "12")
    assert (totals(at_home, BY_HAND), "no_daytime_population" in warnings(at_home)) == (
        times(0.35),
        True,
    )
    assert totals(shake("--occupancy", "0.5"), BY_HAND) == times(0.5)

    load("population", RESIDENTS.replace("10000", "20000").replace(",100\n", ",200\n"), name="昼")
    Population.objects.filter(name="昼").update(is_daytime=True)
    noon = shake("--hour", "12:00")
    assert totals(noon, BY_HAND) == times(0.95 * 2)
    assert totals(shake(), BY_HAND) == times(1)
    Population.objects.get(name="昼").delete()
    assert changes_since(noon, noon.scenario) == ["Daytime population"]
    assert repeats(noon)
    assert repeats(at_home)

    with pytest.raises(Refusal, match="not both"):
        shake("--hour", "12", "--occupancy", "0.5")
    with pytest.raises(Refusal, match="No published figure says who is indoors at 18:00"):
        shake("--hour", "18")
    entries = {
        n: {"value": 0.4, "source": "調査", "mark": "own"} for n in ("at_home_18", "indoors_18")
    }
    CoefficientSet.objects.create(name="夕方", entries=entries)
    assert totals(shake("--hour", "18時", "--coefficients", "夕方"), BY_HAND) == times(0.4 * 2)


def test_a_stock_gives_its_own_ratio_of_occupants_and_dwellings_are_called_so(town):
    plain = shake()
    BuildingStock.objects.update(occupants_ratio=10, unit="dwellings", digest="other")
    run = shake()
    assert run.input_checksum != plain.input_checksum
    deaths = [
        totals(each)["deaths"]
        for each in (
            run,
            shake("--occupants-ratio", "3"),
            shake("--occupants-ratio-from", "entered"),
        )
    ]
    assert deaths == near([0.0676 * 1091 + 0.0084 * ratio * 24.8 for ratio in (10, 3, 1)])
    rows = select("SELECT label_en, unit FROM reports.quantity WHERE run_id = %s", run.pk)
    assert {"label_en": "Half-collapsed dwellings", "unit": "dwellings"} in rows
    assert not [row for row in rows if "building" in str(row).lower()]
    assert "dwellings" in warnings(run)
    BuildingStock.objects.update(occupants_ratio=None, digest="third")
    assert repeats(run)


class AllAbove15(Consequence):
    """In place of boreholes: PL is above 15 in the first kilometre, and unknown in the rest."""

    name, key, title, order = "liquefaction", "made-up", "Liquefaction", 5
    quantities = (Quantity(name="liquefaction_class", label="Class"),)

    def compute(self, run, cells, settings):
        is_first = cells["key"] == cells["key"][0]
        return Outcome(cells={"liquefaction_class": np.where(is_first, 4, np.nan)})


def test_a_building_that_liquefaction_and_shaking_both_damage_counts_once(town, monkeypatch):
    monkeypatch.setitem(registry.CONSEQUENCES, "made-up", AllAbove15())
    load(
        "buildings",
        f"mesh_code,{made_up.STOCK_COLUMNS}52354000,0,0,1000,0,0,0\n52354001,0,0,500,0,0,0\n",
    )
    run = shake()
    # Shaking takes 4.4 % and 20.0199 % of all 1,500, and then liquefaction its share of the rest.
    collapsed, either = 66 + 3.12 * 0.956, 300.2991 + 119.288 * 0.799801
    expected = {
        "collapsed_buildings": 66,
        "deaths": 0.0676 * 66,
        "injured": 0.177 * 300.2991,
        "liquefaction_collapsed_buildings": 3.12,
        "liquefaction_half_collapsed_buildings": 116.168,
        "all_collapsed_buildings": collapsed,
        "all_half_collapsed_buildings": either - collapsed,
        "debris_t": 117 * collapsed + 23 * (either - collapsed),
    }
    assert totals(run, expected) == near(expected)
    assert "500 stand where liquefaction is unknown" in warnings(run)["liquefaction_damage_unknown"]
    assert "100" in warnings(run)["residents_left_out"]


def test_retrofitting_gives_what_the_newer_stock_would(town):
    run = shake()
    load("buildings", STOCK.replace("1000,2000,3000,100,200,400", "400,800,4800,40,80,580"))
    newer, effect = table(shake(), "summary"), table(run, "retrofit-all", 60)
    assert len(effect) == 17
    for label, (now, after, reduction) in effect.items():
        assert after == pytest.approx(newer[label][1], abs=0.11), label
        assert reduction == pytest.approx(now - after, abs=1.01)
    assert effect["Places lacking after a day"] == [933, 0, 933]
    load_map(7.0)  # where houses that no longer collapse do so by half
    assert table(shake(), "retrofit-all")["Half-collapsed buildings"][2] < 0


def test_the_range_is_the_estimate_at_one_sigma_less_and_more(town):
    assert table(shake(), "summary")["Injured"] == [None, 519.0, None]
    entries = {"assumed_sigma": {"value": 0.3, "source": "仮定", "mark": "own"}}
    CoefficientSet.objects.create(name="幅", entries=entries)
    summary = table(shake("--coefficients", "幅"), "summary")
    for column, intensity in ((0, 5.9), (2, 6.5)):
        load_map(intensity)
        for label, figures in table(shake(), "summary").items():
            assert summary[label][column] == pytest.approx(figures[1], abs=0.11), label


def test_a_computed_runs_range_follows_each_cells_own_sigma(town):
    run, printed = (
        compute(mesh="1km"),
        {r["intensity"]: r for r in rows_of(TABLES / "cabinet_collapse.csv")},
    )
    shares = dict(zip(run.building_classes, np.array([10, 20, 30, 1, 2, 4]) / 67, strict=True))

    def collapsed(cell, sigmas):
        log_pgv = np.log10(cell["pgv"]) + sigmas * cell["sigma_log10"]
        intensity = reported_intensity(2.002 + 2.603 * log_pgv - 0.213 * log_pgv**2)
        row = printed.get(f"{intensity:.1f}", {})
        return cell["buildings"] * sum(s * float(row.get(name, 0)) for name, s in shares.items())

    built = [cell for cell in cells(run).values() if cell["buildings"]]
    expected = [sum(collapsed(cell, sigmas) for cell in built) for sigmas in (-1, 0, 1)]
    assert expected[0] < expected[1] < expected[2]
    assert table(run, "summary")["Collapsed buildings"] == pytest.approx(expected, abs=0.051)


def test_a_maximum_map_has_no_total_of_casualties(town):
    run = maximum_run("T1", beneath=True)
    whole, summary = run.totals["damage"], table(run, "summary")
    for name in (
        "deaths",
        "injured",
        "needing_rescue",
        "evacuees",
        "shelter_shortage_day",
        "blankets",
    ):
        assert (whole[name], totals(run)[name] is None) == (None, False)
    assert list(summary) == ["Collapsed buildings", "Half-collapsed buildings", "Debris (t)"]
    assert table(run, "casualties")[""] == ["Whole area", None, None, None]
    [row] = select("SELECT label_en FROM reports.quantity WHERE quantity = 'injured'")
    assert "not one earthquake" in row["label_en"]
    assert examine(run).verdict == "reproduced"


def test_the_page_and_the_files_say_how_rough_it_is(staff, town, tmp_path):
    run = shake()
    for suffix in ("pdf", "xlsx"):
        call_command("export_run", run.pk, tmp_path / f"a.{suffix}", "--language", "en")
    page = staff.get(run.get_absolute_url())
    for text in (page.text, opened_text(tmp_path / "a.pdf"), opened_text(tmp_path / "a.xlsx")):
        for said in (
            "Kumamoto 2016 twelve times",
            "Noto 2024 twice",
            "Fire, tsunami, slope failure and lifelines",
            "0.177",
        ):
            assert said in " ".join(text.split())
    layers = {layer["name"] for layer in page.context["map"]["layers"]}
    assert layers >= BY_HAND.keys() - {"collapsed_buildings"}
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Coefficients used"]
    assert ("Ministry of the Environment", "Checked against two sources", 117) in [
        row[2:] for row in sheet.values
    ]
    for each in damage_tables(run):
        download = staff.get(reverse("admin:scenarios_run_csv", args=[run.pk, each.name]))
        assert each.headings[-1] in b"".join(download).decode()


def test_an_edited_capacity_is_noticed_and_leaves_the_run_as_it_was(town):
    run = shake()
    Facility.objects.filter(capacity=None).update(capacity=2000)
    assert changes_since(run, run.scenario) == ["Capacity of shelters"]
    assert examine(run).verdict == "reproduced"
    assert totals(later := shake())["shelter_shortage_day"] == 0
    assert later.input_checksum != run.input_checksum


def test_invented_shelters_are_never_put_on_real_ground(town):
    Facility.objects.update(list_name=SAMPLE_FACILITIES)
    assert "shelter_capacity" not in totals(shake())


def test_a_set_of_coefficients_is_entered_renamed_and_kept_while_in_use(staff, town):
    url, form = (
        reverse("admin:scenarios_coefficientset_add"),
        {"name": "県", "debris_half_t_value": "０"},
    )
    assert "Say where this figure comes from" in staff.post(url, form).text
    assert "from 0 to 1" in staff.post(url, form | {"trapped_share_value": "12"}).text
    form |= {"debris_half_t_source": "県の調査", "debris_half_t_mark": "one_source"}
    staff.post(url, form)
    run = shake("--coefficients", "県")
    assert totals(run)["debris_t"] == near(117 * 1115.8)
    assert table(run, "coefficients")["Disaster debris"][1:] == [
        "県の調査",
        "Seen in one source",
        0,
    ]

    own = CoefficientSet.objects.get()
    staff.post(
        reverse("admin:scenarios_coefficientset_change", args=[own.pk]), form | {"name": "県 1.0"}
    )
    assert changes_since(run, Scenario.objects.get()) == []
    staff.post(reverse("admin:scenarios_coefficientset_delete", args=[own.pk]), {"post": "yes"})
    assert CoefficientSet.objects.get().name == "県 1.0"


def test_own_curves_have_their_own_eras(staff, town):
    url = reverse("admin:scenarios_collapsecurves_add")
    assert 'value="7.35"' in staff.get(url, {"like": "2025"}).text
    form = {
        "name": "県",
        "wood_years": "２００２",
        "nonwood_years": "",
        "zero_below": 0,
        "frozen_above": 7,
    }
    assert 'name="median_wood_from_2002"' in staff.post(url, form).text
    # At 6.2: half of the older houses collapse and the rest half do, and nothing else is harmed.
    for name, medians in (
        ("wood_to_2001", (6.2, 3)),
        ("wood_from_2002", (12, 12)),
        ("nonwood_unknown", (12, 12)),
    ):
        for kind, median in zip(("", "half_"), medians, strict=True):
            form |= {f"{kind}median_{name}": median, f"{kind}spread_{name}": 0.1}
    assert (
        "every class, or for none" in staff.post(url, form | {"half_median_wood_to_2001": ""}).text
    )
    staff.post(url, form)
    run = shake("--curves", "県")
    older = 3000 + 3000 * 21 / 45  # of the years 1981 to 2025
    assert [*totals(run, list(BY_HAND)[:2]).values()] == near([older / 2] * 2)
    assert (
        staff.get(
            reverse("admin:scenarios_collapsecurves_chart", args=[run.scenario.curves_id])
        ).status_code
        == 200
    )
    CollapseCurves.objects.update(half_curves=[])
    assert repeats(run)


def test_the_curves_of_2025_divide_the_stocks_eras_among_their_own(town):
    load("buildings", f"municipality_code,{made_up.STOCK_COLUMNS}28901,0,0,4500,0,0,0\n")
    load_map(7.0)
    # 9, 12 and 24 of the 45 years, at Φ(0.05 / 0.43), Φ(−0.14 / 0.43) and Φ(−0.35 / 0.43).
    expected = 900 * 0.54628 + 1200 * 0.37237 + 2400 * 0.20784
    assert totals(shake("--curve-set", "2025"))["collapsed_buildings"] == near(expected)


@settings(max_examples=5, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.integers(0, 3000), min_size=6, max_size=6),
    st.lists(st.floats(4, 7.4), min_size=2, max_size=2).map(sorted),
    st.sampled_from(["52354000", "5235400011"]),
    st.sampled_from(["2005", "2025"]),
)
def test_no_loss_passes_what_there_is_or_falls_as_shaking_rises(
    town, counts, intensities, cell, curves
):
    with transaction.atomic():
        load("buildings", f"mesh_code,{made_up.STOCK_COLUMNS}{cell},{','.join(map(str, counts))}\n")
        found = []
        for intensity in intensities:
            load_map(round(intensity, 2))
            found.append(totals(shake("--mesh", "250m", "--curve-set", curves)))
        weak, strong = found
        for name in BY_HAND.keys() - {"half_collapsed_buildings"}:
            assert weak[name] <= strong[name] * (1 + 1e-6), name
        query = """SELECT sum(value) FILTER (WHERE quantity LIKE '%%collapsed_buildings')
                - sum(value) FILTER (WHERE quantity = 'buildings') AS buildings,
            sum(value) FILTER (WHERE quantity = 'evacuees')
                - sum(value) FILTER (WHERE quantity = 'population') AS people
            FROM reports.cell_value GROUP BY run_id, mesh_code"""
        assert max(excess or 0 for row in select(query) for excess in row.values()) < 1e-3
        transaction.set_rollback(True)
