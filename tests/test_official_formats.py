"""Official and specialised formats, through the upload form. The files are in tests/cases."""

import json

import pytest

from engine.mesh import Box
from ground.editions import derive_edition
from ground.models import Basis, Borehole, GroundModel, Municipality, VelocityModel
from ground.structures import structure_in
from imports.formats import boreholes, boundaries, faults, records, structure
from imports.formats.files import InputFile
from imports.formats.observed import usgs
from imports.importing import import_paths
from imports.models import Import
from scenarios.models import Fault, SourceCase
from stations.models import Observation, Record
from tests import made_up
from tests.imports.formats.test_faults import TYPE1, TYPE2
from tests.imports.formats.test_win import CHANNELS, knet_binary, knet_csv, table, win32
from tests.paths import ROOT
from tests.stored import load, upload

pytestmark = pytest.mark.django_db
CASES = ROOT / "tests" / "cases"
PROPERTIES = "D-V4-STRUCT_DEEP-PYS.csv"
DEPTHS, ELEVATIONS = "D-V4-STRUCT_DEEP-LYRD-5339.csv", "D-V4-STRUCT_DEEP-LYRE-5339.csv"


def cases(*names):
    return {name: (CASES / name).read_text("utf-8") for name in names}


def send(staff, kind, files, status="done", **fields):
    """Upload, and return the page of the report."""
    page = upload(staff, kind, files, **fields).text
    job = Import.objects.latest("id")
    assert job.status == status, (job.error, job.report)
    return page


def test_a_second_hypocentre_becomes_a_second_case(staff):
    page = send(staff, "faults", cases("S-V2-F999901-FAULT-CASE1.csv"))
    first, second = SourceCase.objects.all()
    assert (first.name, second.name) == ("CASE1", "CASE1-DES2")
    assert first.asperities == second.asperities
    # The two points are 15.1 km apart, at one depth.
    assert second.hypocentre["along_km"] - first.hypocentre["along_km"] == pytest.approx(
        15, abs=0.3
    )
    assert "2 hypocentres" in page


def test_a_strike_as_a_bearing(staff):
    page = send(staff, "faults", cases("faults_strike_n30e.csv"))
    [plane] = Fault.objects.get().source().planes
    assert (plane.strike_deg, plane.dip_deg) == (30, 60)
    assert "dips toward 120°" in page
    assert "does not fit" not in page


def test_a_magnitude_that_does_not_fit_its_fault(staff):
    page = send(staff, "faults", cases("faults_mw_misfit.csv"))
    assert "Mw 8.7 does not fit a fault of 6 km²" in page


def test_the_rest_of_jshis_download_is_passed_over_with_one_note(staff):
    members = {
        "P-Y2020-PRM-SHP_TYPE1_LND_A98F_EN.csv": TYPE1,
        "P-Y2020-PRM-SHP_TYPE1_LND_A98F.csv": TYPE1.replace("Second fault", "第二断層"),
        "P-Y2020-PRM-SHP_TYPE2_PSE_ANEW.csv": TYPE2.replace("PLE_ANNKI", "PSE_ANEW"),
        "P-Y2020-PRM-ATTENUATION_FORMULA.csv": "# EQCODE, EQTYPE, SPTYPE, MTTYPE\nPSE_ANEW,3,1,1\n",
        "P-Y2020-PRM-SHP_TYPE3_LND_BAKIT.csv": "LND_BAKIT,1,1,1\n1,-7.5,1.0,1\n",
        "P-Y2020-PRM_MAX_LND_A98F_EQTHR.csv": "LND_A98F,1\nF1,34000,6.8,7.4,0.9,1,A fault\n",
        "P-Y2020-PRM-ACT_MAX_LND_A98F.csv": "# CODE,PROC,AVRACT\nF900101,POI,1000\n",
    }
    for files in ({"P-Y2020-PRM.zip": made_up.zipped(members)}, members):
        page = send(staff, "faults", files)
        assert page.count("Skipped") == page.count(": 3 files") == 1
    assert Fault.objects.get(code="F900201").name == "第二断層"
    assert Fault.objects.get(code="ANN99").source().event_type == "intraplate"
    damaged = members | {"P-Y2020-PRM-SHP_TYPE1_LND_A98F.csv": "#\n# VER. = 1.0\n"}
    send(staff, "faults", damaged, "failed")


