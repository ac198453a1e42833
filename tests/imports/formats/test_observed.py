import gzip
import io
import tarfile
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.messages import Refusal
from imports.formats import limits
from imports.formats.observed import read_earthquakes, read_observations, read_stations
from imports.formats.records import read_traces
from imports.formats.times import JST, moment
from tests import made_up
from tests.imports.formats.reading import (
    every_way_of_saving,
    problems,
    read,
    read_with_warnings,
    rows_in,
)

OSAKA = datetime(2018, 6, 18, 7, 58, tzinfo=JST)
JMA_CSV = (
    "SITE CODE= 9AB試験町      ,34.9,135.0, 12,6.4,43832.1277778,  3.40,  5.77\n"
    " LAT.=    0.0000\n LON.=    0.0000\n SAMPLING RATE= 100Hz \n UNIT  = gal(cm/s/s) \n"
    "INITIAL TIME = 2020 01 02 03 04 00\n NS,EW,UD\n" + "1.5,-2,0.25\n-1.5,2,-0.25\n" * 100
)


def traces(files, reading):
    return list(read_traces(files, reading))


def tarred(members):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(made_up.as_bytes(content))
            archive.addfile(info, io.BytesIO(made_up.as_bytes(content)))
    return stream.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "2018-06-18T07:58+09:00",
        "2018-06-17T22:58:00Z",
        "2018/6/18 7:58",
        "2018/06/18,07:58",
        "２０１８年６月１８日（月）７時５８分頃",
        "平成30年6月18日 午前7時58分",
        "H30.6.18 7:58:00 AM",
        "20180618 07:58 JST",
        "43269.3319444",
    ],
)
def test_times(text):
    assert moment(text) == OSAKA


@pytest.mark.parametrize(
    "text", ["01/02/2024", "18/6/18", "2018-02-30", "2018-06-18 25:00", "2018"]
)
def test_ambiguous_or_impossible_times(text):
    with pytest.raises(Refusal):
        moment(text)


def test_first_year_of_an_era():
    assert moment("令和元年5月1日") == datetime(2019, 5, 1, tzinfo=JST)


@given(
    st.datetimes(
        *map(datetime.fromisoformat, ("1900-01-01", "2100-01-01")),
        timezones=st.sampled_from([UTC, JST]),
    )
)
def test_iso_times_come_back(time):
    assert moment(time.isoformat()) == time


@every_way_of_saving
def test_plain_tables_however_they_are_saved(save):
    stations = read(read_stations, save(rows_in(made_up.STATIONS)))
    assert [(s.code, s.name, s.position, s.avs30_m_s) for s in stations][:2] == [
        ("OWN", "固有", (35.02, 135.02), 200),
        ("CELL", "メッシュ", (35.03, 135.1), None),
    ]
    [earthquake] = read(read_earthquakes, save(rows_in(made_up.EARTHQUAKE))).earthquakes
    assert (earthquake.origin_time, earthquake.mw) == (datetime(2020, 1, 2, 3, 4, tzinfo=JST), 6.2)
    table = "地震コード,観測点コード,最大速度 (kine),PGA (m/s²)\nE1,5100130,1.5,0.25\nE1,B,,\n"
    [observation] = read(read_observations, save(rows_in(table.replace("²", "2")))).observations
    assert (observation.station, observation.measures) == (
        "5100130",
        {"pgv_cm_s": 1.5, "pga_cm_s2": 25},
    )


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("B,0,", "3:pgv:0:"),
        ("B,-1,", "3:pgv:-1:"),
        ("B,,4弱", "intensity class"),
        ("A,2,", "at data.csv, row 2"),
    ],
)
def test_bad_observations(row, expected):
    [problem] = problems(read_observations, f"station,pgv,intensity\nA,1,\n{row}\n")
    assert expected in problem


def test_one_station_code_at_two_places():
    [problem] = problems(read_stations, made_up.STATIONS + "OWN,固有,35.5,135.02,5,200\n")
    assert problem.startswith(
        "data.csv:5:code:OWN: This station code is at another place at data.csv, row 2"
    )


def test_national_station_lists():
    files = {
        "sitepub.csv": "TST001,SHIKEN,35.1,135.2,-1,NA,KYOTOFU,K-NET11A,\n"
        "TSTH01,FUKAI,35.3,135.4,105,100,KYOTOFU,KiK-net06,,N.TSTH,2000/08/14\n",
        "code_p.dat": "5110130\t試験町＊\t3530\t13545\t199604011200\t\n".encode("cp932"),
    }
    stations, [warning] = read_with_warnings(read_stations, files, tokyo_datum=False)
    assert [(s.code, s.name, s.network, s.position, s.position_is_rough) for s in stations] == [
        ("TST001", "SHIKEN", "K-NET", (35.1, 135.2), False),
        ("TSTH01", "FUKAI", "KiK-net", (35.3, 135.4), False),
        ("5110130", "試験町", None, (35.5, 135.75), True),
    ]
    assert "too coarse to pick a 250 m cell" in warning


