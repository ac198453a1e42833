"""Today's inputs, as staff query and map them."""

import pytest

from tests import made_up


def test_the_read_only_role_sees_faults_ground_stations_earthquakes_and_facilities(installation):
    installation.load(
        "ground", "mesh_code,avs30,jcode\n5235502811,350,13\n5235502812,0,\n", "--name", "県"
    )
    installation.load("ground", "mesh_code,avs30\n52355028,420\n", "--name", "粗い")
    installation.load("faults", made_up.FAULT)
    installation.load("stations", made_up.STATIONS)
    installation.load("earthquakes", made_up.EARTHQUAKE)
    installation.load("facilities", "名称,種別,緯度,経度\n西町小学校,避難所,35.021,135.022\n")
    installation.query("UPDATE scenarios_fault SET probability_30y = 0.03")

    def rows(columns, view):
        return [
            list(row.values()) for row in installation.sql(f"SELECT {columns} FROM reports.{view}")
        ]

    [[*fault, length_m]] = rows(
        "code, name, mw, probability_30y, ST_Perimeter(geom::geography) / 2", "fault"
    )
    assert (fault, float(length_m)) == (
        ["T1", "試験断層", "7", "0.03"],
        pytest.approx(30_000, abs=20),  # a vertical plane, widened to a thin strip
    )
    # 35.1 N, 135.1 E is the south-west corner of the first cell.
    assert rows(
        "ground_model, mesh_code, avs30, landform, ST_XMin(geom), ST_YMin(geom)",
        "ground_cell ORDER BY 2",
    ) == [
        ["粗い", "52355028", "420", "", "135.1", "35.1"],
        ["県", "5235502811", "350", "13", "135.1", "35.1"],
        ["県", "5235502812", "", "", "135.103125", "35.1"],
    ]
    assert rows("code, avs30, ST_AsEWKT(geom)", "station WHERE code = 'OWN'") == [
        ["OWN", "200", "SRID=6668;POINT(135.02 35.02)"]
    ]
    assert rows("code, mw, ST_AsText(geom)", "earthquake") == [["E1", "6.2", "POINT(135 34.9)"]]
    assert rows("name, kind, ST_AsText(geom)", "facility") == [
        ["西町小学校", "shelter", "POINT(135.022 35.021)"]
    ]
