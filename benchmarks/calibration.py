"""learning from 52 real earthquakes, and Hyogo's run with what was learned beside one without"""

from collections.abc import Iterator

from benchmarks.measuring import Figure, command_cost
from benchmarks.release import lacks_data, national_installation
from tests.paths import DATA

# In one process, as in a worker: a command's start-up would hide the difference.
_RUNS = """
from benchmarks.measuring import best_seconds
from scenarios.models.learned import LearnedCalibration
from scenarios.runs.compute import perform_run
from scenarios.runs.start import create_run

def compute(scenario):
    perform_run(run := create_run(scenario))
    assert run.status == "done", run.error

settings = {"fault": Fault.objects.get(code="F007901"), "area_codes": ["28"], "deep": "auto"}
for calibration in (None, LearnedCalibration.objects.get()):
    scenario = Scenario.objects.create(name="Hyogo", calibration=calibration, **settings)
    print(best_seconds(lambda: compute(scenario), 5))
print(*(calibration.about[name] for name in ("score", "score_at_places")))
"""


def measure() -> Iterator[Figure]:
    if lacks_data():
        return
    archive = DATA / "earthquakes"
    rows = (archive / "earthquakes.csv").read_text().splitlines()[1:]
    codes = ",".join(row.split(",")[0] for row in rows)
    with national_installation() as installation:
        for kind in ("stations", "earthquakes", "observations"):
            installation.run("import_data", kind, archive / f"{kind}.csv")
        options = ("--deep", "auto", "--earthquakes", codes)
        learn_s, peak_gb = command_cost(installation, "calibrate", "--name", "all", *options)
        score_s, _gb = command_cost(installation, "validate", *options)
        plain_s, calibrated_s, *scores = map(float, installation.python(_RUNS).split())
    yield Figure("calibrate, with its five further fits", learn_s, "s", at_most=60)
    yield Figure("peak memory", peak_gb, "GB", at_most=2)
    yield Figure("score at stations, earthquakes left out", scores[0], at_most=0.59)
    yield Figure("score at places left out as well", scores[1], at_most=0.64)
    yield Figure("validate", score_s, "s")
    yield Figure("a run without the calibration", plain_s, "s")
    yield Figure("a run with it, over that", calibrated_s / plain_s, "×", at_most=2)