@pytest.mark.parametrize("encoding", ["cp932", "utf-8-sig", "utf-16"])
def test_jmas_catalogue(encoding):
    observed = read(read_observations, made_up.CATALOGUE.decode("cp932").encode(encoding))
    first, _second, third = observed.earthquakes
    assert (first.position, first.depth_km, first.mj, first.mw, first.name) == (
        (34.9, 135),
        12,
        6.4,
        6.2,
        "試験地方",
    )
    assert first.origin_time == datetime(2020, 1, 2, 3, 4, 12, 340_000, JST)
    assert third.mj == -0.3
    assert [o.measures for o in observed.observations[:2]] == [
        {"intensity": 5.2, "pga_cm_s2": 326},
        {"intensity": 4},
    ]


def test_a_catalogue_cut_short():
    assert "data.csv:7:" in problems(read_observations, made_up.CATALOGUE[:-20])[0]


def test_usgs_takes_only_instruments_and_only_their_peaks():
    text = made_up.usgs(
        ("A", 35, 135, 2.5, 10, "seismic"),
        ("B", 35, 135, "null", "null", "seismic"),
        ("C", 35, 135, 9, 9, "macroseismic"),
    )
    observed, [warning] = read_with_warnings(read_observations, text)
    [observation] = observed.observations
    assert observation.measures == {"pgv_cm_s": 2.5, "pga_cm_s2": 98.0665}
    assert (observation.station.position, observation.station.avs30_m_s) == ((35, 135), None)
    assert "KNET.B" in warning


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_knet(newline):
    [trace] = read(traces, {"a.NS": made_up.knet().replace("\n", newline)})
    assert trace.acceleration_cm_s2[:2] == pytest.approx([5, -5])
    assert trace.start_time == datetime(2020, 1, 2, 3, 4, 5, tzinfo=JST)
    assert (trace.component, trace.in_borehole, trace.station.position) == (
        "ns",
        False,
        (35.04, 135.04),
    )


def test_kik_net_in_the_archive_as_downloaded():
    inner = tarred(
        {"a.NS1": made_up.knet("1"), "a.NS2": made_up.knet("4"), "a.ps.gz": gzip.compress(b"%!PS")}
    )
    borehole, surface = read(
        traces, {"2020.tar": tarred({"2020.kik.tar.gz": gzip.compress(inner)})}
    )
    assert (borehole.in_borehole, borehole.station.elevation_m) == (True, None)
    assert (surface.in_borehole, surface.place.file) == (False, "2020.tar/2020.kik.tar/a.NS2")


def test_a_gzip_past_the_limit_or_cut_short(monkeypatch):
    assert "cut short" in problems(traces, gzip.compress(made_up.knet().encode())[:-20])[0]
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    assert "larger than the limit" in problems(traces, gzip.compress(b"0" * 5000))[0]


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.NS", made_up.knet()[:-200], "12:Duration Time(s):3: The header promises 300 samples"),
        (
            "a.NS",
            made_up.knet().replace("5.000", "5.100"),
            "15:Max. Acc. (gal):5.100: The samples peak at 5.000",
        ),
        ("a.NS", made_up.knet().replace("(gal)/200000", "(gal)/0"), "14:Scale Factor"),
        ("a.NS", made_up.knet().replace("600", "6x0", 1), "a.NS:18:"),
        ("a.NS1", made_up.knet("4"), "another sensor or direction"),
        ("a.csv", JMA_CSV[:-13], "cut short"),
        ("a.csv", JMA_CSV.replace("gal(cm/s/s)", "cm/s"), "in gal"),
        ("a.csv", JMA_CSV.replace("1.5,-2,0.25", "1.5,nan,0", 1), "a.csv:8:"),
        ("a.csv", made_up.STATIONS, "neither a K-NET"),
    ],
)
def test_bad_records(name, text, expected):
    [problem] = problems(traces, {name: text})
    assert expected in problem


def test_jma_csv_does_not_take_the_epicentre_for_the_station():
    north, east, _up = read(traces, JMA_CSV.encode("cp932"))
    assert (north.station.code, north.station.name, north.station.position) == (
        "9AB",
        "試験町",
        None,
    )
    assert north.earthquake.position == (34.9, 135)
    assert north.earthquake.origin_time == datetime(2020, 1, 2, 3, 4, tzinfo=JST)
    assert east.acceleration_cm_s2[0] == -2


def test_published_peaks_match_their_headers(real_data):
    paths = [path for path in (real_data / "records").iterdir() if path.suffix != ".csv"]
    assert len(paths) == 24
    for path in paths:
        [trace] = read(traces, {path.name: path.read_bytes()})
        stated = float(path.read_text().splitlines()[14].split()[-1])
        assert np.abs(trace.acceleration_cm_s2).max() == pytest.approx(stated, abs=0.001)
