"""WIN32, the channel table, and NIED's CSV and binary records."""

import struct
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from imports.formats.microtremor import read_station
from imports.formats.records import read_traces
from imports.formats.records.win import ground_acceleration
from imports.formats.times import JST
from imports.formats.win import blocks
from tests import made_up
from tests.imports.formats.reading import problems, read, read_with_warnings
from tests.imports.formats.recordings import EAST, MOTION, NORTH, RATE_HZ, UP, win
from tests.wavefields import win_file

START = datetime(2020, 1, 2, 3, 4, 5, tzinfo=JST)
CHANNELS = {0xA01: UP, 0xA02: NORTH, 0xA03: EAST}


def win32(channels, start_s=None, rate_hz=RATE_HZ, network=b"\1\1"):
    """The same channel blocks as WIN's, behind WIN32's headers."""
    start_s, data = start_s or START.timestamp(), bytes(4)
    for second in range(min(map(len, channels.values())) // rate_hz):
        part = slice(second * rate_hz, (second + 1) * rate_hz)
        block = b"".join(
            network + win_file({number: samples[part]}, rate_hz)[10:]
            for number, samples in channels.items()
        )
        time = bytes.fromhex(f"{datetime.fromtimestamp(start_s + second, JST):%Y%m%d%H%M%S}00")
        data += time + struct.pack(">II", 10, len(block)) + block
    return data


def table(unit="m/s/s", decibels=(0, 0, 0), station="ST1", codes="UNE"):
    """At 0 dB, a count is 0.0001 of the unit."""
    return "# 表\n" + "".join(
        f"0a0{number} 1 0 {station} {code} 3 24 2.0 {unit} 1.0 0.7 {db} 2e-4 35.04 135.04 39 0 0\n"
        for number, code, db in zip((1, 2, 3), codes, decibels, strict=True)
    )


def knet_csv(kik_net=False):
    """The record of made_up.knet: ±5 gal about an offset. A borehole's is a fifth of that."""
    headings = [f"{name}(gal)" for name in ("123456" if kik_net else ("N-S", "E-W", "U-D"))]
    rows = (
        f"2020/01/02 03:04:{5 + n / 100:05.2f},{n / 100:.2f}"
        + f",{7 + (-1) ** n:.2f}" * 3 * kik_net
        + f",{1 + 5 * (-1) ** n:.2f}" * 3
        for n in range(300)
    )
    lines = [
        "#K-NET CSV\n#Event\n#OriginTime,Latitude,Longitude,Depth(km),Magnitude",
        "#2020/01/02 03:04:00,34.9,135.0,10,6.3\n#Station",
        "#Code,Latitude,Longitude," + ("Height1(m),Height2(m)" if kik_net else "Height(m)"),
        "#TST001,35.04,135.04," + ("-61,39" if kik_net else "39"),
        "#Record\n#SamplingFrequency(Hz)\n#100\n#DurationTime(s)\n#3\n#Offset",
        f"#{','.join(headings)}\n#{','.join(['1.00'] * len(headings))}",
        f"#Time,RelativeTime(s),{','.join(headings)}",
    ]
    return "\n".join([*lines, *rows]) + "\n"


def knet_binary(kik_net=False):
    """The same record again."""
    counts = [np.array((800, 600) * 150)] * 3 * kik_net + [np.array((600, -400) * 150)] * 3
    station = (
        bytes.fromhex("03504eee 13504eee c00039ee" + " d00061ee" * kik_net)
        + b"TST001".ljust(12, b"\0")
        + bytes.fromhex("2020010203040500 0000001e 2020010203000000 01 02 0006 0064")
        + bytes([len(counts), 0])
        + b"".join(
            struct.pack(">BBHhBBiii", 1, 0x10, 11 + index, 2000, 1, 0x23, 200_000, 100, 8388607)
            for index in range(len(counts))
        )
    )
    information = (
        struct.pack(">HH", 0xE000 + kik_net, len(station))
        + station
        + bytes.fromhex("e020 0018 2020010203040000 0349eeee 1350eeee c0010eee 63 02 01 00")
    )
    header = bytes.fromhex("0a020000 0c000000 0110 0001") + struct.pack(">I", len(information))
    return header + information + win32(dict(enumerate(counts, 11)), rate_hz=100)[4:]


def traces(files):
    return read(lambda files, reading: list(read_traces(files, reading)), files)


def refusal(files):
    return problems(lambda files, reading: list(read_traces(files, reading)), files)[0]


@pytest.mark.parametrize("kik_net", [False, True])
@pytest.mark.parametrize("write", [knet_csv, knet_binary])
def test_nieds_other_formats_give_what_its_ascii_does(write, kik_net):
    [expected] = traces(made_up.knet("4" if kik_net else "N-S"))
    found = traces(write(kik_net))
    sensors = [(True, 1)] * 3 * kik_net + [(False, 5)] * 3
    assert [(t.in_borehole, round(t.acceleration_cm_s2[0], 9)) for t in found] == sensors
    assert [trace.component for trace in found[-3:]] == ["ns", "ew", "ud"]
    for name in ("station", "earthquake", "start_time", "rate_hz"):
        assert getattr(found[-3], name) == getattr(expected, name)
    assert found[-3].acceleration_cm_s2 == pytest.approx(expected.acceleration_cm_s2)


def test_the_labels_of_nieds_own_description():
    text = made_up.knet().replace("Long.", "Lon. ").replace("Max. Acc. (gal)", "Max Acc. (gal) ")
    assert traces(text)[0].station.position == (35.04, 135.04)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("OriginTime,Latitude", "ORIGINTIME,LATITUDE", "lacks this line"),
        ("#3\n", "#4\n", "promises 400 samples"),
        (",0.07,", ",0.09,", ":24::2020/01/02 03:04:05.07,0.09"),
        ("2020/01/02 03:04:05.00", "04:05.0", "time is incomplete"),
        ("s),N-S(gal)", "s),N-S(m/s2)", "columns in gal"),
        ("35.04,135.04", "135.04,35.04", "swapped"),
    ],
)
def test_a_changed_csv_is_refused(old, new, expected):
    assert expected in refusal(knet_csv().replace(old, new))


