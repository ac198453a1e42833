"""JMA's telegrams: each by itself, and an earthquake's together."""

import gzip
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from imports.formats.telegrams import SILENT, Report, continues, state_of
from imports.formats.telegrams.document import CutShort, Unreadable
from imports.formats.telegrams.reader import OtherTelegram, parse_telegram
from tests import made_up_telegrams
from tests.made_up_telegrams import telegram

STATIONS = {"西町本町": "5+", "西町山手＊": made_up_telegrams.SILENT, "東町港": "4"}
WHOLE = telegram(53, STATIONS, serial=1)


def state(*telegrams):
    return state_of(map(parse_telegram, telegrams))


def at(text, **attributes):
    written = "".join(f' {name}="{value}"' for name, value in attributes.items())
    return f"<eb:Coordinate{written}>{text}</eb:Coordinate>"


@pytest.mark.parametrize(
    ("coordinate", "expected"),
    [
        (at("+37.7+141.7-60000/"), (37.7, 141.7, 60)),
        (at("+34.2+135.2+0/"), (34.2, 135.2, 0)),
        (at("-36.1-072.6/"), (-36.1, -72.6, None)),
        (at("", description="震源要素不明"), (None, None, None)),
        (
            at("+39.0+140.9-10000/", datum="日本測地系")
            + at("+3901.5+14052.5-8000/", type="震源位置（度分）"),
            (39.025, 140.875, 8),
        ),
    ],
)
def test_hypocentres(coordinate, expected):
    found = parse_telegram(telegram(52, coordinate=coordinate)).hypocentre
    assert (found.lat_deg, found.lon_deg, found.depth_km) == expected


def test_only_a_position_that_declares_the_tokyo_datum_is_shifted():
    found = parse_telegram(telegram(52, coordinate=at("+35.7+139.7-0/", datum="日本測地系")))
    # Near Tokyo, GSI gives about 12 seconds north and 12 seconds west.
    assert found.hypocentre.position == pytest.approx((35.7033, 139.6967), abs=2e-4)


@pytest.mark.parametrize(("words", "is_over"), [("Ｍ８を超える巨大地震", True), ("Ｍ不明", False)])
def test_a_magnitude_that_is_no_number_stays_unknown(words, is_over):
    written = f'<eb:Magnitude type="Mj" description="{words}">NaN</eb:Magnitude>'
    found = parse_telegram(telegram(52, magnitude=written)).hypocentre
    assert (found.mj, found.is_over_m8) == (None, is_over)


@pytest.mark.parametrize(
    "saved",
    [
        *(WHOLE.decode().encode(each) for each in ("utf-8-sig", "cp932", "euc_jp", "utf-16")),
        WHOLE.replace(b"\n", b"\r\n"),
        WHOLE.replace(b"><", b">\n  <"),
        gzip.compress(WHOLE),
    ],
    ids=range(7),
)
def test_however_it_is_saved_it_is_the_same_telegram(saved):
    assert parse_telegram(saved).digest == parse_telegram(WHOLE).digest


def test_every_beginning_of_a_telegram_is_known_to_be_cut_short():
    for whole in (WHOLE.rstrip(), gzip.compress(WHOLE)):
        for size in (0, *range(2, len(whole))):
            with pytest.raises(CutShort):
                parse_telegram(whole[:size])
    with pytest.raises(CutShort):
        parse_telegram(WHOLE[:500].ljust(len(WHOLE), b"\0"))


@pytest.mark.parametrize(
    ("old", "new", "element", "cause"),
    [
        ("<Int>4<", "<Int>8<", "東町港/Int", "not a value"),
        ("<Int>4</Int>", "", "IntensityStation/Int", "lacks"),
        ("通常", "本番", "Control/Status", "not a value"),
        ("20200101120005", "", "Head/EventID", "lacks"),
        ("+34.9", "+94.9", "Area/Coordinate", "not a value"),
        (">6.5<", ">65<", "Earthquake/Magnitude", "not a value"),
        ("T03:05", "T33:05", "Control/DateTime", "not a value"),
        ("</Head>", "</Haed>", "", "broken"),
        ("<Report", '<!DOCTYPE r [<!ENTITY a "b">]><Report', "", "document type"),
        ("<?xml", "a,b", "", "not XML"),
        ("</Body>", " " * 10_000_000 + "</Body>", "", "larger than"),
    ],
    ids=range(11),
)
def test_a_fault_is_named(old, new, element, cause):
    with pytest.raises(Unreadable, match=cause) as raised:
        parse_telegram(WHOLE.decode().replace(old, new).encode())
    assert raised.value.element.removeprefix("Report/") == element
    assert not isinstance(raised.value, CutShort)


