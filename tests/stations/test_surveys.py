"""A survey from its recordings to a better ground model."""

import io
import json

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from ground.cells import avs30_at
from ground.editions import derive_edition
from ground.models import GroundModel, VelocityModel
from imports import file_store
from imports.models import Change
from stations.models import Analysis, Station, Survey
from stations.surveys.processing import perform_analysis
from tests import made_up, wavefields
from tests.stored import load, load_world, observed_run, select

pytestmark = pytest.mark.django_db
CURVE = "周波数 (Hz),位相速度 (m/s)\n2,420\n3,330\n4,260\n5,220\n6,200\n8,180\n12,170\n"


def upload(name, content):
    return SimpleUploadedFile(name, made_up.as_bytes(content))


def array(radii_m, duration_s=300):
    xy_m = wavefields.triangles(*radii_m)
    files, positions = wavefields.array_files(
        wavefields.vertical_motion(wavefields.SOFT, xy_m, duration_s), xy_m
    )
    return {
        "files": [upload(*each) for each in files.items()],
        "sensors": upload("xy.csv", positions),
    }


@pytest.fixture
def survey(staff):
    load("stations", made_up.STATIONS)
    station = Station.objects.get(code="OWN")
    assert (
        staff.post(
            "/admin/stations/survey/add/", {"name": "<b>調査", "station": station.pk}
        ).status_code
        == 302
    )
    return Survey.objects.get(lat_deg=35.02, lon_deg=135.02)


def analyse(staff, survey, kind, query="", **data):
    response = staff.post(f"/admin/stations/survey/{survey.pk}/analyse/{kind}/{query}", data)
    assert response.status_code == 302, response.context["form"].errors
    analysis = Analysis.objects.first()
    perform_analysis(analysis)
    survey.refresh_from_db()
    return analysis


def test_two_arrays_and_one_sensor_give_the_known_ground(staff, survey):
    load("structure", made_up.LAYERS)
    small = analyse(staff, survey, "array", **array([0.8]))
    assert (small.status, survey.c40_m_s) == ("done", None)
    assert "Add a larger array" in staff.get(survey.get_absolute_url()).text
    analyse(staff, survey, "array", **array([8, 25]))
    motion = wavefields.three_components(
        lambda hz: 1 + 4 * np.exp(-((np.log(np.maximum(hz, 1e-3) / 2.5) / 0.2) ** 2))
    )
    analyse(staff, survey, "hv", files=upload("hv.mseed", wavefields.hv_file(motion)))
    analyse(staff, survey, "profile", layers="３", generations="25")
    [row] = select("SELECT * FROM reports.survey")
    assert (row["c40"], row["profile_vs30"]) == pytest.approx(
        [wavefields.SOFT.avs30_m_s] * 2, rel=0.1
    )
    assert (row["station_code"], row["period_s"]) == ("OWN", pytest.approx(0.4, rel=0.05))
    assert [layer["layer"] for layer in select("SELECT * FROM reports.survey_layer")] == [1, 2, 3]
    assert len(select("SELECT * FROM reports.survey_curve")) == len(survey.curve["frequency_hz"])

    page = staff.get(survey.get_absolute_url()).text
    assert "<b>調査" not in page
    assert "Predominant period of the existing model" in page
    pictures = [
        "/admin/stations/survey/period-vs30.png",
        f"/admin/stations/survey/{survey.pk}/curve.png",
    ]
    for analysis in Analysis.objects.all():
        charts = staff.get(analysis.get_absolute_url()).context["charts"]
        pictures += [f"/admin/stations/analysis/{analysis.pk}/{chart}.png" for chart in charts]
    assert len(pictures) == 9
    assert all(staff.get(url).content.startswith(b"\x89PNG") for url in pictures)

    staff.post(f"/admin/stations/survey/{survey.pk}/model/", {"name": "調査の構造"})
    materials, tops_m = VelocityModel.objects.get(name="調査の構造", is_regional=False).layering()
    assert materials.vs_m_s.tolist() == [*np.round(survey.profile["vs_m_s"]), 1400, 3100, 3400]
    assert tops_m[-2:] == [600, 3000]
    staff.post(f"/admin/stations/analysis/{small.pk}/use/", {"in_use": "0"})
    assert "has changed since the profile" in staff.get(survey.get_absolute_url()).text


def test_a_failed_analysis_names_the_file_and_can_be_mended_without_uploading_again(staff, survey):
    given = array([10], 120)
    rows = given["sensors"].read().decode().splitlines()
    failed = analyse(
        staff, survey, "array", **given | {"sensors": upload("xy.csv", "\n".join(rows[:-1]))}
    )
    page = staff.get(failed.get_absolute_url()).text
    assert (failed.status, "S3.mseed" in page, "has no position" in page) == ("failed", True, True)
    file_store.discard_unused()
    first = analyse(staff, survey, "array", f"?again={failed.pk}", leave_out="S3", preset="kanto")
    assert (first.status, first.settings["quietest"], len(first.result["xy_m"])) == ("done", 20, 3)
    second = analyse(
        staff,
        survey,
        "array",
        f"?again={first.pk}",
        sensors=upload("xy.csv", "\n".join(rows)),
        quietest="なし",
    )
    assert (
        second.settings["quietest"],
        second.settings["window_s"],
        len(second.result["xy_m"]),
    ) == (None, 20.48, 4)
    assert list(survey.analyses.filter(in_use=True)) == [second]
    bad = staff.post(
        f"/admin/stations/survey/{survey.pk}/analyse/array/?again={first.pk}", {"overlap": "50"}
    )
    assert "from 0 to 0.9" in bad.text