BINARY = knet_binary()


@settings(max_examples=60)
@given(st.integers(5, len(BINARY) - 1))
def test_a_binary_record_cut_anywhere_is_refused(length):
    assert "cut short" in refusal(BINARY[:length])


@settings(max_examples=30)
@given(st.integers(1, 30), st.sampled_from([20, 25, 100]), st.integers(0, 99))
def test_win32_of_every_sample_size(bits, rate_hz, seed):
    samples = np.random.default_rng(seed).integers(-(2 ** (bits - 1)), 2 ** (bits - 1), 2 * rate_hz)
    [run] = blocks.runs_of(blocks.seconds_in(win32({7: samples}, rate_hz=rate_hz)))[7]
    assert (run.start_s, run.rate_hz) == (START.timestamp(), rate_hz)
    assert run.counts.tolist() == samples.tolist()


@pytest.mark.parametrize("write", [win, win32])
def test_gains_put_the_components_of_a_ratio_on_one_scale(write):
    amplified = CHANNELS | {0xA01: 10 * UP}
    files = {"a.cnt": write(amplified), "a.ch": table("m/s", (20, 0, 0)).encode("euc_jp")}
    recording, warnings = read_with_warnings(read_station, files)
    assert recording.samples == pytest.approx(1e5 * MOTION)  # in nm/s
    assert warnings == []


def test_gains_that_are_unknown_or_unlike():
    data = {"a.cnt": win32(CHANNELS)}
    _recording, [warning] = read_with_warnings(read_station, data | {"a.ch": table("*")})
    assert "taken to be equal" in warning
    for other in ("m/s/s", "*"):
        mixed = table("m/s").replace("m/s", other, 1)
        assert "not in one unit" in problems(read_station, data | {"a.ch": mixed})[0]
    twice = {"a.ch": table(), "b.ch": table(decibels=(6, 0, 0))}
    assert problems(read_station, data | twice)[0].startswith("b.ch:2::0a01: This channel has")


@pytest.mark.parametrize("codes", ["UNE", ("wU", "wN", "wE"), ("UD2", "NS2", "EW2")])
def test_a_win32_record_in_minutes_joined_or_apart(codes):
    first = win32(dict(zip(CHANNELS, MOTION[:, :100], strict=True)))
    second = win32(dict(zip(CHANNELS, MOTION[:, 100:], strict=True)), START.timestamp() + 5)
    for data in ({"b.cnt": second, "a.cnt": first}, {"a.cnt": first + second}):
        found = traces(data | {"a.ch": table(codes=codes)})
        assert [(t.component, t.in_borehole, t.start_time) for t in found] == [
            (component, False, START) for component in ("ud", "ns", "ew")
        ]
        assert found[1].acceleration_cm_s2 == pytest.approx(0.01 * (NORTH - NORTH.mean()))


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, "Import the table (.ch)"),
        ({"a.ch": table("*")}, "a.ch:2::0a01: This line must give"),
        (
            {"a.ch": table(), "b.cnt": win32(CHANNELS, START.timestamp() + 13)},
            "breaks off at 2020-01-02 03:04:17",
        ),
        ({"a.ch": table(), "b.cnt": win32(CHANNELS)[:-3]}, "b.cnt:::: The file is damaged"),
        ({"a.cnt": win32(CHANNELS) + win32(CHANNELS, network=b"\1\3")}, "Two networks"),
    ],
)
def test_a_win32_record_that_cannot_be_used(files, expected):
    assert expected in refusal({"a.cnt": win32(CHANNELS)} | files)


@settings(max_examples=10)
@given(st.floats(0.4, 5), st.floats(0.5, 10), st.floats(0.3, 1))
def test_a_seismometers_response_is_undone(frequency_hz, period_s, damping):
    time_s = np.arange(8000) / 200
    velocity = np.exp(-(((time_s - 15) / 4) ** 2)) * np.sin(2 * np.pi * frequency_hz * time_s)
    omega = 2 * np.pi / period_s
    output = signal.lsim(([1, 0, 0], [1, 2 * damping * omega, omega**2]), velocity, time_s)[1]
    expected = np.gradient(velocity, time_s)
    found = ground_acceleration(output, 200, period_s, damping)
    assert np.abs(found - expected).max() < 0.02 * expected.max()


def test_hi_nets_own_files(real_data):
    folder = real_data / "downloads"
    files = {path.name: path.read_bytes() for path in folder.glob("0101_*")}
    found = traces(files)
    assert {(t.station.code, t.in_borehole, len(t.acceleration_cm_s2)) for t in found} == {
        ("N.NNMH", True, 12_000),
        ("N.NGUH", True, 12_000),
    }
    recording = read(read_station, files, options={"leave_out": "N.NGUH"})
    # The file begins with −48, +0 and +6, at 1.023e-7 V a count and 183.2 V per m/s.
    first_nm_s = np.array([-48, -48, -42]) * 1.023e-7 / 183.2 * 1e9
    assert recording.samples[0, :3] == pytest.approx(first_nm_s)
