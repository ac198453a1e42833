"""How a report's tables and maps are fitted to the paper."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.exports.map_parts import polygon_of
from scenarios.exports.map_views import Outlines, aspect_of, frames_around, size_km, view_around
from scenarios.exports.reports import cells, layout
from scenarios.exports.reports.document import LEFT, Column, Table
from scenarios.exports.reports.subject import Subject, marks_of

_A4_LESS_MARGINS_PT = 170 / 25.4 * 72


@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(
            st.text("全壊棟数 Deaths", max_size=40),
            st.sampled_from(["", "甲", "乙"]),
            st.integers(0, 10**10),
        ),
        min_size=1,
        max_size=40,
    ),
    st.text("横浜市 Ward", max_size=60),
)
def test_a_table_of_any_width_is_printed_whole_and_no_figures_run_together(figures, name):
    columns = [
        Column("名", LEFT),
        *(Column(heading, group=group) for heading, group, _n in figures),
    ]
    numbers = [number for _heading, _group, number in figures]
    parts = list(layout.parts_of(Table("表", columns, [cells.row(name, *numbers)])))
    assert [cell.value for part in parts for cell in part.rows[0].cells[1:]] == numbers
    for part in parts:
        assert part.rows[0].cells[0].text == name
        assert sum(part.widths_pt) == pytest.approx(_A4_LESS_MARGINS_PT, abs=0.5)
        for cell, width_pt in zip(part.rows[0].cells[1:], part.widths_pt[1:], strict=True):
            assert layout.breakable(cell, width_pt) == cell.text


@pytest.mark.parametrize(
    ("value", "digits", "signed", "text"),
    [(-0.04, 1, True, "0.0"), (-1234.56, 1, False, "−1,234.6"), (0.3, 2, True, "+0.30")],
)
def test_a_number_has_its_decimals_and_no_sign_on_zero(value, digits, signed, text):
    assert cells.number(value, digits, signed=signed).text == text


def outlines(**shapes):
    geometries = np.array(list(shapes.values()), object)
    points = shapely.get_coordinates(shapely.point_on_surface(geometries))
    return Outlines(list(shapes), list(shapes), geometries, points)


def test_a_view_is_true_to_scale():
    # At 60° north, a degree of longitude is half as long as one of latitude.
    view = view_around(shapely.box(10, 59.5, 12, 60.5), aspect=1, margin=0)
    assert (view.west_deg, view.east_deg) == pytest.approx((10, 12))
    assert size_km(view) == pytest.approx((111.1, 111.1))
    assert aspect_of(view_around(shapely.Point(135, 35), aspect=1.5)) == pytest.approx(1.5)


def test_remote_islands_get_insets_and_leave_the_mainland_its_scale():
    mainland, near = shapely.box(139, 35.5, 139.9, 35.9), shapely.box(139.5, 35.2, 139.6, 35.3)
    far, rock = shapely.box(142.15, 27.05, 142.25, 27.1), shapely.box(153.97, 24.28, 153.98, 24.29)
    tiny = shapely.box(139.75, 32.44, 139.77, 32.46)
    frames = frames_around(
        outlines(main=mainland, near=near, far=shapely.MultiPolygon([far, rock]), tiny=tiny)
    )
    assert polygon_of(frames.main).contains(shapely.MultiPolygon([mainland, near]))
    assert size_km(frames.main)[0] < 100
    assert [name for name, _view in frames.insets] == ["tiny", "far"]
    for (_name, view), island in zip(frames.insets, (tiny, far), strict=True):
        assert polygon_of(view).contains(island)
        assert size_km(view)[0] < 20


def test_marks_name_only_some_earthquakes_and_join_their_runs():
    subjects = [Subject(None, "", mark) for mark in "①②③④⑤⑥⑦"]
    assert marks_of(subjects, subjects) == ""
    assert marks_of(subjects[:2] + subjects[3:], subjects) == "①②④～⑦"