def test_jshis_own_download(real_data):
    job = import_paths("faults", [real_data / "national" / "P-Y2017-PRM.zip"])
    [note] = job.report["warnings"]
    assert "108 files" in note["text"]["en"]
    assert Fault.objects.filter(code__in=["F007701", "G030001", "ASNKT", "ANN10"]).count() == 4


UNNAMED = cases("boreholes_unnamed_30m.xml", "boreholes_unnamed_12m.xml")


@pytest.mark.parametrize("together", [True, False])
def test_holes_without_a_name_are_two_however_often_they_come(staff, together):
    for files in [UNNAMED] * 2 if together else [{"a.xml": t} for t in [*UNNAMED.values()] * 2]:
        send(staff, "boreholes", files)
    assert sorted(Borehole.objects.values_list("depth_m", flat=True)) == [12, 30]


def test_a_namesake_never_replaces_a_hole_and_a_copy_adds_none(staff):
    [text] = cases("boreholes_reference.xml").values()
    send(staff, "boreholes", {"a.xml": text, "a (1).xml": text})
    send(staff, "boreholes", {"renamed.xml": text.encode("cp932")})
    assert Borehole.objects.count() == 1
    page = send(staff, "boreholes", {"a.xml": text.replace(">50<", ">40<")})
    assert "has this name and position, but another log" in page
    assert Borehole.objects.count() == 2


def test_namesakes_in_a_table(staff):
    rows = (f"B,35,135,{depth_m},{n_value}\n" for n_value in (4, 9) for depth_m in (8, 15))
    send(staff, "boreholes", "name,lat,lon,bottom_m,n_value\n" + "".join(rows))
    speeds = [94.38 * n_value**0.3144 for n_value in (4, 9)]
    assert [hole.avs30_m_s for hole in Borehole.objects.all()] == pytest.approx(speeds)


def test_a_name_given_once_and_a_row_out_of_order_make_one_hole(staff):
    rows = "B,35,135,10,4\n,35,135,20,4\n,35,135,5,4\n"
    send(staff, "boreholes", "name,lat,lon,bottom_m,n_value\n" + rows)
    assert Borehole.objects.values_list("name", "depth_m").get() == ("B", 20)


def test_a_table_whose_data_begin_at_depth(staff):
    page = send(staff, "boreholes", "name,lat,lon,深度,N値\nA,35,135,25,50\n")
    assert "If it is the depth of a test" in page
    page = send(staff, "boreholes", "name,lat,lon,上端深度,深度,N値\nB,35,135,24,25,50\n")
    assert "begin at 24 m" in page
    assert Borehole.objects.get(name="B").avs30_m_s is None


SILT, GRAVEL = 111.30 * 3**0.3020, 123.05 * 50**0.2443


@pytest.mark.parametrize(
    ("name", "avs30_m_s", "words"),
    [
        ("reference", 30 / (24.15 / SILT + 5.85 / GRAVEL), "Boreholes read: 1"),
        ("vs_only_at_depth", 30 / (24.15 / SILT + 0.85 / GRAVEL + 5 / 900), "Boreholes read: 1"),
        ("first_test_at_25m", None, "begin at 25.15 m"),
        ("test_below_bottom", None, "415 m lie below the bottom of the hole, at 5 m"),
        ("zero_blows_zero_cm", GRAVEL, "taken as no test"),
    ],
)
def test_avs30_only_as_the_data_support_it(staff, name, avs30_m_s, words):
    assert words in send(staff, "boreholes", cases(f"boreholes_{name}.xml"))
    hole = Borehole.objects.get()
    assert hole.avs30_m_s == pytest.approx(avs30_m_s)
    page = staff.get(f"/admin/ground/borehole/{hole.pk}/change/").text
    assert ("It has no AVS30" in page) == (avs30_m_s is None)


