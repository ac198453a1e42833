import io

import pytest
from django.urls import reverse
from PIL import Image

from imports.importing import import_paths
from imports.registry import KINDS
from stations.models import Earthquake, Observation, Record, Station
from tests import made_up
from tests.stored import load, load_world, select, try_import

pytestmark = pytest.mark.django_db
ROUGH = "5110130\t気象庁の名\t3502\t13502\t199604011200\t\n"


def test_a_rough_list_never_overwrites_a_precise_station():
    load("stations", ROUGH)
    assert Station.objects.get().position_is_rough
    load("stations", "code,name,lat,lon\n5110130,県の名,35.031,135.032\n")
    load("stations", ROUGH)
    station = Station.objects.get()
    assert (station.name, station.position, station.position_is_rough) == (
        "県の名",
        (35.031, 135.032),
        False,
    )
    assert station.location.coords == (135.032, 35.031)


def test_unknown_codes_are_refused_by_row():
    load("stations", made_up.STATIONS)
    load("earthquakes", made_up.EARTHQUAKE)
    job = try_import("observations", "earthquake,station,pgv\nE1,OWN,1\nE2,OWN,1\nE1,NOPE,1\n")
    assert [(p["row"], p["value"]) for p in job.report["problems"]] == [(3, "E2"), (4, "NOPE")]
    assert not Observation.objects.exists()
    job = try_import("observations", "station,pgv\nOWN,1\n")
    assert "--earthquake" in job.report["problems"][0]["text"]["en"]


def test_the_catalogue_finds_a_known_earthquake_and_keeps_its_aftershock_apart():
    load("earthquakes", made_up.EARTHQUAKE)
    for _ in range(2):
        load("observations", made_up.CATALOGUE)
    rows = select("SELECT earthquake_code, count(*) FROM reports.observation GROUP BY 1 ORDER BY 1")
    assert [tuple(row.values()) for row in rows] == [
        ("E1", 2),
        ("jma-20200102-03045000", 1),
        ("jma-20200301-00000000", 1),
    ]


@pytest.mark.parametrize(
    ("options", "magnitudes"),
    [
        ({"min_magnitude": "３"}, [3.1, 6.4]),
        ({"until": "令和2年1月2日"}, [3.1, 6.4]),
        ({"since": "2020-01-03"}, [-0.3]),
        ({"since": "2021-01-01"}, []),
    ],
)
def test_the_catalogues_filters(options, magnitudes):
    job = try_import("observations", made_up.CATALOGUE, **options)
    assert sorted(Earthquake.objects.values_list("mj", flat=True)) == magnitudes
    assert job.status == ("done" if magnitudes else "failed")


def test_components_may_come_one_at_a_time_and_the_borehole_is_never_observed():
    strong = (5000, -5000) * 150
    load(
        "records",
        made_up.zipped(
            {
                f"a.{c}1": made_up.knet(d, strong)
                for c, d in zip(("NS", "EW", "UD"), "123", strict=True)
            }
        ),
    )
    job = load("records", made_up.knet("4"), "a.NS2")
    assert "lacks EW, UD" in job.report["warnings"][0]["text"]["en"]
    assert not Observation.objects.exists()
    for name, direction in (("a.EW2", "5"), ("a.UD2", "6"), ("a.UD2", "6")):
        load("records", made_up.knet(direction), name)
    assert (Record.objects.count(), Earthquake.objects.get().code) == (2, "eq-20200102-0304")
    observation = Observation.objects.get()
    assert observation.pga_cm_s2 == pytest.approx(5)
    assert observation.intensity is not None


def test_a_record_of_another_time_is_refused():
    load("earthquakes", made_up.EARTHQUAKE.replace("2020-01-02", "2020-01-03"))
    job = try_import("records", made_up.knet(), "a.NS", earthquake="E1")
    assert "not made at the time" in job.report["problems"][0]["text"]["en"]


def test_a_station_shows_whose_avs30_it_takes(staff):
    load_world()
    load("stations", made_up.STATIONS)
    page = staff.get(reverse("admin:stations_station_changelist")).text.replace("&#x27;", "'")
    for text in (
        "200 (the station's own)",
        "400 (its cell's / 試験地盤)",
        "None: outside the ground data",
    ):
        assert text in page


def test_an_earthquake_is_typed_with_an_era_date(staff):
    data = {
        "code": "K",
        "origin_time": "昭和2年3月7日 18時27分",
        "lat_deg": "35.5",
        "lon_deg": "135.2",
        "mj": "７．３",
    }
    staff.post(
        reverse("admin:stations_earthquake_add"),
        data | {"rupture-TOTAL_FORMS": 0, "rupture-INITIAL_FORMS": 0},
    )
    page = staff.get(
        reverse("admin:stations_earthquake_change", args=[Earthquake.objects.get().pk])
    )
    assert 'value="1927-03-07 18:27:00"' in page.text


def test_a_records_page_plots_it(staff):
    load("records", KINDS["records"].template.text)
    record = Record.objects.get()
    assert "SI value" in staff.get(reverse("admin:stations_record_change", args=[record.pk])).text
    for plot in ("waveforms", "spectra"):
        png = staff.get(reverse("admin:stations_record_plot", args=[record.pk, plot])).content
        assert len(Image.open(io.BytesIO(png)).getcolors(100_000)) > 100


def test_every_published_file_imports(real_data):
    def load_all(kind, paths, **options):
        job = import_paths(kind, sorted(paths), **options)
        assert job.status == "done", job.report

    load_all("stations", (real_data / "stations").iterdir())
    assert Station.objects.count() == 1749 + 6870
    load_all("records", (real_data / "records").iterdir())
    # JMA's two waveforms are of stations in its list, and the others of those in NIED's.
    assert Station.objects.count() == 1749 + 6870
    codes = Station.objects.filter(record_code__in=["EA0", "9CF"]).values_list("code", flat=True)
    query = "SELECT * FROM reports.observation WHERE station_code = ANY(%s) ORDER BY origin_time"
    reported = select(query, list(codes))
    assert [row["reported_intensity"] for row in reported] == [5.1, 5.7]
    assert reported[0]["intensity"] == pytest.approx(5.153, abs=0.002)  # JMA's worked example
    assert Record.objects.count() == 10
    assert Earthquake.objects.count() == 4  # NIED and JMA both recorded Western Tottori
    load_all("observations", [real_data / "observed" / "i2001.dat"])
    assert Observation.objects.filter(earthquake__code="jma-20010825-22212512").count() == 610
