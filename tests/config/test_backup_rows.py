"""The quick way to a table's rows gives the very bytes that the server's own COPY does."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from config.backups import archive, rows

TABLE = {"name": "pg_temp.numbers", "columns": "*", "format": "binary"}
ELEMENTS = {
    "int2": st.integers(-(2**15), 2**15 - 1),
    "int4": st.integers(-(2**31), 2**31 - 1),
    "int8": st.integers(-(2**63), 2**63 - 1),
    "float4": st.floats(width=32, allow_subnormal=False),
    "float8": st.floats(),
}


@pytest.fixture(scope="module")
def database(django_db_setup):
    with archive.connect() as database:
        assert rows.allow_stored_bytes(database)
        arrays = ", ".join(f"{kind}s {kind}[]" for kind in ELEMENTS)
        database.execute(f"CREATE TEMPORARY TABLE numbers (name text, words text[], {arrays})")
        yield database


def both_ways(database):
    with database.cursor().copy("COPY numbers TO STDOUT (FORMAT binary)") as copy:
        expected = b"".join(copy)
    return b"".join(rows.copied(database.cursor(), TABLE, has_stored_bytes=True)), expected


@given(
    st.tuples(*(st.none() | st.lists(st.none() | each, max_size=70) for each in ELEMENTS.values()))
)
def test_any_arrays(database, arrays):
    database.execute("DELETE FROM numbers")
    places = ", ".join(f"%s::{kind}[]" for kind in ELEMENTS)
    database.execute(f"INSERT INTO numbers VALUES ('名', '{{a,NULL}}', {places})", arrays)
    found, expected = both_ways(database)
    assert found == expected


def test_no_rows_other_shapes_and_arrays_that_are_stored_compressed(database):
    database.execute("DELETE FROM numbers")
    found, expected = both_ways(database)
    assert found == expected
    database.execute(
        """INSERT INTO numbers (int2s, int4s, float4s) VALUES
        ('[-2:0]={1,2,3}', '{{1,2,3},{4,NULL,6}}', array_fill(1.5::real, ARRAY[400, 400]))"""
    )
    found, expected = both_ways(database)
    assert found == expected


def test_a_role_that_is_no_superuser_goes_the_usual_way(django_db_setup):
    with archive.connect() as database:
        database.execute("SET ROLE pg_read_all_data")
        assert not rows.allow_stored_bytes(database)
        table = {"name": "auth_group", "columns": "name", "format": "binary"}
        assert b"viewer" in b"".join(rows.copied(database.cursor(), table, has_stored_bytes=False))
