"""What runs say of a missing rupture, and of their faults' probabilities."""

import pytest
from django.urls import reverse

from scenarios.exports.formats import FORMATS
from scenarios.models import Fault, Run, Rupture
from scenarios.runs.compute import perform_run
from scenarios.runs.verify import examine
from tests import made_up
from tests.exported import opened_text
from tests.made_up_faults import ACTIVITY, SHAPES, rupture
from tests.stored import compute, load, load_world, maximum_run, observed_run, warnings

pytestmark = pytest.mark.django_db


def test_one_button_takes_a_plane_and_computes_again(staff):
    load_world()
    run = observed_run(made_up.EARTHQUAKE.replace("6.4,6.2,crustal", "7.3,,"))
    assert "point_source" in warnings(run)
    assert "Take this fault and compute again" in staff.get(run.get_absolute_url()).text

    take = reverse("admin:stations_earthquake_rupture", args=[run.earthquake_id])
    response = staff.post(take, {"shape": "scaled", "scenario": run.scenario_id})
    perform_run(again := Run.objects.latest("id"))
    assert response.url == again.get_absolute_url() != run.get_absolute_url()
    assert {"scaled_rupture", "type_guessed"} <= warnings(again).keys()
    assert "point_source" not in warnings(again)
    assert again.intensity_max > run.intensity_max
    assert "has been changed since" in staff.get(run.get_absolute_url()).text


def test_a_run_keeps_the_probability_of_its_day(staff, tmp_path):
    load_world()
    load("faults", SHAPES)
    before = compute("F007701")
    load("faults", ACTIVITY, "ACT_MAX.csv")
    run, several = compute("F007701"), maximum_run("F007701", "ANN13", "T1")
    stated = "1.23% (J-SHIS, as of 2030-01-01, maximum case)"
    fault = Fault.objects.get(code="F007701")
    assert stated in staff.get(reverse("admin:scenarios_scenario_add"), {"fault": fault.pk}).text

    load("faults", ACTIVITY.replace("1.23e", "4.56e"), "ACT_MAX.csv")
    page = staff.get(run.get_absolute_url()).text
    assert stated in page
    assert "ACT_MAX.csv" in page
    assert "65.4% for the Nankai Trough as a whole" in staff.get(several.get_absolute_url()).text
    FORMATS["xlsx"].write(run, tmp_path / "run.xlsx", lambda _share: None)
    assert stated in opened_text(tmp_path / "run.xlsx")
    assert run.input_checksum == before.input_checksum
    assert examine(run).verdict == "reproduced"


def test_auto_takes_an_earthquake_together_with_its_rupture():
    files = {
        "rupture.json": rupture(mag=None),
        "earthquakes.csv": made_up.EARTHQUAKE,
        "info.json": "{}",
    }
    load("auto", made_up.zipped(files), "event.zip", earthquake="E1")
    assert Rupture.objects.get().fault.mw == 6.2
