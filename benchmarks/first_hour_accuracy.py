"""maps corrected by classes, with each station within 200 km left out in turn"""

import json
from collections.abc import Iterator

import numpy as np

from benchmarks.first_hour import FUKUSHIMA, STATION_LIST
from benchmarks.measuring import Figure
from benchmarks.release import lacks_data, national_installation
from engine.jma import CLASSES, class_index, reported_intensity
from tests.installation import Installation
from tests.paths import DATA

_SAMPLES, _REAL = DATA / "telegrams" / "samples", DATA / "telegrams" / "real"
# Each with a prefecture that it shook. The first is the one that has targets.
_TELEGRAMS = {
    "Fukushima 2022": (FUKUSHIMA, "04"),
    "Tohoku 2011": (_SAMPLES / "32-39_11_05_240613_VXSE53.xml", "04"),
    "Iwate-Miyagi 2008": (_SAMPLES / "32-35_06_05_240613_VXSE53.xml", "04"),
    "Suruga Bay 2009": (_SAMPLES / "32-35_07_07_240613_VXSE53.xml", "22"),
    "Aichi, February 2021": (_REAL / "20210217190220_0_VXSE53_010000.xml", "23"),
    "Fukushima, February 2021": (_REAL / "20210219011051_0_VXSE53_010000.xml", "07"),
}
_LEFT_OUT = """SELECT intensity_loo, intensity_class_observed
    FROM reports.station_comparison c JOIN reports.earthquake e ON e.code = c.earthquake_code
    WHERE run_id = %s AND intensity_loo IS NOT NULL AND intensity_class_observed IS NOT NULL
        AND ST_DWithin(c.geom::geography, e.geom::geography, 200000)"""


def _shares_percent(intensity: np.ndarray, observed_index: np.ndarray) -> list[float]:
    """How often the class is exact, and how often it is within one."""
    apart = np.abs(class_index(intensity) - observed_index)
    return [100 * float((apart <= most).mean()) for most in (0, 1)]


def _score(installation: Installation, run_id: int) -> tuple[int, float, float]:
    intensities, names = zip(*installation.query(_LEFT_OUT, run_id), strict=True)
    observed = np.array([CLASSES.index(name) for name in names])
    exact, within_one = _shares_percent(np.array(intensities), observed)
    return len(names), exact, within_one


def score_archive() -> None:
    """Correct each earthquake by its intensities, and by their classes. Runs in the shell."""
    from engine.class_residuals import fit_with_classes
    from engine.conditioning import Correction, Residuals
    from engine.method import Method
    from engine.observed import Observed
    from engine.shaking import shifted
    from scenarios.comparison.archive import read_archive
    from scenarios.models import Validation
    from stations.models import Earthquake

    codes = Earthquake.objects.filter(code__regex=r"^e\d").values_list("code", flat=True)
    archive = read_archive(Validation(earthquakes=list(codes))).archive.for_scoring()
    method, rows = Method(deep="auto"), []
    for event in archive.events:
        sites, computed = archive.sites[event.site_index], archive.computed(event, method)
        observed = reported_intensity(event.observed.intensity)
        as_classes = Observed.of((None, None, CLASSES[index]) for index in class_index(observed))
        columns = [observed + 0.045]  # the middle of what a reported intensity stands for
        for given in (event.observed, as_classes):
            limits = given.residuals_log10(method, computed.pgv_cm_s, computed.intensity)
            places = sites.lat_deg, sites.lon_deg, sites.avs30_m_s
            residuals = Residuals(*places, limits.low, np.ones(len(sites), bool))
            field, residuals = fit_with_classes(Correction, residuals, limits)
            by_the_others = residuals.residual_log10 - field.loo_residual_log10
            columns.append(shifted(computed, method, by_the_others).intensity)
        rows.append(np.column_stack([*columns, computed.intensity]))
    observed, *predicted = np.concatenate(rows).T
    scores = [
        [
            float(np.sqrt(np.mean((each - observed) ** 2))),
            *_shares_percent(each, class_index(observed)),
        ]
        for each in predicted
    ]
    print(json.dumps([len(rows), len(observed), scores]))


def _archive_figures(installation: Installation) -> Iterator[Figure]:
    code = "from benchmarks.first_hour_accuracy import score_archive; score_archive()"
    earthquakes, observations, scores = json.loads(installation.python(code))
    yield Figure(f"observations of the archive's {earthquakes} earthquakes", observations)
    names = "corrected by instrumental values", "corrected by their classes", "uncorrected"
    for name, (rms, exact, within_one) in zip(names, scores, strict=True):
        yield Figure(f"{name}: RMS error of intensity", rms)
        yield Figure(f"{name}: exact", exact, "%")
        yield Figure(f"{name}: within one", within_one, "%")


def measure() -> Iterator[Figure]:
    if lacks_data():
        return
    with national_installation() as installation:
        for kind in ("stations", "earthquakes", "observations"):
            installation.run("import_data", kind, DATA / "earthquakes" / f"{kind}.csv")
        yield from _archive_figures(installation)
        installation.run("import_data", "stations", STATION_LIST)
        archive = installation.query("SELECT code FROM stations_earthquake WHERE code ~ '^e\\d'")
        for path, prefecture in _TELEGRAMS.values():
            installation.run("office", "--area", prefecture, "--threshold", "1")
            installation.run("import_data", "telegrams", path)
        installation.run("worker", "--until-empty")
        codes = ",".join(code for (code,) in archive)
        installation.run("calibrate", "--name", "archive", "--deep", "auto", "--earthquakes", codes)
        reports = installation.query(
            "SELECT run_id, event_code FROM scenarios_firsthourreport ORDER BY id"
        )
        for (name, (path, prefecture)), (run_id, code) in zip(
            _TELEGRAMS.items(), reports, strict=True
        ):
            count, exact, within_one = _score(installation, run_id)
            targets = (58, 96, exact + 0.1) if path == FUKUSHIMA else (None,) * 3
            yield Figure(f"{name}, {count} stations: exact", exact, "%", targets[0])
            yield Figure(f"{name}: within one", within_one, "%", targets[1])
            options = (
                "--area",
                prefecture,
                "--condition",
                "--deep",
                "auto",
                "--calibration",
                "archive",
            )
            calibrated = int(installation.run("run_scenario", "--source", code, *options))
            _count, exact, within_one = _score(installation, calibrated)
            yield Figure(f"{name}, calibrated: exact", exact, "%", targets[2])
            yield Figure(f"{name}, calibrated: within one", within_one, "%", targets[1])
