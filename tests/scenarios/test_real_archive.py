"""The scores that the manual gives, on JMA's intensities of 52 earthquakes and J-SHIS's ground."""

import json
import zipfile

import numpy as np
import pytest

from engine.mesh import MESHES
from imports.importing import import_paths
from tests.paths import rows_of
from tests.scenarios.test_learned import command
from tests.stored import load


def ground_under(stations, national_zip):
    """J-SHIS's rows for the cells of these stations alone: importing them all would be slow."""
    mesh, places = MESHES["250m"], np.array([(s["lat"], s["lon"]) for s in stations], float)
    codes = {str(code).encode() for code in mesh.codes(mesh.keys_at(*places.T))}
    with zipfile.ZipFile(national_zip) as archive:
        lines = (line for name in archive.namelist() for line in archive.read(name).splitlines())
        return b"\n".join([b"# CODE, JCODE, AVS, ARV", *(n for n in lines if n[:10] in codes)])


@pytest.mark.django_db
@pytest.mark.long
def test_the_deep_correction_and_a_calibration_lower_the_score(real_data):
    archive = real_data / "earthquakes"
    load("ground", ground_under(rows_of(archive / "stations.csv"), *real_data.glob("national/Z-*")))
    for kind in ("stations", "earthquakes", "observations"):
        import_paths(kind, [archive / f"{kind}.csv"])
    standard = json.loads(command("validate"))
    learned = json.loads(command("calibrate", "--name", "all", "--deep", "auto"))
    deep = learned["uncalibrated"]

    assert (standard["earthquakes"], learned["earthquakes"]) == (52, 52)
    assert deep["score"] == pytest.approx(0.69, abs=0.015)  # by an independent calculation
    assert deep["by_kind"]["deep"]["score"] < standard["by_kind"]["deep"]["score"] - 0.15
    assert deep["by_kind"]["crustal"] == standard["by_kind"]["crustal"]
    assert learned["score"] < 0.58
    assert learned["at_places"]["score"] < 0.63
