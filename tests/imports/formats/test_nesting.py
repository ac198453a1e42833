import json
import sqlite3
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from imports.formats.boreholes import read_boreholes
from imports.formats.boundaries import read_boundaries
from imports.formats.json_stream import Nesting
from imports.formats.observed import read_observations
from imports.formats.shaking import read_shaking
from tests import made_up
from tests.imports.formats.reading import problems, read
from tests.imports.formats.test_boundaries import written_by_gdal

BRACKETS = "[" * 200_000 + "]" * 200_000


@pytest.mark.parametrize(
    ("reader", "text"),
    [
        (read_boundaries, '{"type": "FeatureCollection", "features": [%s]}'),
        (read_boundaries, '{"other": %s, "type": "Feature"}'),
        (read_boundaries, '{"type": "Topology", "crs": {"properties": {"name": ""}}, "arcs": %s}'),
        (read_observations, '{"features": [%s]}'),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_json_past_the_limit(reader, text, encoding):
    [problem] = problems(reader, (text % BRACKETS).encode(encoding))
    assert "nested more than 64 deep" in problem


def test_json_at_the_limit_and_brackets_in_names():
    text = made_up.TOWNS.replace("西町", "[" * 100).replace(
        '"features"', f'"other": {"[" * 63}{"]" * 63}, "features"'
    )
    assert read(read_boundaries, text)[0].name == "[" * 100


@given(st.text('[]{}"\\あ'), st.integers(60, 68), st.integers(1, 9))
def test_depth_is_the_same_however_the_text_is_cut(text, depth, size):
    document = text
    for level in range(depth):
        document = [text, document] if level % 2 else {text: document}
    data, nesting = json.dumps(document, ensure_ascii=False).encode(), Nesting()
    found = [nesting.is_too_deep(data[at : at + size]) for at in range(0, len(data), size)]
    assert any(found) == (depth > 64)


def test_xml_at_and_past_the_limit():
    def nested(depth):
        end = "</ボーリング情報>"
        return made_up.borehole_xml().replace(end, "<a>" * depth + "</a>" * depth + end)

    assert len(read(read_boreholes, nested(63))) == 1
    for depth in (64, 200_000):
        assert "nested more than 64 deep" in problems(read_boreholes, nested(depth))[0]


def test_a_nested_coordinate_system(tmp_path):
    crs = {"properties": {"name": '{"a":' * 3000}}
    text = made_up.collection(*json.loads(made_up.TOWNS)["features"], crs=crs)
    assert "coordinate system is unknown" in problems(read_boundaries, text)[0]
    assert "coordinate system is unknown" in problems(read_shaking, text)[0]
    parts = written_by_gdal(tmp_path, "N03.shp") | {"N03.prj": "GEOGCS[" + "A[" * 200_000}
    assert "damaged" in problems(read_boundaries, parts)[0]


def test_a_nested_shape_in_a_geopackage(tmp_path):
    written_by_gdal(tmp_path, "n03.gpkg", SPATIAL_INDEX="NO")
    collections = struct.pack("<BII", 1, 7, 1) * 50_000 + struct.pack("<BII", 1, 7, 0)
    database = sqlite3.connect(tmp_path / "n03.gpkg")
    with database:
        shape = b"GP\0\1" + struct.pack("<i", 6668) + collections
        database.execute("UPDATE n03 SET geom = ? WHERE fid = 1", [shape])
    database.close()
    [problem] = problems(read_boundaries, {"n03.gpkg": (tmp_path / "n03.gpkg").read_bytes()})
    assert "nested 32 deep" in problem
