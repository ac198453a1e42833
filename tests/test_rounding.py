"""The rule by which pages and reports round estimates."""

import csv
import io
from decimal import ROUND_HALF_UP, Decimal
from math import nan

import pytest
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st

from core import rounding
from core.excel import excel_csv
from core.rounding import FEW, Estimate, for_workbook, in_table, in_words, range_in_words, rounded

amounts = st.floats(0, 1e9) | st.floats(0, 200) | st.integers(0, 30_000).map(float)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        *[(None, "—"), (nan, "—"), (0, "0"), (1e-9, "＊"), (4.99, "＊"), (5, "10"), (14.9, "10")],
        *[(25, "30"), (95, "100"), (149.9, "100"), (250, "300"), (9_950, "10,000")],
        *[(10_499, "10,000"), (20_960.4, "21,000"), (1_346_400, "1,346,000"), (-250, "−300")],
    ],
)
def test_each_step_and_its_edges(value, text):
    assert in_table(value) == text


@pytest.mark.parametrize(
    "published",
    # Collapses in Tokoname by Aichi Prefecture (2014); then the Cabinet Office's Nankai (2012).
    [10, 20, 70, 200, 400, 500, 2_400, 4_300, 6_800, 82_000, 134_000, 323_000, 1_346_000],
)
def test_published_figures_are_left_as_they_are(published):
    assert rounded(published) == published


@given(amounts)
def test_it_is_decimal_rounding_with_halves_upward(value):
    place = "1e1" if value < 100 else "1e2" if value < 10_000 else "1e3"
    assert rounded(value) == Decimal(value).quantize(Decimal(place), ROUND_HALF_UP)


@given(amounts, amounts)
def test_order_is_kept_and_rounding_again_changes_nothing(first, second):
    low, high = sorted((first, second))
    assert rounded(low) <= rounded(high)
    assert rounded(rounded(high)) == rounded(high) == -rounded(-high)


@given(amounts)
def test_only_none_reads_as_none_and_text_and_workbook_agree(value):
    figure = for_workbook(value)
    assert (figure == 0) == (value == 0)
    assert in_table(value).replace(",", "") == str(figure)


def test_words_in_both_languages():
    assert in_words(20_960.4, rounding.PEOPLE) == "about 21,000"
    assert in_table(260, signed=True) == "+300"
    with translation.override("ja"):
        words = [in_words(value, rounding.PEOPLE) for value in (20_960.4, 2, 0, None)]
        assert words == ["約21,000人", "わずか", "0人", "不明"]
        assert in_words(123_456, "t") == "約123,000 t"
        assert range_in_words(45_300, 8_980, rounding.BUILDINGS) == "約9,000～約45,000棟"
        assert range_in_words(1, 26, rounding.DWELLINGS) == "わずか～約30戸"
        assert range_in_words(96, 120, rounding.PEOPLE) == "約100人"
        assert range_in_words(None, 120) == ""


def test_a_cell_keeps_its_decimals_in_csv_and_is_rounded_only_once():
    cells = [Estimate(20_960.44), Estimate(1_234.4, digits=0), Estimate(0.04), Estimate(4.96)]
    text = b"".join(excel_csv([cells])).decode("utf-8-sig")
    assert next(csv.reader(io.StringIO(text))) == ["20960.4", "1234", "0.0", "5.0"]
    assert list(map(rounding.workbook_cell, cells)) == [21_000, 1_200, FEW, FEW]