def test_a_telegram_on_another_matter_is_told_apart():
    with pytest.raises(OtherTelegram):
        parse_telegram(telegram("噴火速報"))


def test_silence_is_no_class_but_reaches_the_threshold():
    found = state(telegram(53, {"西町山手＊": made_up_telegrams.SILENT}, region_class="3"))
    assert [(s.name, s.intensity_class) for s in found.silent_stations] == [("西町山手＊", SILENT)]
    assert found.municipalities == (("28901", "西町", "", True),)
    assert found.max_class == "3"
    assert [found.strongest_in([code]) for code in ("28", "28901", "28902")] == ["5-", "5-", ""]


def test_a_cancellation_withdraws_its_own_kind_until_that_is_issued_again():
    told = [telegram(52, minute=2), WHOLE, telegram(53, STATIONS, minute=9, serial=2)]
    told.append(telegram(53, minute=10, serial=2, action="取消"))
    found = state(*told)
    assert (found.stations, found.cancelled_kinds, found.is_cancelled) == ((), ("VXSE53",), False)
    assert found.hypocentre.mj == 6.5
    assert state(*told, telegram(52, minute=11, action="取消")).is_cancelled
    again = state(*told, telegram(53, {"東町港": "3"}, minute=12, serial=1))
    assert (len(again.stations), again.cancelled_kinds) == (1, ())


def test_a_refined_hypocentre_outlasts_its_rounding_but_not_a_correction():
    refined = telegram(61, minute=60, coordinate=at("+3454.6+13507.2-12000/", type="度分"))
    assert state(refined, telegram(53, minute=70)).hypocentre.depth_km == 12
    corrected = telegram(53, minute=70, action="訂正", coordinate=at("+34.5+135.1-40000/"))
    assert state(refined, corrected).hypocentre.depth_km == 40


def test_a_weaker_aftershock_does_not_take_over_a_first_report():
    first = state(telegram(51, region_class="6-"))

    def later(event_id, region_class):
        return state(telegram(53, event_id=event_id, region_class=region_class))

    assert continues(first, later("20200101120104", "6+"))
    assert not continues(first, later("20200101120104", "4"))
    assert not continues(first, later("20200101121004", "6+"))


any_telegram = st.builds(
    telegram,
    st.sampled_from([51, 52, 53, 61, 62]),
    st.dictionaries(st.sampled_from(list(STATIONS)), st.sampled_from(list(STATIONS.values()))),
    minute=st.integers(1, 3),
    serial=st.sampled_from(["", 1, 2]),
    action=st.sampled_from(["発表", "訂正", "取消"]),
    coordinate=st.sampled_from([at("+34.9+135.1-10000/"), at("+35.0+135.2/"), ""]),
    region_class=st.sampled_from(["3", "6-"]),
)


@settings(max_examples=60)
@given(st.lists(any_telegram, min_size=1, max_size=6), st.data())
def test_order_repeats_and_storing_leave_no_trace(telegrams, data):
    reports = list(map(parse_telegram, telegrams))
    repeats = data.draw(st.lists(st.sampled_from(reports), max_size=3))
    shuffled = data.draw(st.permutations(reports + repeats))
    assert state_of(Report.from_json(each.json_text) for each in shuffled) == state_of(reports)


def test_every_published_telegram_has_the_stations_that_a_search_of_its_text_finds(real_data):
    paths = sorted((real_data / "telegrams").glob("*/*.xml"))
    assert len(paths) > 100
    for path in paths:
        report, text = parse_telegram(path.read_bytes()), path.read_text()
        assert report.source.kind in path.name
        assert len(report.stations or report.long_period) == text.count("<IntensityStation>")
        assert len(state_of([report]).silent_stations) == len(re.findall("<Int>[^<]*未入電", text))


@pytest.mark.parametrize(
    ("series", "first_id"), [("04", "20100125161221"), ("08", "20100705065511")]
)
def test_jmas_examples_of_an_event_id_that_changes(real_data, series, first_id):
    paths = (real_data / "telegrams/samples").glob(f"32-35_{series}_*")
    reports = [parse_telegram(path.read_bytes()) for path in paths]
    first = state_of(each for each in reports if each.event_id == first_id)
    later = state_of(each for each in reports if each.event_id != first_id)
    assert continues(first, later)
    assert not continues(later, first)