def test_a_log_that_an_older_reader_stored_is_corrected_in_place(staff):
    files = cases("boreholes_zero_blows_zero_cm.xml")
    send(staff, "boreholes", files)
    hole = Borehole.objects.get()
    for test in hole.log["tests"]:
        test["penetration_cm"] = test["penetration_cm"] or 30
    Borehole.objects.update(log=hole.log, avs30_m_s=205)
    assert "new: 0; changed: 1" in send(staff, "boreholes", files)
    assert Borehole.objects.get(pk=hole.pk).avs30_m_s == pytest.approx(GRAVEL)


def test_vs_only_at_depth_does_not_rank_as_measured_and_twins_count_once(staff):
    load("ground", made_up.ground(codes=["5235462011"]))
    [deep, plain] = cases("boreholes_vs_only_at_depth.xml", "boreholes_reference.xml").values()
    deep = deep.replace("<経度_秒>30<", "<経度_秒>1<")
    deep, plain = (text.replace("<緯度_秒>0<", "<緯度_秒>1<") for text in (deep, plain))
    assert "Both are kept" in send(
        staff, "boreholes", {"a.xml": deep, "b.xml": plain, "c.xml": plain}
    )
    edition = derive_edition(GroundModel.objects.get(), "第2版")
    block = edition.blocks.get()
    assert block.basis == [Basis.N_VALUES]
    assert block.avs30 == pytest.approx([(183.008 * 172.417) ** 0.5], abs=0.01)


def test_a_log_of_a_doubtful_version_is_refused_by_its_file(staff):
    send(
        staff, "boreholes", cases("boreholes_version_201.xml", "boreholes_reference.xml"), "failed"
    )
    [problem] = Import.objects.get().report["problems"]
    assert (problem["file"], problem["value"]) == ("boreholes_version_201.xml", "2.01")
    assert not Borehole.objects.exists()


def test_version_1_10_and_penetration_in_the_wrong_unit(staff):
    oldest = made_up.borehole_xml("1.10", "地質区分", "地質名称1").replace("下端深度", "深度")
    in_mm = made_up.borehole_xml(penetration=300).replace("髙Ⅲ", "B")
    assert "read in mm" in send(staff, "boreholes", {"a.xml": oldest, "b.xml": in_mm})
    clay = 111.30 * 4**0.3020
    assert [hole.avs30_m_s for hole in Borehole.objects.all()] == pytest.approx([clay, clay])


@pytest.mark.long
def test_the_fukui_plain_in_one_go(real_data):
    job = import_paths("boreholes", [real_data / "damage" / "fukui_plain_boreholes.zip"])
    assert (job.status, Borehole.objects.count()) == ("done", 1_178)


@pytest.mark.parametrize("names", [[DEPTHS], [ELEVATIONS], [DEPTHS, ELEVATIONS]])
def test_the_deep_structure_of_v4(staff, names):
    assert "continued up to the surface" in send(staff, "structure", cases(PROPERTIES, *names))
    place = Box(139.8, 35.6, 139.9, 35.7)
    column = structure_in(VelocityModel.objects.get(), place).column_at(35.671, 139.831)
    assert column.vs_m_s.tolist() == [350, 450, 500, 700, 900, 1500, 3200]
    assert column.top_m == pytest.approx([0, 85.5, 90.2, 228.5, 462.6, 1276.1, 2402.8], abs=1e-3)


def test_two_versions_of_the_deep_structure_are_not_mixed(staff):
    files = cases(DEPTHS) | {"D-V2-STRUCT_DEEP-PYS.csv": made_up.JSHIS_PROPERTIES}
    assert "give the files of one version" in send(staff, "structure", files, "failed")


def test_usgs_peaks_are_the_larger_horizontal(staff):
    load("earthquakes", made_up.EARTHQUAKE)
    send(staff, "observations", cases("observations_vertical_peak.json"), earthquake="E1")
    peaks = Observation.objects.values_list("pgv_cm_s", "pga_cm_s2").get()
    assert peaks == pytest.approx((0.2372, 0.8347 * 9.80665))


