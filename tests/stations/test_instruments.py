"""One instrument is one station, and one earthquake one row, whichever of JMA's files names it."""

from itertools import permutations

import pytest
from django.db.models import Count

from ground.models import Facility
from imports.importing import import_paths
from imports.registry import KINDS
from stations.models import Earthquake, Observation, Record, Station
from tests.paths import ROOT
from tests.stored import load

pytestmark = pytest.mark.django_db
CLASSES_ONLY = (ROOT / "tests/cases/observations_classes_only.dat").read_bytes()
# The template's record is of EX1 見本の観測点, on 2020-01-01 at noon. The instrument moved in 2021.
FILES = {
    "stations": (
        "5100100\t見本の観測点（旧）\t3506\t13506\t199604011200\t202103011200\n"
        "5100101\t見本の観測点\t3506\t13507\t202103011200\t\n"
    ),
    "records": KINDS["records"].template.text,
    "observations": CLASSES_ONLY.replace(b"A2020010203040500", b"A2020010112000000").replace(
        b"1354200", b"1350000"
    ),
}


@pytest.mark.parametrize("order", list(permutations(FILES)))
def test_in_any_order_a_waveform_and_the_catalogue_give_one_observation(order):
    for kind in (*order, "records"):
        load(kind, FILES[kind])
    assert list(Station.objects.values_list("code", "record_code")) == [
        ("5100100", "EX1"),
        ("5100101", ""),
    ]
    observation = Observation.objects.get()
    assert observation.station == Record.objects.get().station
    assert (observation.station.position, observation.intensity_class) == ((35.1, 135.1), "")
    assert observation.pgv_cm_s > 0


def test_the_waveforms_code_still_finds_the_station():
    for kind in ("records", "stations"):
        load(kind, FILES[kind])
    load("observations", "station,pgv\nEX1,7\n", earthquake=Earthquake.objects.get().code)
    assert list(Observation.objects.values_list("station__code", "pgv_cm_s")) == [("5100100", 7)]


def test_a_station_of_the_same_name_elsewhere_is_another():
    load("stations", FILES["stations"].replace("3506", "3606"))
    load("records", FILES["records"])
    assert Record.objects.get().station.code == "EX1"


def test_the_database_list_and_the_catalogue_give_one_earthquake():
    load("observations", CLASSES_ONLY.replace(b"03040500", b"03040507"))
    row = "2020/01/02,03:04:{},甲,35°03.0′N,135°42.0′E,12 km,{},震度４\n"
    header = "地震の発生日,地震の発生時刻,震央地名,緯度,経度,深さ,Ｍ,最大震度\n"
    load("earthquakes", header + row.format("05.0", "5.0") + row.format("25.0", "不明"))
    assert list(Earthquake.objects.values_list("code", "mj")) == [
        ("jma-20200102-03042500", None),
        ("jma-20200102-03040507", 5.0),
    ]


def test_published_lists_import_side_by_side(real_data):
    lists = [path for path in sorted((real_data / "facilities").rglob("*")) if path.is_file()]
    for path in (*lists, real_data / "downloads" / "earthquake_list.csv"):
        assert import_paths("auto", [path]).status == "done", path
    counts = Facility.objects.values_list("list_name", "kind").annotate(Count("id")).order_by()
    assert {
        ("170003_evacuation_space", "shelter", 1_525),
        ("data", "shelter", 195),
        ("data (2)", "school", 53),
    } < set(counts)
    assert Earthquake.objects.count() == 1_000