@pytest.mark.parametrize("language", ["ja", "en"])
def test_a_downloaded_curve_can_be_imported_again(staff, survey, settings, language):
    staff.cookies[settings.LANGUAGE_COOKIE_NAME] = language
    first = analyse(staff, survey, "curve", files=upload("c.csv", "f,c,std\n2,420,9\n4,260,7\n"))
    saved = b"".join(staff.get(f"/admin/stations/survey/{survey.pk}/curve.csv").streaming_content)
    assert analyse(staff, survey, "curve", files=upload("c.csv", saved)).result == first.result


def test_adopting_reaches_the_station_its_runs_and_the_ground(staff, survey):
    load_world()
    adopt = f"/admin/stations/survey/{survey.pk}/adopt/"
    assert "no such Vs30" in staff.post(adopt, {"basis": "c40"}, follow=True).text
    analyse(staff, survey, "curve", files=upload("c.csv", CURVE))
    assert survey.c40_m_s == pytest.approx(
        220 * (200 / 220) ** (np.log(44 / 40) / np.log(44 * 6 / 200))
    )
    staff.post(adopt, {"basis": "c40"})
    adopted_m_s = round(survey.c40_m_s, 1)
    assert Change.objects.filter(subject_table="stations_station").first().after == {
        "avs30_m_s": adopted_m_s
    }
    assert (
        "from a microtremor survey"
        in staff.get(f"/admin/stations/station/{survey.station_id}/change/").text
    )

    observed_run()  # which imports the list of stations again, with its 200 m/s
    [row] = select(
        "SELECT avs30, avs30_basis FROM reports.station_comparison WHERE station_code = 'OWN'"
    )
    assert row == {"avs30": pytest.approx(adopted_m_s), "avs30_basis": "survey"}
    edition = derive_edition(GroundModel.objects.get(), "第2版")
    assert avs30_at(edition, np.array([35.02, 35.03]), np.array([135.02, 135.02])) == pytest.approx(
        [adopted_m_s, 400]
    )
    cell = staff.get(
        f"/admin/ground/groundmodel/{edition.pk}/cell.json?lat=35.02&lon=135.02"
    ).json()
    assert cell["rows"][-1][1] == f"Microtremor survey: #{survey.pk} <b>調査"

    delete = f"/admin/stations/survey/{survey.pk}/delete/"
    assert staff.post(delete, {"post": "yes"}).status_code == 403
    staff.post(adopt)
    assert Station.objects.get(code="OWN").avs30_m_s == 200
    staff.post(delete, {"post": "yes"})
    assert not Analysis.objects.exists()


def test_by_the_api_a_later_survey_takes_over_unless_it_is_too_far(staff, survey):
    def adopted(**place):
        body = {"name": str(place), "station": survey.station_id} | place
        pk = staff.post("/api/v1/surveys/", body, "application/json").json()["id"]
        job = staff.post(
            "/api/v1/survey-analyses/",
            {"survey": pk, "kind": "curve", "files": upload("c.csv", CURVE)},
        )
        perform_analysis(Analysis.objects.get(pk=job.json()["id"]))
        return staff.post(f"/api/v1/surveys/{pk}/adopt/", {}, "application/json").json()

    assert adopted()["adopted_basis"] == "c40"
    assert "1.11 km from its station" in adopted(lat_deg=35.03, lon_deg=135.02)["detail"]
    last = adopted(lat_deg=35.021, lon_deg=135.02)
    assert [
        row["survey_id"]
        for row in select("SELECT * FROM reports.survey WHERE adopted_at IS NOT NULL")
    ] == [last["id"]]
    assert Survey.objects.get(pk=last["id"]).replaced["avs30_m_s"][0] == 200


def command(*arguments):
    call_command("survey", *map(str, arguments), stdout=(output := io.StringIO()))
    return json.loads(output.getvalue())


def test_the_command_keeps_a_survey_only_if_asked(tmp_path):
    path = made_up.write(tmp_path, "curve.csv", CURVE)
    assert command("curve", path)["velocity_m_s"][0] == 420
    assert not Survey.objects.exists()
    with pytest.raises(CommandError, match="--at LAT,LON"):
        command("curve", path, "--save", "一")
    assert (
        command("curve", path, "--save", "一", "--at", "35,135")["c40_m_s"]
        == Survey.objects.get().c40_m_s
    )
    assert (
        len(
            command("profile", path, "--save", "一", "--layers", 2, "--generations", 5)["best"][
                "vs_m_s"
            ]
        )
        == 2
    )
    with pytest.raises(CommandError, match=r"curve\.csv"):
        command("hv", path)


def test_the_commands_on_wellingtons_recordings_need_no_database(real_data, fresh):
    folder = real_data / "microtremor"
    assert json.loads(fresh.run("survey", "hv", *folder.glob("hv/*.miniseed")))[
        "f0_hz"
    ] == pytest.approx(0.708, rel=0.1)
    curve = json.loads(
        fresh.run(
            "survey",
            "array",
            "--sensors",
            folder / "array/nz_wghs_c50.txt",
            *folder.glob("array/*.miniseed"),
        )
    )
    frequency_hz, slowness_s_m = np.loadtxt(
        folder / "array/nz_wghs_rayleigh_0.txt", usecols=(0, 1)
    ).T
    band = (frequency_hz >= 3) & (frequency_hz <= 8)
    assert np.interp(
        frequency_hz[band], curve["frequency_hz"], curve["velocity_m_s"]
    ) == pytest.approx(1 / slowness_s_m[band], rel=0.1)
    assert not (fresh.home / "database").exists()