@pytest.mark.parametrize(
    ("old", "new", "pgv_cm_s"),
    [
        ('"Z"', '"01.HNZ"', 0.2372),
        ('"Z"', '"U-D"', 0.2372),
        ('"Z"', '"UNK"', 0.2971),
        ('0.2372, "units": "cm/s", "flag": "0"', '0.2372, "flag": "Outlier"', 0.2338),
    ],
)
def test_usgs_channels_by_other_names_or_flagged(old, new, pgv_cm_s):
    load("earthquakes", made_up.EARTHQUAKE)
    [text] = cases("observations_vertical_peak.json").values()
    load("observations", text.replace(old, new), earthquake="E1")
    assert Observation.objects.get().pgv_cm_s == pgv_cm_s


def test_estat_small_areas(staff):
    send(staff, "municipalities", cases("municipalities_estat_small_areas.geojson"))
    assert Municipality.objects.values_list("code", "name").get() == ("26201", "甲市")


def test_small_areas_are_merged_without_the_water_of_ports(staff):
    def area(west, hcode=8101):
        facts = {"KEN": 1, "CITY": 101, "GST_NAME": "札幌市", "CSS_NAME": "中央区", "HCODE": hcode}
        return made_up.feature(None, None, west, 43, west + 0.25, 43.25, **facts)

    send(staff, "municipalities", made_up.collection(area(141), area(141.25), area(141.5, 8154)))
    town = Municipality.objects.get()
    assert (town.code, town.name, len(town.boundary)) == ("01101", "札幌市中央区", 1)
    assert town.boundary.extent == (141, 43, 141.5, 43.25)


def test_kashiwa_and_the_knet_archive_as_downloaded(real_data):
    import_paths("municipalities", [real_data / "downloads" / "B002005212020DDSWC12217.zip"])
    town = Municipality.objects.get()
    assert (town.code, town.name) == ("12217", "柏市")
    # Its official area is 114.74 km².
    assert town.boundary.transform(6677, clone=True).area / 1e6 == pytest.approx(114.74, rel=0.01)
    import_paths("records", [real_data / "downloads" / "jp_test.knt.tar.gz"])
    assert {record.station.code for record in Record.objects.all()} == {"NIG019", "NIG020"}


def test_one_record_in_nieds_three_formats(staff):
    send(staff, "records", {"a.csv": knet_csv(), "a.kwin": knet_binary(), "a.NS": made_up.knet()})
    assert Record.objects.count() == 1
    assert Observation.objects.get().pga_cm_s2 == pytest.approx(5, rel=0.01)


@pytest.mark.parametrize("kind", ["records", "auto"])
def test_a_win32_record_of_a_named_earthquake(staff, kind):
    load("earthquakes", made_up.EARTHQUAKE)
    files = {"a.cnt": win32(CHANNELS), "a.ch": table()}
    assert "which earthquake" in send(staff, kind, files, "failed")
    send(staff, kind, files, earthquake="E1")
    record = Record.objects.get()
    assert (record.station.code, record.station.position) == ("ST1", (35.04, 135.04))
    north = CHANNELS[0xA02]
    assert record.components_cm_s2()["ns"] == pytest.approx(0.01 * (north - north.mean()), abs=1e-5)


@pytest.mark.parametrize("encoding", ["utf-8", "cp932", "utf-16"])
def test_each_file_is_recognised_by_its_own_kind_alone(tmp_path, encoding):
    own = {
        boreholes: [*UNNAMED.values()],
        boundaries: [made_up.TOWNS, *cases("municipalities_estat_small_areas.geojson").values()],
        faults: [TYPE1, TYPE2, *cases("S-V2-F999901-FAULT-CASE1.csv").values()],
        records: [made_up.knet(), knet_csv(), knet_binary(), win32(CHANNELS), table()],
        structure: [made_up.JSHIS_DEPTHS, *cases(PROPERTIES, DEPTHS, ELEVATIONS).values()],
        usgs: [*cases("observations_vertical_peak.json").values()],
        None: [made_up.FAULT, made_up.STATIONS, made_up.ground(), json.dumps({"a": 1}), "<a/>"],
    }
    for kind, contents in own.items():
        for content in contents:
            data = content.encode(encoding) if isinstance(content, str) else content
            file = InputFile("data", made_up.write(tmp_path, "data", data))
            assert [each for each in own if each and each.recognises(file)] == [kind] * bool(kind)
