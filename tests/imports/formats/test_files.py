import io

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from imports.formats import limits
from imports.formats.boundaries import read_boundaries
from imports.formats.faults import read_faults
from imports.formats.ground import read_ground
from imports.formats.observed import read_earthquakes, read_observations, read_stations
from imports.formats.reading import InputRefused
from tests import made_up
from tests.breadth import examples
from tests.imports.formats.reading import problems, read, read_with_warnings, rows_in, xls, xlsx
from tests.imports.formats.test_faults import TYPE1, TYPE2
from tests.imports.formats.test_ground import PLAIN, V3
from tests.imports.formats.test_observed import JMA_CSV, tarred, traces


@pytest.mark.parametrize(
    ("limit", "value", "content", "expected"),
    [
        ("FILE_BYTES", 10, PLAIN, "larger than the limit"),
        (
            "UNPACKED_BYTES",
            10_000,
            made_up.zipped({"a.csv": "0" * 20_000}),
            "larger than the limit",
        ),
        ("ROWS", 3, PLAIN, "more rows than the limit"),
        ("ARCHIVE_DEPTH", 1, made_up.zipped({"a.zip": made_up.zipped({"a.csv": PLAIN})}), "deep"),
    ],
)
def test_limits(monkeypatch, limit, value, content, expected):
    monkeypatch.setattr(limits, limit, value)
    assert expected in problems(read_ground, content)[0]


def test_the_limit_of_rows_holds_for_all_files_together(monkeypatch):
    def table(first):
        return "mesh_code,avs30\n" + "".join(f"{first + n},300\n" for n in range(4))

    files = {"a.csv": table(53394600), "b.csv": table(53394610)}
    monkeypatch.setattr(limits, "ROWS", 8)
    assert len(read(read_ground, files).keys) == 8
    monkeypatch.setattr(limits, "ROWS", 7)
    assert "more rows than the limit" in problems(read_ground, files)[0]


def test_a_stray_value_in_a_sheets_last_cell_is_refused_before_it_is_laid_out():
    with xlsxwriter.Workbook(stream := io.BytesIO()) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write("A1", "mesh_code")
        sheet.write("XFD1048576", 1)
    assert "stray values" in problems(read_ground, stream.getvalue())[0]


def test_rows_of_a_workbook_are_numbered_as_excel_does():
    [problem] = problems(read_ground, {"a.xlsx": xlsx(rows_in(PLAIN.replace("350", "x")))})
    assert problem.startswith("a.xlsx [データ]:5:avs30:x")


def test_a_members_path_is_never_used(tmp_path):
    archive = made_up.zipped({str(tmp_path / "escaped.csv"): PLAIN})
    assert len(read(read_ground, archive).keys) == 4
    assert not list(tmp_path.iterdir())


def test_a_bad_table_in_an_archive_fails_the_whole():
    archive = made_up.zipped({"good.csv": PLAIN, "bad.csv": "mesh,velocity\n"})
    assert problems(read_ground, {"a.zip": archive})[0].startswith("a.zip/bad.csv")


def test_other_asian_encodings_are_read_or_flagged():
    text = made_up.FAULT.replace("試験断層", "ひがしの断層")
    assert read(read_faults, text.encode("euc_jp"))[0].name == "ひがしの断層"
    _, warnings = read_with_warnings(
        read_faults, made_up.FAULT.replace("試験", "日本").encode("gbk")
    )
    assert "garbled" in warnings[0]


SEEDS = [
    *((read_ground, text.encode()) for text in (PLAIN, V3)),
    *((read_faults, text.encode()) for text in (made_up.FAULT, TYPE1, TYPE2)),
    *((read_ground, save(rows_in(PLAIN))) for save in (xls, xlsx)),
    (read_ground, made_up.zipped({"a.csv": PLAIN})),
    (read_boundaries, made_up.TOWNS.encode()),
    (read_stations, made_up.STATIONS.encode()),
    (read_stations, "5110130\t町\t3530\t13545\t199604011200\t\n".encode("cp932") * 2),
    (read_stations, b"TST001,A,35.1,135.2,-1,NA,KYOTOFU,K-NET11A,\n" * 2),
    (read_earthquakes, made_up.EARTHQUAKE.encode()),
    (read_observations, made_up.CATALOGUE),
    (read_observations, made_up.usgs(("A", 35, 135, 2.5, 10, "seismic")).encode()),
    *((traces, text.encode()) for text in (made_up.knet(), JMA_CSV)),
    (traces, tarred({"a.NS": made_up.knet()})),
]
splices = st.tuples(
    st.floats(0, 1),
    st.integers(0, 12),
    st.one_of(
        st.binary(max_size=3), st.text('0123456789,.-e"\n\r\t #[]{}', max_size=4).map(str.encode)
    ),
)


@settings(max_examples=examples(1500))
@given(st.sampled_from(SEEDS), st.lists(splices, min_size=1, max_size=3))
def test_a_damaged_file_gives_a_result_or_a_refusal(seed, edits):
    reader, content = seed
    for share, removed, added in edits:
        at = int(share * len(content))
        content = content[:at] + added + content[at + removed :]
    try:
        outcome = read(reader, content)
    except InputRefused as refused:
        outcome = refused.problems
    assert outcome
